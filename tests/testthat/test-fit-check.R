# KMEDHYBRID_TRIALS lengthens these tests, as for a run under the sanitizers.
trials <- as.integer(Sys.getenv("KMEDHYBRID_TRIALS", "150"))

# The value, or NULL after one of the package's own errors. Any other error fails the test.
or_refusal <- function(code) tryCatch(quietly(code), kmedhybrid_error = function(error) NULL)

pick <- function(...) list(...)[[sample.int(...length(), 1)]]

extreme_table <- function() {
  n <- pick(1, 2, 5, 30, 200, 1100)
  d <- if (n > 200) pick(1, 9) else pick(1, 2, 3, 9, 130)
  values <- pick(stats::rnorm(n * d), sample(0:2, n * d, TRUE), stats::rcauchy(n * d))
  x <- matrix(values * pick(1, 1, 1e-310, 1e-160, 1e160, 1e300), n)
  x[!is.finite(x)] <- 0
  wild <- sample.int(n * d, min(n * d, pick(0, 1, 10)))
  replace(x, wild, sample(c(NA, 0, 1, 1e-320, 1e200, 1.7e308, -1.7e308), length(wild), TRUE))
}

damaged <- function(value) {
  if (is.list(value) && length(value) > 0 && stats::runif(1) < 0.9) {
    part <- sample.int(length(value), 1)
    return(replace(as.list(value), part, list(damaged(value[[part]]))))
  }
  if (is.list(value) || is.null(value)) {
    return(pick(NULL, 1, "a", list()))
  }
  pick(
    NULL, "a", list(1), value[-1], c(value, value), rbind(value, 1), t(as.vector(value)),
    replace(value, 1, NA), replace(value, 1, pick(0, -1, 99, Inf, 1e308))
  )
}

test_that("any table of any magnitude gives a valid fit or one of our errors", {
  set.seed(1)
  valid <- vapply(seq_len(trials), function(trial) {
    x <- extreme_table()
    k <- pick(1, 2, 3, 6, 18)
    automatic <- or_refusal(if (trial %% 2 == 0) kmed_auto(x, pick(k, k, NULL)))
    if (!is.null(automatic) && !identical(quietly(predict(automatic, x)), automatic$cluster)) {
      return(FALSE)
    }
    fit <- or_refusal(kmed_hybrid(
      x, k, pick("robust", "robust", "random", "kmeans++"),
      trim = pick("auto", 0, 0.2), weights = pick(NULL, 10^stats::runif(nrow(x), -9, 9)),
      scale = pick(TRUE, FALSE), na_action = pick("omit", "partial"), shape = sample(shape_names, 1)
    ))
    or_refusal(if (trial %% 5 == 0) choose_k(x, 1:3, na_action = "partial"))
    if (is.null(fit)) {
      return(NA)
    }
    causes <- explain_outliers(fit, x)
    labels <- quietly(predict(fit, x))
    all(is.finite(fit$centers), identical(labels, fit$cluster), !anyNA(causes$column)) &&
      identical(is.na(fit$distance), is.na(fit$cluster))
  }, logical(1))
  expect_gt(mean(!is.na(valid)), 0.4)
  expect_identical(which(!valid), integer())
})

test_that("an altered fit gives a valid result or one of our errors", {
  set.seed(2)
  x <- as.matrix(rbind(iris[1:4], 99))
  fits <- lapply(shape_names, function(shape) kmed_hybrid(x, 3, scale = TRUE, shape = shape))
  fits[[4]] <- kmed_auto(cbind(id = 1:151, exp(x / 2)), 3)
  labelled <- vapply(seq_len(2 * trials), function(trial) {
    fit <- fits[[trial %% 4 + 1]]
    part <- sample(c(names(fit), rep(c("centers", "settings", "space", "model"), 3)), 1)
    fit[part] <- list(damaged(fit[[part]]))
    for (method in list(summary, fitted, glance, explain_outliers, wild_cells)) {
      or_refusal(method(fit))
    }
    or_refusal(utils::capture.output(fit))
    labels <- or_refusal(predict(fit, x))
    if (is.null(labels)) NA else all(labels %in% seq_len(nrow(fit$centers)))
  }, logical(1))
  expect_setequal(labelled, c(TRUE, NA))
})

test_that("an added centre is refused, by the glue too", {
  fit <- kmed_hybrid(iris[1:4], 3, shape = "own")
  centers <- fit$centers
  fit$centers <- rbind(centers, 1)
  expect_refusal(predict(fit, iris), "its `centers` is damaged, or disagrees")
  x <- as.matrix(iris[1:4])
  rows <- new_points(x)
  expect_refusal(core_label(rows, fit$centers, fit$cutoff, new_engine()), "cutoffs that do not fit")
  expect_refusal(core_label(rows, centers[, -1], NULL, new_engine()), "centres that do not fit")
  shaped <- under_model(rows, fit$model)
  expect_refusal(core_label(shaped, fit$centers, NULL, new_engine()), "shapes")
  expect_refusal(core_label(new_points(x, 1:2 / 2), centers, NULL, new_engine()), "weights that")
  expect_error(core_fit(rows, centers, rep(4L, 150), new_engine(), new_control(0, 1, 0)), "labels")
})

test_that("saving a fit as text, or renaming what it holds, does not count as altering it", {
  x <- data.frame(a = sqrt(1:90), b = c("\u00e9t\u00e9", "hiver", "NA"))
  fit <- kmed_auto(x, 2)
  text <- unserialize(serialize(fit, NULL, ascii = TRUE))
  rownames(text$centers) <- c("one", "two")
  text$note <- "mine"
  expect_identical(predict(text, x), fit$cluster)
})
