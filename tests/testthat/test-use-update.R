test_that("on the same data no row moves", {
  set.seed(1)
  x <- matrix(rnorm(24000), ncol = 3)
  fits <- list(
    kmed_hybrid(x, 4), kmed_auto(x, 3), kmed_hybrid(x, 3, weights = runif(8000), size = "equal")
  )
  for (fit in fits) {
    expect_message(again <- update(fit, x), "0 of 8,000 rows")
    expect_identical(again$cluster, fit$cluster)
  }
})

test_that("on new data the clusters keep their numbers and names, and follow the rows", {
  set.seed(2)
  fit <- fit_clients(clients())
  later <- clients(900, shares = c(1, 2, 5))[8:1]
  later$age <- later$age + 5
  expect_message(again <- update(fit, later), "Updated: \\d+ of 900 rows")
  expect_identical(again$cluster_names, segment_names)
  expect_identical(which.max(again$size), 3L)
  expect_equal(again$centers[, "age"], fit$centers[, "age"] + 5, tolerance = 0.03)
  expect_equal(again$moved, sum(again$cluster != predict(fit, later)))
  expect_identical(predict(again, later), again$cluster)
  expect_identical(again[c("settings", "columns")], fit[c("settings", "columns")])
  expect_output(print(again), "the earlier fit's centres.*Updated:")
})

test_that("every kind of fit can be updated", {
  set.seed(3)
  draw <- function(d) {
    matrix(rnorm(300 * d), 300) + outer(rep(1:3, 100), 1:d, function(h, j) 12 * (j %% 3 + 1 == h))
  }
  calls <- list(
    function(x) kmed_hybrid(x, 3, shape = "own"), function(x) kmed_hybrid(x, 3, metric = "cosine"),
    function(x) kmed_l1(x, init = x[1:3, ]), function(x) kmeans_lloyd(x, init = rep(1:3, 100)),
    function(x) kmed_hybrid(x, 3, limits = c(-20, 20)), function(x) kmed_auto(x, 3)
  )
  for (d in c(4, 40)) {
    for (call in calls) {
      fit <- call(draw(d))
      again <- suppressMessages(update(fit, draw(d)))
      expect_identical(again$cluster, fit$cluster)
      expect_false(identical(again$centers, fit$centers))
    }
  }
  saved <- readRDS(test_path("fixtures", "fit-format-1.rds"))
  expect_lt(suppressMessages(update(saved, airquality[1:140, ]))$moved, 10)
})

test_that("update() says what it lacks", {
  fit <- kmed_hybrid(faithful, 2, weights = rep(1:2, 136))
  expect_error(update(fit), "`data` is missing")
  expect_error(update(fit, faithful[1:100, ]), "needs them too")
  expect_error(update(fit, faithful, trim = 0), "Unknown argument `trim`")
  expect_refusal(update(fit, faithful, k = 2:4), "To choose among several, use `kmed_auto()`")
  expect_error(update(fit, faithful[1]), "lacks the column `waiting`")
})

test_that("an update claims nothing of k, and its errors name `data`", {
  table <- as.data.frame(three_clusters()$x)
  fit <- kmed_auto(table)
  updated <- suppressMessages(update(fit, table[1:500, ]))
  expect_match(fit$method, "was chosen from the data", all = FALSE)
  expect_identical(
    setdiff(updated$method, fit$method), "The number of clusters was kept from an earlier fit."
  )
  expect_refusal(update(fit, replace(table, 2, NA)), "of `data` has no value")
  expect_refusal(update(fit, table[1:2, ]), "`data` has fewer distinct rows")
})
