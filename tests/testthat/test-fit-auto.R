# Three classes of smooth curves, whose neighbouring columns are nearly collinear.
spectra <- function(n = 150, d = 120) {
  along <- seq(0, 1, length.out = d)
  peak <- function(at) stats::dnorm(along, at, 0.05) / 8
  labels <- rep_len(1:3, n)
  x <- outer(stats::rnorm(n, 10), 1 + along) + t(vapply(c(0.2, 0.5, 0.8)[labels], peak, along))
  list(x = x + stats::rnorm(n * d, sd = 0.1), labels = labels)
}

test_that("skewed columns are logged, and their centres are medians in the user's units", {
  for (seed in 1:5) {
    set.seed(seed)
    table <- skewed_customers()
    fit <- kmed_auto(table, 3)
    expect_lt(mislabel_rate(fit, rep(1:3, c(1200, 650, 150))), 0.06)
  }
  expect_identical(fit$columns$treatment, c("scaled", "logged and scaled", "logged and scaled"))
  medians <- tapply(table$spend, ifelse(fit$outlier, NA, fit$cluster), stats::median)
  expect_equal(fit$centers[, "spend"], c(medians), tolerance = 1e-3)
  beyond <- data.frame(years = 0, orders = c(-5, 1e4), spend = c(-1e3, 1e300))
  expect_true(all(is.finite(predict(fit, beyond, "distance")), predict(fit, beyond, "outlier")))
})

test_that("skew that the clusters explain is left alone", {
  set.seed(1)
  x <- matrix(stats::rnorm(600), 300) + rep(c(0, 12), c(260, 40))
  expect_identical(kmed_auto(x, 2)$columns$treatment, rep("scaled", 2))
})

test_that("a column's unit, the threads and the kernel change nothing", {
  set.seed(2)
  table <- cbind(skewed_customers()[-1], age = stats::rnorm(2000))
  fit <- kmed_auto(table, 3)
  changed <- kmed_auto(transform(table, spend = spend * 1e-4, age = 32 + 1.8 * age), 3)
  expect_identical(changed[c("cluster", "outlier")], fit[c("cluster", "outlier")])
  x <- replace(spectra(600)$x, 1:50 * 7, NA)
  wide <- kmed_auto(x, 3)
  for_each_engine(function(threads) expect_identical(kmed_auto(x, 3, threads = threads), wide), 1:2)
})

test_that("a wide table is projected, with bad cells and holes too, and reports its own columns", {
  set.seed(3)
  sim <- spectra()
  x <- replace(sim$x, sample(length(sim$x), 900), NA)
  x[1:4, 17] <- -999
  before <- x + 0
  fit <- kmed_auto(x, 3)
  expect_identical(x, before)
  expect_identical(mislabel_rate(fit, sim$labels), 0)
  expect_output(print(summary(fit)), "in one unit.*12 principal\\s+components")
  clean <- !predict(fit, replace(x, x == -999, NA), "outlier")
  expect_equal(fit$centers[, 60], c(tapply(x[clean, 60], fit$cluster[clean], stats::median, TRUE)))
  expect_identical(predict(fit, x[7, ], "distance")[fit$cluster[7]], fit$distance[7])
  expect_identical(subset(wild_cells(fit), value == -999)$row, 1:4)
  expect_identical(subset(explain_outliers(fit), row <= 4)$column, rep(17L, 4))
  expect_match(cluster_view(fit, NULL)$axes, "column [0-9]+")
  expect_gt(min(cluster_stability(fit, times = 3)$stability), 0.95)
})

test_that("a projection places a row by the cells that it has", {
  set.seed(4)
  basis <- qr.Q(qr(matrix(stats::rnorm(180), 60)))
  places <- matrix(stats::rnorm(30), 10)
  x <- replace(tcrossprod(places, basis), sample(600, 60), NA)
  expect_equal(core_project(new_points(x), numeric(60), basis, 1), places, tolerance = 1e-4)
  tall <- matrix(stats::rnorm(4000), 100) %*% diag(0.8^(1:40))
  found <- principal_directions(tall, 3, new_engine())
  expect_equal(abs(crossprod(found, svd(tall)$v[, 1:3])), diag(3), tolerance = 1e-6)
})

test_that("remote rows shape neither the logarithms nor the components", {
  set.seed(5)
  sim <- spectra()
  clump <- matrix(stats::rnorm(120, 15, 40), 20, 120, byrow = TRUE) + stats::rnorm(2400, sd = 0.1)
  fit <- kmed_auto(rbind(sim$x, clump), 3)
  expect_identical(mislabel_rate(fit$cluster[1:150], sim$labels), 0)
  expect_true(all(fit$outlier[151:170]))
})

test_that("k is chosen, and cuts are told from distinct clusters", {
  expect_output(print(kmed_auto(three_clusters()$x)), "clusters, 3, was chosen.*are\\s+distinct")
  cloud <- kmed_auto(matrix(stats::rnorm(900), 300))
  expect_gt(length(cloud$size), 1)
  expect_match(cloud$method, "only cuts", all = FALSE)
  expect_s3_class(cloud$choice, "kmed_choice")
})

test_that("every method works on every kind of automatic fit, also after saving", {
  set.seed(6)
  tables <- list(
    skewed_customers()[seq(1, 2000, 5), ], cbind(customers(), day = Sys.Date() + 1:300 %% 17),
    spectra(200, 300)$x, matrix(stats::rpois(9000, rep_len(c(1, 3, 30), 7)), 100), stats::rexp(50)
  )
  for (table in tables) {
    fit <- saved(kmed_auto(table, 2))
    expect_identical(predict(fit, table), fit$cluster)
    expect_identical(predict(fit, table, "outlier"), fit$outlier)
    expect_identical(fit$outlier, fit$distance > fit$cutoff[fit$cluster])
    expect_identical(nrow(profile_clusters(fit, table)), 2L * sum(fit$columns$used))
    expect_identical(nrow(explain_outliers(fit, table)), sum(fit$outlier))
    expect_identical(augment(fit, table)$.distance, unname(fit$distance))
    expect_false(anyNA(cluster_stability(fit, table, 2)$stability))
    expect_output(print(summary(strip_rows(fit))), "Method:")
    expect_identical(nrow(drawn(plot(fit, table))$points), NROW(table))
    expect_contains_all(drawn(plot(fit, show = "profile"))$text, "What sets the clusters apart")
    cells <- count_of(nrow(wild_cells(fit, table)), "outlying cell")
    expect_contains_all(drawn(plot(fit, table, show = "cells"))$text, cells)
  }
})

test_that("whole weights act as copies, and shards give the fit in memory", {
  set.seed(7)
  table <- skewed_customers()[seq(1, 2000, 4), ]
  weights <- sample(3, 500, TRUE)
  expect_setequal(
    kmed_auto(table, 3, weights = weights)$centers,
    kmed_auto(table[rep(1:500, weights), ], 3)$centers
  )
  cl <- local_cluster("PSOCK")
  mixed <- cbind(id = 1:500, table, kind = c("a", "b"), land = "NL", outcome = stats::rnorm(500))
  mixed$spend[1:6] <- -999
  for (x in list(mixed, cbind(spectra()$x, 1))) {
    shards <- kmed_shards(cl, write_shards(x, 3))
    sharded <- expect_same_fit(shards, x, 3, ignore = 7, method = kmed_auto)
    expect_identical(sharded$columns, kmed_auto(x, 3, 7)$columns)
    expect_identical(wild_cells(sharded, shards), wild_cells(sharded, x))
  }
  expect_identical(kmed_auto(shards)$choice$best, 3L)
})

test_that("a long run shows its progress", {
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_output(kmed_auto(iris[1:4], progress = TRUE), "terminated")
})

test_that("a column of another kind does not join a table's one unit", {
  set.seed(8)
  labels <- rep(1:2, 100)
  counts <- matrix(stats::rpois(12000, 2 + labels), 200)
  fit <- kmed_auto(data.frame(counts, income = round(stats::rnorm(200, 22000, 4000))), 2)
  expect_identical(fit$columns$treatment[60:61], c("kept in the common unit", "scaled"))
  expect_lt(mislabel_rate(fit, labels), 0.05)
})

test_that("logarithms do not draw a remote group of outliers into a cluster", {
  for (seed in 1:5) {
    set.seed(seed)
    labels <- rep(1:2, c(140, 60))
    x <- exp(matrix(stats::rnorm(800, sd = 0.5), 200) + labels)
    clump <- matrix(stats::rnorm(120, 40 * stats::sd(x), stats::sd(x) / 10), 30)
    fit <- kmed_auto(rbind(x, clump), 2)
    expect_lt(mislabel_rate(fit$cluster[1:200], labels), 0.1)
  }
})
