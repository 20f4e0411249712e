test_that("the recommendation is right whatever the outliers, and may be 1", {
  set.seed(1)
  for (k in c(1, 2, 5)) {
    x <- simulate_subg_mixture(sigma = 1, centers = diag(5, k, 10), n_out = 60)$x
    expect_identical(choose_k(rbind(x, matrix(1e6, 6, 10)), 1:7)$best, as.integer(k))
  }
})

test_that("a small cluster counts unless min_size forbids it", {
  set.seed(2)
  x <- simulate_subg_mixture(c(500, 25), sigma = 1, centers = diag(12, 2))$x
  expect_identical(choose_k(x, 1:3)$best, 2L)
  expect_identical(choose_k(x, 1:3, min_size = 0.2)$best, 1L)
  expect_identical(choose_k(x, 1:3, min_size = 0.05)$best, 2L)
})

test_that("untidy and tiny tables work, and the result prints and plots", {
  set.seed(3)
  choice <- choose_k(
    rbind(faithful, c(NA, 50), NA), 1:4,
    scale = TRUE, na_action = "partial", median = "midpoint"
  )
  expect_output(print(choice), "Recommended: k = 2")
  withr::local_pdf(NULL)
  expect_identical(plot(choice), choice)
  expect_identical(choose_k(c(1, 2, 3))$table$k, 1:3)
  expect_output(print(choose_k(stats::rnorm(200), 3:4)), "no k tried is supported")
  expect_refusal(choose_k(1:9, c(1, 2.5)), "`k` must be a whole number")
  expect_refusal(choose_k(1:3, 5:6), "only 3 distinct rows")
})

test_that("the paper's overlapping clusters are usually counted right", {
  set.seed(4)
  expect_gte(mean(replicate(20, choose_k(simulate_subg_mixture(n_out = 60)$x, 1:7)$best) == 4), 0.8)
})

test_that("one cluster of any common kind gives 1", {
  set.seed(5)
  heavy <- function(n) stats::rt(n, 3)
  for (draw in list(stats::rnorm, stats::runif, heavy, stats::rexp, stats::rlnorm)) {
    for (d in c(1, 2, 6)) expect_identical(choose_k(matrix(draw(400 * d), 400), 1:6)$best, 1L)
  }
  correlated <- matrix(stats::rnorm(2000), 400) + stats::rnorm(400)
  expect_identical(choose_k(correlated, 1:6)$best, 1L)
  expect_identical(choose_k(exp(correlated / 2), 1:6)$best, 1L)
})

test_that("clusters with no gap between them are offered as segments", {
  set.seed(6)
  size <- c(stats::rnorm(300, 0, 0.6), stats::rnorm(150, 2, 1.3))
  choice <- choose_k(size + matrix(stats::rnorm(450 * 8), 450) %*% diag(1:8 / 5), 1:6)
  expect_identical(choice[c("best", "segments")], list(best = 1L, segments = 2L))
  expect_lt(choice$table$distinctness[2], 0.5)
})

test_that("the silhouette is that of the cluster package", {
  skip_if_not_installed("cluster")
  x <- as.matrix(iris[1:4])
  labels <- replace(as.integer(iris$Species), 1, 4L)
  expected <- mean(cluster::silhouette(labels, stats::dist(x))[, 3])
  expect_equal(mean_silhouettes(x, list(labels, rep(1L, 150))), c(expected, 0), tolerance = 1e-6)
})

test_that("a close runner-up is shown, and a distant one is not", {
  close <- choose_k(USArrests, 1:6, scale = TRUE)
  expect_false(close$runner_up %in% c(NA, close$best))
  expect_output(print(close), paste("with k =", close$runner_up, "close behind"))
  expect_identical(choice_view(close)$marks, c(close$best, close$runner_up))
  expect_identical(choose_k(faithful, 1:6, scale = TRUE)$runner_up, NA_integer_)
})

test_that("filled-in values make no cluster", {
  best <- vapply(1:8, function(seed) {
    set.seed(seed)
    x <- matrix(stats::rnorm(1350), 450) + 6 * diag(3)[rep(1:3, 150), ]
    x[stats::runif(1350) < 0.2] <- NA
    choose_k(x, 1:7, na_action = "partial")$best
  }, 1L)
  expect_identical(best, rep(3L, 8))
})

test_that("a table without distinct clusters still gets its segments", {
  set.seed(7)
  seed <- .Random.seed
  choice <- choose_k(scale(USArrests))
  expect_identical(.Random.seed, seed)
  expect_identical(choice[c("best", "segments")], list(best = 1L, segments = 2L))
  two <- kmed_hybrid(scale(USArrests), 2)
  expect_equal(choice$table$explained[1:2], c(0, two$betweenss / two$totss))
  expect_output(
    print(choice), "no distinct clusters.*k = 2: it explains 4.% of the spread,\n  with stab"
  )
  expect_identical(choose_k(faithful, 1:4, scale = TRUE)$segments, 2L)
  expect_identical(choose_k(faithful, 1)$segments, NA_integer_)
})

test_that("overlapping groups are called cuts, and a fit's warnings are passed on", {
  set.seed(1)
  overlapping <- simulate_subg_mixture(sigma = 2)$x
  expect_output(print(choose_k(overlapping, 1:6)), "cuts, and not distinct groups")
  printed <- utils::capture.output(choose_k(faithful, 1:3, scale = TRUE))
  expect_false(any(grepl("not distinct", printed)))
  set.seed(8)
  expect_warning(choice <- choose_k(customers(), 2:4), "`income` varies so much")
  expect_output(print(choice), "use `scale = TRUE`")
})

test_that("the elbow curve is over the same rows for every k", {
  skip_if_not_installed("MASS")
  curve <- choose_k(scale(MASS::fgl[1:9]), 1:6)$table$withinss
  expect_equal(curve[1], 1)
  expect_false(is.unsorted(-curve))
})

test_that("a k that cannot meet the bounds on the sizes is skipped", {
  expect_identical(choose_k(iris[1:4], 1:6, size = c(30, 60))$table$k, 3:5)
  expect_refusal(choose_k(iris[1:4], 1:2, size = c(30, 60)), "`size` cannot be met")
})

test_that("a tiny table is not cut into groups of a row or two for their likelihood", {
  expect_identical(choose_k(scale(stackloss))$best, 1L)
})

test_that("independent categories are a few segments, and related ones are groups", {
  set.seed(1)
  for (n in c(1000, 5000)) {
    noise <- as.data.frame(replicate(4, sample(letters[1:4], n, TRUE)))
    for (table in list(noise, cbind(noise[1:2], rating = sample(5, n, TRUE)))) {
      fit <- kmed_auto(table)
      expect_identical(fit$choice$best, 1L)
      expect_lte(length(fit$size), 5)
    }
  }
  group <- rep(1:3, 300)
  answers <- replicate(5, letters[ifelse(stats::runif(900) < 0.85, group, sample(3, 900, TRUE))])
  expect_identical(kmed_auto(as.data.frame(answers))$distinct, rep(TRUE, 3))
})

test_that("only many groups, and not the chance gaps of noise, call for all of the sample", {
  searched <- function(x) sum(choose_k(x)$sizes[[1]])
  set.seed(1)
  expect_identical(searched(matrix(stats::runif(16000), 8000)), 2500L)
  grid <- 8 * as.matrix(expand.grid(1:4, 1:4))[rep(1:16, 500), ]
  expect_identical(searched(grid + stats::rnorm(16000)), 8000L)
})
