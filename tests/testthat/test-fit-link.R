test_that("a saved fit holds no row, from any start and at any size", {
  set.seed(1)
  for (n in c(200, 6000)) {
    x <- rbind(matrix(stats::rnorm(5 * n), n) + 0:1 * 6, matrix(stats::rnorm(5, 50), 12, 5, TRUE))
    fits <- list(
      kmed_hybrid(x, 2), kmed_auto(x), kmed_hybrid(x, 2, "kmeans++", trim = "auto"),
      kmed_hybrid(x, init = x[1:2, ]), kmed_l1(x, 2), kmeans_lloyd(x, 2)
    )
    for (fit in fits) {
      expect_identical(count_saved_rows(fit, x), 0L)
      expect_identical(count_saved_rows(summary(fit), x), 0L)
      bytes <- writeBin(x[1, 2], raw(), endian = "big")
      expect_length(grepRaw(bytes, serialize(fit, NULL), fixed = TRUE), 0)
    }
    expect_identical(count_saved_rows(list(centers = x[0, ], rows = x[1:3, ]), x), 3L)
    expect_identical(count_saved_rows(unclass(kmed_tidyclust(x, 2)), x), 0L)
  }
})

test_that("what is saved is plain data, and two fits from one seed are the same", {
  fit <- function() withr::with_seed(1, kmed_hybrid(USArrests, 3, "random"))
  types <- rapply(unclass(saved(fit())), typeof, how = "unlist")
  expect_contains_all(c("logical", "integer", "double", "character"), types)
  expect_identical(fit(), fit())
  expect_identical(saved(fit()), fit())
  expect_named(saved(fit())$cluster, rownames(USArrests))
})

test_that("in the process that made it, a fit of any size needs no table", {
  set.seed(2)
  make <- function() kmed_auto(transform(customers(8000), age = replace(age, 7000, -999)), 3)
  fit <- make()
  gc()
  expect_identical(wild_cells(fit)$row, 7000L)
  expect_identical(nrow(explain_outliers(fit)), sum(fit$outlier))
  expect_identical(augment(fit)$.distance, fit$distance)
  expect_identical(nrow(drawn(plot(fit))$points), 8000L)
  expect_null(attr(cluster_stability(name_clusters(fit, letters[1:3]), times = 1), "sampled"))
  expect_identical(dim(fit$path)[3], fit$iter + 1L)
})

test_that("a saved fit prints, profiles and predicts as before, and asks for what it lacks", {
  x <- transform(airquality, Month = factor(Month))
  fit <- kmed_auto(x, 3)
  again <- saved(fit)
  expect_identical(utils::capture.output(summary(again)), utils::capture.output(summary(fit)))
  expect_identical(profile_clusters(again), profile_clusters(fit))
  expect_identical(predict(again, x, "membership"), predict(fit, type = "membership"))
  for (report in list(wild_cells, explain_outliers, cluster_stability, augment)) {
    expect_refusal(report(again), "Pass the data as `data`")
  }
  picture <- drawn(plot(again))
  expect_identical(nrow(picture$points), 3L)
  expect_match(picture$text, "pass the table as `data`", all = FALSE)
  scaled <- kmed_hybrid(scale(USArrests), 3)
  expect_identical(profile_clusters(saved(scaled), USArrests), profile_clusters(scaled, USArrests))
})

test_that("a later change to the table does not reach a fit, unless it is made in place", {
  x <- as.matrix(iris[1:4]) + 0
  fit <- kmed_hybrid(x, 3)
  x[1, 1] <- 999
  expect_identical(nrow(wild_cells(fit)), 0L)
  skip_if_not_installed("data.table")
  changes <- list(
    function(table) data.table::set(table, 77L, 2L, 0.1),
    function(table) data.table::setorderv(table, "Sepal.Width"),
    function(table) data.table::set(table, j = "Petal.Width", value = NULL)
  )
  for (change in changes) {
    table <- data.table::as.data.table(iris[1:4])
    fit <- kmed_hybrid(table, 3)
    data.table::set(table, j = "cluster", value = fit$cluster)
    expect_identical(nrow(augment(fit)), 150L)
    change(table)
    expect_refusal(wild_cells(fit), "has been changed in place")
    expect_output(print(summary(fit)), "3 clusters of 150 rows")
  }
})
