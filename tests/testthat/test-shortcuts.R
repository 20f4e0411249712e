# Each case forces a shortcut in the core to give up, and checks the answer against the twin.

expect_exact <- function(x, centers, max_iter = 6) {
  twin <- twin_algorithm1(x, centers, max_iter = max_iter)
  for_each_engine(function(threads) {
    expect_twin(
      quietly(kmed_hybrid(x, init = centers, tol = 0, max_iter = max_iter, threads = threads)),
      twin
    )
  }, threads = 2)
}

test_that("a bracket placed from a misleading sample falls back to all values", {
  set.seed(1)
  # 2,560 rows are sampled at every tenth, from the sixth on.
  x <- matrix(stats::rnorm(2560))
  x[seq(6, 2560, by = 10)] <- 100 + stats::rnorm(256)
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

test_that("distances after the filter are the exact kernel's", {
  set.seed(7)
  case <- random_case(3000, 9, 20, digits = 0)
  case$x[5, 1] <- 1e60
  expected <- sqrt(apply(twin_sums(case$x, case$centers), 1, min))
  for_each_engine(function(threads) {
    fit <- quietly(kmed_hybrid(case$x, init = case$centers, max_iter = 0, threads = threads))
    expect_identical(fit$distance, expected)
  }, threads = 2)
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
        expect_identical(fit$centers, twin$centers)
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
