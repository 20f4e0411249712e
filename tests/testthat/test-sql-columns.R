for (package in c("dbplyr", "RSQLite", "haven")) skip_if_not_installed(package)

cases <- storage_cases()
for (name in names(cases)) {
  test_that(paste("SQLite reads a column as predict() does, or is refused:", name), {
    withr::local_timezone("America/Los_Angeles")
    expect_storage_agrees(cases[[name]], local_sqlite(), dbplyr::simulate_sqlite())
  })
}
