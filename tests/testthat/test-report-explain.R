test_that("a spoilt cell is named, in correlated columns too", {
  set.seed(1)
  draw <- function(n) {
    centers <- rep_len(c(0, 15), n) %o% c(1, -1, 0, 1, 0, -1)
    centers + matrix(stats::rnorm(6 * n), n) + 3 * stats::rnorm(n)
  }
  clean <- draw(600)
  spoilt <- draw(300)
  cells <- cbind(1:300, sample(6, 300, replace = TRUE))
  spoilt[cells] <- spoilt[cells] + sample(c(-1, 1), 300, replace = TRUE) * stats::runif(300, 8, 60)
  for (shape in c("round", "shared", "own")) {
    fit <- kmed_hybrid(clean, 2, shape = shape)
    causes <- explain_outliers(fit, spoilt)
    expect_setequal(causes$row, which(predict(fit, spoilt, "outlier")))
    expect_gt(nrow(causes), if (shape == "round") 100 else 285)
    expect_gte(mean(causes$column == cells[causes$row, 2]), 0.95)
    expect_false(is.unsorted(-causes$distance / fit$cutoff[causes$cluster]))
  }
})

test_that("a share is what the squared distance loses without the column", {
  set.seed(2)
  flowers <- iris[1:4]
  flowers$Petal.Length[60] <- 40
  flowers[60, 1] <- NA
  rownames(flowers) <- paste("flower", 1:150)
  for (shape in c("round", "shared", "own")) {
    fit <- kmed_hybrid(flowers, 3, scale = TRUE, na_action = "partial", shape = shape)
    first <- explain_outliers(fit, cbind(flowers[4:1], note = "text"))[1, ]
    expect_identical(first, explain_outliers(fit)[1, ])
    without <- predict(fit, replace(flowers[60, ], 3, NA_real_), "distance")[first$cluster]
    expect_equal(first, data.frame(
      row = 60L, cluster = fit$cluster[[60]], distance = fit$distance[[60]],
      column = "Petal.Length", value = 40, typical = unname(fit$centers[first$cluster, 3]),
      share = 1 - 2 * without^2 / (3 * first$distance^2), row.names = "flower 60"
    ))
  }
})

test_that("a typical value is the printout's median, and not an interpolated centre", {
  set.seed(2)
  x <- data.frame(fee = 100 * round(stats::rnorm(300, 50, 5)), plan = rep(c("a", "b"), 150))
  x$fee[1] <- 1e6
  fit <- kmed_auto(x, 2)
  own <- fit$cluster[[1]]
  middle <- stats::median(x$fee[-1][fit$cluster[-1] == own & !fit$outlier[-1]])
  expect_false(fit$centers[own, "fee"] == middle)
  expect_equal(c(wild_cells(fit)$typical, explain_outliers(fit)$typical[1]), c(middle, middle))
})

test_that("no outliers, huge values, wide tables and L1 are explained", {
  set.seed(3)
  x <- matrix(stats::rnorm(40 * 200), 40)
  row <- replace(x[1, ], 7, -1.7e308)
  for (fit in list(kmed_hybrid(x, 1, shape = "own"), kmed_hybrid(x, 1), kmed_l1(x, 1, "robust"))) {
    expect_equal(unlist(explain_outliers(fit, row)[c("column", "share")]), c(column = 7, share = 1))
    expect_identical(dim(explain_outliers(fit, fit$centers)), c(0L, 7L))
  }
  expect_refusal(explain_outliers(x, x), "`fit` must come from")
})

test_that("a slip that carries its row to another cluster is still named", {
  flowers <- iris[1:4]
  flowers$Petal.Width[1] <- 2
  causes <- explain_outliers(kmed_hybrid(flowers, 3, shape = "own"))
  expect_identical(causes$column[causes$row == 1], "Petal.Width")
})

test_that("many outlying cells in a wide table are each listed and named", {
  set.seed(9)
  draw <- function(n) matrix(stats::rnorm(300 * n), n) + rep_len(c(0, 4), n)
  fit <- kmed_hybrid(draw(200), 2)
  spoilt <- draw(700)
  column <- sample(300, 700, replace = TRUE)
  spoilt[cbind(1:700, column)] <- 1000
  causes <- explain_outliers(fit, spoilt)
  expect_equal(causes$column[order(causes$row)], column)
  cells <- wild_cells(fit, spoilt)
  expect_equal(cells$column[cells$value == 1000], column)
  expect_equal(cells$typical, fit$centers[cbind(predict(fit, spoilt)[cells$row], cells$column)])
})
