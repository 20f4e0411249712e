test_that("a remote group of outliers does not reach the scales", {
  for (seed in 1:10) {
    set.seed(seed)
    labels <- rep(1:2, each = 100)
    x <- matrix(stats::rnorm(1200), 200) + 1.5 * labels
    clump <- rep(stats::rnorm(6, sd = 25), each = 50) + matrix(stats::rnorm(300, sd = 0.1), 50)
    fit <- kmed_hybrid(rbind(x, clump), 2, scale = TRUE)
    expect_equal(fit$settings$scale, apply(x, 2, stats::sd), tolerance = 0.02)
    expect_lt(mislabel_rate(fit$cluster[1:200], labels), 0.1)
  }
})

test_that("a remote cluster does", {
  set.seed(1)
  x <- matrix(stats::rnorm(1200), 400) + rep(c(0, 40), c(320, 80))
  expect_equal(kmed_hybrid(x, 2, scale = TRUE)$settings$scale, apply(x, 2, stats::sd))
})
