turned <- function(x) x %*% qr.Q(qr(matrix(stats::rnorm(ncol(x)^2), ncol(x))))

# Long clusters side by side, at a random angle, with uniform outliers around them.
bars <- function(k = 3, d = 2, n_out = 0) {
  labels <- rep(seq_len(k), each = 120)
  x <- matrix(stats::rnorm(length(labels) * d), ncol = d)
  x <- turned(cbind(20 * x[, 1], x[, 2] + 7 * labels, x[, -(1:2)]))
  noise <- matrix(stats::runif(n_out * d, -100, 100), ncol = d)
  list(x = rbind(x, noise), labels = c(labels, rep(NA, n_out)))
}

scatter_of <- function(fit, h) if (is.matrix(fit$scatter)) fit$scatter else fit$scatter[, , h]

# Mahalanobis distances over each row's observed columns, scaled up to all columns.
twin_mahalanobis <- function(fit, x) {
  sapply(seq_along(fit$size), function(h) {
    apply(x, 1, function(row) {
      seen <- !is.na(row)
      scatter <- scatter_of(fit, h)[seen, seen, drop = FALSE]
      sqrt(stats::mahalanobis(row[seen], fit$centers[h, seen], scatter) / mean(seen))
    })
  })
}

for (shape in c("shared", "own")) {
  test_that(paste("long, parallel clusters are found with shape", shape), {
    set.seed(1)
    for (d in c(2, 4)) {
      for (n_out in rep(c(0, 36), 4)) {
        sim <- bars(3, d, n_out)
        expect_lt(mislabel_rate(kmed_hybrid(sim$x, 3, shape = shape), sim$labels), 0.03)
      }
    }
    expect_identical(choose_k(bars()$x, 1:5, shape = shape)$best, 3L)
  })

  test_that(paste("distances and centres are the twin's with shape", shape), {
    set.seed(2)
    x <- t(t(bars(3, 4, 20)$x) * c(1, 10, 100, 0.1))
    x[sample.int(length(x), 60)] <- NA
    fit <- kmed_hybrid(x, 3, na_action = "partial", scale = TRUE, shape = shape, limits = "none")
    distances <- twin_mahalanobis(fit, x)
    expect_equal(predict(fit, x, "distance"), distances)
    expect_equal(fit$distance, distances[cbind(seq_len(nrow(x)), fit$cluster)])
    if (shape == "shared") expect_identical(fit$cluster, max.col(-distances, "first"))
    expect_identical(
      fit$centers, twin_centers(x, replace(fit$cluster, fit$outlier, NA), fit$centers)
    )
  })

  test_that(paste("neither threads nor the kernel change a fit with shape", shape), {
    set.seed(3)
    x <- simulate_subg_mixture(1500, 3, 9, n_out = 100)$x
    expected <- kmed_hybrid(x, 3, shape = shape)
    for_each_engine(function(threads) {
      expect_identical(kmed_hybrid(x, 3, shape = shape, threads = threads), expected)
    }, 1:2)
  })

  test_that(paste("degenerate tables give a valid fit with shape", shape), {
    set.seed(4)
    labels <- rep(1:2, c(58, 7))
    x <- matrix(stats::rnorm(65 * 8), 65) + 6 * labels
    tables <- list(
      x, cbind(x, 7), cbind(x, x[, 1] - x[, 2]), cbind(labels, labels), x[, 1] + 9 * labels,
      x * 1e-200, x * 1e200, matrix(stats::rnorm(65 * 3000), 65) + 2 * labels
    )
    for (table in tables) {
      fit <- kmed_hybrid(table, 2, shape = shape)
      expect_identical(mislabel_rate(fit, labels), 0)
      expect_true(all(is.finite(fit$distance)))
      expect_lte(sum(fit$outlier), 3)
    }
    expect_length(fit$scatter, if (shape == "own") 6000 else 3000)
    expect_identical(kmed_hybrid(matrix(1, 5, 3), 1, shape = shape)$distance, numeric(5))
  })

  test_that(paste("every start and weights work with shape", shape), {
    set.seed(5)
    x <- as.matrix(iris[1:4])
    for (init in list("iod", x[c(1, 51, 101), ], iris$Species, function(x, k) x[c(1, 51, 101), ])) {
      expect_lt(mislabel_rate(kmed_hybrid(x, 3, init, shape = shape), iris$Species), 0.06)
    }
    best <- kmed_hybrid(x, 3, "kmeans++", nstart = 10, shape = shape)
    expect_lt(mislabel_rate(best, iris$Species), 0.06)
    start <- x[c(1, 51, 101), ]
    expect_identical(centers_of(kmed_hybrid(x, init = start, max_iter = 0, shape = shape)), start)
    weights <- sample(0:3, 150, replace = TRUE)
    weighted <- kmed_hybrid(x, 3, weights = weights, shape = shape)
    repeated <- kmed_hybrid(x[rep(1:150, weights), ], 3, shape = shape)
    expect_setequal(weighted$centers, repeated$centers)
    expect_setequal(weighted$scatter, repeated$scatter)
  })

  test_that(paste("the paper's round model loses little with shape", shape), {
    set.seed(6)
    excess <- replicate(15, {
      sim <- simulate_subg_mixture(n_out = 60)
      mislabel_rate(kmed_hybrid(sim$x, 4, shape = shape), sim$labels) -
        mislabel_rate(kmed_hybrid(sim$x, 4), sim$labels)
    })
    expect_lt(mean(excess), 0.02)
  })
}

test_that("own shapes are the clusters' covariances, and fence out a row off a thin direction", {
  set.seed(7)
  roots <- list(turned(diag(c(5, 1, 0.1))), turned(diag(c(2, 0.5, 0.5))))
  draw <- function(n, h) matrix(stats::rnorm(3 * n), n) %*% roots[[h]] + 40 * (h - 1)
  x <- rbind(draw(1500, 1), draw(1000, 2))
  fit <- kmed_hybrid(x, 2, shape = "own")
  for (h in 1:2) expect_equal(fit$scatter[, , h], crossprod(roots[[h]]), tolerance = 0.15)
  expect_lt(mean(fit$outlier), 0.01)
  thin <- 10 * roots[[1]][3, ]
  expect_true(predict(fit, thin, "outlier"))
  expect_false(predict(kmed_hybrid(x, 2), thin, "outlier"))
})

test_that("an own shape's label is the likeliest, not the nearest", {
  set.seed(8)
  labels <- rep(1:2, c(600, 300))
  x <- matrix(stats::rnorm(2700, sd = c(3, 0.4)[labels]), 900) + c(0, 3)[labels]
  x[1:200, 1] <- NA
  fit <- kmed_hybrid(x, 2, na_action = "partial", shape = "own")
  scores <- sapply(1:2, function(h) {
    apply(x, 1, function(row) {
      seen <- !is.na(row)
      scatter <- fit$scatter[seen, seen, h]
      squared <- stats::mahalanobis(row[seen], fit$centers[h, seen], scatter)
      log(c(2, 1)[h]) - log(det(scatter)) / 2 - (8 + sum(seen)) / 2 * log(8 + squared)
    })
  })
  expect_gt(mean(fit$cluster == max.col(scores)), 0.998)
  round <- kmed_hybrid(x, 2, na_action = "partial")
  expect_lt(mislabel_rate(fit, labels), mislabel_rate(round, labels) / 3)
})

test_that("a shape is named in print, and checked", {
  expect_output(print(kmed_hybrid(iris[1:4], 3, shape = "own")), "hybrid, own shapes: 3 clusters")
  expect_refusal(kmed_hybrid(iris[1:4], 3, shape = "oval"), "`shape` must be one of")
})

for (shape in c("shared", "own")) {
  test_that(paste("a constant, a copy or a sum of columns changes little with shape", shape), {
    set.seed(10)
    tables <- c(
      list(as.matrix(iris[1:4]), bars(3, 3)$x),
      replicate(4, simulate_subg_mixture(80, 3, sample(2:6, 1), 1, n_out = 8)$x, simplify = FALSE)
    )
    for (x in tables) {
      plain <- kmed_hybrid(x, 3, shape = shape)
      clean <- replace(plain$cluster, plain$outlier, NA)
      for (extra in list(7, x[, 2], rowSums(x), cbind(0, x[, 1] - 2 * x[, 2], x[, 1]))) {
        expect_lt(mislabel_rate(kmed_hybrid(cbind(x, extra), 3, shape = shape), clean), 0.03)
      }
    }
  })

  test_that(paste("totals and shares keep their clusters, rounded or not, with shape", shape), {
    sim <- three_clusters()
    shares <- (sim$x + 10) / rowSums(sim$x + 10)
    noisy <- lapply(
      c(0.003, 0.03, 0.1), function(sd) cbind(sim$x, stats::rnorm(900, rowSums(sim$x), sd))
    )
    for (x in c(list(cbind(sim$x, rowSums(sim$x)), shares, round(shares, 3)), noisy)) {
      fit <- kmed_hybrid(x, 3, shape = shape)
      expect_lt(mislabel_rate(fit, sim$labels), 0.02)
      expect_lt(mean(fit$outlier), 0.02)
    }
    fit <- kmed_hybrid(cbind(sim$x, rowSums(sim$x), 5), 3, shape = shape)
    first <- fitted_table(fit)[1:20, ]
    expect_equal(predict(fit, type = "distance")[1:20, ], twin_mahalanobis(fit, first))
    expect_true(predict(fit, c(4, 0, 0, 40, 5), "outlier"))
  })

  test_that(paste("ties, copies and skew take no cluster with shape", shape), {
    for (seed in 1:5) {
      set.seed(seed)
      labels <- rep(1:2, 200)
      others <- list(pmax(stats::rnorm(400), 0), stats::rbinom(400, 1, 0.4), stats::rexp(400))
      for (other in others) {
        x <- cbind(stats::rnorm(400, 5 * labels), other)
        expect_lt(mislabel_rate(kmed_hybrid(x, 2, shape = shape), labels), 0.03)
      }
      x <- matrix(stats::rnorm(450), 150) + 6 * diag(3)[rep(1:3, 50), ]
      copied <- kmed_hybrid(x[c(1:150, rep(1, 100)), ], 3, shape = shape)
      expect_equal(copied$size, c(150, 50, 50), tolerance = 0.02)
    }
  })

  test_that(paste("long clusters along an axis are found with shape", shape), {
    set.seed(11)
    labels <- rep(1:3, 120)
    x <- cbind(stats::rnorm(360, sd = 20), stats::rnorm(360, 7 * labels))
    expect_lt(mislabel_rate(kmed_hybrid(x, 3, shape = shape), labels), 0.02)
  })
}

test_that("the crabs are found beside a constant column", {
  skip_if_not_installed("MASS")
  crabs <- MASS::crabs
  fit <- kmed_hybrid(crabs[4:8], 4, shape = "shared")
  expect_lt(mislabel_rate(fit, paste(crabs$sp, crabs$sex)), 0.15)
  expect_identical(kmed_hybrid(cbind(crabs[4:8], 1), 4, shape = "shared")$cluster, fit$cluster)
})

test_that("a second start does not win by fitting a covariance to noise", {
  set.seed(2)
  centers <- matrix(rnorm(100), 2)
  labels <- sample(2, 5000, TRUE, c(1, 3))
  x <- (2 * centers / sqrt(rowSums(centers^2)))[labels, ] + rnorm(5000 * 50)
  expect_lt(mislabel_rate(kmed_hybrid(x, 2, shape = "shared"), labels), 0.15)
})
