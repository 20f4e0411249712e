#' Simulate the paper's mixture model, with outliers
#'
#' Each row is its cluster's centre plus noise. Outliers are then appended: Gaussian ones as in the
#' paper's experiments, or those of an adversary who has seen the clean sample.
#'
#' @param size Numeric vector, recycled to one value a cluster: the number of rows.
#' @param sigma Numeric vector, recycled to one value a cluster: the noise's standard deviation. Or
#'   a `d` x `d` matrix: the noise's covariance in every cluster, so that `diag(4, d)` equals 2.
#' @param k,d Whole numbers of clusters and columns. If left out, they follow `centers`; or else `k`
#'   follows a vector `size` or `sigma` with several values, and `d` a matrix `sigma`.
#' @param radius Number. Centres are drawn uniformly from the sphere of this radius.
#' @param centers Matrix with one centre a row, or `NULL` to draw them.
#' @param noise String, or a `function(n, d)` that returns an `n` x `d` matrix, which is multiplied
#'   by `sigma`, or by a square root of a matrix `sigma`. For every named kind, a number `sigma` is
#'   both the standard deviation of a coordinate and the smallest valid sub-Gaussian parameter:
#'   * `"gaussian"`: independent normal coordinates.
#'   * `"uniform"`: independent coordinates, uniform within `sqrt(3) * sigma` of 0.
#'   * `"rademacher"`: independent coordinates of `-sigma` or `sigma`.
#'   * `"spherical"`: uniform on the sphere of radius `sqrt(d) * sigma`.
#' @param n_out Whole number of outliers.
#' @param outlier_sd,outlier_norm Numbers. Without an adversary, outliers are Gaussian with this
#'   standard deviation, around a point at this distance from the origin in a random direction.
#' @param adversary `NULL`; a `function(x, labels, centers, n_out)` that returns a matrix of
#'   outliers; or a string:
#'   * `"point_mass"`: identical rows, 100 times as far from the data's middle as any clean row.
#'   * `"decoy"`: rows of the smallest cluster, copied outside the data to look like one more.
#'   * `"shift"`: identical rows 45% of the way from one centre to another, for the closest pair.
#'     They join the smaller of the two, and drag its median towards its neighbour.
#' @param bad_cells Number from 0 to 1: the share of the clusters' cells to spoil; 0 in the paper.
#' @param fault String: how. A `"spike"` is off by 6 to 100 of its column's standard deviations, a
#'   `"code"` is -999, and a `"slip"` is 10, 100 or 1,000 times too large.
#' @return A list of the matrix `x`, with the outliers last; `labels`, which are `NA` for outliers;
#'   and the true `centers`. With bad cells, the logical matrix `spoilt` marks them.
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(size = c(200, 100, 50), d = 2, sigma = 0.5, n_out = 20)
#' table(sim$labels, useNA = "ifany")
#'
#' tilted <- simulate_subg_mixture(1000, k = 1, sigma = rbind(c(4, 1.5), c(1.5, 1)))
#' cov(tilted$x)
#'
#' mirror <- function(x, labels, centers, n_out) -10 * x[seq_len(n_out), ]
#' str(simulate_subg_mixture(noise = "uniform", n_out = 30, adversary = mirror))
#' @export
simulate_subg_mixture <- function(size = 100, k = 4, d = 10, sigma = 2, radius = 5, centers = NULL,
                                  noise = "gaussian", n_out = 0, outlier_sd = 10, outlier_norm = 0,
                                  adversary = NULL, bad_cells = 0,
                                  fault = c("spike", "code", "slip")) {
  root <- if (length(dim(sigma)) > 1) covariance_root(sigma)
  if (!is.null(root)) sigma <- 1
  if (!is.null(centers)) centers <- finite_matrix(centers, "centers")
  longest <- max(length(size), length(sigma))
  if (missing(k)) k <- c(nrow(centers), if (longest > 1) longest, k)[1]
  if (missing(d)) d <- c(ncol(centers), ncol(root), d)[1]
  k <- check_count(k, "k")
  d <- check_count(d, "d")
  if (any(dim(centers) != c(k, d))) {
    abort("{.arg centers} disagrees with {.arg k} or {.arg d}.", "Leave those out.")
  }
  if (any(dim(root) != d)) {
    abort("{.arg sigma} is {describe(root)}, but {.arg d} or {.arg centers} needs {d} x {d}.")
  }
  labels <- rep(seq_len(k), per_cluster(size, k, "size", check_count))
  sigma <- per_cluster(sigma, k, "sigma", check_number)
  n_out <- check_count(n_out, "n_out", least = 0)

  if (is.null(centers)) centers <- check_number(radius, "radius") * random_directions(k, d)
  errors <- sigma[labels] * draw_noise(noise, length(labels), d)
  x <- centers[labels, , drop = FALSE] + if (is.null(root)) errors else errors %*% root
  x <- rbind(x, if (is.null(adversary)) {
    spot <- check_number(outlier_norm, "outlier_norm") * random_directions(1, d)
    repeat_row(spot, n_out) + check_number(outlier_sd, "outlier_sd") * gaussian_matrix(n_out, d)
  } else {
    adversarial_outliers(adversary, x, labels, centers, n_out)
  })
  rownames(x) <- NULL
  sim <- list(x = x, labels = c(labels, rep(NA, n_out)), centers = centers)
  spoil_cells(sim, check_number(bad_cells, "bad_cells", most = 1), fault)
}

# A matrix whose `crossprod()` is `sigma`, which may be singular
covariance_root <- function(sigma) {
  sigma <- unname(finite_matrix(sigma, "sigma"))
  remedy <- "Pass a covariance matrix, or a vector with one standard deviation a cluster."
  if (!isSymmetric(sigma)) abort("{.arg sigma} is {describe(sigma)}, and not symmetric.", remedy)
  # On the scale of correlations, rounding errors are small whatever the columns' units.
  sds <- sqrt(abs(diag(sigma)))
  parts <- eigen(sigma / tcrossprod(replace(sds, sds == 0, 1)), symmetric = TRUE)
  if (min(parts$values) < -1e-8) abort("{.arg sigma} is not positive semidefinite.", remedy)
  parts$vectors %*% (sqrt(pmax(parts$values, 0)) * t(sds * parts$vectors))
}

# @param check Function: `check_count()` or `check_number()`.
per_cluster <- function(values, k, arg, check) {
  remedy <- "Give one number, or a vector with one a cluster."
  if (length(dim(values)) > 1) abort("{.arg {arg}} is {describe(values)}.", remedy)
  if (length(values) == 0 || k %% length(values) != 0) {
    abort("{.arg {arg}} has {length(values)} values for {k} cluster{?s}.", remedy)
  }
  rep_len(unlist(lapply(values, check, arg)), k)
}

# `check_choice()` takes several strings for a default and keeps the first, which would misread
# one kind a cluster.
check_one_choice <- function(value, choices, arg) {
  check_choice(if (is.character(value)) toString(value) else value, choices, arg)
}

finite_matrix <- function(x, arg) {
  x <- as_numeric_matrix(x, arg)
  if (nrow(x) == 0) abort("{.arg {arg}} has no rows.", "Pass at least one.")
  abort_at_first(!is.finite(x), x, arg, "a missing or infinite value", "Pass finite numbers.")
  structure(x, column_units = NULL)
}

draw_noise <- function(noise, n, d) {
  if (is.function(noise)) {
    return(check_drawn(noise(n, d), n, d, "noise", allow_vector = TRUE))
  }
  cells <- as.double(n) * d
  switch(check_one_choice(noise, c("gaussian", "uniform", "rademacher", "spherical"), "noise"),
    gaussian = gaussian_matrix(n, d),
    uniform = matrix(stats::runif(cells, -sqrt(3), sqrt(3)), n, d),
    rademacher = matrix(sample(c(-1, 1), cells, replace = TRUE), n, d),
    spherical = sqrt(d) * random_directions(n, d)
  )
}

# Check that the user's function `arg` returned an `n` x `d` matrix
# @param allow_vector Flag. By default a vector passes only where its layout is unambiguous.
check_drawn <- function(drawn, n, d, arg, allow_vector = min(n, d) == 1) {
  if (allow_vector && is.vector(drawn) && length(drawn) == n * d) dim(drawn) <- c(n, d)
  if (!is.numeric(drawn) || !identical(dim(drawn), c(n, d)) || !all(is.finite(drawn))) {
    abort("{.arg {arg}} must return a {n} x {d} matrix of finite numbers, not {describe(drawn)}.")
  }
  drawn
}

gaussian_matrix <- function(n, d) matrix(stats::rnorm(as.double(n) * d), n, d)

random_directions <- function(n, d) {
  z <- gaussian_matrix(n, d)
  z / sqrt(rowSums(z^2))
}

repeat_row <- function(row, times) matrix(rep(row, each = times), times, length(row))
