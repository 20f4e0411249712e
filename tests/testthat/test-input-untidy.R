test_that("whole-number weights act as repeated rows, at any scale", {
  set.seed(1)
  for (i in 1:12) {
    sim <- simulate_subg_mixture(25, 3, 3, n_out = 6)
    weights <- sample(0:4, nrow(sim$x), replace = TRUE)
    arguments <- list(
      k = 3, init = if (i %% 2 == 0) "robust" else sim$centers,
      trim = list("auto", 0, 0.1)[[i %% 3 + 1]],
      median = sample(c("upper", "midpoint"), 1), scale = i > 8
    )
    centers <- function(x, weights) {
      found <- withr::with_seed(
        i, quietly(do.call(kmed_hybrid, c(list(x, weights = weights), arguments)))
      )$centers
      unname(found[order(found[, 1]), ])
    }
    repeated <- centers(sim$x[rep(seq_along(weights), weights), ], NULL)
    expect_identical(centers(sim$x, weights), repeated)
    expect_identical(centers(sim$x, weights / 20), repeated)
  }
  expect_equal(c(kmeans_lloyd(c(0, 4), 1, weights = c(3, 1))$centers), 1)
})

test_that("a row of weight 0 affects neither the start nor the centres", {
  for (seed in 1:10) {
    for (init in c("robust", "random", "kmeans++")) {
      fit <- withr::with_seed(
        seed, kmed_hybrid(c(0, 0.2, 3, 3.2, 900), 2, init, weights = c(1, 1, 1, 1, 0))
      )
      expect_lt(max(fit$path), 4)
      expect_setequal(fit$centers, c(0.2, 3.2))
    }
  }
})

test_that("many rows of weight 0 don't thin out the few that set a fence", {
  set.seed(8)
  x <- c(stats::rnorm(30), 50, stats::rnorm(1e5))
  fit <- kmed_hybrid(x, 1, weights = rep(1:0, c(31, 1e5)))
  expect_identical(fit$cutoff, kmed_hybrid(x[1:31], 1)$cutoff)
})

test_that("weights decide which groups are the populous ones", {
  set.seed(2)
  sim <- simulate_subg_mixture(c(100, 100, 30), sigma = 1, centers = diag(20, 3))
  fit <- kmed_hybrid(sim$x, 2, weights = c(1, 0.1, 5)[sim$labels] * stats::runif(230, 0.5, 1))
  expect_setequal(max.col(fit$centers), c(1, 3))
})

test_that("bad weights are refused", {
  expect_refusal(kmed_hybrid(1:3, 1, weights = c(1, -1, 1)), "`weights` is -1 in row 2")
  expect_refusal(kmed_hybrid(1:3, 1, weights = c(1, 1, NA)), "in row 3")
  expect_refusal(kmed_hybrid(1:3, 1, weights = numeric(3)), "is 0 for every row")
  expect_refusal(kmed_hybrid(1:3, 3, weights = c(1, 1, 0)), "2 distinct rows of positive weight")
})

test_that("omitted rows keep their places", {
  complete <- stats::complete.cases(airquality)
  fit <- withr::with_seed(1, kmed_hybrid(airquality, 2, na_action = "omit"))
  plain <- withr::with_seed(1, kmed_hybrid(as.matrix(airquality)[complete, ], 2))
  expect_identical(fit$centers, plain$centers)
  for (field in c("cluster", "distance", "outlier")) {
    expect_identical(is.na(fit[[field]]), !complete)
    expect_identical(fit[[field]][complete], plain[[field]])
  }
  expect_output(print(fit), "Omitted: 42 rows")
})

test_that("partial rows give the twin's result", {
  set.seed(3)
  case <- random_case(301, 6, 4)
  case$x[, -1][sample.int(1505, 300)] <- NA
  twin <- twin_algorithm1(case$x, case$centers)
  for_each_engine(
    function(threads) {
      expect_twin(kmed_hybrid(case$x, init = case$centers, na_action = "partial", tol = 0), twin)
    },
    1
  )
  fit <- kmed_hybrid(case$x, init = case$centers, na_action = "partial")
  expect_equal(
    predict(fit, type = "distance"),
    as.matrix(stats::dist(rbind(fit$centers, case$x)))[-(1:4), 1:4],
    ignore_attr = TRUE
  )
})

test_that("with a tenth of the cells missing, the default call is near the true centres' labels", {
  set.seed(4)
  excess <- replicate(30, {
    sim <- simulate_subg_mixture(n_out = 40)
    sim$x[stats::runif(length(sim$x)) < 0.1] <- NA
    mislabel_rate(kmed_hybrid(sim$x, 4, na_action = "partial"), sim$labels) -
      mislabel_rate(twin_labels(sim$x, sim$centers), sim$labels)
  })
  expect_lt(mean(excess), 0.02)
})

test_that("a wholly missing row gets NA, and a wholly missing column an error", {
  set.seed(5)
  fit <- kmed_hybrid(rbind(iris[1:4], NA), 3, na_action = "partial")
  expect_identical(unname(which(is.na(fit$cluster))), 151L)
  expect_identical(predict(fit, rep(NA_real_, 4)), NA_integer_)
  expect_refusal(
    kmed_hybrid(cbind(a = 1:3, b = NA), 1, na_action = "partial"),
    "Column `b` of `x` is wholly missing"
  )
  expect_refusal(
    kmed_hybrid(cbind(c(1, NA), c(NA, 1)), 1, na_action = "omit"),
    "Every row of `x` has a missing value"
  )
})

test_that("scaling ignores units and outliers, and reports centres in the user's units", {
  set.seed(6)
  sim <- simulate_subg_mixture(d = 3, sigma = 1, n_out = 20, outlier_sd = 1e6)
  units <- c(2^-10, 1, 2^20)
  fit <- withr::with_seed(1, kmed_hybrid(sim$x, 4, scale = TRUE))
  stretched <- withr::with_seed(1, kmed_hybrid(t(t(sim$x) * units), 4, scale = TRUE))
  expect_identical(stretched$cluster, fit$cluster)
  expect_identical(stretched$centers, t(t(fit$centers) * units))
  expect_equal(fit$settings$scale, apply(sim$x[!is.na(sim$labels), ], 2, stats::sd))
  released <- kmed_hybrid(sim$x, 4, scale = TRUE, limits = "none")
  expect_equal(released$settings$scale, apply(sim$x, 2, stats::mad), tolerance = 1e-5)
})

test_that("scaling copes with columns that have no spread", {
  set.seed(7)
  x <- cbind(a = stats::rnorm(40), b = 5, c = rep(c(0, 3), c(30, 10)))
  spreads <- function(...) kmed_hybrid(x, 2, scale = TRUE, ...)$settings$scale[c("b", "c")]
  expect_equal(spreads(), c(b = 1, c = stats::sd(x[, "c"])))
  expect_identical(spreads(limits = "none"), c(b = 1, c = 3))
})
