for (package in c("dbplyr", "RSQLite")) skip_if_not_installed(package)

days <- data.frame(a = sin(1:30), v = as.Date("2023-01-01") + (1:30)^2)

test_that("databases that are not named are refused", {
  fit <- kmed_hybrid(faithful, 2)
  others <- list(dbplyr::simulate_mysql(), dbplyr::simulate_mssql(), dbplyr::simulate_redshift())
  for (con in others) expect_refusal(scoring_sql(fit, "t", con), "SQLite, PostgreSQL or DuckDB")
})

test_that("a cell that cannot be read is found far down, and its row is never labelled", {
  con <- local_sqlite()
  fit <- kmed_auto(days, 2)
  text <- c(format(as.Date("2020-01-01") + 1:3000), "2023/01/31")
  DBI::dbWriteTable(con, "t", data.frame(a = 0, v = text))
  DBI::dbBegin(con)
  expect_refusal(scoring_sql(fit, "t", con), "cannot read \"2023/01/31\" in column `v`")
  expect_true(DBI::dbCommit(con))
  scored <- DBI::dbGetQuery(con, scoring_sql(fit, "t", dbplyr::simulate_sqlite()))
  expect_identical(which(is.na(scored$cluster)), 3001L)
})

test_that("a level that only predict() recognises is refused", {
  con <- local_sqlite()
  fit <- kmed_hybrid(data.frame(a = days$a, v = factor(rep(c(10, 20), 15))), 2)
  store_cells(con, 1:300, c(rep("10", 299), "2e1"), "TEXT")
  expect_refusal(scoring_sql(fit, "stored", con), "cannot read \"2e1\" in column `v`")
})

test_that("an absent column is named, and an empty table or an infinite value is no fault", {
  con <- local_sqlite()
  fit <- kmed_auto(days, 2)
  DBI::dbWriteTable(con, "absent", days["a"])
  expect_refusal(scoring_sql(fit, "absent", con), "fails on column `v`")
  DBI::dbWriteTable(con, "empty", days[0, ])
  expect_identical(nrow(DBI::dbGetQuery(con, scoring_sql(fit, "empty", con))), 0L)
  DBI::dbWriteTable(con, "t", transform(days, a = c(Inf, a[-1])))
  expect_identical(DBI::dbGetQuery(con, scoring_sql(fit, "t", con))$cluster, c(NA, fit$cluster[-1]))
})

test_that("labels or distances that differ from those of predict() are refused", {
  con <- local_sqlite()
  DBI::dbWriteTable(con, "t", faithful)
  model <- sql_model(kmed_hybrid(faithful, 2), "fail")
  readings <- lapply(by_line(model$columns), sql_reading, sql_dialect(con))
  model$columns <- cbind(model$columns, do.call(rbind, readings))
  check <- function(...) {
    check_labels(utils::modifyList(model, list(...)), added_columns("", NULL), "t", con)
  }
  expect_null(check())
  expect_refusal(check(centers = model$centers[2:1, ]), "label some rows differently")
  expect_refusal(check(distance_unit = 1.01), "label some rows differently")
})

test_that("ties that rounding decides are no fault", {
  con <- local_sqlite()
  set.seed(1)
  x <- as.data.frame(matrix(sample(5, 1200, TRUE) / 10, 300))
  DBI::dbWriteTable(con, "t", x)
  for (k in 3:6) expect_s4_class(scoring_sql(kmed_hybrid(x, k, size = "equal"), "t", con), "SQL")
})

test_that("without a connection, a table's own `distance` is an error in the database", {
  con <- local_sqlite()
  DBI::dbWriteTable(con, "t", cbind(faithful, distance = 500))
  query <- scoring_sql(kmed_hybrid(faithful, 2), "t")
  expect_error(DBI::dbGetQuery(con, query), "ambiguous column name: distance")
})

test_that("a ticked box is 1 or 0, and an amount is read only as a number", {
  con <- local_sqlite()
  x <- data.frame(a = days$a, v = rep(0:1, 15))
  fit <- kmed_auto(x, 2)
  labels <- function(fitted, cells) {
    own <- kmed_auto(transform(x, v = fitted), 2)
    store_cells(con, x$a, cells, "TEXT")
    DBI::dbGetQuery(con, scoring_sql(own, "stored", dbplyr::simulate_sqlite()))$cluster
  }
  ticks <- c("", "x")[x$v + 1]
  expect_identical(labels(ticks, rep_len(c("", "x", NA, "x ", "0", "TRUE"), 30)), fit$cluster)
  expect_identical(is.na(labels(ticks, "no")), rep(TRUE, 30))
  expect_warning(found <- labels(paste0("$", x$v, ".00"), c("$0", x$v[-1])), "with a unit")
  expect_identical(found, c(NA, fit$cluster[-1]))
})
