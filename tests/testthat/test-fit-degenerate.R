# Degenerate tables with random options. KMEDHYBRID_TRIALS sets how many are drawn. Each draw is
# seeded with its own number, so KMEDHYBRID_FIRST_TRIAL=123 KMEDHYBRID_TRIALS=1 repeats one alone.
draws <- as.integer(Sys.getenv("KMEDHYBRID_FIRST_TRIAL", "1")) - 1L +
  seq_len(as.integer(Sys.getenv("KMEDHYBRID_TRIALS", "150")))

# Only the chosen argument is evaluated.
one_of <- function(...) ...elt(sample.int(...length(), 1))

degenerate_column <- function(group) {
  n <- length(group)
  one_of(
    stats::rnorm(n, 3 * group), round(one_of(1, 5) * stats::rnorm(n)), sample(0:1, n, TRUE),
    group, sample(5, n, TRUE), rep(one_of(0, 7), n), stats::rpois(n, 0.2) * stats::rexp(n),
    replace(numeric(n), sample.int(n, 1), one_of(1, 1e9)), round(stats::rcauchy(n), 1)
  )
}

small_table <- function() {
  n <- one_of(sample(12, 1), sample(8:40, 1), sample(8:40, 1), sample(40:150, 1))
  if (stats::runif(1) < 0.01) n <- 1100
  group <- sample(4, n, TRUE, one_of(rep(1, 4), c(30, 5, 1, 1)))
  x <- matrix(replicate(one_of(1, 2, 2, 3, 3, 6, one_of(4, 9, 35)), degenerate_column(group)), n)
  one_of(x, x, x[sample(min(n, sample(2:8, 1)), n, TRUE), , drop = FALSE], cbind(x, x[, 1]))
}

# These sizes reach the pilot search, the projected search, or the one after the other.
large_table <- function() {
  size <- one_of(c(2600, 40), c(1300, 200), c(2100, 130), c(10500, 2))
  cells <- prod(size)
  x <- matrix(one_of(stats::rexp(cells), rep(1, cells), round(stats::rnorm(cells))), size[1])
  x <- x * (stats::runif(cells) < one_of(2.2 / size[2], 0.2))
  one_of(x, x, x[sample(one_of(7, 40), size[1], TRUE), ])
}

with_holes <- function(x) {
  replace(x, stats::runif(length(x)) < one_of(0, 0, 0.02, 0.2, 0.5), NA)
}

with_factor <- function(x) {
  levels <- sample(c(letters[1:4], NA), nrow(x), TRUE, c(20, 10, 1, 1, one_of(0, 5)))
  data.frame(x, kind = factor(levels, ordered = one_of(FALSE, FALSE, TRUE)))
}

# Each option is left at its default more often than not.
random_options <- function(n, k) {
  options <- list(
    init = one_of("robust", "robust", "random", "kmeans++", if (n < 200) iod_start(2, 9)),
    trim = one_of("auto", 0, 0.1, 0.45), scale = TRUE,
    weights = one_of(sample(0:3, n, TRUE), stats::runif(n), 10^stats::runif(n, -9, 9)),
    median = one_of("upper", "midpoint", "interpolated"),
    shape = one_of("round", "shared", "own", "connected", "connected"),
    size = one_of("equal", "equal", c(1, Inf), c(n %/% (2 * k), n)),
    metric = one_of("euclidean", "cosine"), limits = one_of("auto", "none", c(-1, 4)),
    max_iter = one_of(0, 1, 3, 100), nstart = 2
  )
  options <- Filter(Negate(is.null), options[stats::runif(length(options)) < 0.3])
  # Fractional weights make a sample of thousands of rows, on which IOD is slow.
  if (is.function(options$init) && is.double(options$weights)) options$weights <- NULL
  c(options, na_action = "partial")
}

# The name of an exported function, and its arguments
degenerate_call <- function(draw) {
  set.seed(draw)
  is_large <- draw %% 150 == 0
  x <- with_holes(if (is_large) large_table() else small_table())
  if (stats::runif(1) < 0.15) x <- with_factor(x)
  k <- one_of(1, 2, 2, 3, 3, 4, 6, 9)
  name <- sample(
    c("kmed_hybrid", "kmed_auto", "kmed_l1", "kmeans_lloyd", "choose_k"), 1,
    prob = if (is_large) c(4, 1, 0, 0, 0) else c(10, 6, 2, 1, 1)
  )
  options <- random_options(nrow(x), k)
  options <- options[switch(name,
    kmed_auto = !names(options) %in% c("scale", "metric"),
    choose_k = names(options) != "size",
    names(options) %in% names(formals(name))
  )]
  if (name == "choose_k") k <- seq_len(min(k, 4))
  if (name == "kmed_auto" && stats::runif(1) < 0.3) k <- one_of(NULL, NULL, k + 0:2)
  list(name = name, arguments = c(list(x = x, k = k), options))
}

# The promises that a fit has broken
broken_promises <- function(fit, x, k) {
  is_k_allowed <- is.null(k) || length(fit$size) %in% k
  k <- length(fit$size)
  is_placed <- !is.na(fit$cluster)
  cutoff <- if (length(fit$cutoff) > 0) fit$cutoff[fit$cluster] else Inf
  holds <- c(
    centers = is_k_allowed && nrow(fit$centers) == k && all(is.finite(fit$centers)),
    labels = length(fit$cluster) == nrow(x) && all(fit$cluster[is_placed] %in% seq_len(k)),
    sizes = all(fit$size == tabulate(fit$cluster, k)),
    distances = all(fit$distance[is_placed] >= 0),
    outliers = all((fit$outlier == (fit$distance > cutoff))[is_placed]),
    # Bounds on the sizes can divide identical rows, which no rule can replay.
    prediction = identical(predict(fit, x), fit$cluster) || !is.null(fit$settings$size)
  )
  names(holds)[!holds %in% TRUE]
}

# "valid", "refused", or what went wrong
outcome_of <- function(draw) {
  call <- degenerate_call(draw)
  judge <- function(result, x, k) {
    broken <- if (call$name != "choose_k") {
      broken_promises(result, x, k)
    } else if (!isTRUE(result$best %in% k)) {
      "best"
    }
    if (length(broken) == 0) "valid" else paste("wrong", toString(broken))
  }
  tryCatch(
    quietly({
      result <- tryCatch(do.call(call$name, call$arguments), kmedhybrid_error = function(e) NULL)
      if (is.null(result)) "refused" else judge(result, call$arguments$x, call$arguments$k)
    }),
    error = conditionMessage, warning = conditionMessage
  )
}

test_that("a degenerate table gives a valid fit or one of our errors", {
  outcomes <- vapply(draws, outcome_of, character(1))
  is_sound <- outcomes %in% c("valid", "refused")
  expect_identical(sprintf("draw %d: %s", draws, outcomes)[!is_sound], character())
  if (length(draws) >= 100) expect_gt(mean(outcomes == "valid"), 0.5)
})

test_that("a table that is projected only after its pilot search gets a fit", {
  set.seed(1)
  x <- matrix(0, 2500, 200)
  for (i in 1:2500) {
    j <- sample(200, stats::rpois(1, 2.2), prob = 1 / (5 + 1:200))
    x[i, j] <- stats::rgamma(length(j), 4) / 30
  }
  set.seed(1)
  expect_identical(broken_promises(quietly(kmed_hybrid(x, 5)), x, 5), character())
})

test_that("tied rows that change cluster with every renumbering do not keep a fit going", {
  set.seed(6)
  x <- cbind(a = round(5 * stats::rnorm(100)), b = stats::rnorm(100))
  x[sample(200, 40)] <- NA
  expect_identical(quietly(broken_promises(kmed_auto(x), x, NULL)), character())
  x <- matrix(NA_real_, 8, 3)
  x[c(4:6, 10, 12, 16, 17, 19, 23, 24)] <- c(3, 2, 5, 1, 2, 3, 2, 4, 2, 1)
  expect_identical(quietly(broken_promises(kmed_auto(x, 6), x, 6)), character())
})

test_that("rows without weight are labelled by the offsets that meet the bounds", {
  set.seed(1)
  x <- matrix(stats::rnorm(600), 300) + rep(c(0, 0, 0, 0, 5), 60)
  weights <- rep(0:1, 150)
  for (steps in 0:1) {
    fit <- quietly(kmed_hybrid(x, 2, weights = weights, size = "equal", max_iter = steps))
    expect_equal(fit$size, tabulate(fit$cluster))
    expect_identical(predict(fit, x), fit$cluster)
  }
})
