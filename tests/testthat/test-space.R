# Runs code with one more step in every space: logarithms, after the limits.
with_log_step <- function(code) {
  process <- process
  steps <- space_steps()
  logs <- new_step(
    learn = function(...) TRUE, undo = function(x, learned) exp(x),
    apply = function(points, learned, threads) replace(points, "x", list(log(points$x)))
  )
  process$steps <- append(steps, list(plain_logs = logs), match("limits", names(steps)))
  on.exit(process$steps <- steps)
  code
}

test_that("a new step needs only its entry to reach fitting, prediction and the reports", {
  x <- exp(three_clusters()$x / 4)
  x[1:3, 2] <- 1e6
  x[4, ] <- 1e5
  limits <- rbind(rep(1e-3, 3), 1e3)
  withr::local_pdf(NULL)
  for (shape in c("round", "own")) {
    logged <- kmed_hybrid(log(x), 3, limits = log(limits), scale = 1:3, shape = shape)
    with_log_step({
      fit <- kmed_hybrid(x, 3, limits = limits, scale = 1:3, shape = shape)
      results <- c("cluster", "distance", "outlier", "withinss")
      expect_identical(unclass(fit)[results], unclass(logged)[results])
      expect_identical(fit$centers, exp(logged$centers))
      expect_identical(predict(fit, x), fit$cluster)
      expect_identical(predict(fit, x, "distance"), predict(logged, log(x), "distance"))
      expect_identical(wild_cells(fit)$value, rep(1e6, 3))
      expect_identical(explain_outliers(fit)$share, explain_outliers(logged)$share)
      expect_equal(cluster_view(fit, NULL)$points, cluster_view(logged, NULL)$points)
      expect_gt(min(cluster_stability(fit, times = 2)$stability), 0.9)
      expect_output(print(summary(fit)), "high column 1")
      again <- kmed_hybrid(x, init = fit$centers, scale = 1:3, limits = limits, max_iter = 0)
      expect_equal(again$centers, fit$centers)
    })
  }
})

test_that("the released fields show the space", {
  fit <- kmed_hybrid(iris[1:4], 3, scale = TRUE, shape = "own")
  expect_identical(fit$limits, limits_of(fit$space))
  expect_identical(unname(fit$shapes), unname(fit$model$shapes))
  expect_equal(fit$settings$scale, vapply(iris[1:4], stats::sd, 1))
  expect_named(fit$shapes, c("whitening", "handicap"))
})

test_that("a row that is capped in the sample still counts in full in the scales", {
  x <- cbind(rep(0:1, c(181, 19)), rep(c(0, 5, 7), c(181, 10, 9)))
  expect_equal(kmed_hybrid(x, 2, scale = TRUE)$settings$scale, apply(x, 2, stats::sd))
})
