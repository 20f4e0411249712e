# Holds the installed package's SQL against predict() in PostgreSQL. The argument is the folder of a
# running server's socket; .ci/checks.sh starts one. A second argument "RPostgres" uses that driver.
library(testthat)
arguments <- commandArgs(TRUE)
tests <- new.env(parent = asNamespace("kmedhybrid"))
sys.source("tests/testthat/helper-sql.R", tests)
driver <- if ("RPostgres" %in% arguments) RPostgres::Postgres() else RPostgreSQL::PostgreSQL()
con <- DBI::dbConnect(driver, host = arguments[1], user = "postgres", dbname = "postgres")
execute <- function(...) for (statement in c(...)) DBI::dbExecute(con, statement)

# RPostgreSQL writes times without their zone, so tables that it writes need UTC.
Sys.setenv(TZ = "UTC")
execute("SET jit = off", "SET timezone = 'UTC'", "SET client_min_messages = warning")
cases <- tests$sql_cases()
for (name in names(cases)) {
  test_that(paste("PostgreSQL agrees with predict():", name), {
    tests$expect_sql_agrees(cases[[name]], con)
    tests$expect_sql_agrees(cases[[name]], con, dialect = NULL)
  })
}

test_that("own shapes on 40 columns stay within the limit on columns", {
  set.seed(1)
  x <- as.data.frame(matrix(rnorm(40 * 1200), 1200) %*% matrix(runif(1600), 40) + 30 * 0:1)
  fit <- kmedhybrid::kmed_hybrid(x, 2, shape = "own", na_action = "partial")
  expect_identical(dim(fit$scatter), c(40L, 40L, 2L))
  x[1:3, 2:4] <- NA
  tests$expect_sql_agrees(list(fit = fit, data = x[1:10, ]), con)
})

Sys.setenv(TZ = "America/Los_Angeles")
cases <- tests$storage_cases()
for (zone in c("America/New_York", "Asia/Kolkata")) {
  execute(paste0("SET timezone = '", zone, "'"))
  for (name in names(cases)) {
    test_that(paste("PostgreSQL reads a column as predict() does in", zone, name), {
      tests$expect_storage_agrees(cases[[name]], con, dbplyr::simulate_postgres())
    })
  }
}

days <- data.frame(a = sin(1:30), v = as.Date("2023-01-01") + (1:30)^2)
fit <- kmedhybrid::kmed_auto(days, 2)

test_that("a view's own `distance` is seen", {
  tests$store_cells(con, days$a, days$v, "DATE")
  execute("CREATE TEMPORARY VIEW far AS SELECT *, 5 AS distance FROM stored")
  scored <- DBI::dbGetQuery(con, as.character(kmedhybrid::scoring_sql(fit, "far", con)))
  expect_equal(scored$kmed_cluster[order(scored$line)], fit$cluster)
  execute("DROP VIEW far")
})

test_that("the check leaves a transaction as it was, and opens none", {
  execute("SET jit = on", "BEGIN")
  tests$store_cells(con, 1, "2023-02-30", "TEXT")
  expect_error(kmedhybrid::scoring_sql(fit, "stored", con), "fails on column `v`.*2023-02-30")
  expect_s4_class(kmedhybrid::scoring_sql(fit, "absent", con), "SQL")
  expect_identical(DBI::dbGetQuery(con, "SELECT v FROM stored")$v, "2023-02-30")
  expect_identical(DBI::dbGetQuery(con, "SHOW jit")$jit, "on")
  execute("ROLLBACK")
  expect_s4_class(kmedhybrid::scoring_sql(fit, "stored", con), "SQL")
  expect_error(execute("SAVEPOINT open"), "only be used in transaction")
})
invisible(DBI::dbDisconnect(con))
