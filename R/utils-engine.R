# The options that the C++ core reads.

metrics <- c("euclidean", "cosine")
medians <- c("upper", "midpoint", "interpolated")

# How the core labels and estimates
# @param metric String: `"euclidean"`, `"cosine"` or `"manhattan"`.
# @param estimator String: one of `medians`, or `"mean"`.
# @return A list of those, and `kernel`, the name of the instruction set.
new_engine <- function(metric = "euclidean", estimator = "upper", threads = default_threads()) {
  threads <- check_count(threads, "threads")
  kernel <- getOption("kmedhybrid.kernel", process$kernels)
  list(
    metric = metric,
    estimator = estimator,
    threads = if (Sys.getpid() == process$threaded_pid) threads else 1L,
    kernel = check_choice(kernel, process$kernels, "options(kmedhybrid.kernel)")
  )
}

default_threads <- function() getOption("kmedhybrid.threads", 2)

# When the iteration stops, and which rows it leaves out. src/core/fit/rows.h explains each option.
# @param on_step Function to call after each step, or `NULL`.
new_control <- function(trim, max_iter, tol = NULL, on_step = NULL) {
  is_automatic <- identical(trim, "auto")
  is_valid <- is_automatic || is_number(trim) && trim >= 0 && trim < 0.5
  check_argument(trim, is_valid, "be \"auto\" or a share from 0 to below 0.5")
  list(
    max_iter = check_count(max_iter, "max_iter", least = 0),
    tol = if (!is.null(tol)) check_number(tol, "tol"),
    trim_share = if (is_automatic) 0 else as.double(trim), trim_auto = is_automatic,
    renumber = FALSE, may_settle = FALSE, unit_centers = FALSE, resolution = NULL, on_step = on_step
  )
}

# A function to call after each step, or with the name of another stage; or `NULL`
# @param env Environment whose exit closes the progress bar.
progress_reporter <- function(progress, env = parent.frame()) {
  if (!check_flag(progress, "progress")) {
    return(NULL)
  }
  bar <- cli::cli_progress_bar(
    format = "{cli::pb_spin} Clustering: {cli::pb_status} [{cli::pb_elapsed}]", .envir = env
  )
  steps <- 0
  function(stage = paste("step", steps <<- steps + 1)) {
    cli::cli_progress_update(id = bar, status = stage)
  }
}

report_stage <- function(control, stage) if (!is.null(control$on_step)) control$on_step(stage)
