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
    # One number a row would take over 70,000 bytes.
    expect_lt(length(serialize(fit, NULL)), 4000)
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
      "It has no rows" = iris[0, 1:4], "has other columns" = iris[1:3],
      "holds dates" = cbind(iris[1:3], Petal.Width = as.Date("2020-01-01")),
      "an infinite value" = iris[1:4] / 0, "lacks the column" = stats::setNames(iris[1:4], 1:4)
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
  expect_refusal(kmed_hybrid(shards, init = iris$Species), "Shards do not support labels")
  expect_refusal(kmed_hybrid(shards, 3, weights = 1:150), "must be a column of the sources")
  expect_refusal(
    kmed_shards(cl, list(iris[1:4]), identity, "w"), "must name one of several columns"
  )
  expect_refusal(kmed_shards(cl, "a", weights = 1), "`weights` must be the name of a column")
  expect_refusal(kmed_shards(cl, "a", workers = 3), "Only 2 of 3 workers have connected")
  expect_refusal(kmed_hybrid(shards, 150), "only 149 distinct rows")
  expect_refusal(kmed_shards(2, "a"), "`cl` must be a cluster")
  expect_refusal(kmed_shards(cl, character()), "`sources` must be a vector or list")
  expect_refusal(kmed_shards(cl, "a", "readRDS"), "`read` must be a function")
  expect_refusal(release_shards(cl), "`shards` must come from")
  expect_refusal(greet_workers(new_shards(cl[c(1, 1)], list())), "Only 1 of the 2 workers")
  parallel::clusterEvalQ(
    cl[2],
    assign(
      "spec", c(name = "kmedhybrid", version = "0.0.1"), asNamespace("kmedhybrid")$.__NAMESPACE__.
    )
  )
  expect_refusal(kmed_shards(cl, "a"), "Worker 2 lacks kmedhybrid")
})
