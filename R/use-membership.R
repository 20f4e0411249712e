# The chance that a row belongs to each cluster. It is a softmax of the costs that label the row, so
# the largest is at its label. The softmax's temperature is set so that the chances are calibrated.

# @param x Double matrix in the fit's columns.
membership_matrix <- function(fit, x, na_action, threads) {
  engine <- fit_engine(fit, threads)
  rows <- read_rows(fit$space, x, na_action, engine$threads, "newdata")
  chances <- softmax(labeling_costs(fit, rows, engine), fit$temperature)
  # With own shapes, the costs of an incomplete row are only near those that label it.
  own <- cbind(seq_len(nrow(chances)), label_in_space(fit, rows, engine)$clean$cluster)
  largest <- cbind(own[, 1], max.col(chances, "first"))
  chances[rbind(own, largest)] <- chances[rbind(largest, own)]
  align_matrix(chances, rows)
}

# Each row's cost in each cluster, as in src/core/fit/costs.h, but over its observed columns only
labeling_costs <- function(fit, rows, engine) {
  weights <- rep_len(c(rows$indicator_weights, rep(1, ncol(rows$x))), ncol(rows$x))
  observed <- if (rows$has_missing) drop((!is.na(rows$x)) %*% weights) / sum(weights) else 1
  costs <- pmin(core_distances(rows, space_centers(fit), engine), max_reach)
  if (engine$metric != "manhattan") costs <- costs^2
  offsets <- rep(if (is.null(rows$offsets)) 0 else rows$offsets, each = nrow(costs))
  if (!has_own_shapes(fit$space)) {
    return((costs + offsets) * observed)
  }
  priors <- rep(log(rows$shapes$prior_factor), each = nrow(costs))
  d <- ncol(rows$x)
  tail <- core_tail()
  (tail + d) * priors + (tail + d * observed) * log(tail + costs * observed) + offsets
}

# @param costs Double matrix with a column a cluster.
softmax <- function(costs, temperature) {
  least <- costs[cbind(seq_len(nrow(costs)), max.col(-costs, "first"))]
  odds <- exp((least - costs) / temperature)
  odds / rowSums(odds)
}

# A fit needs this many rows to find its temperature.
least_calibrating_rows <- 300

# A fit that keeps too few rows to do so later does it now, from its sample.
with_temperature <- function(fit, rows, engine) {
  if (!has_kept(fit, least_calibrating_rows) && !is.null(rows$sample)) {
    some <- rows$sample$rows[spread_indices(length(rows$sample$rows), 2 * least_calibrating_rows)]
    rows[c("x", "weights", "masked")] <- list(rows$x[some, , drop = FALSE], NULL, NULL)
    fit$temperature <- find_temperature(fit, rows, engine)
  }
  fit
}

# The fit with its `temperature`, if it has the rows for that
calibrated <- function(fit) {
  if (is.null(fit$temperature) && has_kept(fit, 1)) {
    sample <- kept_sample(fit, 2000)
    rows <- read_rows(fit$space, as_encoded(sample$x, fit$space), "partial", 1, "data")
    rows["weights"] <- list(fit$weights[sample$rows][if (is.null(rows$used)) TRUE else rows$used])
    fit$temperature <- find_temperature(fit, rows, fit_engine(fit))
  }
  fit
}

# The temperature at which the rows' largest chances add up to the number that a Gaussian mixture
# expects to be rightly placed. Own shapes are a mixture already.
find_temperature <- function(fit, rows, engine) {
  k <- nrow(fit$centers)
  result <- label_in_space(fit, rows, engine)$clean
  weights <- !result$outlier
  if (!is.null(rows$weights)) weights <- weights * rows$weights
  kept <- which(weights > 0)
  if (has_own_shapes(fit$space) || k == 1 || length(kept) == 0) {
    return(2)
  }
  cluster <- result$cluster[kept]
  weights <- weights[kept] / sum(weights[kept])
  costs <- labeling_costs(fit, rows, engine)[kept, , drop = FALSE]
  places <- between_centers(fit, rows, kept, cluster, engine)
  right <- sum(
    weights * mixture_chances(places, cluster, weights, k)[cbind(seq_along(kept), cluster)]
  )
  unit <- max(stats::median(abs(costs - rowMeans(costs))), 1e-290)
  surplus <- function(power) {
    chances <- softmax(costs, unit * exp(power))
    sum(weights * chances[cbind(seq_along(kept), cluster)]) - min(right, 1 - 1e-6)
  }
  ends <- c(-15, 8)
  power <- if (surplus(ends[1]) * surplus(ends[2]) < 0) stats::uniroot(surplus, ends)$root else 0
  unit * exp(power)
}

# Rows in the directions in which the centres differ, since the others place no row
between_centers <- function(fit, rows, kept, cluster, engine) {
  as_round <- function(points) {
    if (has_shapes(fit$space)) within_reach(whiten(points, whitening_of(fit$space, 1))) else points
  }
  centers <- within_reach(t(t(space_centers(fit)) * rows$factor))
  x <- scaled_sample(rows, engine, kept)
  if (rows$has_missing) x[is.na(x)] <- centers[cluster, , drop = FALSE][is.na(x)]
  span <- svd(scale(as_round(centers), scale = FALSE), nu = 0)
  places <- as_round(x) %*% span$v[, span$d >= 1e-6 * span$d[1], drop = FALSE]
  places <- places - rep(colMeans(places), each = nrow(places))
  places / max(abs(places), .Machine$double.xmin)
}

# Each row's chances under a mixture of round Gaussians. Labels cut off the clusters' overlapping
# tails, and the EM algorithm gives them back.
mixture_chances <- function(x, cluster, weights, k) {
  chances <- outer(cluster, seq_len(k), "==") + 0
  norms <- rowSums(x^2)
  for (step in 1:20) {
    shares <- pmax(colSums(chances * weights), 1e-300)
    means <- crossprod(chances * weights, x) / shares
    squares <- outer(norms, rowSums(means^2), "+") - 2 * tcrossprod(x, means)
    variance <- max(sum(chances * weights * squares) / ncol(x), 1e-12)
    last <- chances
    chances <- softmax(squares - rep(2 * variance * log(shares), each = nrow(x)), 2 * variance)
    if (sum(weights * abs(chances - last)) < 1e-4) break
  }
  chances
}
