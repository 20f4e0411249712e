test_that("memberships are calibrated on mixtures", {
  set.seed(1)
  cases <- Map(list, c(1, 10, 60, 3, 3), c(2, 4, 3, 3, 3), c(rep("round", 3), "shared", "own"))
  for (case in cases) {
    d <- case[[1]]
    k <- case[[2]]
    truth <- rep(seq_len(k), length.out = 6000)
    x <- diag(2.4, k, d)[truth, , drop = FALSE] + rnorm(6000 * d)
    fit <- kmed_hybrid(x, init = diag(2.4, k, d), shape = case[[3]], trim = "auto")
    chances <- predict(fit, x, "membership")
    expect_equal(rowSums(chances), rep(1, 6000))
    expect_identical(max.col(chances), fit$cluster)
    best <- apply(chances, 1, max)
    is_near <- abs(best - 0.8) < 0.1
    expect_lt(abs(mean((fit$cluster == truth)[is_near]) - mean(best[is_near])), 0.06)
  }
})

test_that("dirty rows have memberships too, whatever batch they come in", {
  x <- rbind(airquality[1:4], NA, 1e200)
  x$Wind[3] <- 999
  for (shape in c("round", "shared", "own")) {
    fit <- kmed_hybrid(x, 3, scale = TRUE, na_action = "partial", shape = shape)
    chances <- predict(fit, x, "membership")
    expect_equal(unname(rowSums(chances)), ifelse(is.na(unname(fit$cluster)), NA, 1))
    expect_identical(unname(chances[cbind(1:155, fit$cluster)]), unname(apply(chances, 1, max)))
    expect_equal(
      predict(strip_rows(fit), x[3:5, ], "membership"), chances[3:5, ], ignore_attr = TRUE
    )
  }
  expect_true(all(predict(kmed_hybrid(faithful, 1), type = "membership") == 1))
  expect_setequal(round(predict(kmed_hybrid(rep(0:1, 9), 2), type = "membership"), 3), 0:1)
  expect_identical(predict(saved(fit), x, "membership"), chances)
})
