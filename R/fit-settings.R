shape_names <- c("round", "shared", "own")
medians <- c("upper", "midpoint", "interpolated")
na_actions <- c("fail", "omit", "partial")

# How the core labels and estimates
# @param metric String: `"euclidean"` or `"manhattan"`.
# @param estimator String: `"upper"`, `"midpoint"`, `"interpolated"` or `"mean"`.
# @param shapes List of `whitening` and `handicap`, or `NULL` for round clusters.
# @return A list of those, and `kernel`, the name of the instruction set.
new_engine <- function(metric = "euclidean", estimator = "upper",
                       threads = getOption("kmedhybrid.threads", 2), shapes = NULL) {
  threads <- check_count(threads, "threads")
  kernel <- getOption("kmedhybrid.kernel", process$kernels)
  list(
    metric = metric,
    estimator = estimator,
    threads = if (Sys.getpid() == process$threaded_pid) threads else 1L,
    kernel = check_choice(kernel, process$kernels, "options(kmedhybrid.kernel)"),
    shapes = shapes
  )
}

# When the iteration stops, and what it leaves out
# @param on_step Function to call after each step, or `NULL`.
# @param picks_median Flag: may the table's ties choose the median?
# @return A list of those, with `trim` as `trim_share` and `trim_auto`. The fit sets `renumber`,
#   whether clusters go by size, and `steps`, as `find_ties()` gives them.
new_control <- function(trim, max_iter, tol, shape = "round", on_step = NULL,
                        picks_median = FALSE) {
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
    on_step = on_step,
    picks_median = picks_median,
    steps = NULL
  )
}

# What a fit remembers of its arguments
# @param start,rows,engine,control Lists, as `fit_kmed()` makes them.
new_settings <- function(start, rows, engine, control, na_action, limits) {
  list(
    metric = engine$metric, estimator = engine$estimator, init = start$type, nstart = start$nstart,
    trim = if (control$trim_auto) "auto" else control$trim_share,
    weighted = rows$is_weighted, scale = rows$scale, unit = rows$zoom, na_action = na_action,
    max_iter = control$max_iter, tol = control$tol, shape = control$shape,
    column_units = attr(rows$input, "column_units"),
    limits = if (is.character(limits)) limits else "given", coding = rows$coding
  )
}

# The zoom of a fit's rows. Saved fits hold it under another name.
zoom_of <- function(settings) settings[["unit"]]

# What the core's distances are divided by. Mahalanobis distances are never zoomed.
distance_zoom <- function(settings) if (shape_of(settings) == "round") zoom_of(settings) else 1

# @param settings List from `new_settings()`. Those of format 1 have no `shape`.
shape_of <- function(settings) if (is.null(settings$shape)) "round" else settings$shape

# What the distances of a fit multiply each column by
fit_factors <- function(fit) {
  column_factors(fit$settings$scale, zoom_of(fit$settings), ncol(fit$centers))
}

# The engine that labels rows as a fit did
fit_engine <- function(fit, threads) {
  new_engine(fit$settings$metric, threads = threads, shapes = fit$shapes)
}

# A fit's coding. In one without, each column is itself, and its name is a number if it has none.
fit_coding <- function(fit) {
  if (!is.null(fit$settings$coding)) {
    return(fit$settings$coding)
  }
  d <- ncol(fit$centers)
  names <- if (is.null(colnames(fit$centers))) seq_len(d) else colnames(fit$centers)
  new_coding(names, vector("list", d), logical(d))
}
