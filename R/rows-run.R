# Runs of Algorithm 1 on the rows, from the starts that the search has found.

# The best run from some starts, under any bounds on the sizes
# @param starts List from `find_starts()`.
# @return The list of `run_from()`, with those `bounds`.
best_run <- function(starts, rows, request) {
  engine <- request$engine
  control <- request$control
  if (!is.null(starts[[1]]$owner)) {
    return(run_prototypes(starts[[1]], rows, engine, control))
  }
  bounds <- size_bounds(request$size, nrow(starts[[1]]$centers), rows)
  least <- Inf
  best <- NULL
  for (start in starts) {
    out <- run_from(start, rows, engine, control)
    cost <- if (length(starts) > 1) out$shapes$cost %||% distance_cost(rows, out, engine, control)
    if (is.null(best) || cost < least) best <- out
    least <- min(least, cost)
  }
  if (request$init$type == "robust") best <- refill_empty(best, rows, engine, control)
  if (!is.null(bounds)) best <- meet_bounds(best, bounds, rows, engine, control)
  c(best, list(bounds = bounds))
}

# @return The list of `run_steps()`, with the centres that it began at as `start`, and any `shapes`
#   in the run's numbering.
run_from <- function(start, rows, engine, control) {
  rows["shapes"] <- list(start$shapes)
  unit <- distance_unit(rows$space, start$shapes)
  if (!is.null(control$tol)) control$tol <- control$tol * unit * unit
  out <- run_steps(rows, start, engine, control)
  c(out, list(start = start$centers, shapes = select_shapes(start$shapes, out$run$order)))
}

# A run in which each cluster owns several centres, its prototypes
# @param start List of those `centers`, the `owner` of each, and the `sample`.
# @return The list of `run_from()` with the `owner`. Its sizes, cutoffs and labels are by cluster.
run_prototypes <- function(start, rows, engine, control) {
  measure_sample <- function(centers) core_label(start$sample, centers, NULL, engine)
  # Prototypes can creep along a form for many steps to no purpose, so they stop at a larger shift.
  shift <- 0.15 * stats::median(measure_sample(start$centers)$distance) / core_unit(rows$space)
  own <- list(renumber = FALSE, tol = control$tol %||% shift^2)
  out <- run_from(start, rows, engine, replace(control, names(own), own))
  centers <- off_the_rows(out, start$sample, engine)
  if (!identical(centers, out$run$centers) && control$max_iter > 0) {
    no_steps <- replace(control, c("renumber", "max_iter"), list(FALSE, 0L))
    last <- run_from(replace(start, "centers", list(centers)), rows, engine, no_steps)
    out$run[c("centers", "size", "cutoff")] <- last$run[c("centers", "size", "cutoff")]
    out$rows <- last$rows
  }
  owner <- start$owner
  if (control$renumber) owner <- match(owner, order(-rowsum(out$run$size, owner)))
  out$run$size <- c(rowsum(out$run$size, owner))
  out$run$cutoff <- utils::head(out$run$cutoff, max(owner))
  out$rows$center <- out$rows$cluster
  out$rows$cluster <- owner[out$rows$center]
  if (control$trim_auto) {
    # A cell has too few rows for a cutoff of its own, so a cluster's cells share one.
    found <- measure_sample(out$run$centers)
    distances <- split(found$distance, factor(owner[found$cluster], seq_len(max(owner))))
    fences <- vapply(distances, core_fence, 1, ncol(rows$x), 0.25, USE.NAMES = FALSE)
    # One step in a column of few values makes no outlier.
    out$run$cutoff <- fences + max(control$resolution * rows$factor, 0)
    out$rows$outlier <- out$rows$distance > out$run$cutoff[out$rows$cluster]
  }
  c(out, list(owner = owner))
}

# On a thin curve, the median of a cell is often one of its rows, which a saved fit must not give
# away. Such a prototype moves to the mean of the four different rows that are nearest to it.
off_the_rows <- function(out, sample, engine) {
  centers <- out$run$centers
  for (i in unique(out$rows$cluster[out$rows$distance == 0])) {
    distance <- core_label(sample, centers[i, , drop = FALSE], NULL, engine)$distance
    near <- take_points(sample, core_distinct_rows(sample$x, order(distance), 4L))
    middle <- unscaled_centers(t(colMeans(scaled_values(near, 1L), na.rm = TRUE)), sample)
    centers[i, !is.na(middle)] <- middle[!is.na(middle)]
  }
  centers
}

# The core's distances over the user's. Mahalanobis distances have no unit, so need no rescaling.
distance_unit <- function(space, shapes) if (is.null(shapes)) core_unit(space) else 1

# @param result List of each row's `distance` and `outlier`.
total_cost <- function(result, weights, engine) {
  cost <- if (engine$estimator == "mean") result$distance^2 else result$distance
  if (!is.null(weights)) cost <- ifelse(weights > 0, weights * cost, 0)
  sum(cost[!result$outlier])
}

# In a table of few values, the medians of two clusters can coincide and leave one empty. Its centre
# then moves to a row that no centre serves well, and the run is repeated.
refill_empty <- function(out, rows, engine, control) {
  most_attempts <- 10
  for (attempt in seq_len(most_attempts)) {
    empty <- which(out$run$size == 0)
    if (length(empty) == 0) break
    open <- which(out$rows$distance > 0 & (rows$weights %||% 1) > 0)
    worst <- open[order(out$rows$outlier[open], -out$rows$distance[open])]
    worst <- core_distinct_rows(rows$x, worst, length(empty) + attempt - 1L)
    if (length(worst) < length(empty)) break
    centers <- out$run$centers
    centers[empty, ] <- rows$x[utils::tail(worst, length(empty)), ]
    start <- list(centers = complete_centers(centers, rows), shapes = out$shapes)
    out <- replace(run_from(start, rows, engine, control), "start", out["start"])
  }
  out
}

# Shapes are a list of `whitening` and `prior_factor`, as in src/core/kernels/shapes.h, and perhaps
# `scatter`. They are `NULL` for round clusters.
are_own <- function(shapes) !is.null(shapes) && dim(shapes$whitening)[3] > 1

# Some clusters' shapes, in the given order
select_shapes <- function(shapes, clusters) {
  if (are_own(shapes)) {
    for (name in intersect(c("whitening", "scatter"), names(shapes))) {
      shapes[[name]] <- shapes[[name]][, , clusters, drop = FALSE]
    }
    shapes$prior_factor <- shapes$prior_factor[clusters]
  }
  shapes
}

# What scaled values are multiplied by to make cluster h round: a matrix, or a vector if diagonal
whitening_of <- function(shapes, h) select_shapes(shapes, h)$whitening[, , 1]

# Scaled values in the coordinates where the first cluster is round
whitened <- function(x, shapes) {
  if (is.null(shapes)) {
    return(x)
  }
  whitening <- whitening_of(shapes, 1)
  clamp_magnitude(if (is.matrix(whitening)) x %*% whitening else x * rep(whitening, each = nrow(x)))
}

# The sums of squares of `kmeans()`, which are about means, and the same as each column's variances
# @param moments Array from `core_moments()`, about the `centers`.
sums_of_squares <- function(moments, centers, rows) {
  k <- nrow(centers)
  # The bare forms of colSums() and ifelse() save a tenth of a small fit's time.
  by_column <- function(cells) .colSums(cells, k, length(rows$factor))
  mass <- moments[, , 1]
  shift <- moments[, , 2] / (mass + (mass == 0))
  within <- pmax.int(moments[, , 3] - mass * shift^2, 0)
  means <- replace(c(centers) * rep(rows$factor, each = k) + shift, mass == 0, 0)
  totals <- pmax.int(by_column(mass), .Machine$double.xmin)
  between <- mass * (means - rep(by_column(mass * means) / totals, each = k))^2
  between[mass == 0] <- 0
  unit <- core_unit(rows$space)
  unscaled <- function(sums) sums / unit / unit
  total <- function(...) unscaled(sum(...)) * rows$weight_size
  variances <- rbind(within = by_column(within) / totals, between = by_column(between) / totals)
  list(
    totss = total(within, between), tot.withinss = total(within), betweenss = total(between),
    withinss = unscaled(.rowSums(within, k, length(totals))) * rows$weight_size,
    column_variances = if (!mixes_columns(rows$space)) unscaled(variances)
  )
}
