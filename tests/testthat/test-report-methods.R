iris_fit <- function(x = iris[1:4]) withr::with_seed(1, kmed_hybrid(x, 3))

test_that("new data is matched by name", {
  fit <- iris_fit()
  expect_identical(predict(fit, iris[5:1]), fit$cluster)
  expect_identical(predict(fit, as.matrix(iris[4:1])), fit$cluster)
  expect_identical(predict(fit, unname(as.matrix(iris[1:4]))), fit$cluster)
  expect_identical(predict(fit, unlist(iris[1, 4:1])), fit$cluster[1])
  expect_identical(dim(predict(fit, iris[1, ], "distance")), c(1L, 3L))
  expect_length(predict(fit, iris[0, ]), 0)
  expect_refusal(predict(fit, iris[-2]), "`newdata` lacks the column `Sepal.Width`")
  expect_refusal(predict(fit, cbind(iris, iris[1])), "more than one column named `Sepal.Length`")
  expect_refusal(predict(fit, 1:3), "`newdata` has 3 columns, but the data has 4")
  expect_refusal(predict(fit, c(1, NA, 1, 1)), "missing value in row 1")
  expect_identical(predict(fit, c(5, NA, 1.5, 0.2), na_action = "partial"), fit$cluster[1])
  expect_refusal(predict(fit, new_data = iris), "Unknown argument `new_data`")
  expect_refusal(predict(fit, type = "class"), "`type` must be one of")
})

test_that("predict() and fitted() describe the training rows by default", {
  fit <- iris_fit()
  expect_identical(predict(fit), fit$cluster)
  distances <- sqrt(twin_sums(as.matrix(iris[1:4]), fit$centers))
  expect_identical(predict(fit, type = "distance"), distances)
  expect_identical(fitted(fit), centers_of(fit)[fit$cluster, ])
  expect_identical(fitted(fit, "classes"), fit$cluster)
  expect_refusal(predict(saved(fit), type = "distance"), "Pass the data as `newdata`")
})

test_that("printing is bounded", {
  set.seed(1)
  fit <- kmed_hybrid(matrix(stats::rnorm(20000), 200), 60, "random")
  expect_lt(length(utils::capture.output(fit)), 25)
  # The summary also has a heading and a line of words for each cluster that it shows.
  expect_lt(length(utils::capture.output(summary(fit))), 35 + 12)
  expect_length(summary(fit)$traits, 60)
  expect_output(print(fit), "50 more clusters and 92 more columns")
  expect_equal(
    summary(fit)$clusters$median_distance,
    as.vector(tapply(fit$distance, fit$cluster, stats::median))
  )
})

test_that("the view stays on the clusters in any dimension", {
  set.seed(2)
  withr::local_pdf(NULL)
  for (d in c(1, 2, 7)) {
    x <- rbind(simulate_subg_mixture(50, sigma = 1, centers = matrix(c(0, 10), 2, d))$x, 1e6)
    for (fit in list(
      kmed_hybrid(x, 2), kmed_hybrid(x, init = x[c(1, 51), , drop = FALSE]),
      kmeans_lloyd(x, init = x[c(1, 51, 101), , drop = FALSE])
    )) {
      expect_contains_all(drawn(plot(fit, main = "Mine"))$text, "Mine")
      expect_identical(plot(fit), fit)
      expect_lt(max(abs(graphics::par("usr"))), 50)
      expect_identical(which(cluster_view(fit, NULL)$points$beyond), 101L)
    }
  }
})

test_that("plots handle sampled, missing and degenerate data", {
  set.seed(3)
  x <- simulate_subg_mixture(5000, d = 3, sigma = 0.5)$x
  fit <- kmed_hybrid(x, 4)
  expect_match(cluster_view(fit, NULL)$note, "A sample of 10,000 rows")
  expect_lte(nrow(cluster_view(fit, x)$points), 10000)
  expect_false(anyNA(cluster_view(kmed_hybrid(airquality, 2, na_action = "partial"), NULL)$points))
  expect_true(all(is.finite(cluster_view(kmed_hybrid(matrix(1, 1, 3), 1), NULL)$limits)))
  expect_refusal(plot(fit, matrix(NA, 1, 3)), "`data` has no row to draw")
})

test_that("a stripped fit holds no row and no row name, and still predicts", {
  set.seed(4)
  x <- matrix(stats::rnorm(400), 100, dimnames = list(paste0("person", 1:100), NULL))
  fit <- kmed_hybrid(x, 3, "random")
  stripped <- strip_rows(fit)
  numbers <- rapply(stripped, as.double, c("numeric", "matrix", "array"), how = "unlist")
  expect_lt(max(rowSums(array(x %in% numbers, dim(x)))), 4)
  expect_length(grepRaw("person", serialize(stripped, NULL)), 0)
  expect_identical(predict(stripped, x), fit$cluster)
  expect_output(print(summary(stripped)), "3 clusters of 100 rows")
  skip_if_not_installed("butcher")
  expect_identical(butcher::axe_data(fit), stripped)
})

test_that("the fitted table is not strange, though its logarithms move no centre", {
  skip_if_not_installed("mlbench")
  glass <- get(utils::data("Glass", package = "mlbench", envir = environment()))
  fit <- kmed_auto(glass[1:9], 2)
  expect_identical(expect_silent(predict(fit, glass)), fit$cluster)
  expect_null(column_spreads(fit))
  plain <- kmed_hybrid(faithful, 2, scale = TRUE, trim = 0)
  expect_equal(column_spreads(plain), unname(sapply(faithful, stats::sd)), tolerance = 0.01)
})
