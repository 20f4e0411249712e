# Installs the package and what its own tests need, runs the tests, and ends with their counts.
# Tests against other packages run if those are installed.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))
source(file.path(here, "setup.R"))
root <- dirname(here)

use_writable_library()
suggested <- declared(root, "Suggests")
install_lacking(suggested[c("testthat", "withr", "callr")])
install_package(root)

results <- as.data.frame(testthat::test_dir(
  file.path(root, "tests", "testthat"),
  package = "kmedhybrid", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
if (any(results$skipped) && length(lacking(suggested)) > 0) {
  cat("To run the tests against other packages too, first run: Rscript tools/install-suggested.R\n")
}
cat(
  sprintf(
    "%d passed, %d failed, %d skipped\n", sum(!failed & !results$skipped), sum(failed),
    sum(results$skipped)
  )
)
quit(status = as.integer(any(failed)))
