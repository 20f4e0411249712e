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
  withr::local_pdf(NULL)
  wide <- kmed_hybrid(simulate_subg_mixture(100, 3, 100, 1, bad_cells = 0.01)$x, 3)
  expect_length(profile_view(wide, NULL)$names, 30)
  fits <- list(arrests, wide, kmed_hybrid(customers(), 3, scale = TRUE), kmed_l1(1:20, 1))
  for (fit in fits) {
    for (show in c("clusters", "profile", "cells")) {
      expect_identical(expect_silent(plot(fit, show = show)), fit)
      expect_s3_class(
        expect_silent(ggplot2::ggplotGrob(ggplot2::autoplot(fit, show = show))), "gtable"
      )
    }
  }
  expect_refusal(plot(arrests, show = "rows"), "`show` must be one of")
})

test_that("a very wide table gets a true picture from a small fit", {
  set.seed(3)
  x <- matrix(stats::rnorm(60 * 12000), 60) + 0:2
  fit <- kmed_hybrid(x, 3)
  expect_equal(cluster_view(fit, NULL)$points, cluster_view(fit, x)$points, ignore_attr = TRUE)
  expect_identical(nrow(cluster_view(fit, NULL)$points), 60L)
  expect_lte(length(fit$preview$x), 24000)
})
