# The statistics behind choose_k(). Labels run from 1 and skip no number.

# Each row less its cluster's mean
within_clusters <- function(x, labels) {
  x - (rowsum(x, labels) / tabulate(labels))[labels, , drop = FALSE]
}

# @param a,b Double matrices with the same columns.
within_share <- function(labels, x) sum(within_clusters(x, labels)^2) / max(sum(x^2), 1e-300)

squared_gaps <- function(a, b) {
  pmax(outer(rowSums(a^2), rowSums(b^2), "+") - 2 * tcrossprod(a, b), 0)
}

# Rousseeuw's mean silhouette on up to 1,000 rows; 0 for one cluster
# @param labelings List of integer vectors.
mean_silhouettes <- function(x, labelings) {
  some <- spread_indices(nrow(x), 1000)
  gaps <- sqrt(squared_gaps(x[some, , drop = FALSE], x[some, , drop = FALSE]))
  vapply(labelings, function(labels) {
    labels <- as.integer(factor(labels[some]))
    sizes <- tabulate(labels)
    means <- rowsum(gaps, labels) / sizes
    own <- cbind(labels, seq_along(labels))
    inside <- means[own] * sizes[labels] / (sizes[labels] - 1)
    outside <- apply(replace(means, own, Inf), 2, min)
    sum((outside - inside) / pmax(inside, outside), na.rm = TRUE) / length(labels)
  }, numeric(1))
}

# The penalised log likelihood of equally wide, round Gaussians at the clusters' means
round_mixture_bic <- function(labels, x) {
  sizes <- tabulate(labels)
  variance <- max(mean(within_clusters(x, labels)^2), 1e-12)
  gaps <- squared_gaps(x, rowsum(x, labels) / sizes)
  scores <- rep(log(sizes / nrow(x)), each = nrow(x)) - gaps / (2 * variance)
  top <- apply(scores, 1, max)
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

# The columns that vary, each made Gaussian through its ranks and standardised
normal_scores <- function(x) {
  varies <- apply(x, 2, function(column) any(column != column[1]))
  x <- x[, varies, drop = FALSE]
  x[] <- stats::qnorm((apply(x, 2, rank) - 0.5) / nrow(x))
  scale(x)
}

# Whether the columns' main axis is longer than chance would make it, by the Marchenko-Pastur law
has_related_columns <- function(residuals) {
  # Independent columns, of any distribution, stay under about 1.1 times that law's limit.
  margin <- 1.15
  scores <- normal_scores(residuals)
  n <- nrow(scores)
  ncol(scores) > 1 && svd(scores, 0, 0)$d[1]^2 / (n - 1) > margin * (1 + sqrt(ncol(scores) / n))^2
}

# Whether related columns hold two clusters, and not one long one
#
# Normal scores undo each column's skew and tails, so one cluster is near Gaussian along their main
# axis. This is a single test, so a density gap of two standard errors will also do.
# @param distinctness Number: that of two clusters, if they were tried.
has_two_modes <- function(x, distinctness) {
  # One Gaussian gains this much log likelihood by chance in about 1 sample of 1,000.
  least_gain <- 7
  along <- drop(scale(svd(normal_scores(x), 1, 0)$u))
  gains <- vapply(stats::quantile(along, c(0.2, 0.5, 0.8)), two_mode_gain, numeric(1), along)
  any(gains > least_gain, distinctness > stats::plogis(-1.5), na.rm = TRUE)
}

# The log likelihood of two equally wide Gaussians over that of one, by expectation-maximisation
# @param border Number: where the two start.
# @param values Double vector, standardised.
two_mode_gain <- function(border, values) {
  shares <- cbind(values <= border, values > border)
  for (step in 1:25) {
    gaps <- outer(values, colSums(shares * values) / colSums(shares), "-")
    spread <- sqrt(sum(shares * gaps^2) / length(values))
    densities <- stats::dnorm(gaps, sd = spread) * rep(colMeans(shares), each = length(values))
    shares <- densities / rowSums(densities)
  }
  sum(log(rowSums(densities)) - stats::dnorm(values, log = TRUE))
}
