ring <- function(n, radius, sd = 0.2, turns = 1) {
  angle <- runif(n, 0, 2 * pi * turns)
  radius * cbind(a = cos(angle), b = sin(angle)) + rnorm(2 * n, 0, sd)
}

# The outer ring is the larger cluster.
two_rings <- function(n = 200) {
  set.seed(1)
  rbind(ring(1.5 * n, 6), ring(n, 3))
}
ring_labels <- function(n = 200) rep(1:2, c(1.5 * n, n))

search_of <- function(x, k) {
  request <- new_request(k, shape = NULL, scale = TRUE)
  follow_path(x, request, function(rows, request, search) search)
}

test_that("the neighbours and the tree are those of plain R", {
  set.seed(1)
  x <- matrix(rnorm(180), 60)
  gaps <- unname(as.matrix(dist(x)))
  near <- core_neighbours(x, 4, 2)
  expect_identical(matrix(near$index, 4), apply(gaps, 1, order)[2:5, ])
  expect_equal(sqrt(near$squares), apply(gaps, 1, sort)[2:5, ])
  radius <- sqrt(near$squares[4, ])
  tree <- core_density_tree(x, radius)
  linkage <- hclust(as.dist(pmax(gaps, outer(radius, radius, pmax))), "single")
  expect_equal(sort(tree$height[-1]), linkage$height, tolerance = 1e-5)
  expect_equal(unname(as.matrix(dist(x))), gaps)
  for (link in 2:60) {
    inside <- setdiff(tree$first[link]:tree$last[link], c(tree$first[link], link))
    bounds <- c(tree$height, Inf)[c(tree$first[link], tree$last[link] + 1)]
    expect_true(all(tree$height[inside] <= tree$height[link], bounds >= tree$height[link]))
  }
})

test_that("a connected fit keeps the promises of every fit", {
  x <- two_rings()
  seed <- .Random.seed
  fit <- kmed_hybrid(x, 2, shape = "connected", tol = 0, trim = 0)
  expect_identical(.Random.seed, seed)
  expect_identical(fit$cluster, ring_labels())
  expect_identical(fit$size, c(300L, 200L))
  expect_equal(unname(fit$centers[2, ]), unname(apply(x[301:500, ], 2, median)))
  expect_equal(fit$withinss[2], sum(scale(x[301:500, ], scale = FALSE)^2))
  gaps <- as.matrix(dist(rbind(x, fit$prototypes$centers)))[1:500, -(1:500)]
  nearest <- max.col(-gaps, "first")
  expect_identical(fit$prototypes$cluster[nearest], fit$cluster)
  expect_equal(fit$distance, gaps[cbind(1:500, nearest)])
  upper <- function(values) sort(values)[length(values) %/% 2 + 1]
  # The others were medians that equalled a row and have been moved off it, or lie beside those.
  expect_gt(mean(fit$prototypes$centers[, "a"] == tapply(x[, "a"], nearest, upper)), 0.7)
  expect_gt(min(gaps), 0)
  expect_output(print(fit), "connected shapes: 2 clusters")
  fit$prototypes$cluster[1] <- 3L
  expect_error(predict(fit, x), "prototypes", class = "kmedhybrid_error")
})

test_that("threads, kernels, units and the order of the rows do not matter", {
  x <- two_rings()
  fit <- kmed_hybrid(x, 2, shape = "connected", threads = 2)
  withr::local_options(kmedhybrid.kernel = utils::tail(core_kernels(), 1))
  again <- kmed_hybrid(x[500:1, ], 2, shape = "connected", threads = 1)
  expect_identical(again$prototypes, fit$prototypes)
  for (unit in c(1e-200, 1e200)) {
    expect_identical(kmed_hybrid(x * unit, 2, shape = "connected")$cluster, fit$cluster)
  }
})

test_that("kmed_auto() picks connected clusters for rings, and says so", {
  x <- two_rings()
  for (fit in list(kmed_auto(x, 2), kmed_auto(x))) {
    expect_identical(fit$settings$shape, "connected")
    expect_identical(fit$cluster, ring_labels())
    expect_match(fit$method, "Connected clusters", all = FALSE)
  }
  asked <- kmed_auto(x, shape = "connected")
  expect_identical(asked$cluster, ring_labels())
  expect_no_match(asked$method, "were chosen because")
  expect_identical(kmed_auto(x, 2, shape = "shared")$settings$shape, "shared")
  expect_identical(kmed_auto(x, 2, size = "equal")$size, c(250L, 250L))
  expect_length(kmed_auto(x[1:300, ], shape = "connected")$size, 1)
})

test_that("kmed_auto() keeps convex clusters for blobs, far clumps and rounded columns", {
  set.seed(1)
  blobs <- cbind(rep(c(0, 4, 8, 30), each = 150), 0) + rnorm(1200)
  clump <- rbind(as.matrix(iris[1:4]), matrix(rnorm(100, 40, 0.1), 25))
  stripes <- cbind(sample(12, 2000, TRUE), runif(2000))
  expect_identical(kmed_auto(blobs, 4)$settings$shape, "shared")
  expect_identical(kmed_auto(blobs)$settings$shape, "shared")
  expect_identical(kmed_auto(iris[1:4])$settings$shape, "shared")
  expect_identical(kmed_auto(clump, 3)$settings$shape, "shared")
  expect_length(kmed_auto(stripes, shape = "connected")$size, 1)
})

test_that("bad cells and scattered rows are flagged, and join no rings", {
  x <- rbind(two_rings(400), cbind(runif(60, -9, 9), runif(60, -9, 9)))
  x[1:5, "b"] <- -999
  x[6, "a"] <- NA
  fit <- kmed_auto(x, 2)
  expect_identical(fit$cluster[7:1000], ring_labels(400)[7:1000])
  radius <- sqrt(rowSums(x^2))
  expect_true(all(fit$outlier[which(pmin(abs(radius - 3), abs(radius - 6)) > 2)]))
  expect_lt(mean(fit$outlier[7:1000]), 0.02)
  expect_identical(fit$outlier, fit$distance > fit$cutoff[fit$cluster])
  saved <- unserialize(serialize(fit, NULL))
  expect_identical(predict(saved, x), fit$cluster)
  expect_identical(predict(saved, x, type = "outlier"), fit$outlier)
  expect_equal(predict(saved, x, type = "distance")[cbind(1:1060, fit$cluster)], fit$distance)
  expect_identical(wild_cells(fit)$row, 1:5)
  expect_true(all(wild_cells(fit)$typical %in% fit$prototypes$centers[, "b"]))
  lines <- explain_outliers(fit)
  expect_setequal(lines$row, which(fit$outlier))
  expect_identical(lines$cluster, fit$cluster[lines$row])
  expect_identical(lines$column[lines$row <= 5], rep("b", 5))
  expect_true(all(lines$typical %in% fit$prototypes$centers))
  trimmed <- kmed_hybrid(x[-(1:6), ], 2, shape = "connected", trim = 0.05)
  expect_identical(trimmed$outlier, trimmed$distance > trimmed$cutoff[trimmed$cluster])
  expect_equal(mean(trimmed$outlier), 0.05, tolerance = 0.02)
})

test_that("memberships, stability, drift and updates follow the rings", {
  x <- two_rings()
  fit <- name_clusters(kmed_auto(x, 2), c("outer", "inner"))
  path <- cbind(a = seq(3, 6, 0.25), b = 0)
  outer <- predict(fit, path, type = "membership")[, 1]
  expect_true(outer[1] < 0.01 && outer[13] > 0.99 && !is.unsorted(outer))
  expect_gt(min(cluster_stability(fit, times = 3)$stability), 0.95)
  expect_length(attr(cluster_drift(fit, x), "moved")$clusters, 0)
  batch <- rbind(ring(300, 6.2), ring(600, 3.1))
  expect_identical(attr(cluster_drift(fit, batch), "moved")$clusters, 1:2)
  expect_message(new <- update(fit, batch))
  expect_identical(new$cluster, rep(1:2, c(300, 600)))
  expect_identical(new$prototypes$cluster, fit$prototypes$cluster)
  expect_false(identical(new$prototypes$centers, fit$prototypes$centers))
  expect_gt(min(cluster_stability(new, times = 2)$stability), 0.95)
  expect_error(update(fit, batch, size = "equal"), "no `size`", class = "kmedhybrid_error")
})

test_that("whole weights are copies, and rows without weight make no bridge", {
  x <- rbind(two_rings(), cbind(seq(3, 6, length.out = 100), 0))
  weights <- c(rep(1:2, 250), rep(0, 100))
  fit <- kmed_hybrid(x, 2, shape = "connected", weights = weights)
  copied <- kmed_hybrid(x[rep(1:600, weights), ], 2, shape = "connected")
  expect_identical(fit$cluster[1:500], ring_labels())
  expect_equal(fit[c("centers", "cutoff")], copied[c("centers", "cutoff")])
})

test_that("shards give the connected fit of the rows in memory", {
  x <- two_rings(6000)
  shards <- kmed_shards(local_cluster("PSOCK"), write_shards(x, 3))
  fit <- kmed_auto(shards, 2)
  parts <- c("prototypes", "centers", "size", "cutoff", "outlier_count", "withinss")
  expect_equal(fit[parts], kmed_auto(x, 2)[parts])
  expect_identical(fit$size, c(9000L, 6000L))
})

test_that("what connected clusters cannot do is refused", {
  x <- two_rings()
  refuses <- function(code, pattern) expect_error(code, pattern, class = "kmedhybrid_error")
  refuses(kmed_hybrid(x, 2, shape = "connected", size = "equal"), "no `size`")
  refuses(kmed_hybrid(x, 2, shape = "connected", init = "random"), "own start")
  refuses(kmed_hybrid(x, init = x[1:2, ], shape = "connected"), "own start")
  refuses(kmed_hybrid(x, 2, shape = "connected", metric = "cosine"), "cosine")
  refuses(kmed_hybrid(iris, 2, shape = "connected"), "category")
  refuses(kmed_hybrid(x[rep(1:20, 9), ], 2, shape = "connected"), "over 20 different rows")
  refuses(kmed_auto(rep(c(1:7, 21:27), 30), shape = "connected"), "over 20 different rows")
  refuses(choose_k(x, shape = "connected"), "convex clusters only")
})

test_that("only clusters with a gap all round are distinct", {
  x <- two_rings()
  engine <- new_engine()
  connected_distinct <- function(...) stands_apart(connected_joins(...))
  expect_identical(connected_distinct(x, ring_labels(), engine), c(TRUE, TRUE))
  halved <- replace(ring_labels(), ring_labels() == 2 & x[, 1] > 0, 3L)
  expect_identical(connected_distinct(x, halved, engine), c(TRUE, FALSE, FALSE))
  expect_identical(connected_distinct(x, 1L + (x[, 1] > 0), engine), c(FALSE, FALSE))
  claims <- replicate(40, {
    one <- ring(300, 5, runif(1, 0.01, 0.5), sample(c(0.3, 1), 1))
    tree <- density_tree(neighbour_graph(one, engine))
    any(connected_distinct(one, cut_tree(tree, 2), engine))
  })
  expect_lte(sum(claims), 2)
})

test_that("the search knows the pieces of one ring from touching blobs", {
  set.seed(1)
  expect_true(search_of(ring(600, 5, 0.3), 6)$is_one_piece)
  expect_false(search_of(cbind(rep(c(0, 3.5), 300), 0) + rnorm(1200), 2)$is_one_piece)
})

test_that("no prototype is a row from outside the sample", {
  set.seed(1)
  angle <- stats::runif(30000, 0, 2 * pi)
  x <- rep(c(3, 6), 15000) * cbind(cos(angle), sin(angle))
  prototypes <- kmed_hybrid(x, 2, shape = "connected")$prototypes$centers
  expect_false(any(paste(prototypes[, 1], prototypes[, 2]) %in% paste(x[, 1], x[, 2])))
})

test_that("no prototype is a row, even on curves without noise", {
  set.seed(1)
  angle <- stats::runif(600, 0, 2 * pi)
  x <- rep(c(3, 6), 300) * cbind(a = cos(angle), b = sin(angle))
  weighted <- kmed_auto(x, 2, weights = sample(20, 600, TRUE), shape = "connected")
  for (fit in list(kmed_auto(x), kmed_hybrid(x, 2, shape = "connected"), weighted)) {
    prototypes <- fit$prototypes$centers
    apart <- as.matrix(stats::dist(rbind(prototypes, x)))[seq_len(nrow(prototypes)), ]
    expect_gt(min(apart[, -seq_len(nrow(prototypes))]), 1e-9)
    expect_equal(mislabel_rate(fit$cluster, rep(1:2, 300)), 0)
    expect_identical(predict(fit, x), fit$cluster)
  }
})
