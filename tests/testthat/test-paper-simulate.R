test_that("the simulator follows the paper's model", {
  set.seed(1)
  sim <- simulate_subg_mixture(
    c(3000, 1000),
    sigma = c(1, 3), d = 5, n_out = 2000, outlier_sd = 4, outlier_norm = 50
  )
  expect_named(sim, c("x", "labels", "centers"))
  expect_identical(sim$labels, rep(c(1L, 2L, NA), c(3000, 1000, 2000)))
  expect_equal(sqrt(rowSums(sim$centers^2)), c(5, 5))
  expect_equal(stats::sd(sim$x[3001:4000, 1]), 3, tolerance = 0.1)
  expect_equal(stats::sd(sim$x[4001:6000, 1]), 4, tolerance = 0.1)
  expect_equal(sqrt(sum(colMeans(sim$x[4001:6000, ])^2)), 50, tolerance = 0.02)
})

test_that("every noise has the standard deviation sigma, and its own support", {
  set.seed(2)
  draw <- function(noise) simulate_subg_mixture(5000, centers = matrix(0, 1, 4), noise = noise)$x
  for (noise in c("gaussian", "uniform", "rademacher", "spherical")) {
    expect_equal(stats::sd(draw(noise)), 2, tolerance = 0.03)
  }
  expect_lte(max(abs(draw("uniform"))), 2 * sqrt(3))
  expect_setequal(draw("rademacher"), c(-2, 2))
  expect_equal(range(rowSums(draw("spherical")^2)), c(16, 16))
  expect_setequal(draw(function(n, d) matrix(1, n, d)), 2)
})

test_that("adversaries see the clean sample, and do what they are named for", {
  set.seed(3)
  draw <- function(adversary) {
    simulate_subg_mixture(
      c(200, 100),
      sigma = 1, centers = rbind(c(0, 0), c(10, 0)), n_out = 60, adversary = adversary
    )
  }
  copied <- draw(function(x, labels, centers, n_out) x[labels == 2, ][seq_len(n_out), ])$x
  expect_identical(copied[301:360, ], copied[201:260, ])
  mass <- unique(draw("point_mass")$x[301:360, ])
  expect_identical(nrow(mass), 1L)
  expect_gt(sqrt(sum(mass^2)), 500)
  expect_equal(stats::sd(draw("decoy")$x[301:360, 2]), 1, tolerance = 0.3)
  sim <- draw("shift")
  expect_lt(kmed_hybrid(sim$x, init = sim$centers)$centers[2, 1], 9.5)
})

test_that("the simulator refuses bad settings", {
  expect_refusal(simulate_subg_mixture(1:3, k = 4), "`size` has 3 values for 4 clusters")
  expect_refusal(simulate_subg_mixture(sigma = -1), "`sigma` must be a number")
  expect_refusal(simulate_subg_mixture(k = 3, centers = diag(2)), "disagrees with `k` or `d`")
  expect_refusal(
    simulate_subg_mixture(noise = function(n, d) 1), "`noise` must return a 400 x 10 matrix"
  )
  expect_refusal(simulate_subg_mixture(adversary = "evil"), "`adversary` must be one of")
  expect_refusal(simulate_subg_mixture(k = 1, n_out = 1, adversary = "shift"), "needs two clusters")
})

test_that("a matrix sigma is the noise's covariance", {
  draw <- function(...) withr::with_seed(1, simulate_subg_mixture(...))
  expect_equal(draw(sigma = diag(4, 10)), draw(sigma = 2))
  expect_identical(dim(draw(sigma = diag(3))$centers), c(4L, 3L))
  correlation <- rbind(c(1, 0.8, 0), c(0.8, 1, -0.3), c(0, -0.3, 1))
  sds <- c(1e6, 1, 1e-6)
  for (noise in c("gaussian", "uniform", "rademacher", "spherical")) {
    x <- draw(5000, 1, sigma = correlation * tcrossprod(sds), noise = noise)$x
    expect_equal(stats::cov(x) / tcrossprod(sds), correlation, tolerance = 0.05)
  }
  flat <- draw(sigma = tcrossprod(c(1, 2, 0)), radius = 0)$x
  expect_equal(flat, flat[, 1] %o% c(1, 2, 0), tolerance = 1e-6)

  expect_refusal(draw(sigma = matrix(1, 4, 1)), "`sigma` is a 4 x 1 matrix, and not symmetric")
  expect_refusal(draw(sigma = matrix(1:4, 2)), "not symmetric")
  expect_refusal(draw(sigma = rbind(1:2, 2:1)), "not positive semidefinite")
  expect_refusal(draw(sigma = diag(c(1e12, -1e-12))), "not positive semidefinite")
  expect_refusal(draw(sigma = diag(c(1, NA))), "of `sigma` has a missing or infinite value")
  expect_refusal(draw(sigma = array(1, c(2, 2, 2))), "`sigma` must be a numeric matrix")
  expect_refusal(draw(sigma = list(diag(2), diag(2))), "`sigma` must be a number")
  expect_refusal(draw(sigma = diag(2), d = 3), "`d` or `centers` needs 3 x 3")
  expect_refusal(draw(sigma = diag(2), centers = diag(3)), "`d` or `centers` needs 3 x 3")
})

test_that("no other argument of the wrong shape is misread", {
  draw <- simulate_subg_mixture
  expect_identical(tabulate(draw(table(c(1, 1, 2)))$labels), 2:1)
  expect_refusal(draw(matrix(5, 2, 2)), "`size` is a 2 x 2 matrix")
  expect_refusal(draw(centers = matrix(0, 0, 2)), "`centers` has no rows")
  expect_refusal(draw(noise = c("gaussian", "uniform")), "`noise` must be one of")
  expect_refusal(draw(adversary = c("point_mass", "decoy")), "`adversary` must be one of")
  expect_refusal(draw(fault = c("spike", "code")), "`fault` must be one of")
  expect_refusal(
    draw(n_out = 3, adversary = function(x, ...) rep(x[1, ], 3)), "must return a 3 x 10 matrix"
  )
})
