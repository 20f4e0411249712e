by_side <- function(x, k) 1 + (x %*% c(5, -6) > 0)
guess <- function(x, k) sample(k, nrow(x), replace = TRUE)
run_with <- function(methods, ...) run_experiment("labeling", 3, ..., methods = methods)

test_that("a user's method is scored on the paper's samples, and changes no other result", {
  reseed <- function(x, k) {
    set.seed(1, "Mersenne-Twister")
    stats::kmeans(x, k)
  }
  set.seed(1)
  before <- .Random.seed
  results <- run_with(list(reseed = reseed, guess = guess, "side/2" = by_side))
  expect_identical(.Random.seed, before)
  expect_identical(results[1:2, ], run_with(NULL))
  expect_identical(results$method[3:5], c("reseed", "guess", "side/2"))
  expect_identical(results$start[3:5], rep("own", 3))
  # The bisector of the true centres is the hybrid's own rule here.
  expect_identical(results$mean[5], results$mean[1])
  expect_identical(results$mean[4], run_with(list(guess = guess))$mean[3])
  expect_gt(results$mean[4], 0.45)
})

test_that("a method's labels are matched even where the authors' are not", {
  truth <- function(x, k) c(rep(4:1, each = 100), rep(NA, nrow(x) - 400))
  results <- run_experiment("authors", 2, methods = list(truth = truth))
  expect_identical(unique(results$mean[results$method == "truth"]), 0)
})

test_that("workers see the caller's globals and attached packages, and return errors whole", {
  withr::local_package("tools")
  withr::defer(rm("side_weights", "side_of", envir = globalenv()))
  mine <- evalq(envir = globalenv(), {
    side_weights <- c(5, -6)
    side_of <- function(x) drop(x %*% get("side_weights") > 0)
    function(x, k) toTitleCase(c("left", "right"))[1 + side_of(x)]
  })
  methods <- list(mine = mine, guess = guess)
  expect_identical(run_with(methods, workers = 2), run_with(methods))
  expect_refusal(
    run_with(list(bad = function(x, k) stop("no {luck}")), workers = 2),
    "The method \"bad\" failed in \"labeling\":\nno {luck}"
  )
})

test_that("bad methods are refused", {
  for (methods in list(guess, "guess", list(a = 1))) {
    expect_refusal(run_with(methods), "must be a list that holds only functions")
  }
  for (names in list(NULL, c("a", ""), c("a", " "), c("a", NA))) {
    expect_refusal(run_with(stats::setNames(list(guess, guess), names)), "needs a name")
  }
  for (name in c("a", "hybrid", "default", "k-means")) {
    expect_refusal(run_with(stats::setNames(list(guess, guess), c("a", name))), "is taken")
  }
  expect_refusal(
    run_experiment(methods = list(a = guess)), "cannot run in \"steps\", \"center_error\""
  )
  returning <- function(value) run_with(list(a = function(x, k) value))
  expect_refusal(returning(1:3), "It returned 3 labels for 1000 rows")
  expect_refusal(returning(NULL), "Its result must be a vector or factor of labels, not NULL")
  expect_refusal(returning(1:1000 / 1000), "It returned fractions")
})

test_that("a user's methods are drawn in every facet, also beside stored results", {
  skip_if_not_installed("ggplot2")
  stored <- stored_experiment("share")
  own <- run_experiment("share", 2, methods = list(guess = guess))
  points <- function(results) ggplot2::layer_data(plot_experiment(results), 3)
  drawn <- points(rbind(own, stored))
  mine <- !drawn$colour %in% method_styles$colour
  expect_identical(drawn$y[mine], rep(own$mean[own$method == "guess"], 2))
  expect_identical(tabulate(drawn$PANEL[mine]), c(5L, 5L))
  expect_identical(sort(drawn$y[!mine]), sort(points(stored)$y))
  expect_identical(points(own[own$method == "guess", ])$y, own$mean[own$method == "guess"])
  many <- run_with(stats::setNames(rep(list(guess), 9), letters[1:9]))
  expect_length(unique(points(many)$colour), 11)
})
