#' Simulate the paper's mixture model, with outliers
#'
#' Each row is its cluster's centre plus noise. Outliers are then appended: Gaussian ones as in the
#' paper's experiments, or those of an adversary who has seen the clean sample.
#'
#' @param size,sigma Numeric vectors, recycled to one value a cluster: the number of rows, and the
#'   noise level.
#' @param k Whole number of clusters. If left out, it follows `centers`, or a `size` or `sigma` with
#'   several values.
#' @param d Whole number of columns. If left out, it follows `centers`.
#' @param radius Number. Centres are drawn uniformly from the sphere of this radius.
#' @param centers Matrix with one centre a row, or `NULL` to draw them.
#' @param noise String, or a `function(n, d)` that returns an `n` x `d` matrix, which is multiplied
#'   by `sigma`. For every named kind, `sigma` is both the standard deviation of a coordinate and
#'   the smallest valid sub-Gaussian parameter:
#'   * `"gaussian"`: independent normal coordinates.
#'   * `"uniform"`: independent coordinates, uniform within `sqrt(3) * sigma` of 0.
#'   * `"rademacher"`: independent coordinates of `-sigma` or `sigma`.
#'   * `"spherical"`: uniform on the sphere of radius `sqrt(d) * sigma`.
#' @param n_out Whole number of outliers.
#' @param outlier_sd,outlier_norm Numbers. Without an adversary, outliers are Gaussian with this
#'   standard deviation, around a point at this distance from the origin in a random direction.
#' @param adversary `NULL`; a `function(x, labels, centers, n_out)` that returns a matrix of
#'   outliers; or a string:
#'   * `"point_mass"`: identical rows, 100 times as far from the middle of the data as any clean
#'     row.
#'   * `"decoy"`: a copy of rows from the smallest cluster, moved outside the data, so that it looks
#'     like one more cluster.
#'   * `"shift"`: identical rows 45% of the way from one centre to another, for the closest pair.
#'     They join the smaller of the two, and drag its median towards its neighbour.
#' @param bad_cells Number from 0 to 1: the share of the clusters' cells to spoil. The paper's model
#'   has none.
#' @param fault String: how. A `"spike"` is off by 6 to 100 of its column's standard deviations, a
#'   `"code"` is -999, and a `"slip"` is 10, 100 or 1,000 times too large.
#' @return A list of the matrix `x`, with the outliers last; `labels`, which are `NA` for outliers;
#'   and the true `centers`. With bad cells, the logical matrix `spoilt` marks them.
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(size = c(200, 100, 50), d = 2, sigma = 0.5, n_out = 20)
#' table(sim$labels, useNA = "ifany")
#'
#' mirror <- function(x, labels, centers, n_out) -10 * x[seq_len(n_out), ]
#' str(simulate_subg_mixture(noise = "uniform", n_out = 30, adversary = mirror))
#' @export
simulate_subg_mixture <- function(size = 100, k = 4, d = 10, sigma = 2, radius = 5, centers = NULL,
                                  noise = "gaussian", n_out = 0, outlier_sd = 10, outlier_norm = 0,
                                  adversary = NULL, bad_cells = 0,
                                  fault = c("spike", "code", "slip")) {
  if (is.null(centers)) {
    implied <- max(length(size), length(sigma))
    k <- if (missing(k) && implied > 1) implied else check_count(k, "k")
    centers <- check_number(radius, "radius") * random_directions(k, check_count(d, "d"))
  } else {
    centers <- check_true_centers(centers, if (!missing(k)) k, if (!missing(d)) d)
  }
  n_out <- check_count(n_out, "n_out", least = 0)
  labels <- rep(seq_len(nrow(centers)), per_cluster(size, nrow(centers), "size", check_count))
  sigma <- per_cluster(sigma, nrow(centers), "sigma", check_number)
  x <- centers[labels, , drop = FALSE] +
    sigma[labels] * draw_noise(noise, length(labels), ncol(centers))
  outliers <- if (is.null(adversary)) {
    gaussian_outliers(n_out, ncol(x), outlier_sd, outlier_norm)
  } else {
    adversarial_outliers(adversary, x, labels, centers, n_out)
  }
  if (nrow(outliers) > 0) x <- rbind(x, outliers)
  rownames(x) <- NULL
  sim <- list(x = x, labels = c(labels, rep(NA_integer_, nrow(outliers))), centers = centers)
  spoil_cells(sim, check_number(bad_cells, "bad_cells", most = 1), fault)
}

check_true_centers <- function(centers, k = NULL, d = NULL) {
  centers <- as_numeric_matrix(centers, "centers")
  centers <- as_centers(centers, new_columns(centers), "centers")
  agrees <- function(value, actual) is.null(value) || (is_number(value) && value == actual)
  if (!agrees(k, nrow(centers)) || !agrees(d, ncol(centers))) {
    abort(
      "{.arg centers} is {describe(centers)}, which disagrees with {.arg k} or {.arg d}.",
      "Leave those out."
    )
  }
  centers
}

per_cluster <- function(values, k, arg, check) {
  if (length(values) == 0 || k %% length(values) != 0) {
    abort(
      "{.arg {arg}} has {length(values)} values for {k} cluster{?s}.",
      "Give one value, or one a cluster."
    )
  }
  rep_len(unlist(lapply(values, check, arg)), k)
}

gaussian_matrix <- function(n, d) {
  values <- stats::rnorm(as.double(n) * d)
  dim(values) <- c(n, d)
  values
}

random_directions <- function(n, d) {
  z <- gaussian_matrix(n, d)
  z / sqrt(rowSums(z^2))
}

draw_noise <- function(noise, n, d) {
  if (is.function(noise)) {
    return(check_drawn(noise(n, d), n, d, "noise"))
  }
  cells <- as.double(n) * d
  switch(check_choice(noise, c("gaussian", "uniform", "rademacher", "spherical"), "noise"),
    gaussian = gaussian_matrix(n, d),
    uniform = matrix(stats::runif(cells, -sqrt(3), sqrt(3)), n, d),
    rademacher = matrix(sample(c(-1, 1), cells, replace = TRUE), n, d),
    spherical = sqrt(d) * random_directions(n, d)
  )
}

# Check what a user's function drew
# @param drawn Its result, of any type.
# @param n,d Whole numbers: the shape that it must have.
# @param arg String: the function's name.
check_drawn <- function(drawn, n, d, arg) {
  if (is.numeric(drawn) && is.null(dim(drawn)) && length(drawn) == n * d) {
    drawn <- matrix(drawn, n, d)
  }
  if (!is.numeric(drawn) || !identical(dim(drawn), as.integer(c(n, d))) || !all(is.finite(drawn))) {
    abort(
      "{.arg {arg}} must return a {n} x {d} matrix of finite numbers.",
      "It returned {describe(drawn)}."
    )
  }
  drawn
}

gaussian_outliers <- function(n_out, d, outlier_sd, outlier_norm) {
  spot <- check_number(outlier_norm, "outlier_norm") * random_directions(1, d)
  repeat_row(spot, n_out) + check_number(outlier_sd, "outlier_sd") * gaussian_matrix(n_out, d)
}

repeat_row <- function(row, times) matrix(rep(row, each = times), times, length(row))
