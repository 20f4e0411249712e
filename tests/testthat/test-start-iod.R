twin_iod <- function(x, k, m1, m, beta) {
  gaps <- unname(as.matrix(stats::dist(x)))
  covered <- function(set) ceiling((1 - beta) * length(set) - 1e-9)
  radius <- function(point, set, count) sort(gaps[point, set])[count]
  densest <- function(set, count) {
    sort(set)[which.min(vapply(sort(set), radius, numeric(1), set, count))]
  }
  search <- function(set, k) {
    center <- densest(set, if (k == 1) covered(set) else m1)
    if (k == 1) {
      return(list(centers = center, cost = radius(center, set, covered(set))))
    }
    set <- set[order(gaps[center, set], set)]
    splits <- lapply(seq(m1, length(set) - (k - 2) * m1 - 1, by = m), function(size) {
      near <- set[seq_len(size)]
      rest <- search(set[-seq_len(size)], k - 1)
      list(
        centers = c(center, rest$centers), cost = radius(center, near, covered(near)) + rest$cost
      )
    })
    splits[[which.min(vapply(splits, `[[`, numeric(1), "cost"))]]
  }
  x[search(seq_len(nrow(x)), k)$centers, , drop = FALSE]
}

test_that("IOD equals its twin", {
  set.seed(1)
  for (i in 1:12) {
    k <- i %% 4 + 1
    x <- random_case(sample(35:45, 1), sample(1:3, 1), k, digits = sample(c(0, 15), 1))$x
    settings <- list(m1 = sample(4:7, 1), m = sample(3:6, 1), beta = sample(c(0, 0.05, 0.2), 1))
    expect_identical(do.call(iod_start, settings)(x, k), do.call(twin_iod, c(list(x, k), settings)))
  }
})

test_that("IOD comes within a third of the separation on well-separated data", {
  set.seed(2)
  for (i in 1:10) {
    sim <- simulate_subg_mixture(sigma = 1, centers = diag(15, 3, 5), n_out = 4, outlier_sd = 100)
    start <- kmed_hybrid(sim$x, 3, "iod", max_iter = 0)$centers
    expect_lt(
      sqrt(max(apply(twin_sums(sim$centers, start), 1, min))), min(stats::dist(sim$centers)) / 3
    )
  }
})

test_that("IOD refuses what it cannot do", {
  expect_refusal(kmed_hybrid(1:2000, 8, "iod"), "Use the default start")
  rounded <- cbind(rep_len(41:80, 2500), rep_len(1:7, 2500))
  expect_refusal(kmed_auto(rounded, 3, init = "iod"), "IOD would take too long")
  expect_refusal(kmed_hybrid(1:20000, 1, "iod"), "20,000 rows")
  expect_refusal(kmed_hybrid(1:30, 3, "iod"), "needs over 40 rows")
  expect_refusal(iod_start(beta = 2), "`beta` must be a number from 0 to 1")
})
