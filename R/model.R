# The model says which cluster a point of the space is in, how far from it, and whether that is too
# far. A row belongs to the owner of its nearest centre, so a cluster can have several centres.

# @param centers Double matrix of points in the space.
# @param cutoff Double vector: for each cluster, the distance beyond which a point is an outlier.
# @param metric String, as for `new_engine()`.
# @param unit Number: the core's distances and these cutoffs, as a multiple of the user's.
# @param shapes,offsets Those of the centres, as in rows-run.R and rows-size.R; or `NULL`.
# @param owner Integer vector: each centre's cluster.
# @return A list of those. `calibrate()` sets the `temperature` of its memberships.
new_model <- function(centers, cutoff, metric, unit = 1, shapes = NULL, offsets = NULL,
                      owner = seq_len(nrow(centers))) {
  list(
    centers = unname(centers), owner = owner, cutoff = as.double(cutoff), metric = metric,
    unit = unit, shapes = shapes[c("whitening", "prior_factor")],
    offsets = if (length(offsets) > 0) offsets, temperature = NULL
  )
}

count_clusters <- function(model) length(model$cutoff)

# In the user's units
cutoffs_of <- function(model) model$cutoff / model$unit

# The model that a run of Algorithm 1 has ended in
# @param out List from `best_run()`.
model_of <- function(out, space, metric) {
  cutoff <- if (length(out$run$cutoff) > 0) out$run$cutoff else rep(Inf, length(out$run$size))
  new_model(
    out$run$centers, cutoff, metric, distance_unit(space, out$shapes), out$shapes, out$offsets,
    out$owner %||% seq_along(cutoff)
  )
}

# Whether the centres are other than one for each cluster in turn
has_prototypes <- function(model) !identical(model$owner, seq_along(model$owner))

# One centre of each cluster
first_centers <- function(model) {
  model$centers[match(seq_len(count_clusters(model)), model$owner), , drop = FALSE]
}

model_engine <- function(model, threads = default_threads()) {
  new_engine(model$metric, threads = threads)
}

under_model <- function(points, model) {
  replace(points, c("shapes", "offsets"), model[c("shapes", "offsets")])
}

# Assign points to clusters. All labels, distances and flags come from here.
# @return A list of each point's nearest `center`, its `cluster`, its `distance` in the core's
#   units, and whether it is an `outlier`.
assign_points <- function(model, points, engine) {
  cutoff <- model$cutoff[model$owner]
  found <- core_label(under_model(points, model), model$centers, cutoff, engine)
  found$center <- found$cluster
  if (has_prototypes(model)) found$cluster <- model$owner[found$center]
  found
}

# A cell that was set aside has no say in its row's cluster, but does count in its distance. This
# measures such rows again with all their cells.
# @param result List from `assign_points()`.
with_outlying_cells <- function(result, points, space, model, engine) {
  masked <- points$masked$rows
  # Going by blocks, no step of the space makes another copy of the table.
  size <- max(2^20 %/% ncol(points$original), 256)
  for (before in seq(0, by = size, length.out = ceiling(length(masked) / size))) {
    some <- masked[before + seq_len(min(size, length(masked) - before))]
    whole <- matrix_in_space(space, points$original[some, , drop = FALSE], engine$threads)
    center <- result$center[some]
    if (has_prototypes(model)) center <- nearest_owned(model, whole, result$cluster[some], engine)
    again <- core_measure_own(
      under_model(whole, model), center, model$centers, model$cutoff[model$owner], engine
    )
    result$distance[some] <- again$distance
    result$outlier[some] <- again$outlier
  }
  result
}

# Each point's nearest centre among those of its given cluster
nearest_owned <- function(model, points, cluster, engine) {
  for (own in split(seq_along(cluster), cluster)) {
    owned <- which(model$owner == cluster[own[1]])
    centers <- model$centers[owned, , drop = FALSE]
    cluster[own] <- owned[core_label(take_points(points, own), centers, NULL, engine)$cluster]
  }
  cluster
}

# Each point's least value among each cluster's centres
# @param values Double matrix with a column a centre.
least_by_cluster <- function(values, model) {
  least <- values[, match(seq_len(count_clusters(model)), model$owner), drop = FALSE]
  for (center in which(duplicated(model$owner))) {
    least[, model$owner[center]] <- pmin(least[, model$owner[center]], values[, center])
  }
  least
}

# The functions below take a fit, but read only its `space` and `model`.

# A list of `cluster`, `distance` and `outlier`, in line with the rows of the user's table
label_rows <- function(fit, data, na_action = fit$settings$na_action, threads = default_threads(),
                       arg = "newdata") {
  engine <- model_engine(fit$model, threads)
  points <- read_points(fit$space, data, na_action, engine, arg)
  result <- assign_points(fit$model, points, engine)
  result <- with_outlying_cells(result, points, fit$space, fit$model, engine)
  align_results(result, points, fit$model)
}

align_results <- function(result, points, model) {
  if (model$unit != 1) result$distance <- result$distance / model$unit
  lapply(result[c("cluster", "distance", "outlier")], align, points)
}

# Each row's distance to each cluster
distance_matrix <- function(fit, data, na_action, threads) {
  model <- fit$model
  engine <- model_engine(model, threads)
  points <- read_points(without_limits(fit$space), data, na_action, engine, "newdata")
  distances <- core_distances(under_model(points, model), model$centers, engine)
  if (has_prototypes(model)) distances <- least_by_cluster(distances, model)
  align(if (model$unit == 1) distances else distances / model$unit, points)
}
