# Learn the clusters' shapes on a sample, from a round start
#
# The shapes then stay fixed while Algorithm 1 runs on all rows.
# @param start List of `centers`, and of `labels` for all rows if they were given.
# @return The same with `shapes`: `whitening`, `prior_factor`, `scatter`, and the mixture's `cost`.
learn_shapes <- function(start, sample, request, labels = start$labels[sample$rows]) {
  engine <- request$engine
  x <- sample$completed
  k <- nrow(start$centers)
  task <- list(
    own = request$shape == "own", refine = request$control$max_iter > 0,
    search = request$init$type == "robust"
  )
  labels <- labels %||%
    trimmed_labels(new_points(x), scaled_centers(start$centers, sample), engine, 100 * task$search)
  columns <- find_free_columns(scaled_values(sample, engine$threads), labels)
  shapes <- if (is.null(columns)) {
    core_learn_shapes(x, labels, k, task, engine)
  } else {
    learn_on_free_columns(x, labels, columns, k, task, request)
  }
  if (task$refine) start <- list(centers = unscaled_centers(shapes$centers, sample))
  c(start, list(shapes = shapes[c("whitening", "prior_factor", "scatter", "cost")]))
}

# `core_learn_shapes()` for a sample in which some columns follow from the others
learn_on_free_columns <- function(sample, labels, columns, k, task, request) {
  engine <- request$engine
  free <- new_points(sample[, columns$free, drop = FALSE])
  x <- free$x
  # A copy or a total of other columns has counted twice in the round start.
  if (task$search && length(distinct_rows(free, k + 1L)) > k) {
    centers <- robust_centers(free, k, engine, request$init$nstart %||% 1)
    labels <- trimmed_labels(free, centers, engine, 100)
  }
  shapes <- core_learn_shapes(x, labels, k, task, engine)
  fixed <- sample[, !columns$free, drop = FALSE] - x %*% columns$weights
  centers <- matrix(0, k, ncol(sample))
  centers[, columns$free] <- shapes$centers
  centers[, !columns$free] <-
    shapes$centers %*% columns$weights + rep(column_medians(fixed), each = k)
  replace(add_fixed_columns(shapes, columns), "centers", list(centers))
}
