arrests <- kmed_hybrid(scale(USArrests), 4)

test_that("outlines follow the rows, and axes name their columns", {
  view <- cluster_view(arrests, NULL)
  for (h in 1:4) {
    own <- view$points[view$points$cluster == h, ]
    expect_setequal(view$outlines$x[view$outlines$cluster == h], own$x[grDevices::chull(own)])
  }
  expect_match(view$axes[1], "^Murder \\+ Assault \\+ Rape.*\\(6[0-9]%\\)")
  expect_match(view$axes[2], "^UrbanPop")
})

test_that("a few named rows are all labelled, and else the worst outliers", {
  expect_setequal(cluster_view(arrests, NULL)$labels$text, rownames(USArrests))
  fit <- kmed_hybrid(rbind(iris[1:4], 99, 999), 3)
  expect_identical(cluster_view(fit, NULL)$labels$text[1:2], c("row 152", "row 151"))
})

test_that("the map of cells puts each where it is, in long tables too", {
  set.seed(1)
  for (n in c(150, 30000)) {
    x <- matrix(stats::rnorm(3 * n), n)
    x[n, 1] <- 500
    x[1, 3] <- -500
    tiles <- cells_view(kmed_hybrid(x, 1), x)$tiles
    marked <- tiles[tiles$fill != tiles$fill[2], ]
    expect_equal(c(marked$x, marked$y), c(1, min(n, 200), 1, 3))
  }
})

test_that("every kind of plot draws every kind of fit", {
  skip_if_not_installed("ggplot2")
  set.seed(2)
  wide <- kmed_hybrid(simulate_subg_mixture(100, 3, 100, 1, bad_cells = 0.01)$x, 3)
  expect_length(profile_view(wide, NULL)$names, 30)
  fits <- list(arrests, wide, kmed_hybrid(customers(), 3, scale = TRUE), kmed_l1(1:20, 1))
  for (fit in fits) {
    map <- cluster_view(fit, NULL)
    base <- drawn(plot(fit))
    expect_equal(base$points, map$points[c("x", "y")], ignore_attr = TRUE)
    expect_identical(mislabel_rate(substr(base$colours, 1, 7), fit$cluster), 0)
    expect_contains_all(base$text, c(seq_along(fit$size), map$axes, plot_title(fit)))
    layer <- ggplot2::layer_data(ggplot2::autoplot(fit))
    expect_equal(layer[c("x", "y")], base$points, ignore_attr = TRUE)
    expect_identical(mislabel_rate(layer$colour, fit$cluster), 0)
    for (show in c("profile", "cells")) {
      view <- view_of(fit, NULL, show, TRUE)
      base <- drawn(plot(fit, show = show))
      expect_identical(base$fills, view$tiles$fill)
      expect_contains_all(base$text, c(view$title, view$names, view$tiles$text))
      expect_identical(ggplot2::layer_data(ggplot2::autoplot(fit, show = show))$fill, base$fills)
    }
  }
  expect_refusal(plot(arrests, show = "rows"), "`show` must be one of")
})

test_that("a very wide table gets a true picture without its table being passed", {
  set.seed(3)
  x <- matrix(stats::rnorm(60 * 12000), 60) + 0:2
  fit <- kmed_hybrid(x, 3)
  expect_equal(cluster_view(fit, NULL)$points, cluster_view(fit, x)$points, ignore_attr = TRUE)
  expect_identical(nrow(cluster_view(fit, NULL)$points), 60L)
})

# Clusters on a grid, with 20 + h rows in cluster h, and five outliers
grid_fit <- function(k, width = ceiling(sqrt(k))) {
  centers <- 10 * cbind(a = (seq_len(k) - 1) %% width, b = (seq_len(k) - 1) %/% width)
  x <- centers[rep(seq_len(k), 20 + seq_len(k)), ]
  x <- withr::with_seed(1, x + stats::rnorm(length(x), sd = 0.6))
  kmed_hybrid(rbind(x, x[1:5, ] - 6), init = centers, trim = "auto")
}

test_that("many clusters have colours of their own, and tags that hide little", {
  for (k in c(12, 50, 100)) {
    fit <- grid_fit(k)
    map <- drawn(plot(fit))
    colours <- substr(map$colours, 1, 7)[match(seq_len(k), fit$cluster)]
    expect_length(unique(colours), k)
    lab <- grDevices::convertColor(t(grDevices::col2rgb(colours)) / 255, "sRGB", "Lab")
    expect_gt(min(stats::dist(lab)[stats::dist(fit$centers) < 11]), 25)
    expect_contains_all(map$text, seq_len(k))
    expect_false(any(startsWith(map$text, "row")))
    is_hidden <- apply(map$points, 1, function(at) {
      any(colSums(t(map$boxes[, 1:2]) < at & t(map$boxes[, 3:4]) > at) == 2)
    })
    expect_lt(mean(is_hidden), 0.15)
  }
})

test_that("tags that find no room are counted", {
  x <- withr::with_seed(1, matrix(stats::rnorm(2040), 1020) + rep(c(0, 30), c(1000, 20)))
  map <- drawn(plot(kmed_hybrid(x, init = x[c(1:59, 1001), ], max_iter = 0)))
  expect_lt(nrow(map$boxes), 60)
  expect_match(map$text, paste(60 - nrow(map$boxes), "clusters too crowded to tag"), all = FALSE)
})

test_that("a profile of many clusters has the largest, with their values, and says so", {
  fit <- grid_fit(60)
  text <- drawn(plot(fit, show = "profile"))$text
  expect_setequal(sub(":.*", "", grep("%$", text, value = TRUE)), c(order(-fit$size)[1:50], "All"))
  expect_match(gsub("\n", " ", text), "the 50 largest of 60 clusters", all = FALSE)
  view <- profile_view(fit, NULL)
  expect_contains_all(text, view$tiles$text)
  clusters <- as.integer(sub(":.*", "", names(view$ticks)[1:50]))
  values <- as.double(view$tiles$text[view$tiles$y == match("a", view$names)])
  expect_equal(values[1:50], fit$centers[clusters, "a"], tolerance = 0.01, ignore_attr = TRUE)
  # Values that no type could fit are left out.
  expect_identical(tile_type(view, c(3, 2.5))$text, "")
})

test_that("printouts have all of 12 clusters, and name what they leave out of 50", {
  expect_output(print(grid_fit(12)), "\n12 +[0-9.]+ +[0-9.]+\nThese values")
  fit <- grid_fit(50)
  expect_output(print(fit), "Sizes: from 22 to 70.*\n41 .*\n50 .*10 largest of 50 clusters. tidy")
  expect_output(print(summary(fit)), "10 largest of 50 clusters. as.data.frame.*\n50: high")
})

test_that("the plot of stability has the least stable of many clusters, and says so", {
  stability <- data.frame(cluster = 1:50, stability = 50:1 / 50)
  text <- drawn(plot.kmed_stability(stability))$text
  expect_setequal(grep("^Cluster", text, value = TRUE), paste("Cluster", 36:50))
  expect_match(text, "the 15 least stable of 50 clusters", all = FALSE)
})

# A connected fit to rings of radius 3 and 6, which lie in the last two of `d` columns
rings_fit <- function(d) {
  on_rings <- function(ring, turns) {
    cbind(matrix(0, length(ring), d - 2), 3 * ring * cbind(cospi(2 * turns), sinpi(2 * turns)))
  }
  x <- on_rings(rep(1:2, 200), stats::runif(400))
  x <- x + stats::rnorm(400 * d, sd = 0.15)
  x[1:4, d] <- NA
  owner <- rep(1:2, c(10, 20))
  centers <- on_rings(owner, c(1:10 / 10, 1:20 / 20))
  fit <- kmed_hybrid(x, 2, limits = "none", na_action = "partial")
  fit$model <- new_model(centers, c(3, 3), "euclidean", owner = owner)
  fit$settings$shape <- "connected"
  fit$prototypes <- list(centers = centers, cluster = owner)
  fit$centers[] <- 0
  fit[c("cluster", "distance", "outlier")] <- label_rows(fit, x)
  seal(fit)
}

test_that("the map of a connected fit shows its rings, with a tag on each and no outline", {
  set.seed(1)
  radius <- function(places) sqrt(places[, 1]^2 + places[, 2]^2)
  for (d in c(2, 6)) {
    fit <- rings_fit(d)
    for (shown in list(fit, saved(fit))) {
      map <- drawn(plot(shown))
      owner <- if (has_fitted_rows(shown)) fit$cluster else fit$prototypes$cluster
      expect_lt(max(abs(radius(map$points) - 3 * owner)), 1)
      expect_identical(mislabel_rate(substr(map$colours, 1, 7), owner), 0)
      expect_identical(map$polygons, 0L)
      expect_lt(max(abs(radius(map$boxes[, 1:2] + map$boxes[, 3:4]) / 2 - c(3, 6))), 0.6)
    }
  }
  expect_identical(drawn(plot(arrests))$polygons, 4L)
  expect_output(print(fit), "connected shapes: 2 clusters.*medians need not lie in their clusters")
  skip_if_not_installed("ggplot2")
  expect_identical(nrow(ggplot2::layer_data(ggplot2::autoplot(fit), 2)), 0L)
  tags <- ggplot2::layer_data(ggplot2::autoplot(fit), 4)
  expect_lt(max(abs(radius(tags[c("x", "y")]) - c(3, 6))), 0.6)
})

test_that("bad cells are drawn at the edge, and do not stretch the view or an outline", {
  x <- transform(faithful, waiting = replace(waiting, 1:5, 999))
  view <- cluster_view(kmed_auto(x, 2), NULL)
  expect_lt(max(view$limits), 110)
  expect_identical(which(view$points$beyond), 1:5)
  expect_lte(max(view$outlines$y), max(faithful$waiting))
  expect_true(all(is.finite(cluster_view(kmed_auto(x, 2), x[1:5, ])$limits)))
})

test_that("a connected fit is not shown the evidence for convex clusters", {
  fit <- withr::with_seed(1, rings_fit(2))
  expect_message(picture <- drawn(plot(fit, show = "k")), "These are connected")
  expect_identical(picture, drawn(plot(fit)))
})
