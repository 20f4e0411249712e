test_that("a row belongs to the owner of its nearest centre", {
  x <- c(0, 1, 9, 10, 19, 21, 40)
  fit <- kmed_hybrid(x, init = c(0, 10), max_iter = 0)
  fit$model <- new_model(rbind(0, 10, 20), c(3, 0.5), "euclidean", owner = c(1L, 2L, 1L))
  fit$model$temperature <- 50
  fit <- seal(fit)
  expect_identical(predict(fit, x), c(1L, 1L, 2L, 2L, 1L, 1L, 1L))
  expect_identical(which(predict(fit, x, "outlier")), c(3L, 7L))
  distances <- cbind(pmin(abs(x), abs(x - 20)), abs(x - 10))
  expect_equal(predict(fit, x, "distance"), distances)
  odds <- exp(-distances^2 / 50)
  expect_equal(predict(fit, x, "membership"), odds / rowSums(odds), ignore_attr = TRUE)
})
