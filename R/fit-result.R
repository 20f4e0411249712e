# The part of a fit that holds nothing per row
# @param out List: the core's account of the iteration as `run`, its `start`, and any learned
#   `shapes`.
new_kmed <- function(out, rows, settings) {
  columns <- dimnames(rows$input)[[2]]
  run <- out$run
  zoom <- distance_zoom(settings)
  k <- length(run$size)
  centers <- run$centers
  if (!is.null(columns)) dimnames(centers) <- list(NULL, columns)
  path <- run$path
  dim(path) <- c(dim(centers), length(path) / length(centers))
  steps <- length(run$shift)
  # data.frame() would take a third of a small fit's time.
  history <- list(seq_len(steps), run$shift / zoom / zoom)
  attributes(history) <- list(
    names = c("step", "shift"), class = "data.frame", row.names = seq_len(steps)
  )
  fit <- list(
    cluster = NULL, centers = centers, size = as_counts(run$size), distance = NULL, outlier = NULL,
    iter = steps, converged = run$stop != "max_iter", stopped_by = run$stop,
    cutoff = if (length(run$cutoff) == 0) rep(Inf, k) else run$cutoff / zoom,
    outlier_count = integer(k), outlier_groups = NULL, history = history, path = path,
    start_labels = NULL,
    settings = settings, data = NULL, preview = NULL, format_version = 3L,
    scatter = NULL, shapes = out$shapes[c("whitening", "handicap")], limits = rows$limits,
    wild = NULL, totss = NULL, withinss = NULL, tot.withinss = NULL, betweenss = NULL,
    column_variances = NULL, weights = NULL, rare_levels = NULL
  )
  if (!is.null(out$shapes)) fit$scatter <- scatter_in_user_units(out$shapes$scatter, fit)
  warn_about(fit, rows, out$start)
  class(fit) <- "kmed"
  fit
}

# Sharded data can have more rows than an integer holds.
as_counts <- function(counts) {
  if (sum(counts) <= .Machine$integer.max) as.integer(counts) else counts
}

# @param result List of each row's `cluster`, `distance` and `outlier`.
align_results <- function(result, rows, zoom) {
  if (zoom != 1) result$distance <- result$distance / zoom
  names <- dimnames(rows$input)[[1]]
  if (is.null(rows$used) && is.null(names)) result else lapply(result, align, rows$used, names)
}

# @param purpose String: what needs per-row results.
check_has_rows <- function(fit, purpose) {
  check_fit(fit)
  if (is.null(fit$cluster)) {
    abort(
      "{purpose} needs results for each row, which a fit to shards does not hold.",
      "Get them with {.code predict(fit, shards)}, or pass rows that are in memory."
    )
  }
}

# The data of a fit: what the user passed, or else what the fit kept
# @param arg String: the argument that takes it.
data_or_kept <- function(fit, data, arg) {
  if (is.null(data) && is.null(fit$data)) {
    abort("This fit does not hold its data.", "Pass the data as {.arg {arg}}.")
  }
  if (is.null(data)) fit$data else data
}

# Line up results for the used rows with the input's rows
# @param values Vector, with one element for each used row.
# @param names Character vector or `NULL`: the input's row names.
align <- function(values, used, names) {
  if (!is.null(used)) values <- values[ifelse(used, cumsum(used), NA_integer_)]
  if (!is.null(names)) names(values) <- names
  values
}
