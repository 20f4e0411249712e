directions <- function(n = 90) {
  set.seed(1)
  labels <- rep(1:3, length.out = n)
  x <- diag(3, 3, 5)[labels, ] + matrix(rnorm(5 * n, sd = 0.4), n)
  list(x = x, labels = labels, lengths = exp(rnorm(n, sd = 3)))
}

unit <- function(x) x / sqrt(rowSums(x^2))

test_that("with the cosine a row's length does not matter", {
  case <- directions()
  for (scale in c(FALSE, TRUE)) {
    plain <- kmed_hybrid(case$x, 3, metric = "cosine", scale = scale)
    long <- kmed_hybrid(case$x * case$lengths, 3, metric = "cosine", scale = scale)
    expect_equal(mislabel_rate(long$cluster, case$labels), 0)
    expect_equal(
      long[c("cluster", "centers", "distance")], plain[c("cluster", "centers", "distance")]
    )
    expect_identical(predict(long, case$x * 1e300), long$cluster)
    expect_identical(predict(long, case$x * 1e-300), long$cluster)
  }
  expect_equal(choose_k(case$x * case$lengths, 1:5, metric = "cosine")$best, 3)
})

test_that("a centre is the median direction, and a distance the chord", {
  case <- directions()
  fit <- kmed_hybrid(case$x, init = case$labels, metric = "cosine", median = "midpoint")
  medians <- t(sapply(1:3, function(h) apply(unit(case$x)[fit$cluster == h, ], 2, median)))
  expect_equal(fit$centers, unit(medians), ignore_attr = TRUE)
  cosines <- unit(case$x) %*% t(fit$centers)
  expect_equal(predict(fit, case$x, "distance"), sqrt(2 * (1 - cosines)), ignore_attr = TRUE)
  expect_identical(fit$cluster, max.col(cosines))
})

test_that("a row of zeros gets NA, and an incomplete row goes by its other cells", {
  case <- directions()
  x <- rbind(0, case$x)
  x[2, 5] <- NA
  fit <- kmed_hybrid(x, 3, metric = "cosine", na_action = "partial")
  expect_identical(which(is.na(fit$cluster)), 1L)
  expect_equal(mislabel_rate(fit$cluster[-1], case$labels), 0)
  expect_identical(predict(fit, x), fit$cluster)
  expect_output(print(fit), "cosine.*1 row with missing values or only zeros")
})

test_that("the reports work under the cosine", {
  case <- directions()
  x <- rbind(case$x, c(0, 0, 0, 9, 1)) * c(case$lengths, 1)
  fit <- kmed_hybrid(x, 3, metric = "cosine")
  expect_equal(explain_outliers(fit)[1, c("row", "column")], data.frame(row = 91L, column = 4L))
  expect_lte(max(abs(profile_clusters(fit, x)$typical)), 1)
  expect_gt(min(cluster_stability(fit, times = 3)$stability), 0.9)
  # Rows of length 1 are at most 2 apart in any plane.
  map <- drawn(plot(fit))
  expect_identical(nrow(map$points), 91L)
  expect_lte(max(stats::dist(map$points)), 2)
})

test_that("the cosine refuses what has no direction", {
  expect_error(kmed_hybrid(iris, 3, metric = "cosine"), "`Species` of `x` is a factor")
  expect_error(kmed_hybrid(iris[1:4], 3, metric = "cosine", shape = "own"), "no learned `shape`")
  expect_error(kmed_hybrid(matrix(0, 5, 2), 2, metric = "cosine"), "all 0")
  expect_error(kmed_hybrid(iris[1:4], 3, metric = "angle"), "`metric`")
})
