flowers <- as.matrix(iris[1:4])

# Has every worker run `action` when it next opens a step.
at_next_step <- function(cl, action) {
  install <- function(action) {
    package <- asNamespace("kmedhybrid")
    tasks <- package$worker_tasks
    trapped <- tasks
    trapped$core <- function(store, slot, method, ...) {
      if (method == "open_step") {
        utils::assignInNamespace("worker_tasks", tasks, "kmedhybrid")
        eval(action)
      }
      tasks$core(store, slot, method, ...)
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
    greet_workers(new_shards(cl, list()))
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

test_that("a stale handle writes nothing into the file that took its socket's number", {
  cl <- local_cluster("PSOCK")
  shards <- kmed_shards(cl, write_shards(flowers, 2))
  parallel::stopCluster(cl)
  paths <- file.path(withr::local_tempdir(), seq_len(as.integer(cl[[1]]$con)))
  opened <- lapply(paths, file, "wb")
  expect_true(as.integer(cl[[1]]$con) %in% unlist(opened))
  expect_refusal(kmed_hybrid(shards, 3), "has died or been stopped")
  expect_refusal(release_shards(shards), "has died or been stopped")
  expect_refusal(kmed_shards(cl, "a"), "has died or been stopped")
  lapply(opened, close)
  expect_identical(unique(file.size(paths)), 0)
})

test_that("a saved or forked handle is refused, and the original still works", {
  skip_on_os("windows")
  shards <- kmed_shards(local_cluster("PSOCK"), write_shards(flowers, 2))
  expect_refusal(kmed_hybrid(unserialize(serialize(shards, NULL)), 3), "connection is broken")
  forked <- parallel::mclapply(1:2, function(i) try(kmed_hybrid(shards, 3), TRUE), mc.cores = 2)
  expect_match(unlist(forked), "belong to another R process")
  expect_same_fit(shards, flowers, 3)
})

# Freezes a worker until `env` exits, or the returned function is called.
local_frozen <- function(shards, worker, env = parent.frame()) {
  thaw <- function() tools::pskill(pid_of(shards, worker), tools::SIGCONT)
  withr::defer(thaw(), env)
  tools::pskill(pid_of(shards, worker), tools::SIGSTOP)
  thaw
}

for (engine in c("PSOCK", "mirai")) {
  test_that(paste("a frozen worker times out, and one interrupt leaves it, on", engine), {
    skip_on_os("windows")
    shards <- kmed_shards(local_cluster(engine), write_shards(flowers, 2))
    thaw <- local_frozen(shards, 2)
    expect_refusal(
      kmed_hybrid(replace(shards, "reply_timeout", 1), 3), "has not answered within 1 second."
    )
    system2("sh", c("-c", shQuote(paste("sleep 1; kill -INT", Sys.getpid()))), wait = FALSE)
    expect_identical(tryCatch(kmed_hybrid(shards, 3), interrupt = function(e) "left"), "left")
    thaw()
    expect_same_fit(shards, flowers, 3)
  })

  test_that(paste("an error outside a task is reported on", engine), {
    cl <- local_cluster(engine)
    shards <- kmed_shards(cl, write_shards(flowers, 2))
    parallel::clusterEvalQ(
      cl, utils::assignInNamespace("serve", function(r) stop("x9"), "kmedhybrid")
    )
    name <- if (engine == "PSOCK") "Worker 1 \\(process" else "A worker"
    expect_error(
      kmed_hybrid(shards, 3), paste0(name, ".* failed.\n.*x9"), class = "kmedhybrid_error"
    )
  })
}

test_that("a socket's own time-out applies, and half a message is never continued", {
  skip_on_os("windows")
  cl <- local_cluster("PSOCK")
  shards <- kmed_shards(cl, write_shards(flowers, 2))
  socketTimeout(cl[[2]]$con, 1)
  thaw <- local_frozen(shards, 2)
  expect_error(release_shards(shards), "Worker 2 .* within 1 second", class = "kmedhybrid_error")
  expect_refusal(ask_workers(shards, "end", raw(5e7)), "Worker 2")
  thaw()
  expect_refusal(kmed_hybrid(shards, 3), "was cut short")
})

test_that("a reply that was left in a socket is not taken for a new one", {
  cl <- local_cluster("PSOCK")
  send <- parallel_internal("sendCall")
  shards <- kmed_shards(cl, write_shards(flowers, 2))
  send(cl[[1]], identity, list(1))
  expect_same_fit(shards, flowers, 3)
})
