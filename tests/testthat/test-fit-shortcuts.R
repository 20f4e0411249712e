# Each case forces a shortcut in the core to give up, and checks the answer against the twin.

expect_exact <- function(x, centers, max_iter = 6, median = "upper", ...) {
  estimate <- if (median == "upper") upper_median else midpoint_median
  twin <- twin_algorithm1(x, centers, estimate = estimate, max_iter = max_iter)
  for_each_engine(function(threads) {
    fit <- quietly(kmed_hybrid(
      x,
      init = centers, tol = 0, max_iter = max_iter, median = median, threads = threads, ...
    ))
    expect_twin(fit, twin)
  }, threads = 2)
}

test_that("a bracket placed from a misleading sample falls back to all values", {
  set.seed(1)
  # 2,560 rows are sampled at every tenth, from the sixth on.
  x <- matrix(stats::rnorm(2560))
  x[seq(6, 2560, by = 10)] <- 100 + stats::rnorm(256)
  expect_exact(x, matrix(0))
  # A slight bias misses the first bracket, but not the wider second.
  x[seq(6, 2560, by = 10)] <- 0.3 + stats::qnorm(stats::ppoints(256))
  expect_exact(x, matrix(0))
})

test_that("medians that drift out of their brackets are found again", {
  set.seed(2)
  x <- cbind(stats::runif(20000), stats::runif(20000) / 10)
  expect_exact(x, cbind(c(0, 0.01, 0.02, 0.03), 0.05), max_iter = 30)
})

test_that("brackets survive sorted rows, ties and a cluster that shrinks below their size", {
  set.seed(3)
  expect_exact(matrix(sort(stats::rnorm(9000))), matrix(c(-3, -2.9, 0)), max_iter = 15)
  expect_exact(matrix(sample(0:4, 27000, TRUE, 5:1) + 0, ncol = 3), diag(3))
  expect_exact(matrix(c(stats::rnorm(500, -6), stats::rnorm(4000))), matrix(c(-2, 0.5)))
})

test_that("the filter hands ties and near ties to the exact kernel", {
  set.seed(4)
  lattice <- matrix(sample(0:2, 12000, TRUE) + 0, ncol = 6)
  centers <- unique(lattice)[1:12, ]
  expect_exact(lattice, centers)
  expect_exact(lattice + stats::rnorm(12000, sd = 1e-9), centers)
  expect_exact(lattice + stats::rnorm(12000, sd = 1e-6), centers)
})

test_that("the filter stays exact beyond the range and precision of single floats", {
  set.seed(5)
  case <- random_case(2000, 6, 12, digits = 15)
  for (change in list(
    function(x) x + 1e9, function(x) x * 1e-25, function(x) x * 1e17, function(x) x * 1e30
  )) {
    expect_exact(change(case$x), change(case$centers))
  }
  case$x[1:40, 1] <- 10^(11:50)
  expect_exact(case$x, case$centers)
  expect_exact(case$x, rbind(case$centers, case$x[3, ]))
})

test_that("the filter's margin holds for rows far nearer to, or farther from, its origin", {
  set.seed(9)
  for (reach in c(1e-4, 1, 1e4)) {
    centers <- matrix(stats::rnorm(6 * 40), 6)
    # Rows almost on the plane that divides the first two centres.
    across <- centers[1, ] - centers[2, ]
    x <- matrix(stats::rnorm(2048 * 40, sd = reach), ncol = 40)
    x <- x - outer(c(x %*% across) / sum(across^2) + reach * stats::rnorm(2048, sd = 1e-7), across)
    expect_exact(sweep(x, 2, colMeans(centers[1:2, ]), "+"), centers, max_iter = 1)
  }
})

test_that("distances after the filter are the exact kernel's", {
  set.seed(7)
  for (k in c(5, 16, 17, 64, 65)) {
    case <- random_case(3000, 9, k, digits = k %% 2 * 15)
    case$x[5, 1] <- 1e60
    expected <- sqrt(apply(twin_sums(case$x, case$centers), 1, min))
    for_each_engine(function(threads) {
      fit <- quietly(kmed_hybrid(case$x, init = case$centers, max_iter = 0, threads = threads))
      expect_identical(fit$distance, expected)
    }, threads = 2)
  }
})

test_that("the filter's margin counts every column of a wide table", {
  set.seed(11)
  case <- random_case(1100, 1030, 6, digits = 15)
  # Rows that tie between two centres, and are far out in the first columns only.
  across <- case$centers[1, ] - case$centers[2, ]
  far <- cbind(matrix(stats::rnorm(400 * 8, sd = 1e6), 400), matrix(0, 400, 1022))
  far[, 1] <- far[, 1] - c(far %*% across) / across[1]
  case$x[1:400, ] <- sweep(far, 2, colMeans(case$centers[1:2, ]), "+")
  sums <- twin_sums(case$x, case$centers)
  for_each_engine(function(threads) {
    fit <- quietly(kmed_hybrid(case$x, init = case$centers, max_iter = 0, threads = threads))
    expect_identical(fit$cluster, apply(sums, 1, which.min))
    expect_identical(fit$distance, sqrt(apply(sums, 1, min)))
  }, threads = 2)
})

test_that("a wide table gives exact medians in tied, skewed and extreme columns", {
  set.seed(10)
  case <- random_case(7000, 75, 6, digits = 15)
  x <- case$x
  x[, 2] <- round(x[, 2])
  x[, 3] <- 7
  x[, 4] <- round(x[, 4], 1) / 100
  x[, 5] <- exp(3 * x[, 5]) / 1e6
  x[, 6] <- x[, 6] * 1e-310
  x[, 7] <- x[, 7] + 1e12
  # These rows make whole clusters far from all others.
  x[1:40, 8:75] <- x[1:40, 8:75] + rep(c(-500, 500), each = 20)
  x[41, ] <- 1e4
  centers <- x[c(1, 21, 41:47), ]
  expect_exact(x, centers, max_iter = 3)
  x[, -1][sample.int(7000 * 74, 50000)] <- NA
  x[1:20, 9] <- NA
  x[, 10] <- c(1, rep(NA, 6999))
  expect_exact(x, centers, max_iter = 3, median = "midpoint", na_action = "partial")
})

test_that("in a wide table, a tie in weight falls as it does among repeated rows", {
  set.seed(13)
  case <- random_case(5200, 97, 7, digits = 15)
  weights <- sample(0:2, 5200, replace = TRUE) + 3 * (case$x[, 1] > 2)
  repeated <- case$x[rep(1:5200, weights), ]
  for (median in c("upper", "midpoint")) {
    fit <- function(x, ...) {
      quietly(kmed_hybrid(x, init = case$centers, median = median, tol = 0, max_iter = 3, ...))
    }
    expected <- fit(repeated)$centers
    for_each_engine(function(threads) {
      expect_identical(fit(case$x, weights = weights / 7, threads = threads)$centers, expected)
    }, threads = 2)
  }
})

test_that("of centres that coincide, the first takes the rows", {
  set.seed(14)
  x <- pmax(matrix(stats::rnorm(3000 * 30), ncol = 30) - 1, 0)
  x[1:500, 1] <- x[1:500, 1] + 5
  centers <- matrix(stats::rnorm(7 * 30, sd = 0.001), 7)
  centers[4, 1] <- 5
  expect_gt(anyDuplicated(twin_algorithm1(x, centers, max_iter = 1)$centers), 0)
  expect_exact(x, centers)
})

test_that("medians stay exact as a cluster grows and shrinks past 16 bits of rows", {
  set.seed(11)
  x <- matrix(stats::rnorm(68000 * 24, sd = 0.01), ncol = 24)
  x[, 1] <- c(stats::rnorm(67000), stats::rnorm(1000, 40))
  on_axis <- function(places) cbind(places, matrix(0, length(places), 23), deparse.level = 0)
  largest <- function(centers) {
    sizes <- function(steps) quietly(kmed_hybrid(x, init = centers, max_iter = steps))$size
    vapply(0:2, function(steps) max(sizes(steps)), numeric(1)) > 65535
  }
  shrinking <- on_axis(c(0, 4.5, 39, 40, 41))
  expect_identical(largest(shrinking), c(TRUE, FALSE, FALSE))
  expect_exact(x, shrinking, max_iter = 3)
  x[, 1] <- stats::rnorm(68000, rep(c(0, 8, 40), c(65000, 1000, 2000)))
  growing <- on_axis(c(0, 10, 1000, 2000, 3000))
  expect_identical(largest(growing), c(FALSE, TRUE, TRUE))
  expect_exact(x, growing, max_iter = 3)
})

test_that("a fence does not depend on the order or the clumping of its distances", {
  set.seed(12)
  for (distances in list(
    sqrt(stats::rchisq(3000, 5)), round(stats::rexp(3000), 1), exp(stats::rnorm(3000, sd = 100)),
    c(rep(0, 2000), stats::runif(900), Inf), 1 + stats::runif(500) / 1e5, stats::runif(25)
  )) {
    fences <- vapply(
      list(sort(distances), rev(sort(distances)), distances), core_fence, numeric(1), 5, 0.25
    )
    expect_identical(fences[-1], fences[c(1, 1)])
  }
})

test_that("brackets carry weights and pass over missing values", {
  set.seed(8)
  for (digits in c(0, 15)) {
    case <- random_case(5000, 3, 3, digits)
    case$x[, -1][sample.int(10000, 1500)] <- NA
    case$x[case$x[, 1] > 0, 3] <- NA
    # Weights that follow a column mislead any sample that ignores them.
    weights <- sample(0:2, 5000, replace = TRUE) + 5 * (case$x[, 1] > 1)
    repeated <- case$x[rep(1:5000, weights), ]
    for (median in c("upper", "midpoint")) {
      estimate <- if (median == "upper") upper_median else midpoint_median
      twin <- twin_algorithm1(repeated, case$centers, estimate = estimate, max_iter = 12)
      for_each_engine(function(threads) {
        fit <- quietly(kmed_hybrid(
          case$x,
          init = case$centers, weights = weights / 7, na_action = "partial", median = median,
          tol = 0, max_iter = 12, threads = threads
        ))
        expect_identical(centers_of(fit), twin$centers)
      }, threads = 2)
    }
  }
})

test_that("Cauchy data with an empty cluster gets the twin's labels", {
  set.seed(6)
  x <- matrix(stats::rcauchy(5000 * 5), ncol = 5)
  centers <- rbind(x[1:11, ], 1e8)
  expect_identical(tabulate(twin_labels(x, centers), 12)[12], 0L)
  expect_exact(x, centers)
})
