test_that("k = 1 gives the overall median, and k = n no distance", {
  set.seed(1)
  x <- matrix(stats::rnorm(60), 20)
  expect_identical(c(kmed_hybrid(x, 1)$centers), apply(x, 2, upper_median))
  expect_equal(c(kmed_hybrid(x, 1, median = "midpoint")$centers), apply(x, 2, stats::median))
  for (init in c("robust", "random", "kmeans++")) {
    expect_identical(kmed_hybrid(x, 20, init)$distance, numeric(20))
  }
})

test_that("every start finds rare distinct rows", {
  for (seed in 1:10) {
    set.seed(seed)
    for (init in c("robust", "random", "kmeans++")) {
      fit <- kmed_hybrid(cbind(c(rep(0, 20), 1, 2), 0), 3, init)
      expect_setequal(fit$centers[, 1], 0:2)
      expect_identical(fit$distance, numeric(22))
    }
  }
  expect_setequal(kmed_hybrid(c(numeric(2e5), 1, 2), 3)$centers, 0:2)
})

test_that("an empty cluster keeps its centre, with a warning", {
  expect_warning(
    fit <- kmed_hybrid(c(1, 2, 3, 10, 11, 12), init = c(2, 11, 500)), "Cluster 3 is empty",
    class = "kmedhybrid_empty_cluster"
  )
  expect_identical(c(fit$centers), c(2, 11, 500))
  expect_identical(fit$size, c(3L, 3L, 0L))
})

test_that("a run cut short warns once, and still refers to its centres", {
  x <- as.matrix(iris[1:4])
  warnings <- capture_warnings(fit <- kmed_hybrid(x, init = x[1:3, ], max_iter = 1))
  expect_length(warnings, 1)
  expect_match(warnings, "Raise `max_iter`")
  expect_false(fit$converged)
  expect_identical(fit$cluster, twin_labels(x, fit$centers))
  expect_identical(fit$distance, sqrt(apply(twin_sums(x, fit$centers), 1, min)))
  expect_identical(
    centers_of(expect_silent(kmed_hybrid(x, init = x[1:3, ], max_iter = 0))), x[1:3, ]
  )
})

test_that("huge values harm nothing", {
  set.seed(2)
  fit <- kmed_hybrid(c(1, 2, 3, 11, 12, 13, 1e200), 2)
  expect_setequal(fit$centers, c(2, 12))
  expect_equal(fit$distance[7], 1e200)
  expect_identical(which(fit$outlier), 7L)
  expect_identical(
    kmed_hybrid(c(0, 1, 1e200, 3e200, 2), init = c(0, 2e200), max_iter = 0)$cluster[4], 2L
  )
  expect_equal(c(kmeans_lloyd(c(1.6e308, 1.7e308), 1)$centers), 1.65e308)
  expect_equal(c(kmed_hybrid(c(1.6e308, 1.7e308), 1, median = "midpoint")$centers), 1.65e308)
})

test_that("units don't matter", {
  set.seed(3)
  x <- simulate_subg_mixture(n_out = 60)$x
  for (init in c("robust", "random", "kmeans++")) {
    seeded <- function(x, k = 4) {
      unclass(withr::with_seed(1, kmed_hybrid(x, k, init)))[c("cluster", "outlier", "iter")]
    }
    for (changed in list(x * 2^-40, x * 1e-200, x * 1e200, 3.7 * x + 1e4)) {
      expect_identical(seeded(changed), seeded(x))
    }
    small <- c(0, 0.1, 0.2, 1, 1.1, 1.2)
    expect_identical(seeded(1e9 + small, 2)$cluster, seeded(small, 2)$cluster)
  }
})

test_that("near ties and identical rows end the run", {
  set.seed(4)
  expect_true(quietly(kmed_hybrid(1 + sample(0:8, 200, TRUE) * 1e-15, 3))$converged)
  fit <- kmed_hybrid(rbind(matrix(0, 100, 2), matrix(stats::rnorm(200, 8), 100)), 2)
  expect_true(fit$converged)
  expect_identical(mislabel_rate(fit, rep(1:2, each = 100)), 0)
})

test_that("more starts keep the cheapest run", {
  x <- as.matrix(iris[1:4])
  costs <- withr::with_seed(5, replicate(8, sum(kmed_hybrid(x, 5, "random")$distance)))
  expect_gt(max(costs), min(costs))
  expect_identical(
    sum(withr::with_seed(5, kmed_hybrid(x, 5, "random", nstart = 8))$distance), min(costs)
  )
})

test_that("k-means++ draws by squared distance", {
  set.seed(6)
  starts <- replicate(600, sort(kmed_hybrid(c(0, 1, 3), 2, "kmeans++", max_iter = 0)$centers))
  # The pair 0 and 1 has the chance (1 / 10 + 1 / 5) / 3.
  expect_lt(abs(mean(starts[2, ] == 1) - 0.1), 0.04)
})

test_that("given starts keep their numbering, and others go by size", {
  x <- c(0, 10, 10.1, 10.2)
  expect_identical(kmed_hybrid(x, init = c(0, 10))$size, c(1L, 3L))
  expect_identical(kmed_hybrid(x, 2, function(x, k) c(0, 10))$size, c(3L, 1L))
})

test_that("a long fit shows its progress", {
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_output(kmed_hybrid(iris[1:4], init = iris[1:3, 1:4], progress = TRUE), "terminated")
  expect_silent(kmed_hybrid(iris[1:4], init = iris[1:3, 1:4], progress = FALSE))
})

test_that("one huge row cannot set the zoom, at any width", {
  set.seed(1)
  for (d in c(16, 32, 64, 128)) {
    x <- matrix(stats::rnorm(200 * d), 200) + 10 * 1:2
    x[1, ] <- 1e170
    expect_identical(mislabel_rate(kmed_hybrid(x, 2), c(NA, rep_len(2:1, 199))), 0)
  }
})
