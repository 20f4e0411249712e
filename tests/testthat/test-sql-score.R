skip_if_not_installed("dbplyr")
skip_if_not_installed("RSQLite")

test_that("SQL agrees with predict() on every row, for every kind of fit", {
  con <- local_sqlite()
  cases <- sql_cases()
  for (name in names(cases)) expect_sql_agrees(cases[[name]], con, info = name)
  expect_sql_agrees(cases$logged, con, dialect = NULL)
  expect_sql_agrees(cases$shared, con, dialect = dbplyr::simulate_sqlite())
})

test_that("a row that predict() would refuse gets NULL, unless `na_action` says otherwise", {
  con <- local_sqlite()
  fit <- kmed_hybrid(unname(as.matrix(faithful)), 2)
  DBI::dbExecute(con, "CREATE TABLE t (V1 REAL, V2 REAL)")
  DBI::dbExecute(con, "INSERT INTO t VALUES (2, 50), (NULL, 50), (2, 'NA'), (2, '')")
  scored <- function(...) {
    DBI::dbGetQuery(
      con, paste("SELECT cluster FROM (", scoring_sql(fit, ..., con = con), ")")
    )$cluster
  }
  expect_identical(scored(DBI::Id(schema = "main", table = "t")), c(2L, NA, NA, NA))
  expect_identical(scored("t", na_action = "partial"), rep(2L, 4))
})

test_that("saved fits of every format are scored", {
  con <- local_sqlite()
  for (format in 1:3) {
    saved <- readRDS(test_path("fixtures", paste0("fit-format-", format, ".rds")))
    case <- if (format == 3) {
      list(fit = saved$fit, data = saved$table)
    } else {
      list(fit = saved, data = airquality)
    }
    case$fit <- check_fit(case$fit)
    expect_sql_agrees(case, con, info = format)
  }
})

test_that("what SQL cannot do is refused with the reason", {
  set.seed(1)
  wide <- matrix(rnorm(200 * 600), 200)
  fit <- kmed_hybrid(iris[1:4], 3)
  expect_error(scoring_sql(kmed_hybrid(wide, 2), "t"), "too wide for SQL: it has 600 columns")
  expect_error(scoring_sql(kmed_hybrid(wide[, 1:60], 2, shape = "shared"), "t"), "among 60 columns")
  expect_error(scoring_sql(kmed_auto(wide[, 1:500], 6), "t"), "would take \\d+ MB")
  expect_error(scoring_sql(kmed_hybrid(c(wide)[1:600], init = c(wide)[1:501]), "t"), "501 clusters")
  sparse <- Matrix::Matrix(wide > 1, sparse = TRUE)
  expect_error(scoring_sql(kmed_auto(sparse, 2), "t"), "sparse table")
  expect_error(scoring_sql(kmed_hybrid(cbind(a = 1:9, a = 9:1 / 2), 2), "t"), "Column 2 .* no name")
  expect_error(scoring_sql(fit, iris), "`table` must be the name")
  expect_error(scoring_sql(fit, "t", "sqlite"), "`con` must be a DBI connection")
  dates <- data.frame(x = rnorm(30), day = format(as.Date("2020-01-01") + (1:30)^2, "%d/%m/%Y"))
  expect_warning(scoring_sql(kmed_auto(dates, 2), "t"), "year last")
})

test_that("a table's own columns never stand in for the added ones", {
  con <- local_sqlite()
  fit <- kmed_auto(iris, 3)
  DBI::dbWriteTable(con, "t", cbind(iris, Distance = 500, old_cluster = 9L))
  scored <- DBI::dbGetQuery(con, scoring_sql(fit, "t", con))
  expect_identical(scored$kmed_cluster, fit$cluster)
  expect_identical(as.logical(scored$kmed_outlier), fit$outlier)
  scored <- DBI::dbGetQuery(con, scoring_sql(fit, "t", prefix = "new_"))
  expect_identical(as.logical(scored$new_outlier), fit$outlier)
  expect_refusal(scoring_sql(fit, "t", con, prefix = "old_"), "has a column `old_cluster`")
  expect_refusal(scoring_sql(fit, "t", prefix = 1), "`prefix` must be a string")
})
