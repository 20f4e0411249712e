test_that("whole weights act as copies under the default start", {
  set.seed(1)
  for (i in 1:60) {
    k <- sample(2:4, 1)
    x <- simulate_subg_mixture(sample(c(4, 15, 60), 1), k, sample(1:5, 1), n_out = i %% 4)$x
    values <- list(2:5, c(2, 4, 6), 3, 0:3, c(6, 10, 15), c(rep(1, 30), 200))[[i %% 6 + 1]]
    weights <- values[sample.int(length(values), nrow(x), TRUE)]
    copy_of <- rep(seq_along(weights), weights)
    shape <- sample(c("round", "shared", "own"), 1, prob = c(4, 1, 1))
    arguments <- list(k = k, scale = i %% 5 == 0, shape = shape)
    fit <- function(...) quietly(do.call(kmed_hybrid, c(list(...), arguments)))
    copied <- fit(x[copy_of, , drop = FALSE])
    for (weighted in list(fit(x, weights = weights), fit(x, weights = weights / 7))) {
      expect_identical(fitted(weighted)[copy_of, , drop = FALSE], fitted(copied))
      expect_identical(weighted$outlier[copy_of], copied$outlier)
    }
  }
})

test_that("heavy rows don't blind the start to the others", {
  for (seed in 1:5) {
    set.seed(seed)
    x <- matrix(stats::rnorm(450), 150) + 8 * diag(3)[rep(1:3, 50), ]
    for (heavy in list(200, 1e5, 200.5, c(300, 300), c(1e9, 1e6))) {
      weights <- replace(rep(1, 150), seq_along(heavy), heavy)
      expect_identical(kmed_hybrid(x, 3, weights = weights)$size, rep(50L, 3))
    }
  }
})

test_that("steps on kept summaries equal steps from scratch, with ties and uneven weights", {
  set.seed(2)
  for (i in 1:40) {
    n <- 2400
    # Two tied values of equal weight make the median hang on the last bit of the sums.
    x <- cbind(sort(stats::runif(n, 0, 100)), rep(0:1, n / 2), round(stats::rnorm(n), i %% 3))
    weights <- rep(stats::runif(n / 2, 0.1, 1), each = 2)
    weights[sample(700:1150, 2)] <- 10^stats::runif(2, 3, 17)
    steps <- function(from, count) {
      quietly(kmed_hybrid(x, init = from, weights = weights, max_iter = count, tol = 0))
    }
    kept <- steps(cbind(c(20, 30), 0, 0), 6)
    for (step in seq_len(kept$iter)) {
      expect_identical(centers_of(steps(kept$path[, , step], 1)), kept$path[, , step + 1])
    }
  }
})
