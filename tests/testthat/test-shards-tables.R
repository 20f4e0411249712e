# Unlike units, a coded column, missing cells and outliers, sorted so that the shards differ.
untidy_table <- function(n) {
  x <- simulate_subg_mixture(n, 3, 3, sigma = 1, n_out = n %/% 10)$x
  x <- cbind(a = x[, 1], b = 100 * x[, 2], c = round(x[, 3]), d = stats::rbinom(nrow(x), 1, 0.2))
  x[sample.int(length(x), n %/% 2)] <- NA
  x[order(x[, 1]), ]
}

test_that("scale, missing cells, weights, trimming, shapes and nstart give the in-memory fit", {
  cl <- local_cluster("PSOCK")
  set.seed(1)
  for (n in c(40, 5000)) {
    x <- untidy_table(n)
    for (weights in list(NULL, sample(0:3, nrow(x), TRUE) / 7, stats::rexp(nrow(x)))) {
      files <- write_shards(cbind(w = weights, x), 3)
      shards <- kmed_shards(cl, files, weights = if (!is.null(weights)) "w")
      same <- function(...) expect_same_fit(shards, x, ..., weights = weights, scale = TRUE)
      start <- stats::na.omit(x)[c(10, 40, 70) * n / 40, ]
      expect_output(print(same(3, na_action = "omit")), "Omitted: ")
      same(init = start, na_action = "partial", trim = 0.1, median = "midpoint", max_iter = 6)
      same(init = start, na_action = "omit", shape = "shared")
      same(3, na_action = "partial", shape = "own")
    }
  }
  x <- stats::na.omit(untidy_table(300))[, ]
  shards <- kmed_shards(cl, write_shards(x, 3))
  for (trim in list(0, 0.1, "auto")) expect_same_fit(shards, x, 5, "random", 4, trim)
})

test_that("means, the choice of k, explanations and plots are those in memory", {
  cl <- local_cluster("PSOCK")
  set.seed(2)
  x <- untidy_table(200)
  weights <- sample(1:3, nrow(x), TRUE)
  shards <- kmed_shards(cl, write_shards(cbind(x, weights), 4), weights = "weights")
  both <- function(method, ...) {
    list(
      method(shards, ..., scale = TRUE, na_action = "partial"),
      method(x, ..., scale = TRUE, na_action = "partial", weights = weights)
    )
  }
  means <- both(kmeans_lloyd, 3, "robust")
  expect_equal(means[[1]]$centers, means[[2]]$centers, tolerance = 1e-12)
  choices <- both(choose_k, 1:4)
  expect_identical(choices[[1]], choices[[2]])
  fit <- both(kmed_hybrid, 3, shape = "own")[[1]]
  expect_gt(sum(fit$outlier_count), 5)
  expect_identical(explain_outliers(fit, shards), explain_outliers(fit, x))
  expect_identical(cluster_view(fit, shards), cluster_view(fit, x))
})

test_that("sources are matched by name, and a fault is traced to its source and row", {
  cl <- local_cluster("PSOCK")
  x <- as.matrix(iris[1:4])
  shards <- kmed_shards(cl, list(x[1:50, ], x[51:100, 4:1], unname(x[101:150, ])), identity)
  expect_same_fit(shards, x, 3)
  gaps <- list(x[1:50, ], x[51:100, ], replace(x[101:150, ], 7, NA))
  expect_error(
    kmed_hybrid(kmed_shards(cl, gaps, identity), 3), "(?s)number 3.*in row 7",
    perl = TRUE
  )
  blank <- list(replace(x[1:5, ], 1:5, NA), x[6:150, ])
  expect_same_fit(kmed_shards(cl, blank, identity), do.call(rbind, blank), 3, na_action = "omit")
  expect_refusal(
    kmed_hybrid(kmed_shards(cl, blank[1], identity), 1, na_action = "partial"), "is wholly missing"
  )
  negative <- kmed_shards(cl, list(cbind(x, w = 1), cbind(x, w = c(1, -1))), identity, "w")
  expect_error(kmed_hybrid(negative, 3), "(?s)number 2.*is -1 in row 2", perl = TRUE)
})

test_that("workers write labels beside their sources, whole or not at all", {
  cl <- local_cluster("PSOCK")
  set.seed(3)
  x <- untidy_table(50)
  sources <- write_shards(x, 3)
  folder <- dirname(sources[1])
  shards <- kmed_shards(cl, sources)
  fit <- kmed_hybrid(x, 3, na_action = "omit")
  breaking <- function(lines, path) {
    writeLines("half", path)
    stop("disk full")
  }
  expect_refusal(write_shard_labels(fit, shards, write = breaking), "disk full")
  expect_setequal(dir(folder, all.files = TRUE, no.. = TRUE), basename(sources))
  files <- write_shard_labels(fit, shards)
  expect_identical(basename(files), paste0("part", 1:3, "-labels.rds"))
  written <- function() as.list(do.call(rbind, lapply(files, readRDS)))
  expect_identical(written(), unclass(fit)[c("cluster", "distance", "outlier")])
  unlink(files[1])
  expect_refusal(write_shard_labels(fit, shards), "exists")
  expect_false(file.exists(files[1]))
  write_shard_labels(kmed_hybrid(x, 1, na_action = "omit"), shards, overwrite = TRUE)
  expect_setequal(written()$cluster, c(1L, NA))
  expect_refusal(write_shard_labels(fit, shards, rev(sources), overwrite = TRUE), "is a source")
  expect_refusal(write_shard_labels(fit, shards, file.path(folder, "no", 1:3)), "cannot be written")
  expect_refusal(write_shard_labels(fit, shards, files[c(1, 1, 2)]), "a different path for each")
  expect_refusal(write_shard_labels(fit, shards, write = "csv"), "`write` must be a function")
  expect_refusal(write_shard_labels(fit, shards, write = list, overwrite = TRUE), "could not be")
})

test_that("outlying cells, categories and reports are those in memory if a shard lacks a level", {
  cl <- local_cluster("PSOCK")
  set.seed(9)
  table <- customers(600)
  table <- `rownames<-`(table[order(table$plan), ], paste0("id", 1:600))
  table$income[sample(600, 30)] <- -999
  weights <- sample(3, 600, TRUE)
  shards <- kmed_shards(cl, write_shards(cbind(table, w = weights), 4), weights = "w")
  sharded <- expect_same_fit(shards, table, 3, scale = TRUE, weights = weights)
  fit <- kmed_hybrid(table, 3, scale = TRUE, weights = weights)
  fields <- c("limits", "wild", "withinss", "totss", "typical", "weighted_share")
  expect_equal(unclass(sharded)[fields], unclass(fit)[fields])
  expect_identical(wild_cells(sharded, shards), wild_cells(fit))
  expect_equal(profile_clusters(sharded, shards), profile_clusters(fit, table))
  expect_equal(
    withr::with_seed(1, cluster_stability(sharded, shards, 3)),
    withr::with_seed(1, cluster_stability(fit, table, 3))
  )
  expect_output(print(summary(sharded)), "-999, 30 times in `income`.*mostly `plan`")
  expect_identical(cells_view(sharded, shards), cells_view(fit, table))
  expect_identical(choose_k(shards, 1:4, scale = TRUE)$best, 3L)
})

test_that("sources that disagree on a column's kind or order are refused", {
  cl <- local_cluster("PSOCK")
  load <- function(...) kmed_shards(cl, list(...), read = function(values) data.frame(a = values))
  expect_refusal(load(c("x", "x", "y", "y"), c(1, 2)), "holds numbers, but is text in another")
  expect_refusal(load(ordered(1:2), ordered(1:2, 2:1)), "don't agree on one order")
})

test_that("shards take the cosine, names, memberships, drift and updates", {
  set.seed(1)
  draw <- function() rbind(0, diag(4, 3, 3)[rep(1:3, 60), ] + rnorm(540))
  x <- draw()
  later <- draw()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  as_shards <- function(x) kmed_shards(workers, list(x[1:90, ], x[-(1:90), ]), identity)
  names <- c("a", "b", "c")
  fit <- name_clusters(kmed_hybrid(as_shards(x), 3, metric = "cosine"), names)
  twin <- name_clusters(kmed_hybrid(x, 3, metric = "cosine"), names)
  expect_equal(fit$centers, twin$centers)
  expect_equal(predict(fit, as_shards(later), "membership"), predict(twin, later, "membership"))
  expect_equal(cluster_drift(fit, as_shards(later), x), cluster_drift(twin, later))
  expect_identical(cluster_table(fit, as_shards(x))[1:2, ]$b, cluster_table(twin)[1:2, ]$b)
  expect_message(update(fit, as_shards(x)), "0 of 180 rows")
  updated <- suppressMessages(list(update(fit, as_shards(later)), update(twin, later)))
  expect_equal(updated[[1]][c("centers", "moved")], updated[[2]][c("centers", "moved")])
  expect_error(update(name_clusters(kmed_hybrid(x[, 1:2], 2), NULL), as_shards(x)), "column")
})
