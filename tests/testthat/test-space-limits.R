test_that("a row with a typo is flagged, and labelled by its other cells", {
  sim <- three_clusters()
  sim$x[1:9, 1] <- 400
  fit <- kmed_hybrid(sim$x, 3)
  expect_true(all(fit$outlier[1:9]))
  expect_identical(fit$cluster[1:9], twin_labels(sim$x[1:9, -1], fit$centers[, -1]))
  expect_equal(fit$distance, sqrt(rowSums((sim$x - fitted(fit))^2)))
  expect_identical(fit$outlier, fit$distance > fit$cutoff[fit$cluster])
  expect_identical(predict(fit, sim$x), fit$cluster)
  expect_identical(predict(fit, sim$x, "outlier"), fit$outlier)
  expect_identical(wild_cells(fit), data.frame(
    row = 1:9, column = 1L, value = 400, typical = fit$centers[fit$cluster[1:9], 1]
  ))
  expect_output(
    print(fit), "Outlying cells: 9 set aside, in column 1; 9 rows flagged only for them"
  )
})

test_that("a code is set aside and named, however common", {
  for (count in c(90, 300)) {
    sim <- three_clusters()
    colnames(sim$x) <- c("age", "income", "spend")
    sim$x[sample(900, count), 2] <- -999
    fit <- kmed_hybrid(sim$x, 3)
    expect_lt(mislabel_rate(fit, sim$labels), 0.025)
    expect_output(print(fit), paste("-999,", count, "times in `income`"))
  }
})

test_that("scattered faults of every kind leave the clusters, with any option", {
  set.seed(2)
  for (fault in c("spike", "code", "slip")) {
    sim <- simulate_subg_mixture(150, 3, 8, 1, 8, bad_cells = 0.05, fault = fault)
    expect_identical(sum(sim$spoilt), 180L)
    gappy <- replace(sim$x, sample(length(sim$x), 100), NA)
    fits <- list(
      kmed_hybrid(sim$x, 3), kmed_hybrid(sim$x, 3, scale = TRUE),
      kmed_hybrid(sim$x, 3, weights = stats::runif(450, 1, 2)),
      kmed_hybrid(gappy, 3, na_action = "partial"),
      kmed_hybrid(sim$x, 3, shape = "shared"), kmed_hybrid(sim$x, 3, shape = "own")
    )
    for (fit in fits) expect_lt(mislabel_rate(fit, sim$labels), 0.03)
    expect_identical(choose_k(sim$x, 1:5)$best, 3L)
    cells <- as.matrix(wild_cells(fits[[1]])[c("row", "column")])
    expect_gt(mean(sim$spoilt[cells]), 0.97)
    expect_gt(nrow(cells), if (fault == "slip") 140 else 170)
    causes <- explain_outliers(fits[[1]])
    causes <- causes[causes$row %in% cells[, 1], ]
    expect_true(all(paste(causes$row, causes$column) %in% paste(cells[, 1], cells[, 2])))
  }
  expect_refusal(simulate_subg_mixture(bad_cells = 2), "`bad_cells` must be a number from 0 to 1")
})

test_that("a small, far cluster is no fault, whether tight, wide or skewed", {
  for (far in list(stats::rnorm(50, 60, 0.3), stats::rnorm(50, 60, 4), 40 + 8 * stats::rexp(50))) {
    sim <- three_clusters()
    sim$x[1:50, 3] <- far
    fit <- kmed_hybrid(sim$x, 4)
    expect_lt(mislabel_rate(fit, replace(sim$labels, 1:50, 4)), 0.015)
    expect_null(fit$wild)
    expect_lte(mean(fit$outlier[1:50]), 0.1)
  }
})

test_that("slips in one column take no cluster, though they are a dense, far group", {
  set.seed(4)
  labels <- rep(1:3, 120)
  x <- cbind(stats::rnorm(360, c(40, 50, 45)[labels], 1.5), stats::rnorm(360, 9 * (labels == 3)))
  x[1:12, 1] <- 10 * x[1:12, 1]
  fit <- kmed_hybrid(x, 3, scale = TRUE)
  expect_identical(wild_cells(fit)$row, 1:12)
  expect_identical(wild_cells(kmed_hybrid(x, 4))$row, 1:12)
  expect_lt(mislabel_rate(fit, replace(labels, 1:12, NA)), 0.01)
})

test_that("a long tail, a rare 1 and the ends of a large Gaussian table are not outlying", {
  set.seed(3)
  x <- cbind(stats::rlnorm(2000), stats::rexp(2000), stats::rbinom(2000, 1, 0.01))
  expect_lte(nrow(wild_cells(kmed_hybrid(x, 2))), 2)
  expect_null(kmed_hybrid(matrix(stats::rnorm(1e6), ncol = 20), 1)$wild)
})

test_that("neither a tiny MAD nor typos set a column's scale", {
  sim <- three_clusters()
  spiky <- ifelse(stats::runif(900) < 0.6, stats::rnorm(900, 0, 1e-9), stats::rexp(900))
  expect_lt(mislabel_rate(kmed_hybrid(cbind(sim$x, spiky), 3, scale = TRUE), sim$labels), 0.03)
  x <- cbind(sim$x, rep(c(1200, 12), c(3, 897)))
  for (fit in list(kmed_hybrid(x, 3, scale = TRUE), kmed_hybrid(x, 3, shape = "own"))) {
    expect_true(all(fit$outlier[1:3]))
  }
  expect_identical(which(kmed_hybrid(c(rep(4, 300), 400), 1)$outlier), 301L)
})

test_that("limits and scales may be given, and other starts have none", {
  x <- as.matrix(iris[1:4])
  limits <- rbind(-Inf, c(7.5, Inf, Inf, Inf))
  fit <- kmed_hybrid(x, 3, limits = limits, scale = 1:4)
  expect_identical(wild_cells(fit)$row, which(x[, 1] > 7.5))
  expect_identical(unname(fit$settings$scale), c(1, 2, 3, 4))
  expect_null(kmed_hybrid(rbind(x, c(5, 3, 400, 1)), init = x[c(1, 51, 101), ])$limits)
  expect_identical(nrow(wild_cells(kmed_hybrid(x, 3, limits = "none"))), 0L)
  refused <- function(limits, message) expect_refusal(kmed_hybrid(x, 3, limits = limits), message)
  refused("some", "or a 2 x 4 matrix")
  refused(limits[, 1:3], "`limits` has 3 columns, but the data has 4")
  refused(limits[2:1, ], "`limits` of column `Sepal.Length` are reversed")
  refused(replace(limits, 3, NA), "has a missing value in row 1")
  refused(rbind(rep(100, 4), 200), "shut out all its values")
  expect_refusal(kmed_hybrid(x, 3, scale = c(1, 0, 1, 1)), "TRUE, FALSE or 4 positive numbers")
})

test_that("print() says when one column holds nearly all the spread", {
  printed <- function(...) paste(utils::capture.output(kmed_hybrid(...)), collapse = "\n")
  expect_match(printed(state.x77, 3), "`Area` holds 99% of the spread.*scale = TRUE")
  expect_false(grepl("of the spread", printed(state.x77, 3, scale = TRUE)))
  sim <- three_clusters()
  expect_false(grepl("of the spread", printed(sim$x + outer(sim$labels, c(50, 0, 0)), 3)))
})

ratings <- function(n = 1500, d = 12) {
  labels <- rep_len(1:3, n)
  means <- matrix(stats::runif(3 * d, 2, 5), 3)
  pmin(pmax(round(means[labels, ] + stats::rnorm(n * d)), 1), 6)
}

test_that("a code is one whatever its digits, also if a few rows hold it in many columns", {
  set.seed(5)
  x <- ratings()
  is_blank <- matrix(stats::runif(length(x)) < rep(c(0.4, 0.003), c(40, 1460)), nrow(x))
  is_blank[rowSums(is_blank) > 6, ] <- FALSE
  expected <- kmed_hybrid(replace(x, is_blank, NA), 3, na_action = "partial")$cluster
  for (code in list(98, 77, -98, 998, c(97, 98), c(77, 88, 99))) {
    fit <- kmed_hybrid(replace(x, is_blank, rep_len(code, sum(is_blank))), 3)
    expect_equal(sum(fit$wild$count), sum(is_blank))
    expect_lt(mislabel_rate(fit, expected), 0.01)
  }
})

test_that("a category counts as one column in a row that is mostly outlying", {
  set.seed(6)
  x <- data.frame(matrix(stats::rnorm(1200), 300))
  x[1:3, ] <- -999
  x[4, 1:2] <- -999
  for (levels in c(3, 4, 30)) {
    fit <- kmed_hybrid(cbind(x, kind = gl(levels, 1, 300)), 2, scale = TRUE)
    expect_identical(subset(wild_cells(fit), value == -999)$row, c(4L, 4L))
  }
})

test_that("one pair of limits serves every column of numbers", {
  set.seed(7)
  x <- data.frame(replace(ratings(90, 4), 5, 9), kind = c("a", "b", "c"))
  fit <- kmed_hybrid(x, 3, limits = c(1, 6))
  expect_identical(wild_cells(fit)$value, 9)
  expect_identical(unname(fit$limits[, 4:5]), cbind(c(1, 6), c(-Inf, Inf)))
})

test_that("a fit without limits says that it kept far cells", {
  x <- rbind(iris[1:4], c(5, 3, -999, 0.2))
  printed <- function(x) testthat::capture_output(print(kmed_hybrid(x, x[c(1, 51, 101), ])))
  expect_match(printed(x), "far cells were kept, in 1 row.*limits = \"auto\"")
  expect_false(grepl("far cells", printed(iris[1:4])))
})

test_that("a common value of the column's own size is real, unless it is written like a code", {
  set.seed(1)
  with_flat <- function(fee) cbind(fee = c(rnorm(700, 20, 3), rep(fee, 300)), use = rnorm(1000))
  fit <- kmed_auto(with_flat(45), 2)
  expect_equal(mislabel_rate(fit, rep(1:2, c(700, 300))), 0)
  expect_lt(mean(fit$outlier), 0.05)
  for (code in c(-1, 0, 88, 97, 99, 1000)) {
    expect_equal(kmed_auto(with_flat(code), 2)$wild$count[["fee"]], 300)
  }
})
