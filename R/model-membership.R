# The probability that a row belongs to each cluster. It is a softmax of the costs that label the
# row, so the largest is at its label. The softmax's temperature calibrates the probabilities.

membership_matrix <- function(fit, data, na_action, threads) {
  model <- fit$model
  if (is.null(model$temperature)) {
    abort("This fit was saved without the rows that calibrate memberships.", "Fit the data again.")
  }
  engine <- model_engine(model, threads)
  points <- read_points(fit$space, data, na_action, engine, "newdata")
  costs <- labeling_costs(model, points, engine)
  least <- costs[cbind(seq_len(nrow(costs)), max.col(-costs, "first"))]
  odds <- exp((least - costs) / model$temperature)
  chances <- odds / rowSums(odds)
  # With own shapes, the costs of an incomplete row are only near those that label it.
  own <- cbind(seq_len(nrow(chances)), assign_points(model, points, engine)$cluster)
  largest <- cbind(own[, 1], max.col(chances, "first"))
  chances[rbind(own, largest)] <- chances[rbind(largest, own)]
  align(chances, points)
}

# Each point's cost in each cluster, as in src/core/fit/costs.h, but over its observed columns only
labeling_costs <- function(model, points, engine) {
  d <- ncol(points$x)
  weights <- points$indicator_weights %||% rep(1, d)
  observed <- if (points$has_missing) drop((!is.na(points$x)) %*% weights) / sum(weights) else 1
  costs <- core_distances(under_model(points, model), model$centers, engine)
  costs[costs > max_magnitude] <- max_magnitude
  if (model$metric != "manhattan") costs <- costs^2
  offsets <- if (is.null(model$offsets)) 0 else rep(model$offsets, each = nrow(costs))
  if (!are_own(model$shapes)) {
    return(least_by_cluster((costs + offsets) * observed, model))
  }
  priors <- rep(log(model$shapes$prior_factor), each = nrow(costs))
  tail <- core_tail()
  costs <- (tail + d) * priors + (tail + d * observed) * log(tail + costs * observed) + offsets
  least_by_cluster(costs, model)
}

# The model with the temperature at which the points' largest probabilities add up to the number
# that a Gaussian mixture expects to be rightly placed
# @param result List from `assign_points()`.
# @param kept Integer vector: the points to calibrate on, which are no outliers and have weight.
calibrate <- function(model, points, result, kept, engine) {
  # Own shapes are a mixture already, and their costs are minus twice its log likelihood.
  if (are_own(model$shapes) || count_clusters(model) == 1 || length(kept) == 0) {
    return(replace(model, "temperature", 2))
  }
  weights <- points$weights[kept] %||% rep(1, length(kept))
  weights <- weights / sum(weights)
  # Prototypes are taken for the means of round Gaussians with the variance of their cells.
  if (has_prototypes(model)) {
    variance <- sum(weights * result$distance[kept]^2) / ncol(points$x)
    return(replace(model, "temperature", max(2 * variance, 1e-290)))
  }
  points <- take_points(points, kept)
  center <- result$center[kept]
  centers <- scaled_centers(model$centers, points)
  x <- scaled_values(points, 1)
  if (points$has_missing) x[is.na(x)] <- centers[center, , drop = FALSE][is.na(x)]
  accuracy <- core_expected_accuracy(
    whitened(x, model$shapes), whitened(centers, model$shapes), center, weights, engine
  )
  costs <- labeling_costs(model, points, engine)
  unit <- max(column_medians(c(abs(costs - rowMeans(costs)))), 1e-290)
  gains <- (costs[cbind(seq_along(kept), result$cluster[kept])] - costs) / unit
  surplus <- function(power) {
    odds <- .rowSums(exp(gains / exp(power)), nrow(costs), ncol(costs))
    sum(weights / odds) - min(accuracy, 1 - 1e-6)
  }
  has_root <- surplus(-15) * surplus(8) < 0
  power <- if (has_root) stats::uniroot(surplus, c(-15, 8), tol = 0.005)$root else 0
  replace(model, "temperature", unit * exp(power))
}
