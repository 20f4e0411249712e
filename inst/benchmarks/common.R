# What the benchmark scripts share. Each is run as `Rscript inst/benchmarks/NAME.R [folder]`, needs
# kmedhybrid installed, and writes its tables to the folder, by default `results` beside it.
library(kmedhybrid)

# Print a table and store it
# @param name String: the file's name, without extension.
# @param here String: the folder of the scripts.
save_result <- function(table, name, here) {
  folder <- c(commandArgs(trailingOnly = TRUE), file.path(here, "results"))[1]
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  table[] <- lapply(table, function(column) if (is.double(column)) signif(column, 4) else column)
  print(table, row.names = FALSE)
  utils::write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
}

has_peer <- function(package) {
  found <- requireNamespace(package, quietly = TRUE)
  if (!found) message("Skipping ", package, ", which is not installed.")
  found
}

# `lapply()` on two processes
# @param cases List or vector.
# @param task Function of a case.
on_two_cores <- function(cases, task) {
  cores <- if (.Platform$OS.type == "unix") 2 else 1
  results <- parallel::mclapply(cases, task, mc.cores = cores, mc.preschedule = FALSE)
  for (result in results) if (inherits(result, "try-error")) stop(result)
  results
}

# @param code Expression to time, after a garbage collection.
seconds <- function(code) {
  gc()
  start <- Sys.time()
  suppressWarnings(code)
  as.numeric(Sys.time() - start, units = "secs")
}

# Median times of several methods, which take turns so that all meet the same noise
# @param methods Named list of functions that return a time.
# @param times Whole number of turns.
interleave <- function(methods, times = 5) {
  turns <- replicate(times, vapply(methods, function(method) method(), numeric(1)))
  stats::setNames(apply(matrix(turns, length(methods)), 1, stats::median), names(methods))
}

# The paper's model in random row order, and k of its rows as a start
# @param ... Further arguments of `simulate_subg_mixture()`.
shuffled_mixture <- function(n, d, k, sigma = 1.5, size = round(n / k), ...) {
  sim <- simulate_subg_mixture(size, k, d, sigma, ...)
  order <- sample.int(nrow(sim$x))
  x <- sim$x[order, , drop = FALSE]
  list(x = x, labels = sim$labels[order], start = x[sample.int(nrow(x), k), , drop = FALSE])
}

# @param x Matrix or shards.
# @param start Matrix of centres.
# @param ... Further arguments of `kmed_hybrid()`.
fixed_steps <- function(x, start, steps = 20, ...) {
  suppressWarnings(kmed_hybrid(x, init = start, tol = 0, max_iter = steps, ...))
}

# A figure from this process's status on Linux, in MB
# @param field String: `"VmRSS"` for memory in use, `"VmHWM"` for its peak.
memory_mb <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  as.numeric(
    gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))
  ) * 1024 / 1e6
}

# The most memory that a call takes beyond its input, in MB
# @param name String: one of the package's functions.
# @param ... Its arguments.
added_mb <- function(name, ...) {
  # A new process has no freed memory to reuse. Writing 5 to clear_refs resets its peak.
  cl <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(cl))
  measure <- function(memory_mb, name, ...) {
    fit <- getExportedValue("kmedhybrid", name)
    gc()
    if (file.exists("/proc/self/clear_refs")) writeLines("5", "/proc/self/clear_refs")
    before <- memory_mb("VmRSS")
    suppressWarnings(fit(...))
    memory_mb("VmHWM") - before
  }
  bare <- function(f) `environment<-`(f, baseenv())
  parallel::clusterCall(cl, bare(measure), bare(memory_mb), name, ...)[[1]]
}
