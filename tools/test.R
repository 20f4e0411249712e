# Installs the package and what its tests use, runs them, and ends with their counts.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))
source(file.path(here, "setup.R"))
root <- dirname(here)

use_writable_library()
suggested <- declared(root, "Suggests")
install_lacking(suggested[c("testthat", "withr")])
install_lacking(suggested[!names(suggested) %in% c("knitr", "rmarkdown")], required = FALSE)
install_package(root)

results <- as.data.frame(testthat::test_dir(
  file.path(root, "tests", "testthat"),
  package = "kmedhybrid", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
cat(
  sprintf(
    "%d passed, %d failed, %d skipped\n", sum(!failed & !results$skipped), sum(failed),
    sum(results$skipped)
  )
)
quit(status = as.integer(any(failed)))
