test_that("every result uses the clusters' names", {
  set.seed(1)
  table <- clients()
  table$age[1] <- 999
  fit <- fit_clients(table)
  expect_type(fit$cluster, "integer")
  wanted <- factor(segment_names[fit$cluster], segment_names)
  expect_identical(predict(fit, type = "name"), wanted)
  expect_identical(predict(fit, table, "name"), wanted)
  expect_identical(augment(fit, table)$.cluster, wanted)
  expect_identical(levels(tidy(fit)$cluster), segment_names)
  expect_identical(rownames(fit$centers), segment_names)
  for (type in c("distance", "membership")) {
    expect_identical(colnames(predict(fit, table, type)), segment_names)
  }
  expect_output(print(fit), "Sizes: young \\d+, well off.*\nretired ")
  expect_output(print(summary(fit)), "\nwell off: .*high `income`")
  stability <- cluster_stability(fit, times = 2)
  results <- list(
    stability, profile_clusters(fit), explain_outliers(fit), cluster_drift(fit, table), summary(fit)
  )
  for (result in lapply(results, as.data.frame)) {
    expect_identical(result$name, segment_names[result$cluster])
  }
  expect_identical(view_of(fit, NULL, "clusters", TRUE)$centers$text, segment_names)
  expect_match(names(view_of(fit, NULL, "profile", TRUE)$ticks)[2], "^well off")
  expect_identical(stability_view(stability)$bars$name, segment_names)
})

test_that("names can be changed one at a time, and removed", {
  plain <- kmed_hybrid(faithful, 2)
  fit <- name_clusters(plain, c("2" = "short"))
  expect_identical(fit$cluster_names, c("1", "short"))
  expect_identical(name_clusters(fit, c(short = "brief"))$cluster_names, c("1", "brief"))
  expect_identical(name_clusters(fit, NULL), plain)
  expect_identical(levels(predict(plain, type = "name")), c("1", "2"))
  expect_error(name_clusters(plain, "one"), "one name for each of 2 clusters")
  expect_error(name_clusters(plain, c("a", "a")), "is \"a\" for cluster 2")
  expect_error(name_clusters(plain, c("a", NA)), "for cluster 2")
  expect_error(name_clusters(plain, c(long = "a")), "renames \"long\"")
  fit$cluster_names <- "one"
  expect_error(print(fit), "`cluster_names` is damaged")
})

test_that("kable() takes every result, and keeps its columns", {
  skip_if_not_installed("knitr")
  set.seed(1)
  fit <- kmed_hybrid(iris[1:4], 3)
  header <- function(result) knitr::kable(result, "pipe")[1]
  expect_match(header(fit), "cluster.*Petal.Width.*size")
  expect_match(header(summary(fit)), "cutoff.*traits")
  expect_match(header(choose_k(iris[1:4], 1:3)), "distinctness.*silhouette")
  expect_match(header(cluster_stability(fit, times = 2)), "stability.*reading")
  expect_match(header(cluster_drift(fit, iris)), "new_share.*new_outliers")
  expect_match(header(cluster_table(fit)), "Cluster 3.*All")
})
