threaded_fit <- function(threads) {
  set.seed(1)
  x <- kmedhybrid::simulate_subg_mixture(6000, d = 8, sigma = 1, n_out = 500)$x
  list(kmedhybrid::kmed_hybrid(x, 4, threads = threads), stats::runif(1))
}
environment(threaded_fit) <- baseenv()

test_that("neither threads nor the kernel change the default call", {
  expected <- threaded_fit(1)
  for (threads in allowed_threads(c(2, 3, 1000))) expect_identical(threaded_fit(threads), expected)
  withr::with_options(
    list(kmedhybrid.kernel = "portable"), expect_identical(threaded_fit(2), expected)
  )
  skip_if_not_installed("callr")
  expect_identical(
    callr::r(threaded_fit, list(2), env = c(callr::rcmd_safe_env(), OMP_THREAD_LIMIT = "1")),
    expected
  )
})

test_that("a fit draws from the caller's random stream without resetting it", {
  after_fit <- function(seed) {
    set.seed(seed)
    kmed_hybrid(seq_len(10001), 2, "kmeans++")
    stats::runif(1)
  }
  expect_false(after_fit(1) == after_fit(2))
})

test_that("the default call draws no random number, however large the table", {
  set.seed(1)
  x <- stats::rnorm(30000)
  weights <- stats::runif(30000)
  seed <- .Random.seed
  kmed_hybrid(x, 2, weights = weights, scale = TRUE, shape = "own")
  choose_k(x, 1:2)
  expect_identical(.Random.seed, seed)
})

test_that("forked children fit after the parent has used threads", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  same <- callr::r(function(fit) {
    parent <- fit(2)
    vapply(parallel::mclapply(c(2, 2), fit, mc.cores = 2), identical, logical(1), parent)
  }, list(threaded_fit), timeout = 300)
  expect_identical(same, c(TRUE, TRUE))
})

test_that("tiny data starts no thread", {
  skip_if_not(dir.exists("/proc/self/task"))
  skip_if_not_installed("callr")
  started <- callr::r(function() {
    loadNamespace("kmedhybrid")
    before <- length(dir("/proc/self/task"))
    kmedhybrid::kmed_hybrid(datasets::iris[1:4], 3, threads = 4)
    length(dir("/proc/self/task")) - before
  })
  expect_identical(started, 0L)
})

test_that("an interrupt ends a long fit, and R lives on", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  session <- callr::r_session$new(wait_timeout = 60000)
  withr::defer(session$close())
  started <- withr::local_tempfile()
  session$call(function(started) {
    x <- matrix(stats::runif(2e6), ncol = 20)
    start <- function(x, k) {
      file.create(started)
      x[seq_len(k), ]
    }
    tryCatch(
      kmedhybrid::kmed_hybrid(x, 500, start, nstart = 1e4),
      interrupt = function(e) "stopped"
    )
  }, list(started))
  for (wait in 1:600) if (!file.exists(started)) Sys.sleep(0.1)
  Sys.sleep(0.2)
  session$interrupt()
  session$poll_process(60000)
  expect_identical(session$read()$result, "stopped")
  expect_identical(session$run(function() kmedhybrid::kmed_hybrid(1:3, 1)$size), 3L)
})
