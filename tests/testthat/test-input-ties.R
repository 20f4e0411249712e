test_that("the interpolated median is its twin's, in small, large and wide tables", {
  set.seed(1)
  for (size in list(c(60, 3), c(9000, 2), c(4200, 120))) {
    for (digits in c(0, 1, 15)) {
      case <- random_case(size[1], size[2], 3, digits)
      fit <- quietly(
        kmed_hybrid(case$x, init = case$centers, median = "interpolated", max_iter = 2)
      )
      twin <- twin_algorithm1(case$x, case$centers, estimate = interpolated_median, max_iter = 2)
      expect_equal(centers_of(fit), twin$centers, tolerance = 1e-9)
    }
  }
  middle <- function(values) c(kmed_hybrid(values, 1, "random", median = "interpolated")$centers)
  expect_identical(middle(c(0, 0, 0, 1, 1)), 0.4)
  expect_identical(middle(c(1, 2, 4, 9)), 3)
})

test_that("only the robust start picks it, and only for heavy ties", {
  set.seed(2)
  answers <- matrix(sample(5, 600, TRUE), 100)
  picked <- function(...) quietly(kmed_hybrid(...))$settings$estimator
  expect_identical(picked(answers, 2), "interpolated")
  expect_identical(picked(answers, 2, median = "upper"), "upper")
  expect_identical(picked(answers, 2, "random"), "upper")
  expect_identical(picked(iris[1:4], 3), "upper")
})

test_that("baskets are clustered, and the paper's median names the remedy once", {
  set.seed(2)
  labels <- rep(1:2, each = 150)
  chances <- ifelse(outer(labels, rep(1:2, each = 10), "=="), 0.4, 0.02)
  for (i in 1:10) {
    x <- matrix(stats::rbinom(6000, 1, chances), 300)
    expect_lt(mislabel_rate(expect_silent(kmed_hybrid(x, 2)), labels), 0.03)
    for (init in c("robust", "random")) {
      warnings <- capture_warnings(fit <- kmed_hybrid(x, 2, init, median = "upper"))
      if (mislabel_rate(fit, labels) < 0.15) next
      expect_length(warnings, 1)
      expect_match(warnings, "median = \"interpolated\"", fixed = TRUE)
    }
  }
  expect_silent(kmed_hybrid(cbind(10 * labels + stats::rnorm(300), x), 2, median = "upper"))
})

test_that("the minority of an unrelated 0/1 column is not flagged", {
  labels <- rep(1:2, 150)
  for (seed in 1:10) {
    set.seed(seed)
    x <- cbind(matrix(stats::rnorm(600), 300) + 6 * labels, stats::rbinom(300, 1, 0.25))
    fit <- kmed_hybrid(x, 2, scale = TRUE)
    expect_lt(mislabel_rate(fit, labels), 0.01)
    expect_lte(sum(fit$outlier), 2)
  }
})

test_that("ties go by their mass, however many other values a column has", {
  set.seed(1)
  labels <- rep(1:3, 1000)
  chances <- ifelse(outer(labels, rep(1:3, each = 20), "=="), 0.4, 0.02)
  x <- stats::rbinom(length(chances), 1, chances) * array(stats::runif(180000, 1, 2), dim(chances))
  for (rows in list(1:600, 1:900, 1:3000, order(-x[, 1]))) {
    expect_lt(mislabel_rate(kmed_hybrid(x[rows, ], 3), labels[rows]), 0.01)
  }
})
