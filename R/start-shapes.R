# Learn the clusters' shapes on a sample, from a round start
#
# The shapes then stay fixed while Algorithm 1 runs on all rows.
# @param from List of the start's `centers`, and its `labels` if it has any.
# @return The same with `shapes`: `whitening`, `prior_factor`, `scatter`, and the run's `cost`.
learn_shapes <- function(from, start, rows, engine, control) {
  sample <- complete_sample(rows, start$k, engine)
  request <- list(
    own = control$shape == "own", refine = control$max_iter > 0, search = start$type == "robust"
  )
  labels <- if (is.null(from$labels)) {
    centers <- within_reach(from$centers * rep(rows$factor, each = start$k))
    round_labels(sample, centers, engine, refine = request$search)
  } else {
    from$labels[rows$sample$rows]
  }
  columns <- find_free_columns(scaled_sample(rows, engine), labels)
  shapes <- if (is.null(columns)) {
    core_learn_shapes(sample, labels, start$k, request, engine)
  } else {
    learn_on_free_columns(sample, labels, columns, start, request, engine)
  }
  if (request$refine) from <- list(centers = unscaled_centers(shapes$centers, rows))
  c(from, list(shapes = shapes[c("whitening", "prior_factor", "scatter", "cost")]))
}

# `core_learn_shapes()` for a sample in which some columns follow from the others
learn_on_free_columns <- function(sample, labels, columns, start, request, engine) {
  x <- sample[, columns$free, drop = FALSE]
  # A copy or a total has counted twice in the round start.
  if (request$search && length(core_distinct_rows(x, NULL, start$k + 1L)) > start$k) {
    centers <- robust_centers(draw_sample(new_rows(x), start$k), start, engine)
    labels <- round_labels(x, centers, engine, refine = TRUE)
  }
  shapes <- core_learn_shapes(x, labels, start$k, request, engine)
  fixed <- sample[, !columns$free, drop = FALSE] - x %*% columns$weights
  centers <- matrix(0, start$k, ncol(sample))
  centers[, columns$free] <- shapes$centers
  centers[, !columns$free] <-
    shapes$centers %*% columns$weights + rep(column_medians(fixed), each = start$k)
  replace(add_fixed_columns(shapes, columns), "centers", list(centers))
}

# Each row's nearest centre, or 0 for an outlier
# @param refine Flag: run the round fit first?
round_labels <- function(sample, centers, engine, refine) {
  control <- new_control("auto", if (refine) 100 else 0, NULL)
  rows <- core_fit(new_rows(sample), centers, NULL, engine, control)$rows
  replace(rows$cluster, rows$outlier, 0L)
}
