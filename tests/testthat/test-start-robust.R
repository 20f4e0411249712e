mean_mislabeling <- function(draw, times = 10) {
  mean(replicate(times, {
    sim <- draw()
    mislabel_rate(kmed_hybrid(sim$x, nrow(sim$centers)), sim$labels)
  }))
}

test_that("the default call withstands each kind of outlier", {
  set.seed(1)
  draw <- function(...) function() simulate_subg_mixture(sigma = 1, radius = 7, ...)
  expect_lt(mean_mislabeling(draw(n_out = 80, outlier_sd = 20)), 0.01)
  for (adversary in c("point_mass", "decoy")) {
    expect_lt(mean_mislabeling(draw(n_out = 80, adversary = adversary)), 0.01)
  }
  expect_lt(mean_mislabeling(draw(size = c(400, 200, 60, 40), n_out = 20)), 0.01)
  expect_lt(mean_mislabeling(draw(size = 50, k = 15, n_out = 30, outlier_sd = 20), 3), 0.02)
  expect_lt(mean_mislabeling(draw(d = 150, n_out = 40), 3), 0.01)
})

test_that("a rare cluster is found in data that has to be sampled", {
  set.seed(2)
  sim <- simulate_subg_mixture(
    c(30000, 19750, 250),
    sigma = 1, centers = diag(10, 3, 6), n_out = 200, outlier_sd = 30
  )
  expect_lt(mislabel_rate(kmed_hybrid(sim$x, 3), sim$labels), 1e-4)
})

test_that("a cluster too rare to show a density gap in part of the sample is judged on all", {
  set.seed(4)
  rates <- replicate(10, {
    sim <- simulate_subg_mixture(c(8000, 60), sigma = 1, centers = rbind(rep(0, 5), rep(3.5, 5)))
    mislabel_rate(kmed_hybrid(sim$x, 2), sim$labels)
  })
  expect_gte(sum(rates < 0.01), 9)
})

test_that("a long cluster beside a small one is usually left whole", {
  set.seed(3)
  long <- function(n, d) cbind(3 * stats::rnorm(n), stats::rnorm(n) / 2)
  draw <- function() {
    simulate_subg_mixture(c(300, 60), sigma = 1, centers = rbind(0, c(0, 9)), noise = long)
  }
  expect_gt(mean(replicate(30, mean_mislabeling(draw, 1)) < 0.02), 0.75)
})

test_that("counts and point masses don't pass for narrow clusters", {
  set.seed(4)
  counts <- c(stats::rpois(600, 3), stats::rpois(200, 25))
  expect_lt(mislabel_rate(kmed_hybrid(counts, 2), rep(1:2, c(600, 200))), 0.01)
  x <- rbind(
    matrix(0, 800, 2), matrix(stats::rnorm(200, 8), 100), matrix(stats::rnorm(200, -8), 100)
  )
  expect_identical(mislabel_rate(kmed_hybrid(x, 3), rep(1:3, c(800, 100, 100))), 0)
})

test_that("the fit ends in the hybrid's own two steps", {
  set.seed(5)
  for (i in 1:20) {
    x <- round(simulate_subg_mixture(d = sample(c(2, 10), 1), n_out = 60)$x, sample(c(0, 15), 1))
    fit <- kmed_hybrid(x, 4)
    clean <- twin_clean(x, fit$limits)
    estimate <- if (fit$settings$estimator == "upper") upper_median else interpolated_median
    expect_identical(fit$cluster, twin_labels(clean, fit$centers))
    labels <- replace(fit$cluster, predict(fit, clean, "outlier", "partial"), NA)
    expect_equal(fit$centers, twin_centers(clean, labels, fit$centers, estimate), tolerance = 1e-9)
  }
})

test_that("a lone far row is flagged", {
  set.seed(6)
  fit <- kmed_hybrid(c(seq(-1, 1, length.out = 50), seq(9, 11, length.out = 50), 1e6), 2)
  expect_lt(max(abs(sort(fit$centers) - c(0, 10))), 0.1)
  expect_identical(which(fit$outlier), 101L)
  expect_identical(which(kmed_hybrid(c(rep(c(0, 10), 50), 1e6), 2)$outlier), 101L)
})

test_that("few clean rows are flagged, and nearly all outliers", {
  set.seed(7)
  for (d in c(1, 2, 10, 200)) {
    sim <- simulate_subg_mixture(200, sigma = c(0.5, 1, 2.5), centers = matrix(c(0, 20, 50), 3, d))
    expect_lte(mean(kmed_hybrid(sim$x, 3)$outlier), 0.01)
  }
  sim <- simulate_subg_mixture(n_out = 60)
  for (fit in list(kmed_hybrid(sim$x, 4), kmed_hybrid(sim$x, init = sim$centers, trim = "auto"))) {
    expect_gte(mean(fit$outlier[401:460]), 0.95)
    expect_null(fit$outlier_groups)
  }
})

test_that("compact groups of outliers are reported with their sizes", {
  set.seed(8)
  sim <- simulate_subg_mixture(sigma = 1, n_out = 40, outlier_sd = 2, outlier_norm = 50)
  fit <- kmed_hybrid(sim$x, 4)
  expect_output(
    print(fit), "a compact group of 40 rows. If it is a cluster, try k = 5",
    fixed = TRUE
  )
  expect_output(print(summary(fit)), "a compact group of 40 rows")
  expect_setequal(kmed_hybrid(rbind(sim$x, matrix(-900, 25, 10)), 4)$outlier_groups$size, c(40, 25))
})

worst_mislabeling <- function(draw, scale = FALSE) {
  max(replicate(20, {
    case <- draw()
    fit <- kmed_hybrid(case$x, max(case$labels, na.rm = TRUE), scale = scale)
    mislabel_rate(fit, case$labels)
  }))
}

test_that("few rows on a line in many columns are found, and none is flagged", {
  set.seed(9)
  labels <- rep(1:3, each = 6)
  for (i in 1:20) {
    fit <- kmed_hybrid(matrix(stats::rnorm(1800), 18) + 3 * labels, 3)
    expect_identical(mislabel_rate(fit, labels) + sum(fit$outlier), 0)
  }
})

test_that("a flat or round cluster is not cut for the sake of a small one, however far", {
  set.seed(10)
  for (place in c(22, 500)) {
    beside <- function(large) {
      function() {
        small <- matrix(stats::rnorm(80, place, 0.5), 40)
        list(x = rbind(matrix(large(800), 400), small), labels = rep(1:2, c(400, 40)))
      }
    }
    expect_identical(worst_mislabeling(beside(function(n) stats::runif(n, 0, 10))), 0)
    expect_identical(worst_mislabeling(beside(stats::rnorm)), 0)
  }
})

test_that("several remote groups give way to clusters that overlap", {
  set.seed(11)
  sentinels <- function(x, labels, centers, n_out) {
    replace(x[seq_len(n_out), ], cbind(seq_len(n_out), rep_len(1:3, n_out)), -999)
  }
  draw <- function() {
    simulate_subg_mixture(
      200,
      sigma = 1, centers = diag(2.2, 2, 5), n_out = 60, adversary = sentinels
    )
  }
  expect_lt(worst_mislabeling(draw), 0.12)
})

test_that("the step between two counts is no density gap", {
  set.seed(12)
  customers <- function() {
    labels <- rep(1:3, c(300, 150, 50))
    orders <- 1 + stats::rpois(500, c(0.3, 4, 20)[labels])
    days <- stats::rlnorm(500, log(c(250, 40, 8))[labels], 0.4)
    list(x = log(cbind(days, orders, orders * stats::rlnorm(500, 3.5, 0.4))), labels = labels)
  }
  expect_lt(worst_mislabeling(customers, scale = TRUE), 0.05)
})

test_that("a value that a third of the rows share is no outlier, but a typo beside it is", {
  set.seed(13)
  x <- cbind(matrix(stats::rnorm(600), 300) + rep(c(0, 12), each = 150), member = c(1, 0, 0))
  expect_identical(which(kmed_hybrid(rbind(x, c(120, 0, 0)), 2, scale = TRUE)$outlier), 301L)
})

test_that("a mass between two clusters neither merges them nor fences out their rows", {
  set.seed(14)
  for (n_out in c(75, 95)) {
    rates <- replicate(20, {
      sim <- simulate_subg_mixture(sigma = 1, n_out = n_out, adversary = "shift")
      fit <- kmed_hybrid(sim$x, 4)
      c(mislabel_rate(fit, sim$labels), mean(fit$outlier[1:400]))
    })
    expect_lt(mean(rates[1, ]), 0.05)
    expect_lt(max(rates[2, ]), 0.01)
  }
})

test_that("the order of the rows changes nothing", {
  set.seed(15)
  for (x in list(scale(swiss), as.matrix(round(iris[1:4])), simulate_subg_mixture(700)$x)) {
    expect_identical(kmed_hybrid(x[sample(nrow(x)), ], 3)$centers, kmed_hybrid(x, 3)$centers)
  }
})

test_that("tiny tables of whole numbers leave no cluster empty", {
  set.seed(16)
  least <- replicate(400, {
    x <- matrix(sample(0:2, 36, replace = TRUE), ncol = sample(2:4, 1))
    min(quietly(kmed_hybrid(x, sample(nrow(unique(x)), 1)))$size)
  })
  expect_gt(min(least), 0)
})

test_that("values from the least to the greatest double give a fit", {
  x <- cbind(c(1e-310, 1, 1e-310, 2e-310, 1e200, 2e-310), c(0, 1e-310, 1, 2e-310, 2e-310, 1e200))
  expect_true(all(kmed_hybrid(x, 2, median = "upper")$centers %in% x))
  fit <- kmed_hybrid(x, 2)
  expect_identical(predict(fit, x), fit$cluster)
})

test_that("wide tables are searched in few directions, whatever the order, threads or kernel", {
  set.seed(21)
  sim <- simulate_subg_mixture(c(400, 400, 40), d = 320, sigma = 1, radius = 9, n_out = 30)
  fit <- kmed_hybrid(sim$x, 3)
  expect_identical(mislabel_rate(fit, sim$labels), 0)
  expect_setequal(kmed_hybrid(sim$x[sample(870), ], 3)$centers, fit$centers)
  for_each_engine(
    function(threads) expect_identical(kmed_hybrid(sim$x, 3, threads = threads), fit), 1:2
  )
})

test_that("a faint signal in a wide table is found as well as by kmeans() from the true centres", {
  set.seed(25)
  for (i in 1:2) {
    sim <- simulate_subg_mixture(150, sigma = 1, centers = diag(4, 4, 1200))
    peer <- mislabel_rate(stats::kmeans(sim$x, sim$centers, 50)$cluster, sim$labels)
    expect_lt(mislabel_rate(kmed_hybrid(sim$x, 4), sim$labels), peer + 0.025)
  }
})

test_that("scattered rows take no centre from overlapping clusters in a wide table", {
  set.seed(24)
  for (i in 1:3) {
    sim <- simulate_subg_mixture(300, sigma = 1, centers = diag(2, 3, 40))
    x <- sim$x %*% matrix(stats::rnorm(40 * 600, sd = 0.15), 40)
    scattered <- matrix(stats::rnorm(100 * 600, mean = 2, sd = 3), 100)
    fit <- kmed_hybrid(rbind(x, scattered), 3)
    expect_true(all(fit$outlier[-(1:900)]))
    expect_lt(mislabel_rate(fit$cluster[1:900], sim$labels), 0.25)
  }
})

test_that("a small first sample loses neither a rare cluster nor a close count", {
  set.seed(22)
  rare <- simulate_subg_mixture(c(4000, 3000, 40), sigma = 1, centers = diag(9, 3, 16))
  expect_identical(mislabel_rate(kmed_hybrid(rare$x, 3), rare$labels), 0)
  for (i in 1:4) {
    sim <- simulate_subg_mixture(500, 4, 50, 1, 9, n_out = 470, adversary = "decoy")
    expect_lt(mislabel_rate(kmed_hybrid(sim$x, 4), sim$labels), 0.001)
  }
})

test_that("cuts of one cloud are about as tight as those of many k-means runs", {
  set.seed(23)
  x <- matrix(stats::rnorm(3000), 500) %*% diag(c(3, 2, 2, 1, 1, 1))
  least <- stats::kmeans(x, 6, 100, 50)$tot.withinss
  squares <- function(...) sum(within_clusters(x, kmed_hybrid(x, 6, ...)$cluster)^2)
  expect_lt(squares(), 1.03 * least)
  starts <- vapply(c(1, 20), function(nstart) {
    start <- kmed_hybrid(x, 6, nstart = nstart, max_iter = 0)
    sum(start$distance^2)
  }, 1)
  expect_lt(starts[2], starts[1])
})

test_that("the long tail of a skewed table gets a cluster, or the printout names it", {
  for (seed in 1:12) {
    set.seed(seed)
    table <- skewed_customers()
    fit <- kmed_hybrid(table, 3, scale = TRUE)
    best <- 1851:2000
    expect_gt(mean(fit$cluster[best] == 3 & !fit$outlier[best]), 0.4)
  }
  sales <- data.frame(age = stats::rnorm(2000), spend = stats::rlnorm(2000, sdlog = 1.5))
  expect_output(print(kmed_hybrid(sales, 1)), "large group was set aside.*high in\\s+`spend`")
})

test_that("shallow dips in a large sample don't keep the start from the tightest partition", {
  set.seed(26)
  n <- 9000
  x <- cbind(
    stats::rnorm(n, 2.6 * 0:1), stats::rnorm(n, 2.8 * (1:n %% 3 == 0)),
    stats::rnorm(n, 3 * (1:n %% 5 == 0)), stats::rlnorm(n, sdlog = 0.6)
  )
  x <- rbind(x, x[1:3000, ] + stats::rnorm(12000, sd = 0.1))
  labels <- replicate(3, {
    shuffle <- sample(nrow(x))
    kmed_hybrid(x[shuffle, ], 4)$cluster[order(shuffle)]
  })
  expect_lt(max(apply(labels, 2, mislabel_rate, labels[, 1])), 0.05)
})

test_that("clusters that all overlap do not hide a rare one", {
  set.seed(1)
  labels <- c(rep(1:3, length.out = 19900), rep(4, 100))
  x <- diag(c(2, 2, 2, 14), 4, 12)[labels, ] + rnorm(20000 * 12)
  fit <- kmed_hybrid(x, 4)
  expect_identical(which(fit$cluster == 4), 19901:20000)
  cloud <- x[labels < 4, ]
  expect_identical(kmed_hybrid(cloud, 3, threads = 1), kmed_hybrid(cloud, 3))
})

test_that("a large table stops once its labels have settled, unless `tol` says otherwise", {
  set.seed(2)
  x <- diag(1.5, 4, 6)[rep(1:4, 5000), ] + rnorm(20000 * 6)
  fit <- kmed_hybrid(x, 4)
  next_step <- suppressWarnings(kmed_hybrid(x, init = fit$centers, max_iter = 1, trim = "auto"))
  expect_lt(mean(next_step$cluster != fit$cluster), 0.01)
  expect_lt(fit$iter, suppressWarnings(kmed_hybrid(x, 4, tol = 0))$iter)
})

test_that("a large table's late steps trim by the distances of every fourth", {
  set.seed(3)
  x <- matrix(rnorm(6000 * 12), 6000)
  fit <- kmed_hybrid(x, 8, trim = 0.05, limits = "none")
  expect_gt(fit$iter, 9)
  centers <- fit$path[, , 1]
  for (done in seq_len(fit$iter) - 1) {
    labels <- twin_labels(x, centers)
    if (done <= 4 || done %% 4 == 0) {
      is_kept <- rank(twin_sums(x, centers)[cbind(1:6000, labels)]) <= 5700
    }
    centers <- twin_centers(x, replace(labels, !is_kept, NA), centers)
  }
  expect_identical(centers, centers_of(fit))
  expect_identical(predict(fit, x, "outlier"), fit$outlier)
  expect_identical(sum(fit$outlier), 300L)
  cl <- local_cluster("PSOCK")
  expect_gt(expect_same_fit(kmed_shards(cl, write_shards(x, 3)), x, 8)$iter, 9)
})

test_that("centres that jump about one place end the default run, and no other", {
  set.seed(1)
  x <- round(rnorm(3000) + matrix(rnorm(3000 * 20, sd = 0.03), 3000), 2)
  expect_no_warning(fit <- kmed_hybrid(x, 6, shape = "shared"))
  expect_identical(fit$stopped_by, "cycle")
  expect_lte(fit$iter, 40)
  expect_warning(kmed_hybrid(x, 6, shape = "shared", tol = 0), class = "kmedhybrid_not_converged")
  expect_warning(
    kmed_hybrid(x, init = fit$centers, shape = "shared"), class = "kmedhybrid_not_converged"
  )
})

test_that("clusters are told apart beyond the reach of single precision", {
  set.seed(1)
  labels <- rep(1:4, each = 200)
  x <- cbind(c(0, 10, 1e10, 1e10 + 10)[labels], 0) + stats::rnorm(1600)
  expect_identical(mislabel_rate(kmed_hybrid(x, 4, limits = "none"), labels), 0)
})

test_that("points that share a leaf of the tree lose no rare cluster among scattered rows", {
  set.seed(5)
  for (d in c(2, 10, 40)) {
    centers <- rbind(0, diag(c(10, 12), 2, d))
    sim <- simulate_subg_mixture(c(1400, 900, 25), sigma = 1, centers = centers, n_out = 15)
    expect_lt(mislabel_rate(kmed_hybrid(sim$x, 3), sim$labels), 0.002)
  }
})
