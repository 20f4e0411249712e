test_that("the recommendation is right whatever the outliers, and may be 1", {
  set.seed(1)
  for (k in c(1, 2, 5)) {
    x <- simulate_subg_mixture(sigma = 1, centers = diag(5, k, 10), n_out = 60)$x
    expect_identical(choose_k(rbind(x, matrix(1e6, 6, 10)), 1:7)$best, as.integer(k))
  }
})

test_that("a small cluster counts once min_size allows it", {
  set.seed(2)
  x <- simulate_subg_mixture(c(500, 25), sigma = 1, centers = diag(12, 2))$x
  expect_identical(choose_k(x, 1:3)$best, 1L)
  expect_identical(choose_k(x, 1:3, min_size = 0.05)$best, 2L)
})

test_that("untidy and tiny tables work, and the result prints and plots", {
  set.seed(3)
  choice <- choose_k(
    rbind(faithful, c(NA, 50), NA), 1:4,
    scale = TRUE, na_action = "partial", median = "midpoint"
  )
  expect_output(print(choice), "Recommended: k = 2")
  withr::local_pdf(NULL)
  expect_identical(plot(choice), choice)
  expect_identical(choose_k(c(1, 2, 3))$table$k, 1:3)
  expect_output(print(choose_k(stats::rnorm(200), 3:4)), "no k tried is supported")
  expect_refusal(choose_k(1:9, c(1, 2.5)), "`k` must be a whole number")
  expect_refusal(choose_k(1:3, 5:6), "only 3 distinct rows")
})
