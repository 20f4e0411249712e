test_that("the matching is the best of all permutations", {
  set.seed(1)
  orders <- as.matrix(expand.grid(1:4, 1:4, 1:4, 1:4))
  orders <- orders[apply(orders, 1, anyDuplicated) == 0, ]
  for (i in 1:20) {
    truth <- sample(sample(2:4, 1), 30, replace = TRUE)
    estimate <- sample(sample(2:4, 1), 30, replace = TRUE)
    expect_equal(
      mislabel_rate(estimate, truth),
      min(apply(orders, 1, function(to) mean(to[estimate] != truth)))
    )
  }
  labels <- rep(1:100, 5)
  expect_identical(mislabel_rate(sample(100)[labels], labels), 0)
})

test_that("labels of any type work, and NA has its two meanings", {
  expect_identical(mislabel_rate(factor(c("x", "x", "y", "y")), c(0, 0, 5, NA)), 0)
  expect_identical(mislabel_rate(c(1, NA, 2, 2), c("a", "a", "b", "b")), 0.25)
  expect_identical(mislabel_rate(c(NA, NA), 1:2), 1)
  expect_identical(mislabel_rate(c(2, 2, 1, 2), factor(c(1, 1, 2, 2)), match = FALSE), 0.75)
  expect_identical(mislabel_rate(stats::kmeans(c(1, 2, 9), c(1, 9)), c(7, 7, 3)), 0)
})

test_that("labels that cannot be compared are refused", {
  expect_refusal(mislabel_rate(1:3, 1:2), "`estimate` has 3 labels, but `truth` has 2")
  expect_refusal(mislabel_rate(diag(2), 1:4), "`estimate` must be a vector or factor")
  expect_refusal(mislabel_rate(1, NA), "no label that is not NA")
  expect_refusal(mislabel_rate(1:3000, 1:3000), "matching allows 2,000")
})

test_that("other packages' fits give their labels", {
  labels <- c(1, 1, 2, 2, 2)
  truth <- c("a", "a", "a", "b", "b")
  fits <- list(
    structure(list(classification = labels), class = "Mclust"),
    structure(list(clustering = labels), class = c("clara", "partition")),
    structure(list(cluster = labels - 1), class = "dbscan"),
    clue::as.cl_partition(labels)
  )
  for (fit in fits) {
    expect_equal(mislabel_rate(fit, truth), 0.2)
    expect_equal(mislabel_rate(truth, fit), 0.2)
  }
  expect_refusal(mislabel_rate(stats::hclust(stats::dist(labels)), truth), "use `cutree()`")
  skip_if_not_installed("cluster")
  expect_equal(mislabel_rate(cluster::pam(iris[1:4], 3), iris$Species), 16 / 150)
})
