worked <- list(
  x = matrix(c(-1, 0, 1, 9, 10, 11, 12, 50)), labels = c(1, 1, 1, 2, 2, 2, 2, NA),
  centers = matrix(c(0, 10))
)

test_that("the quantities match a worked example", {
  theory <- kmed_theory(kmed_hybrid(worked$x, init = c(14, 5)), worked, sigma = 2)
  expect_equal(
    unclass(theory)[c("delta", "snr", "alpha")], list(delta = 10, snr = 2.5, alpha = 3 / 7)
  )
  expect_equal(theory$optimal_rate, exp(-3.125))
  expect_equal(theory$center_error, c(0, 1))
  expect_equal(theory$steps$Lambda, c(0.5, 0.2, 0.1, 0.1, NA))
  expect_equal(theory$steps$H, c(NA, 0.75, 1, 1, 1))
  expect_equal(theory$steps$mislabeling, c(NA, 1 / 7, 0, 0, 0))
  expect_output(print(theory), "SNR = 2.5")
  withr::local_pdf(NULL)
  expect_identical(plot(theory), theory)
  expect_contains_all(drawn(plot(theory))$text, c("Mislabeling", "Dashed: optimal rate"))
})

test_that("a start from labels has an H, and sigma can be estimated", {
  theory <- kmed_theory(kmed_hybrid(worked$x, init = c(1, 1, 2, 2, 2, 2, 2, 2)), worked)
  expect_equal(theory$steps$H[1:2], c(2 / 3, 2 / 3))
  expect_identical(theory$steps$Lambda[1], NA_real_)
  expect_equal(theory$sigma, sqrt(1.5))
})

test_that("a truth that does not fit is refused", {
  fit <- kmed_hybrid(worked$x, init = c(0, 10))
  expect_refusal(kmed_theory(1, worked), "`fit` must come from")
  expect_refusal(kmed_theory(fit, worked[1:2]), "`truth` must be a list")
  expect_refusal(kmed_theory(kmed_hybrid(worked$x, 1), worked), "at least two clusters")
  fit$path <- fit$path[, , 1:2, drop = FALSE]
  expect_refusal(kmed_theory(fit, worked), "holds only 1 of its 2 steps")
})
