flowers <- as.matrix(iris[1:4])

# Has every worker run `action` when it next opens a step.
at_next_step <- function(cl, action) {
  install <- function(action) {
    package <- asNamespace("kmedhybrid")
    tasks <- package$worker_tasks
    trapped <- tasks
    trapped$open_step <- function(...) {
      utils::assignInNamespace("worker_tasks", tasks, "kmedhybrid")
      eval(action)
      tasks$open_step(...)
    }
    utils::assignInNamespace("worker_tasks", trapped, "kmedhybrid")
  }
  parallel::clusterCall(cl, `environment<-`(install, baseenv()), action)
}

pid_of <- function(shards, worker) as.integer(strsplit(shards$workers[worker], " ")[[1]][2])

for (engine in c("PSOCK", "mirai")) {
  test_that(paste("an interrupted fit leaves the cluster in step on", engine), {
    skip_on_os("windows")
    cl <- local_cluster(engine)
    shards <- kmed_shards(cl, write_shards(flowers, 2))
    for (round in 1:2) {
      at_next_step(cl, bquote({
        if (Sys.getpid() == .(pid_of(shards, 1))) tools::pskill(.(Sys.getpid()), tools::SIGINT)
        Sys.sleep(1.2)
      }))
      expect_identical(
        tryCatch(kmed_hybrid(shards, 3), interrupt = function(e) "stopped"), "stopped"
      )
      expect_identical(unlist(parallel::clusterCall(cl, sqrt, 4)), c(2, 2))
      expect_same_fit(shards, flowers, 3)
    }
  })

  test_that(paste("a worker that is killed in mid-step is named on", engine), {
    cl <- local_cluster(engine)
    shards <- kmed_shards(cl, write_shards(flowers, 2))
    victim <- pid_of(shards, 2)
    at_next_step(
      cl, bquote(if (Sys.getpid() == .(victim)) tools::pskill(.(victim), tools::SIGKILL))
    )
    expect_refusal(kmed_hybrid(shards, 3), paste("Worker 2 (process", victim))
  })

  test_that(paste("workers of one name are told apart, and each gets only its own on", engine), {
    cl <- local_cluster(engine)
    greet_workers(cl)
    parallel::clusterEvalQ(cl, {
      utils::assignInNamespace("process_address", function() "process 1 on box", "kmedhybrid")
      # Counts the bytes that a worker is sent.
      serve <- asNamespace("kmedhybrid")$serve
      counting <- function(request) {
        options(received = sum(getOption("received"), length(serialize(request, NULL))))
        serve(request)
      }
      utils::assignInNamespace("serve", counting, "kmedhybrid")
    })
    x <- matrix(as.double(1:2e5), ncol = 2)
    shards <- kmed_shards(cl, list(x[1:5e4, ], x[-(1:5e4), ]), identity)
    received <- unlist(parallel::clusterEvalQ(cl, getOption("received")))
    expect_true(all(received > 8e5 & received < 9e5))
    expect_same_fit(shards, x, 1)
  })
}

test_that("old replies in a socket are passed over", {
  cl <- local_cluster("PSOCK")
  shards <- kmed_shards(cl, write_shards(flowers, 2))
  for (i in 1:15) utils::getFromNamespace("sendCall", "parallel")(cl[[2]], identity, list(i))
  expect_same_fit(shards, flowers, 3)
  expect_identical(unlist(parallel::clusterCall(cl, sqrt, 4)), c(2, 2))
})

test_that("workers that connect late are waited for, up to a time-out", {
  skip_on_os("windows")
  skip_if_not_installed("mirai")
  withr::local_options(kmedhybrid.threads = 1)
  late <- mirai::remote_config(
    "sh", c("-c", shQuote("sleep 1.5; eval \"$0\""), "."),
    rscript = file.path(R.home("bin"), "Rscript"), quote = TRUE
  )
  cl <- mirai::make_cluster(2, url = "tcp://127.0.0.1:0", remote = late)
  withr::defer(stop_cluster(cl))
  files <- write_shards(flowers, 4)
  expect_refusal(kmed_shards(cl, files, workers = 2, timeout = 0.1), "Only 0 of 2 workers")
  shards <- kmed_shards(cl, files, workers = 2)
  expect_output(print(shards), "on 2 workers")
  expect_same_fit(shards, flowers, 3)
})

test_that("socket workers that start late give the right fit", {
  withr::local_options(kmedhybrid.threads = 1)
  cl <- parallel::makeCluster(2, rscript_args = c("-e", shQuote("Sys.sleep(1)")))
  withr::defer(stop_cluster(cl))
  expect_same_fit(kmed_shards(cl, write_shards(flowers, 3)), flowers, 3)
})
