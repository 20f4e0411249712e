# Runs scikit-learn on 2 threads, for a script that has set `here`.
Sys.setenv(OMP_NUM_THREADS = 2)
# These slow a current OpenBLAS down.
Sys.unsetenv(c("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"))

python <- Find(function(path) {
  nzchar(path) &&
    suppressWarnings(system2(path, c("-c", shQuote("import sklearn")), stderr = FALSE)) == 0
}, c("/usr/bin/python3", Sys.which("python3")))
if (is.null(python)) message("Skipping scikit-learn, which is not installed.")

# @param data List of `x` and `start`.
# @param steps Whole number: the most; or 0 for the default call, which finds its own start; or -1
#   for that call after `log1p` and `StandardScaler`.
# @return Seconds and steps of scikit-learn's faster algorithm, with its `labels` as an attribute.
run_sklearn <- function(data, steps) {
  path <- tempfile()
  on.exit(unlink(path))
  writeBin(as.vector(t(rbind(data$start, data$x))), path)
  arguments <- c(shQuote(c(file.path(here, "sklearn_kmeans.py"), path)), rev(dim(data$start)))
  figures <- scan(text = system2(python, c(arguments, steps), stdout = TRUE), quiet = TRUE)
  structure(figures, labels = readBin(path, "integer", nrow(data$x)))
}
