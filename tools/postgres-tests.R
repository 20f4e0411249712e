# Holds the installed package's SQL against predict() in PostgreSQL. The argument is the folder of a
# running server's socket; .ci/checks.sh starts one.
library(testthat)
# The driver writes times without their zone.
Sys.setenv(TZ = "UTC")
tests <- new.env(parent = asNamespace("kmedhybrid"))
sys.source("tests/testthat/helper-sql.R", tests)
con <- DBI::dbConnect(
  RPostgreSQL::PostgreSQL(), host = commandArgs(TRUE)[1], user = "postgres", dbname = "postgres"
)
invisible(DBI::dbExecute(con, "SET jit = off; SET timezone = 'UTC'"))
cases <- tests$sql_cases()
for (name in names(cases)) {
  test_that(paste("PostgreSQL agrees with predict():", name), {
    tests$expect_sql_agrees(cases[[name]], con)
    tests$expect_sql_agrees(cases[[name]], con, dialect = NULL)
  })
}
invisible(DBI::dbDisconnect(con))
