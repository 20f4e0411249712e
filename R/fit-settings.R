shape_names <- c("round", "shared", "own")
medians <- c("upper", "midpoint", "interpolated")
na_actions <- c("fail", "omit", "partial")

# How the core labels and estimates
# @param metric String: `"euclidean"`, `"cosine"` or `"manhattan"`.
# @param estimator String: `"upper"`, `"midpoint"`, `"interpolated"` or `"mean"`.
# @return A list of those, and `kernel`, the name of the instruction set.
new_engine <- function(metric = "euclidean", estimator = "upper",
                       threads = getOption("kmedhybrid.threads", 2)) {
  threads <- check_count(threads, "threads")
  kernel <- getOption("kmedhybrid.kernel", process$kernels)
  list(
    metric = metric,
    estimator = estimator,
    threads = if (Sys.getpid() == process$threaded_pid) threads else 1L,
    kernel = check_choice(kernel, process$kernels, "options(kmedhybrid.kernel)")
  )
}

# When the iteration stops, and what it leaves out
# @param on_step Function to call after each step, or `NULL`.
# @param picks_median Flag: may the table's ties choose the median?
# @return A list of those, with `trim` as `trim_share` and `trim_auto`. The fit sets `renumber`,
#   whether clusters go by size, and `resolution`, as `find_ties()` gives it. With `picks_shape`,
#   the ties choose the shape too. With `unit_centers`, every centre is given length 1. With
#   `may_settle`, a large table stops once its labels have settled. The user's `size` becomes the
#   `bounds` of a run that must meet it, which knows whether each row `was_outlier` without them,
#   and may have `offsets` to start from.
new_control <- function(trim, max_iter, tol, shape = "round", on_step = NULL,
                        picks_median = FALSE, size = NULL) {
  automatic <- identical(trim, "auto")
  if (!automatic && !(is_number(trim) && trim >= 0 && trim < 0.5)) {
    abort("{.arg trim} must be \"auto\" or a share from 0 to below 0.5, not {describe(trim)}.")
  }
  list(
    max_iter = check_count(max_iter, "max_iter", least = 0),
    tol = if (!is.null(tol)) check_number(tol, "tol"),
    trim_share = if (automatic) 0 else as.double(trim),
    trim_auto = automatic,
    shape = check_choice(shape, shape_names, "shape"),
    renumber = FALSE,
    may_settle = FALSE,
    size = size,
    bounds = NULL,
    offsets = NULL,
    unit_centers = FALSE,
    on_step = on_step,
    picks_median = picks_median,
    picks_shape = FALSE,
    resolution = NULL
  )
}

# What a fit remembers of its arguments
new_settings <- function(start, rows, engine, control, na_action, limits, bounds) {
  settings <- list(
    metric = engine$metric, estimator = engine$estimator, init = start$type, nstart = start$nstart,
    trim = if (control$trim_auto) "auto" else control$trim_share, weighted = rows$is_weighted,
    na_action = na_action, max_iter = control$max_iter, tol = control$tol, shape = control$shape,
    limits = if (is.character(limits)) limits else "given"
  )
  settings$labelled <- rows$labelled
  settings$logical <- rows$logical
  settings$variable_labels <- rows$variable_labels
  if (!is.null(bounds)) {
    settings$size <- if (is.data.frame(control$size)) as.matrix(control$size) else control$size
    settings$size_shares <- bounds / total_weight(rows)
  }
  settings$iod <- attr(start$draw, "settings")
  settings
}

# The engine that labels rows as a fit did
fit_engine <- function(fit, threads = getOption("kmedhybrid.threads", 2)) {
  new_engine(fit$settings$metric, threads = threads)
}
