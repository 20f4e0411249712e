random_call <- function() {
  k <- sample(1:5, 1)
  x <- random_case(sample(c(30:60, 400), 1), sample(1:6, 1), k, digits = sample(c(1, 15), 1))$x
  na_action <- sample(c("fail", "omit", "partial"), 1)
  if (na_action != "fail") x[sample.int(length(x), 3)] <- NA
  list(
    x = x, k = k, init = sample(c("robust", "random", "kmeans++"), 1), na_action = na_action,
    nstart = sample(list(NULL, 2), 1)[[1]], trim = sample(list(0, 0.1, "auto"), 1)[[1]],
    weights = sample(list(NULL, stats::rexp(nrow(x))), 1)[[1]], scale = stats::runif(1) < 0.5,
    max_iter = sample(c(0, 1, 100), 1)
  )
}

random_fit <- function(call) {
  shaped <- function(...) kmed_hybrid(..., shape = sample(c("shared", "own"), 1))
  quietly(do.call(sample(c(kmed_hybrid, kmed_l1, kmeans_lloyd, shaped), 1)[[1]], call))
}

test_that("a result's fields agree with each other and with predict()", {
  set.seed(1)
  for (i in 1:100) {
    call <- random_call()
    before <- serialize(call, NULL)
    fit <- random_fit(call)
    expect_identical(serialize(call, NULL), before)
    expect_identical(fit$size, tabulate(fit$cluster, call$k))
    expect_false(is.unsorted(rev(fit$size)))
    expect_identical(fit$outlier, fit$distance > fit$cutoff[fit$cluster])
    expect_identical(fit$outlier_count, tabulate(fit$cluster[which(fit$outlier)], call$k))
    expect_identical(nrow(fit$history), fit$iter)
    expect_identical(as.vector(fit$path[, , fit$iter + 1]), as.vector(fit$centers))
    expect_identical(predict(fit, call$x), fit$cluster)
    expect_identical(predict(fit, call$x, "outlier"), fit$outlier)
    distances <- predict(fit, call$x, "distance")
    expect_identical(distances[cbind(seq_along(fit$cluster), fit$cluster)], fit$distance)
    if (fit$settings$shape != "own") expect_identical(apply(distances, 1, min), fit$distance)
  }
})

test_that("a saved fit opens, prints and predicts in a new process", {
  skip_if_not_installed("callr")
  set.seed(2)
  calls <- replicate(8, random_call(), simplify = FALSE)
  fits <- lapply(calls, random_fit)
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(fits, path)
  reopened <- callr::r(function(path, calls) {
    loadNamespace("kmedhybrid")
    use <- function(fit, call) list(utils::capture.output(fit), predict(fit, call$x))
    Map(use, readRDS(path), calls)
  }, list(path, calls))
  expect_identical(
    reopened, lapply(fits, function(fit) list(utils::capture.output(fit), fit$cluster))
  )
})
