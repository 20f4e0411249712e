uneven <- function(n = 60, d = 2, k = 3) {
  centers <- matrix(rnorm(k * d, sd = 2), k)
  centers[sample(k, n, TRUE, prob = seq_len(k)^2), , drop = FALSE] + rnorm(n * d)
}

# The least sum of squares within the bounds. Each cluster has a seat for each row that it may hold,
# and dummy rows fill those that need not be taken.
cheapest_by_lsap <- function(costs, bounds) {
  bounds <- pmin(bounds, nrow(costs))
  cluster <- rep(seq_len(ncol(costs)), bounds[, 2])
  is_needed <- sequence(bounds[, 2]) <= bounds[cluster, 1]
  dummies <- outer(rep(1, length(cluster) - nrow(costs)), is_needed * sum(costs))
  seats <- clue::solve_LSAP(rbind(costs[, cluster], dummies))[seq_len(nrow(costs))]
  sum(costs[cbind(seq_len(nrow(costs)), cluster[seats])])
}

test_that("the labels are the cheapest that meet the bounds, with ties too", {
  set.seed(1)
  for (run in 1:40) {
    k <- sample(2:6, 1)
    n <- sample(30:70, 1)
    x <- uneven(n, sample(3, 1), k)
    if (run %% 2 == 0) x <- round(x * 2)
    even <- c(floor(n / k), ceiling(n / k))
    size <- list(
      "equal", even + c(-2, 3), cbind(sample(0:even[1], k, TRUE), even[2] + sample(0:6, k, TRUE))
    )[[run %% 3 + 1]]
    bounds <- if (is.matrix(size)) {
      size
    } else {
      matrix(if (is.numeric(size)) size else even, k, 2, TRUE)
    }
    shape <- if (run %% 5 == 0) "shared" else "round"
    fit <- suppressWarnings(kmed_hybrid(x, k, size = size, shape = shape, limits = "none"))
    expect_true(all(fit$size >= bounds[, 1] & fit$size <= bounds[, 2]))
    expect_identical(fit$size, tabulate(fit$cluster, k))
    expect_equal(sum(fit$distance^2), cheapest_by_lsap(predict(fit, x, "distance")^2, bounds))
    if (run %% 2 == 1 && ncol(x) > 1) expect_identical(predict(fit, x), fit$cluster)
  }
})

test_that("a large table meets its bounds on any number of threads", {
  set.seed(2)
  x <- uneven(20003, 4, 8)
  fit <- kmed_hybrid(x, 8, size = "equal")
  expect_identical(range(fit$size), c(2500L, 2501L))
  # Labels that offsets give are the cheapest for their sizes.
  expect_identical(predict(fit, x), fit$cluster)
  expect_identical(kmed_hybrid(x, 8, size = "equal", threads = 1), fit)
  expect_identical(max.col(predict(fit, x[1:500, ], "membership")), fit$cluster[1:500])
})

test_that("equal rows are divided if they must be", {
  fit <- suppressWarnings(kmed_hybrid(rep(1:3, c(80, 15, 5)), 3, size = "equal"))
  expect_setequal(fit$size, 33:34)
})

test_that("with weights the bounds hold to within one row's", {
  set.seed(3)
  for (run in 1:20) {
    x <- uneven(200, 2, 6)
    if (run %% 2 == 0) x <- round(x)
    weights <- if (run %% 3 == 0) sample(0:9, 200, TRUE) else rexp(200) * 1000
    size <- if (run %% 4 < 2) "equal" else sum(weights) * c(0.14, 0.19)
    fit <- suppressWarnings(kmed_hybrid(x, 6, weights = weights, size = size))
    ends <- if (is.numeric(size)) size else rep(sum(weights) / 6, 2)
    totals <- tapply(weights, fit$cluster, sum)
    expect_true(all(totals > ends[1] - max(weights) & totals < ends[2] + max(weights)))
  }
  expect_identical(kmed_hybrid(x, 4, weights = rep(3, 200), size = c(150, 150))$size, rep(50L, 4))
})

test_that("bounds that don't bind change nothing", {
  plain <- kmed_hybrid(iris[1:4], 3)
  bounded <- kmed_hybrid(iris[1:4], 3, size = c(10, Inf))
  expect_identical(bounded[names(bounded) != "settings"], plain[names(plain) != "settings"])
  expect_output(print(bounded), "from 10 to Inf, outliers included; no row had to move")
})

test_that("outliers count towards the sizes, and a row that was pushed away is none", {
  set.seed(4)
  x <- rbind(matrix(rnorm(600), 300), matrix(rnorm(196, 20), 98), c(500, 500), c(-400, -400))
  fit <- kmed_hybrid(x, 2, size = "equal")
  expect_identical(fit$size, c(200L, 200L))
  expect_true(all(399:400 %in% which(fit$outlier)))
  expect_lt(sum(fit$outlier), 6)
  expect_identical(predict(fit, x, "outlier"), fit$outlier)
})

test_that("the bounds reach kmed_auto(), refits and every kind of distance", {
  set.seed(5)
  expect_identical(kmed_auto(iris, 5, size = "equal")$size, rep(30L, 5))
  expect_lte(max(kmed_auto(iris[1:4], size = c(0, 20))$size), 20)
  expect_identical(kmed_auto(iris[1:4], size = cbind(c(30, 120), c(30, 120)))$size, c(30L, 120L))
  for (more in list(list(shape = "own"), list(metric = "cosine"), list(na_action = "partial"))) {
    x <- if (is.null(more$na_action)) stats::na.omit(airquality)[1:108, ] else airquality[1:108, ]
    fit <- do.call(kmed_hybrid, c(list(x, 4, size = "equal", scale = TRUE), more))
    expect_identical(fit$size, rep(27L, 4))
    expect_identical(predict(fit, x), fit$cluster)
  }
  expect_identical(suppressMessages(update(fit, airquality[1:152, ]))$size, rep(38L, 4))
  expect_gt(
    min(cluster_stability(kmed_hybrid(faithful, 2, size = c(130, 142)), times = 3)$stability), 0.8
  )
})

test_that("bounds that cannot be met are refused, with the numbers", {
  x <- iris[1:4]
  expect_error(kmed_hybrid(x, 3, size = c(60, 70)), "need at least 180, but the rows number 150")
  expect_error(kmed_hybrid(x, 3, size = c(0, 40)), "hold at most 120")
  expect_error(kmed_hybrid(x, 3, size = c(0, 40), weights = rep(1:2, 75)), "weights add up to 225")
  expect_error(kmed_hybrid(x, 3, size = c(49.2, 49.8)), "no whole number")
  expect_error(kmed_hybrid(x, 3, size = c(60, 40)), "from 60 to 40 for cluster 1")
  expect_error(kmed_hybrid(x, 3, size = c(NA, 40)), "from NA to 40")
  expect_error(kmed_hybrid(x, 3, size = 50), "a 3 x 2 matrix, not 50")
  shards <- structure(list(), class = "kmed_shards")
  expect_error(kmed_auto(shards, 3, size = "equal"), "Shards do not support `size`")
})
