# The statistics behind choose_k(). Labels run from 1 and skip no number.

within_share <- function(labels, x) sum(within_clusters(x, labels)^2) / max(sum(x^2), 1e-300)

row_maxima <- function(x) x[cbind(seq_len(nrow(x)), max.col(x, "first"))]

# Rousseeuw's mean silhouette on up to 500 rows; 0 for one cluster
# @param labelings List of integer vectors.
mean_silhouettes <- function(x, labelings) {
  some <- spread_indices(nrow(x), 500)
  points <- new_points(x[some, , drop = FALSE])
  gaps <- core_distances(points, points$x, new_engine())
  vapply(labelings, function(labels) {
    labels <- match(labels[some], unique(labels[some]))
    sizes <- tabulate(labels)
    means <- rowsum(gaps, labels) / sizes
    own <- cbind(labels, seq_along(labels))
    inside <- means[own] * sizes[labels] / (sizes[labels] - 1)
    outside <- -row_maxima(-t(replace(means, own, Inf)))
    sum((outside - inside) / pmax(inside, outside), na.rm = TRUE) / length(labels)
  }, numeric(1))
}

# The penalised log likelihood of equally wide, round Gaussians at the clusters' means
round_mixture_bic <- function(labels, x) {
  sizes <- tabulate(labels)
  variance <- max(mean(within_clusters(x, labels)^2), 1e-12)
  gaps <- core_distances(new_points(x), rowsum(x, labels) / sizes, new_engine())^2
  scores <- rep(log(sizes / nrow(x)), each = nrow(x)) - gaps / (2 * variance)
  top <- row_maxima(scores)
  likelihood <- sum(top + log(rowSums(exp(scores - top)))) - length(x) / 2 * log(variance)
  likelihood - length(sizes) * (ncol(x) + 1) / 2 * log(nrow(x))
}

# The same for Gaussians that share a covariance, with as many long axes as pays best
#
# The axes are those of probabilistic principal components (Tipping and Bishop 1999).
# @param labels Integer vector, of clusters that stand well apart.
shared_covariance_bic <- function(labels, x) {
  n <- nrow(x)
  d <- ncol(x)
  sizes <- tabulate(labels)
  variances <- pmax(svd(within_clusters(x, labels), 0, 0)$d^2 / n, 1e-12)
  axes <- 0:min(d - 1, n %/% 4)
  others <- rev(cumsum(rev(variances)))[axes + 1] / (d - axes)
  volume <- cumsum(c(0, log(variances)))[axes + 1] + (d - axes) * log(others)
  parameters <- length(sizes) * (d + 1) + axes * (d - (axes - 1) / 2)
  max(sum(sizes * log(sizes / n)) - n / 2 * (volume + d) - parameters / 2 * log(n))
}

# John's test of sphericity, standardised as by Ledoit and Wolf (2002)
is_round <- function(residuals) {
  # Labeling by the nearest centre flattens overlapping clusters, so the limit is generous.
  most_errors <- 5
  variances <- svd(residuals, 0, 0)$d^2
  d <- ncol(residuals)
  excess <- d * sum(variances^2) / sum(variances)^2 - 1
  !isTRUE((nrow(residuals) * excess - d - 1) / 2 > most_errors)
}

# Round clusters that overlap have no gaps, but show in the spread along the lines between them. So
# a larger k is taken if a mixture of round Gaussians fits it best, beats fewer and longer clusters,
# and leaves round residuals.
# @param by_gaps Whole number: the level that gaps support.
# @param smallest Double vector: each level's smallest group over its average.
# @return Whole number: a level.
overlapping_level <- function(common, bic, by_gaps, smallest) {
  # Groups of a few rows have next to no spread, which any likelihood rewards.
  has_rows <- vapply(common$labels, function(labels) min(tabulate(labels)) >= 5, TRUE)
  open <- union(by_gaps, which(seq_along(bic) > by_gaps & smallest >= 0.2 & has_rows))
  best <- open[which.max(bic[open])]
  residuals <- function(level) within_clusters(common$x, common$labels[[level]])
  is_better <- best > by_gaps && is_round(residuals(best)) &&
    has_related_columns(residuals(by_gaps)) &&
    bic[best] > shared_covariance_bic(common$labels[[by_gaps]], common$x)
  if (is_better) best else by_gaps
}

# Whether the columns' main axis is longer than chance would make it, by the Marchenko-Pastur law.
# Ranks keep skewed but independent columns from passing.
has_related_columns <- function(x) {
  # Independent columns, of any distribution, stay under about 1.1 times that law's limit.
  margin <- 1.15
  x <- x[, apply(x, 2, function(column) any(column != column[1])), drop = FALSE]
  n <- nrow(x)
  x[] <- stats::qnorm((apply(x, 2, rank) - 0.5) / n)
  ncol(x) > 1 && svd(scale(x), 0, 0)$d[1]^2 / (n - 1) > margin * (1 + sqrt(ncol(x) / n))^2
}
