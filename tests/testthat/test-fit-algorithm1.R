test_that("every kernel and thread count equals the twin on random shapes", {
  set.seed(1)
  for (i in 1:30) {
    case <- random_case(sample(9:300, 1), sample(c(1:5, 17), 1), sample(1:9, 1))
    tol <- sample(c(0, 0.001, 0.5), 1)
    median <- sample(c("upper", "midpoint"), 1)
    estimate <- if (median == "upper") upper_median else midpoint_median
    hybrid <- twin_algorithm1(case$x, case$centers, estimate = estimate, tol = tol)
    l1 <- twin_algorithm1(
      case$x, case$centers,
      metric = "manhattan", estimate = estimate, tol = tol
    )
    for_each_engine(function(threads) {
      fit <- function(method) {
        quietly(method(case$x, init = case$centers, median = median, tol = tol, threads = threads))
      }
      expect_twin(fit(kmed_hybrid), hybrid)
      expect_twin(fit(kmed_l1), l1)
    })
  }
})

test_that("data large enough for threads, brackets and the filter equals the twin", {
  set.seed(2)
  for (shape in list(
    c(50021, 2, 3, 15), c(20011, 8, 13, 15), c(20011, 8, 10, 0), c(30000, 5, 2, 1)
  )) {
    case <- random_case(shape[1], shape[2], shape[3], digits = shape[4])
    median <- if (shape[3] %% 2 == 0) "midpoint" else "upper"
    estimate <- if (median == "upper") upper_median else midpoint_median
    twin <- twin_algorithm1(case$x, case$centers, estimate = estimate, max_iter = 12)
    for_each_engine(function(threads) {
      expect_twin(
        quietly(
          kmed_hybrid(
            case$x,
            init = case$centers, median = median, tol = 0, max_iter = 12, threads = threads
          )
        ),
        twin
      )
    })
  }
})

test_that("every kernel takes the steps of the twin, on wide and tied tables too", {
  set.seed(7)
  for (size in list(c(50, 3, 2), c(9000, 4, 7), c(4200, 120, 6))) {
    for (digits in c(0, 15)) {
      case <- random_case(size[1], size[2], size[3], digits)
      step <- function(centers, i) twin_centers(case$x, twin_labels(case$x, centers), centers)
      expected <- Reduce(step, 1:2, case$centers, accumulate = TRUE)
      for_each_engine(function(threads) {
        fit <- quietly(kmed_hybrid(case$x, init = case$centers, max_iter = 2, threads = threads))
        expect_identical(c(fit$path), unlist(expected))
      }, threads = 2)
    }
  }
})

test_that("a start from labels goes straight to estimation", {
  set.seed(3)
  x <- simulate_subg_mixture(30)$x
  labels <- sample(c(1:4, NA), nrow(x), replace = TRUE)
  twin <- twin_algorithm1(x, matrix(0, 4, 10), labels)
  expect_twin(kmed_hybrid(x, init = labels, tol = 0), twin)
  expect_twin(kmed_hybrid(x, init = factor(letters[labels]), tol = 0), twin)
  expect_twin(kmed_hybrid(x, 4, init = labels - 1, tol = 0), twin)
  expect_identical(
    centers_of(kmed_hybrid(x, init = labels, max_iter = 0)),
    twin_centers(x, labels, matrix(0, 4, 10))
  )
})

test_that("a trim share leaves out the farthest rows", {
  set.seed(4)
  for (trim in c(0.05, 0.25, 0.49)) {
    case <- random_case(203, 3, 3, digits = 15)
    fit <- kmed_hybrid(case$x, init = case$centers, trim = trim, tol = 0)
    expect_twin(fit, twin_algorithm1(case$x, case$centers, trim = trim))
    expect_identical(which(fit$outlier), sort(order(-fit$distance)[seq_len(203 * trim)]))
  }
})

test_that("kmeans_lloyd() agrees with stats::kmeans()", {
  set.seed(5)
  for (i in 1:10) {
    case <- random_case(500, 4, 5, digits = 15)
    fit <- kmeans_lloyd(case$x, init = case$centers, tol = 0)
    peer <- stats::kmeans(case$x, case$centers, 100, algorithm = "Lloyd")
    expect_identical(fit$cluster, peer$cluster)
    expect_equal(fit$centers, peer$centers, ignore_attr = TRUE)
    expect_identical(fit$iter, peer$iter)
  }
})

test_that("the midpoint hybrid agrees with flexclust", {
  skip_if_not_installed("flexclust")
  set.seed(6)
  family <- flexclust::kccaFamily(dist = flexclust::distEuclidean, cent = flexclust::centMedian)
  for (i in 1:5) {
    sim <- simulate_subg_mixture(n_out = 30)
    fit <- kmed_hybrid(sim$x, init = sim$centers, median = "midpoint", tol = 0)
    peer <- flexclust::kcca(sim$x, sim$centers, family, simple = TRUE)
    expect_identical(fit$cluster, peer@cluster)
    expect_equal(fit$centers, peer@centers, ignore_attr = TRUE)
  }
})

test_that("a cycle ends the run", {
  x <- rbind(c(4, 8, 0), c(4, 2, 9), c(9, 2, 3), c(5, 0, 4), c(0, 4, 0))
  start <- rbind(c(5, 4, 4), c(4, 2, 3))
  fit <- expect_silent(kmed_hybrid(x, init = start, tol = 0))
  expect_identical(fit$stopped_by, "cycle")
  expect_false(fit$converged)
  expect_false(glance(fit)$converged)
  expect_output(print(fit), "ended in a cycle after")
  expect_gt(fit$history$shift[fit$iter], 0)
  expect_twin(fit, twin_algorithm1(x, start))
})

test_that("ties go to the lowest cluster number", {
  for_each_engine(function(threads) {
    expect_identical(kmed_hybrid(c(0, 1, 2), init = c(2, 0), max_iter = 0)$cluster, c(2L, 1L, 1L))
  }, threads = 1)
})
