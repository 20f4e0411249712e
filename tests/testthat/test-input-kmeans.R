x <- scale(USArrests)

test_that("the arguments of kmeans() work by name and by position", {
  fit <- kmed_hybrid(x, 3, max_iter = 50, nstart = 2)
  expect_identical(kmed_hybrid(x, centers = 3, iter.max = 50, nstart = 2), fit)
  expect_identical(kmed_hybrid(x, 3, 50, 2), fit)
  given <- kmed_hybrid(x, init = x[1:3, ])
  expect_identical(kmed_hybrid(x, x[1:3, ]), given)
  expect_identical(kmed_hybrid(x, centers = x[1:3, ], nstart = 25), given)
  expect_identical(kmed_hybrid(x[, 1], c(-1, 1)), kmed_hybrid(x[, 1], init = c(-1, 1)))
  expect_identical(kmed_hybrid(x[, 1], 1, 5, max_iter = 0)$centers, rbind("1" = 5))
})

test_that("two names for one thing are refused", {
  expect_refusal(
    kmed_hybrid(x, k = 3, centers = 3), "`k` and `centers` are two names for one thing"
  )
  expect_refusal(kmed_hybrid(x, 3, max_iter = 5, iter.max = 5), "`max_iter` and `iter.max` are two")
  expect_refusal(kmed_hybrid(x, centers = x[1:2, ], init = "random"), "are two starts")
})

test_that("the sums of squares are those of kmeans(), over the clean data", {
  sums <- c("totss", "withinss", "tot.withinss", "betweenss")
  peer <- stats::kmeans(x, x[1:3, ], 100, algorithm = "Lloyd")
  expect_equal(unclass(kmeans_lloyd(x, init = x[1:3, ], tol = 0))[sums], unclass(peer)[sums])
  fit <- kmed_hybrid(rbind(x, 1e4), 3)
  expect_equal(fit$totss, peer$totss)
  expect_equal(unlist(glance(fit)[sums[-2]]), unlist(fit[sums[-2]]))
  expect_identical(tidy(fit)$withinss, fit$withinss)
  elbow <- vapply(1:6, function(k) sum(kmed_hybrid(x, k)$withinss), 1)
  expect_true(elbow[1] > elbow[2] && !is.unsorted(-elbow))
})

test_that("factoextra's recipes run, on large tables too", {
  skip_if_not_installed("factoextra")
  set.seed(1)
  elbow <- factoextra::fviz_nbclust(x, kmed_hybrid, method = "wss", k.max = 4)
  expect_equal(elbow$data$y[3], kmed_hybrid(x, 3)$tot.withinss)
  gap <- cluster::clusGap(x, kmed_hybrid, nstart = 2, K.max = 3, B = 3, verbose = FALSE)
  expect_identical(nrow(factoextra::fviz_gap_stat(gap)$data), 3L)
  large <- simulate_subg_mixture(1500, 3, 5, 1)$x
  colnames(large) <- letters[1:5]
  for (table in list(x, large)) {
    fit <- kmed_hybrid(table, 3)
    drawn <- factoextra::fviz_cluster(fit, data = table, geom = "point")
    expect_identical(as.integer(drawn$data$cluster), unname(fit$cluster))
  }
})

test_that("the rest of a call to kmeans() and of its result work", {
  fit <- kmed_hybrid(x, 3, max_iter = 50, nstart = 2)
  expect_identical(kmed_hybrid(x, centers = 3, 50, 2), fit)
  expect_identical(kmed_hybrid(x, 3, iter.max = 50, 2), fit)
  expect_identical(kmed_hybrid(x, centers = 3, iter.max = 50, 2, trace = FALSE), fit)
  expect_identical((function(...) kmed_hybrid(x, ...))(centers = 3, 50, nstart = 2), fit)
  expect_message(placed <- kmed_hybrid(x, 3, 50, 2, "Lloyd"), "`algorithm` has no effect")
  expect_identical(placed, fit)
  expect_message(kmed_hybrid(x, 3, algorithm = "MacQueen"), "has no effect")
  expect_identical(fitted(fit, "class"), fit$cluster)
  expect_identical(fit$centers["2", ], fit$centers[2, ])
  expect_identical(c(fit$ifault, quietly(kmed_hybrid(x, x[1:3, ], 1))$ifault), c(0L, 2L))
})
