# The part of a fit that holds nothing per row
# @param out List: the core's account of the iteration as `run`, its `start`, and any learned
#   `shapes`.
new_kmed <- function(out, rows, settings) {
  run <- out$run
  unit <- rows$distance_unit
  k <- length(run$size)
  centers <- leave_space(rows$space, run$centers)
  is_moved <- !identical(centers, run$centers)
  names <- dimnames(rows$input)[[2]]
  dimnames(centers) <- list(seq_len(k), names)
  path <- if (is_moved) lapply(run$path, leave_space, space = rows$space) else run$path
  released <- released_fields(rows$space)
  fit <- list(
    cluster = NULL, centers = centers, size = as_counts(run$size), distance = NULL, outlier = NULL,
    iter = length(run$shift), converged = run$stop != "max_iter", stopped_by = run$stop,
    cutoff = if (length(run$cutoff) == 0) rep(Inf, k) else run$cutoff / unit,
    outlier_count = integer(k), outlier_groups = NULL,
    history = as_history(run$shift / unit / unit),
    path = `dim<-`(unlist(path), c(dim(centers), length(path))), start_labels = NULL,
    settings = c(settings, released$settings), data = NULL, preview = NULL, format_version = 4L,
    scatter = NULL, shapes = released$shapes, limits = released$limits,
    wild = NULL, totss = NULL, withinss = NULL, tot.withinss = NULL, betweenss = NULL,
    column_variances = NULL, weights = NULL, rare_levels = NULL, space = rows$space,
    space_centers = if (is_moved) run$centers, ifault = if (run$stop == "max_iter") 2L else 0L
  )
  if (!is.null(out$shapes)) {
    fit$scatter <- unscaled_scatter(out$shapes$scatter, rows, settings$shape == "own")
  }
  warn_about(fit, rows, out$start)
  class(fit) <- "kmed"
  fit
}

# The centres that label the rows of a fit's space. They are kept apart from `centers` only if a
# step changes values, since the way there and back would round them.
space_centers <- function(fit) if (is.null(fit$space_centers)) fit$centers else fit$space_centers

# data.frame() would take a third of a small fit's time.
as_history <- function(shift) {
  steps <- seq_along(shift)
  shape <- list(names = c("step", "shift"), class = "data.frame", row.names = steps)
  `attributes<-`(list(steps, shift), shape)
}

# Sharded data can have more rows than an integer holds.
as_counts <- function(counts) {
  if (sum(counts) <= .Machine$integer.max) as.integer(counts) else counts
}

# @param result List of each row's `cluster`, `distance` and `outlier`.
align_results <- function(result, rows) {
  if (rows$distance_unit != 1) result$distance <- result$distance / rows$distance_unit
  names <- dimnames(rows$input)[[1]]
  if (is.null(rows$used) && is.null(names)) result else lapply(result, align, rows$used, names)
}

# @param purpose String: what needs per-row results.
check_has_rows <- function(fit, purpose) {
  if (is.null(check_fit(fit)$cluster)) {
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
