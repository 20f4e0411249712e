twin_embedding <- function(x, k, alpha, beta) {
  gaps <- unname(as.matrix(stats::dist(x)))
  reach <- vapply(seq_len(nrow(x)), function(i) stats::quantile(gaps[i, -i], beta), numeric(1))
  eigen(
    (gaps < stats::quantile(reach, 1 - alpha)) + 0,
    symmetric = TRUE
  )$vectors[, seq_len(k), drop = FALSE]
}

test_that("the embedding equals its twin", {
  set.seed(1)
  for (size in c(8, 40, 100)) {
    for (k in c(1, 3)) {
      x <- simulate_subg_mixture(size, 3, n_out = size %/% 4)$x
      expect_equal(
        abs(embed_robust_lp(x, k, 0.3, 0.2)), abs(twin_embedding(x, k, 0.3, 0.2)),
        tolerance = 1e-6
      )
    }
  }
})

test_that("repeated eigenvalues are all found", {
  set.seed(2)
  block <- matrix(sample(0:50, 120, replace = TRUE), 60)
  x <- rbind(block, block + 1000, block + 2000)
  expect_equal(
    tcrossprod(embed_robust_lp(x, 3)), tcrossprod(twin_embedding(x, 3, 0.2, 0.06)),
    tolerance = 1e-6
  )
  expect_equal(crossprod(embed_robust_lp(rep(1:3, 60), 3, beta = 0.5)), diag(3))
})

test_that("the embedding refuses what it cannot do", {
  expect_refusal(embed_robust_lp(numeric(20001), 2), "at most 20,000")
  expect_refusal(embed_robust_lp(1, 1), "Pass at least two")
  expect_refusal(embed_robust_lp(c(1, NA), 1), "in row 2")
  expect_refusal(embed_robust_lp(1:3, 4), "`k` must be a whole number from 1 to 3")
  expect_warning(
    leading_eigenvectors(function(v) v * sqrt(1:500), 500, 2, restarts = 1), "had not converged"
  )
})
