# Plain-R versions of what the core computes. Sums run column by column in double precision, as the
# kernels' do; colSums() would use extended precision and could break near ties differently.

twin_sums <- function(x, centers, metric = "euclidean") {
  sums <- matrix(0, nrow(x), nrow(centers))
  for (j in seq_len(ncol(x))) {
    gap <- outer(x[, j], centers[, j], "-")
    gap[is.na(gap)] <- 0
    sums <- sums + if (metric == "euclidean") gap * gap else abs(gap)
  }
  unname(sums)
}

twin_labels <- function(x, centers, metric = "euclidean") {
  max.col(-twin_sums(x, centers, metric), ties.method = "first")
}

upper_median <- function(values) sort(values, decreasing = TRUE)[ceiling(length(values) / 2)]

midpoint_median <- function(values) {
  (upper_median(values) - upper_median(-values)) / 2
}

interpolated_median <- function(values) {
  runs <- rle(sort(values))
  places <- cumsum(runs$lengths) - runs$lengths / 2
  if (length(places) == 1) runs$values else stats::approx(places, runs$values, length(values) / 2)$y
}

twin_clean <- function(x, limits) {
  is_far <- t(t(x) < limits[1, ] | t(x) > limits[2, ]) & !is.na(x)
  replace(x, is_far & rowSums(is_far) <= rowSums(!is.na(x)) / 2, NA)
}

twin_centers <- function(x, labels, centers, estimate = upper_median) {
  for (h in unique(labels[!is.na(labels)])) {
    for (j in seq_len(ncol(x))) {
      values <- x[which(labels == h & !is.na(x[, j])), j]
      if (length(values) > 0) centers[h, j] <- estimate(values)
    }
  }
  centers
}

twin_algorithm1 <- function(x, centers, labels = NULL, metric = "euclidean",
                            estimate = upper_median, tol = 0, max_iter = 100, trim = 0) {
  visited <- list(centers)
  for (step in seq_len(max_iter)) {
    if (step > 1 || is.null(labels)) {
      labels <- twin_labels(x, centers, metric)
      if (trim > 0) {
        distance <- sqrt(twin_sums(x, centers)[cbind(seq_along(labels), labels)])
        labels[distance > sort(distance, decreasing = TRUE)[floor(nrow(x) * trim) + 1]] <- NA
      }
    }
    before <- centers
    centers <- twin_centers(x, labels, centers, estimate)
    recurs <- any(vapply(visited, identical, logical(1), centers))
    if (step >= 2 && (sum((centers - before)^2) / nrow(centers) <= tol || recurs)) break
    visited <- c(visited, list(centers))
  }
  list(centers = centers, cluster = twin_labels(x, centers, metric), iter = step)
}

# A fit's centres without their row names.
centers_of <- function(fit) {
  centers <- unname(fit$centers)
  colnames(centers) <- colnames(fit$centers)
  centers
}

expect_twin <- function(fit, twin) {
  fit$centers <- centers_of(fit)
  testthat::expect_identical(unclass(fit)[c("centers", "cluster", "iter")], twin)
}

# Silences the two warnings that random cases may rightly raise.
quietly <- function(code) suppressWarnings(code, classes = "kmedhybrid_warning")

# CRAN allows a check two cores.
allowed_threads <- function(threads) {
  if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) unique(pmin(threads, 2)) else threads
}

# Runs check(threads) under every kernel that this processor has.
for_each_engine <- function(check, threads = 1:3) {
  for (kernel in core_kernels()) {
    withr::with_options(list(kmedhybrid.kernel = kernel), lapply(allowed_threads(threads), check))
  }
}

random_case <- function(n, d, k, digits = sample(c(0, 1, 15), 1)) {
  x <- round(simulate_subg_mixture(ceiling(n / k), k, d)$x[sample.int(n), , drop = FALSE], digits)
  distinct <- unique(x)
  list(
    x = x, centers = distinct[sample.int(nrow(distinct), min(k, nrow(distinct))), , drop = FALSE]
  )
}

expect_refusal <- function(code, message) {
  testthat::expect_error(code, message, fixed = TRUE, class = "kmedhybrid_error")
}

three_clusters <- function(seed = 1) {
  set.seed(seed)
  labels <- rep(1:3, 300)
  list(x = matrix(stats::rnorm(2700), 900) + 4 * diag(3)[labels, ], labels = labels)
}

customers <- function(n = 300) {
  labels <- rep_len(1:3, n)
  plans <- c("basic", "family", "pro")
  data.frame(
    income = stats::rnorm(n, c(30, 60, 90)[labels], 6),
    age = stats::rnorm(n, c(25, 55, 40)[labels], 4),
    plan = plans[ifelse(stats::runif(n) < 0.9, labels, sample(3, n, TRUE))],
    rating = ordered(sample(c("low", "mid", "high"), n, TRUE), c("low", "mid", "high"))
  )
}

skewed_customers <- function() {
  labels <- rep(1:3, c(1200, 650, 150))
  orders <- 1 + stats::rnbinom(2000, mu = c(0.5, 5, 30)[labels], size = 4)
  spend <- round(orders * stats::rlnorm(2000, log(c(30, 50, 150))[labels], 0.6), 2)
  data.frame(years = stats::rbinom(2000, 4, c(0.85, 0.12, 0.03)[labels]), orders, spend)
}
