test_that("a fit in format 1 still prints and predicts", {
  fit <- readRDS(test_path("fixtures", "fit-format-1.rds"))
  expect_output(print(summary(fit)), "2 clusters of 153 rows in 4 scaled columns")
  expect_identical(predict(fit, airquality), fit$cluster)
  expect_identical(predict(fit, airquality, "outlier"), fit$outlier)
  expect_setequal(explain_outliers(fit, airquality)$row, which(fit$outlier))
})

test_that("a fit in format 2 still prints and predicts", {
  fit <- readRDS(test_path("fixtures", "fit-format-2.rds"))
  expect_output(print(summary(fit)), "own shapes: 2 clusters of 153 rows in 4 scaled columns")
  expect_identical(predict(fit, airquality), fit$cluster)
  expect_identical(predict(fit, airquality, "outlier"), fit$outlier)
})

test_that("a fit in format 3 still prints and predicts", {
  saved <- readRDS(test_path("fixtures", "fit-format-3.rds"))
  expect_output(print(summary(saved$fit)), "Categories: `Month`.*-999, 3 times in `Wind`")
  expect_identical(predict(saved$fit, saved$table), saved$fit$cluster)
  expect_identical(predict(saved$fit, saved$table, "outlier"), saved$fit$outlier)
})

test_that("fits that were saved without limits or sums of squares still tidy and report", {
  for (format in 1:2) {
    fit <- readRDS(test_path("fixtures", paste0("fit-format-", format, ".rds")))
    expect_identical(tidy(fit)$withinss, c(NA_real_, NA_real_))
    expect_identical(glance(fit)$totss, NA_real_)
    expect_identical(nrow(wild_cells(fit, airquality)), 0L)
    expect_identical(nrow(profile_clusters(fit, airquality[1:4])), 8L)
    expect_gt(min(withr::with_seed(1, cluster_stability(fit, airquality, 2))$stability), 0.3)
  }
})

test_that("every format is upgraded to a space that gives its saved distances", {
  for (format in 1:4) {
    saved <- readRDS(test_path("fixtures", paste0("fit-format-", format, ".rds")))
    fit <- if (format >= 3) saved$fit else saved
    upgraded <- check_fit(fit)
    expect_identical(upgraded$format_version, 5L)
    expect_identical(check_fit(upgraded), upgraded)
    expect_equal(
      label_rows(upgraded, if (format >= 3) saved$table else airquality)$distance, fit$distance
    )
    expect_identical(limits_of(upgraded$space), fit$limits)
    expect_identical(unname(upgraded$model$shapes), unname(fit$shapes))
    expect_identical(divisors_of(upgraded$space), fit$settings$scale)
  }
})

test_that("an old fit keeps its rows for reports, until they are stripped", {
  for (format in 1:4) {
    saved <- readRDS(test_path("fixtures", paste0("fit-format-", format, ".rds")))
    fit <- if (format >= 3) saved$fit else saved
    expect_identical(nrow(explain_outliers(fit)), sum(fit$outlier))
    expect_identical(nrow(drawn(plot(fit))$points), length(fit$cluster))
    stripped <- strip_rows(fit)
    expect_identical(count_saved_rows(stripped, fit$data), 0L)
    expect_gt(count_saved_rows(fit, fit$data), 100)
    expect_identical(predict(stripped, fit$data, "membership"), predict(fit, type = "membership"))
  }
})

test_that("an old fit with only a sample of its rows, or with none, does what it can", {
  fit <- readRDS(test_path("fixtures", "fit-format-4.rds"))$fit
  x <- fit$data
  fit$data <- NULL
  expect_output(print(summary(fit)), "What sets them apart")
  expect_refusal(predict(fit, x, "membership"), "without the rows that calibrate")
  fit$preview <- list(rows = 1:120, x = x[1:120, ])
  expect_match(view_of(fit, NULL, "clusters", TRUE)$note, "A sample of 120 rows")
  expect_match(view_of(fit, NULL, "cells", TRUE)$title, "in a sample of 120 rows")
  expect_output(print(cluster_stability(fit, times = 1)), "120 of the 153 rows.\nTo use all")
  fit$preview <- list(rows = 1:20, x = x[1:20, ])
  expect_refusal(cluster_stability(fit), "does not hold enough of its data")
})

test_that("a fit from a later release is refused", {
  fit <- replace(kmed_hybrid(1:9, 2), "format_version", 99L)
  expect_refusal(predict(fit, 1), "saved by a later version")
})

test_that("a fit in format 4 still prints and predicts", {
  saved <- readRDS(test_path("fixtures", "fit-format-4.rds"))
  expect_output(print(summary(saved$fit)), "Shifted logarithms were taken of `Ozone`")
  expect_identical(predict(saved$fit, saved$table), saved$fit$cluster)
  expect_identical(predict(saved$fit, saved$table, "outlier"), saved$fit$outlier)
  expect_setequal(levels(predict(saved$fit, saved$table, "name")), c("mild", "hot"))
})
