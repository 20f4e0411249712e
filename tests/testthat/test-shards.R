local_cluster <- function(engine, env = parent.frame()) {
  if (engine == "mirai") skip_if_not_installed("mirai")
  cl <- if (engine == "mirai") {
    mirai::make_cluster(2)
  } else {
    withr::with_options(
      list(socketOptions = "no-delay"),
      parallel::makeCluster(
        2,
        rscript_args = c("-e", shQuote("options(socketOptions = 'no-delay')"))
      )
    )
  }
  withr::defer(stop_cluster(cl), env)
  # The two workers use up the two cores that CRAN allows.
  withr::local_options(kmedhybrid.threads = 1, .local_envir = env)
  cl
}

# stopCluster() gives up at a dead worker, and would leave the sockets open.
stop_cluster <- function(cl) {
  try(parallel::stopCluster(cl), silent = TRUE)
  for (node in cl) try(close(node$con), silent = TRUE)
}

# Writes `x` to `count` files of unequal lengths.
write_shards <- function(x, count, env = parent.frame()) {
  files <- file.path(
    withr::local_tempdir(.local_envir = env), paste0("part", seq_len(count), ".rds")
  )
  part <- findInterval(seq_len(nrow(x)), c(1, sort(sample(2:nrow(x), count - 1))))
  for (i in seq_len(count)) saveRDS(x[part == i, , drop = FALSE], files[i])
  files
}

expect_same_fit <- function(shards, x, ..., method = kmed_hybrid) {
  fits <- lapply(list(shards, x), function(data) withr::with_seed(1, quietly(method(data, ...))))
  fields <- c("centers", "size", "iter", "converged", "cutoff", "outlier_count", "history")
  testthat::expect_identical(unclass(fits[[1]])[fields], unclass(fits[[2]])[fields])
  testthat::expect_identical(predict(fits[[1]], shards), fits[[2]]$cluster)
  fits[[1]]
}

for (engine in c("PSOCK", "mirai")) {
  test_that(paste("1 to 7 shards give the in-memory fit on", engine), {
    cl <- local_cluster(engine)
    set.seed(1)
    for (count in 1:7) {
      case <- random_case(
        c(40, 900, 15000)[count %% 3 + 1], 3, 4,
        digits = c(15, 0)[count %% 2 + 1]
      )
      if (count > 4) case$x <- case$x[order(case$x[, 1]), ]
      shards <- kmed_shards(cl, write_shards(case$x, count))
      expect_same_fit(shards, case$x, init = case$centers, tol = 0, max_iter = 8)
      expect_same_fit(
        shards, case$x,
        init = rbind(case$centers, 1e6), median = "midpoint", max_iter = 8,
        method = kmed_l1
      )
    }
  })

  test_that(paste("the default call fits sorted shards and outlives the cluster on", engine), {
    cl <- local_cluster(engine)
    set.seed(2)
    sim <- simulate_subg_mixture(
      c(12000, 5000, 600),
      sigma = 1, centers = diag(9, 3), n_out = 200, adversary = "decoy"
    )
    shards <- kmed_shards(cl, write_shards(sim$x, 5))
    expect_output(print(shards), "17,800 rows and 3 columns, from 5 sources on 2 workers")
    fit <- expect_same_fit(shards, sim$x, 3)
    expect_identical(predict(fit, shards, "outlier"), predict(fit, sim$x, "outlier"))
    expect_identical(predict(fit, shards, "distance"), predict(fit, sim$x, "distance"))
    release_shards(shards)
    expect_refusal(kmed_hybrid(shards, 3), "have been released")
    parallel::stopCluster(cl)
    expect_refusal(kmed_hybrid(shards, 3), "Worker 1")
    expect_lt(utils::object.size(fit), 10000)
    expect_output(print(summary(fit)), "compact group of 200 rows")
    expect_lt(mislabel_rate(predict(fit, sim$x), sim$labels), 0.001)
    expect_refusal(predict(fit), "a fit to shards does not hold")
  })

  test_that(paste("a bad source is named on", engine), {
    cl <- local_cluster(engine)
    files <- write_shards(as.matrix(iris[1:4]), 4)
    expect_refusal(
      kmed_shards(cl, c(files, "absent.rds")), "Source \"absent.rds\" could not be used"
    )
    faults <- list(
      "It has no rows" = iris[0, 1:4], "has other columns" = iris[4:1], "is a factor" = iris,
      "missing or infinite" = iris[NA_integer_, 1:4]
    )
    for (fault in names(faults)) {
      saveRDS(faults[[fault]], files[4])
      for (sources in list(files, files[3:4])) {
        expect_error(kmed_shards(cl, sources), paste0("(?s)part4.rds.*", fault), perl = TRUE)
      }
    }
    expect_identical(
      unlist(parallel::clusterEvalQ(cl, length(asNamespace("kmedhybrid")$process$stores))),
      c(0L, 0L)
    )
  })

  test_that(paste("a worker that dies is named on", engine), {
    cl <- local_cluster(engine)
    shards <- kmed_shards(cl, write_shards(as.matrix(iris[1:4]), 2))
    kill <- function(worker) {
      tools::pskill(as.integer(strsplit(shards$workers[worker], " ")[[1]][2]), tools::SIGKILL)
    }
    # The start runs between two rounds of messages, so the worker dies in the middle of the fit.
    deadly_start <- function(x, k) {
      kill(2)
      x[c(1, 51, 101), ]
    }
    expect_error(
      kmed_hybrid(shards, 3, deadly_start), "(?s)Worker 2 .*part2.rds",
      perl = TRUE,
      class = "kmedhybrid_error"
    )
    kill(1)
    Sys.sleep(0.2)
    expect_refusal(kmed_hybrid(shards, 3), "has died")
  })
}

test_that("what shards don't support is refused", {
  cl <- local_cluster("PSOCK")
  shards <- kmed_shards(cl, list(iris[1:70, 1:4], iris[71:150, 1:4]), identity)
  unsupported <- list(
    list(weights = 1:150), list(scale = TRUE), list(na_action = "omit"), list(trim = 0.1),
    list(init = iris$Species), list(init = "random", nstart = 2)
  )
  for (arguments in unsupported) {
    expect_refusal(do.call(kmed_hybrid, c(list(shards, 3), arguments)), "Shards do not support")
  }
  expect_refusal(kmeans_lloyd(shards, 3), "Shards do not support `kmeans_lloyd()`")
  expect_refusal(choose_k(shards), "does not support shards")
  expect_refusal(kmed_hybrid(shards, 150), "only 149 distinct rows")
  expect_refusal(kmed_shards(2, "a"), "`cl` must be a cluster")
  expect_refusal(kmed_shards(cl, character()), "`sources` must be a vector or list")
  expect_refusal(kmed_shards(cl, "a", "readRDS"), "`read` must be a function")
  expect_refusal(release_shards(cl), "`shards` must come from")
  expect_refusal(greet_workers(cl[c(1, 1)]), "Only 1 of the 2 workers")
  parallel::clusterEvalQ(
    cl[2],
    assign(
      "spec", c(name = "kmedhybrid", version = "0.0.1"), asNamespace("kmedhybrid")$.__NAMESPACE__.
    )
  )
  expect_refusal(kmed_shards(cl, "a"), "Worker 2 lacks kmedhybrid")
})
