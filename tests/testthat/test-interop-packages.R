x <- as.matrix(iris[1:4])
fit <- withr::with_seed(1, kmed_hybrid(rbind(x[-150, ], 99), 3))

test_that("broom's verbs work", {
  skip_if_not_installed("broom")
  tidied <- broom::tidy(fit)
  expect_identical(as.matrix(tidied[1:4]), centers_of(fit))
  expect_identical(tidied$size, fit$size)
  expect_identical(unlist(broom::glance(fit)[1:3]), c(k = 3L, nobs = 150L, outliers = 1L))
  augmented <- broom::augment(fit, iris)
  expect_named(augmented, c(names(iris), ".cluster", ".distance", ".outlier"))
  expect_identical(as.integer(augmented$.cluster), fit$cluster)
  expect_identical(broom::augment(fit)$.outlier, fit$outlier)
  expect_identical(broom::augment(fit, newdata = iris[1:5, 5:1])$.distance, fit$distance[1:5])
  expect_refusal(broom::augment(fit, iris[1:5, ]), "Pass other rows as `newdata`")
  expect_refusal(broom::augment(fit, rbind(99, x[149:1, ])), "in another order")
  expect_named(broom::tidy(kmed_hybrid(cbind(size = 1:3), 1))[1:2], c("size.1", "size"))
  expect_identical(broom::augment(kmed_hybrid(mtcars, 1))$.rownames, rownames(mtcars))
})

test_that("autoplot() draws fits and choices", {
  skip_if_not_installed("ggplot2")
  set.seed(1)
  points <- ggplot2::layer_data(ggplot2::autoplot(fit))
  expect_identical(points$colour, cluster_colours(3)[fit$cluster])
  expect_lt(max(abs(points$x)), 10)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(choose_k(faithful, 1:3)), 2)$xintercept, 2)
})

test_that("cluster's silhouette and gap statistic work", {
  skip_if_not_installed("cluster")
  set.seed(1)
  gaps <- stats::dist(x)
  expect_identical(cluster::silhouette(fit, gaps)[, 3], cluster::silhouette(fit$cluster, gaps)[, 3])
  omitting <- kmed_hybrid(airquality, 2, na_action = "omit")
  expect_identical(nrow(cluster::silhouette(omitting, stats::dist(airquality))), 111L)
  expect_identical(nrow(cluster::silhouette(omitting, dmatrix = as.matrix(dist(airquality)))), 111L)
  expect_refusal(cluster::silhouette(fit, iris[1:4]), "must hold the distances")
  square <- matrix(stats::rnorm(100), 10)
  expect_refusal(cluster::silhouette(kmed_hybrid(square, 2), square), "must hold the distances")
  gap <- cluster::clusGap(scale(faithful), kmed_hybrid, K.max = 3, B = 5, verbose = FALSE)
  expect_identical(which.max(gap$Tab[, "gap"]), 2L)
})

test_that("factoextra draws fits and compares k", {
  skip_if_not_installed("factoextra")
  set.seed(1)
  expect_identical(as.integer(factoextra::fviz_cluster(fit, x)$data$cluster), fit$cluster)
  expect_identical(nrow(factoextra::fviz_cluster(saved(fit), x)$data), 150L)
  table <- customers(6000)
  mixed <- kmed_auto(table, 3)
  expect_identical(as.integer(factoextra::fviz_cluster(mixed, table)$data$cluster), mixed$cluster)
  expect_identical(nrow(factoextra::fviz_cluster(list(data = x, cluster = fit$cluster))$data), 150L)
  widths <- factoextra::fviz_nbclust(
    scale(faithful), kmed_hybrid,
    method = "silhouette", k.max = 4
  )$data
  expect_identical(which.max(widths$y), 2L)
})

test_that("clue sees a hard partition", {
  expect_true(clue::is.cl_partition(fit))
  expect_true(clue::is.cl_hard_partition(fit))
  expect_identical(unclass(clue::cl_class_ids(fit)), fit$cluster)
  expect_identical(clue::cl_prototypes(fit), fit$centers)
  expect_identical(unclass(clue::cl_predict(fit, x[1:5, ])), fit$cluster[1:5])
  expect_equal(as.vector(clue::cl_agreement(fit, fit, method = "cRand")), 1)
})

test_that("clue sees no class for omitted rows", {
  omitting <- kmed_hybrid(airquality, 2, na_action = "omit")
  expect_identical(dim(clue::cl_membership(omitting)), c(111L, 2L))
  complete <- kmed_hybrid(stats::na.omit(airquality), 2)
  expect_equal(as.vector(clue::cl_agreement(omitting, complete)), 1)
  shares <- clue::cl_predict(omitting, airquality, "memberships")
  expect_identical(unname(shares[, 2] == 1), omitting$cluster == 2)
})

test_that("fpc bootstraps a fit", {
  skip_if_not_installed("fpc")
  set.seed(1)
  boot <- function(...) {
    fpc::clusterboot(
      rbind(scale(faithful), 50),
      B = 5, clustermethod = kmed_cbi, k = 2, count = FALSE, ...
    )
  }
  expect_gt(min(boot()$bootmean), 0.9)
  expect_identical(boot(outliers_apart = TRUE, noisemethod = TRUE)$partition[273], 3L)
})

test_that("tidyclust's numbering is consistent, and the engine registers in either order", {
  skip_if_not_installed("tidyclust")
  set.seed(1)
  model <- tidyclust::set_engine(
    tidyclust::k_means(num_clusters = 3), "kmedhybrid",
    median = "midpoint"
  )
  fitted <- tidyclust::fit(model, ~., data = iris[1:4])
  assigned <- tidyclust::extract_cluster_assignment(fitted)$.cluster
  expect_identical(as.character(unique(assigned)), paste0("Cluster_", 1:3))
  expect_identical(predict(fitted, iris[150:1, 1:4])$.pred_cluster, rev(assigned))
  centroids <- tidyclust::extract_centroids(fitted)
  expect_identical(twin_labels(x, as.matrix(centroids[-1])), as.integer(assigned))
  expect_equal(tidyclust::sse_within_total_vec(fitted), sum(fitted$fit$fit$distance^2))
  expect_identical(as.matrix(tidy(fitted)[1:4]), as.matrix(centroids[-1]))
  expect_identical(glance(fitted)$k, 3L)
  omitting <- kmed_tidyclust(rbind(x, c(NA, 99, 99, 99)), 3, na_action = "omit")
  expect_equal(tidyclust::extract_fit_summary(omitting)$sse_total, sum(scale(x, scale = FALSE)^2))
  expect_output(print(fitted), "k-medians-hybrid")
  expect_silent(register_tidyclust_engine())
  skip_if_not_installed("callr")
  expect_true(callr::r(function() {
    lapply(c("tidyclust", "kmedhybrid"), loadNamespace)
    "kmedhybrid" %in% modelenv::get_from_env("k_means")$engine
  }))
})

test_that("tidyclust passes factors on, keeps the fit's units, and checks its labels", {
  skip_if_not_installed("tidyclust")
  set.seed(2)
  table <- transform(customers(), plan = factor(plan))
  own <- kmed_hybrid(table, 3, scale = TRUE)
  model <- tidyclust::set_engine(tidyclust::k_means(num_clusters = 3), "kmedhybrid", scale = TRUE)
  fitted <- tidyclust::fit(model, ~., data = table)
  expect_identical(fitted$fit$fit$centers, own$centers)
  expect_identical(mislabel_rate(predict(fitted, table)$.pred_cluster, own$cluster), 0)
  expect_equal(sum(tidyclust::sse_within(fitted)$wss), sum(own$distance^2))
  expect_equal(tidyclust::sse_ratio_vec(fitted), own$tot.withinss / own$totss, tolerance = 0.05)
  assigned <- function(...) tidyclust::extract_cluster_assignment(fitted, labels = c(...))$.cluster
  expect_identical(levels(assigned(letters)), letters[1:3])
  expect_refusal(assigned(c("a", "a", "b")), "must hold 3 different names")
})

test_that("broom's col.names are used, and a text matrix points to choose_k()", {
  expect_named(tidy(fit, col.names = letters[1:4])[1:4], letters[1:4])
  expect_refusal(tidy(fit, col.names = "a"), "`col.names` must hold 4 names")
  expect_refusal(kmed_hybrid(as.matrix(iris), 3), "plot(choose_k(x))")
})
