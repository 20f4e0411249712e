# Times kmed_hybrid() against its peers, on 2 threads. Takes some minutes and 5 GB, and needs the
# packages of real-tables.R.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "real-tables.R"))
source(file.path(here, "sklearn.R"))

# Seconds for 20 steps, from the pace of a run that may end sooner
# @param code Expression that fits.
# @param steps Function of its value: the steps taken.
per_20_steps <- function(code, steps = function(fit) min(fit$iter, 20)) {
  seconds(code) / steps(code) * 20
}

# Each timer takes data from shuffled_mixture(), and returns seconds for 20 steps.
time_ours <- function(data, ...) per_20_steps(fixed_steps(data$x, data$start, ...))

time_lloyd <- function(data) {
  per_20_steps(stats::kmeans(data$x, data$start, 20, algorithm = "Lloyd"))
}

# The input check reads the matrix once, on the same threads.
time_floor <- function(data) seconds(for (step in 1:20) kmedhybrid:::core_all_finite(data$x, 2))

time_flexclust <- function(data) {
  family <- flexclust::kccaFamily(dist = flexclust::distEuclidean, cent = flexclust::centMedian)
  tenth <- data$x[seq_len(nrow(data$x) / 10), ]
  100 * seconds(
    flexclust::kcca(tenth, data$start, family, control = list(iter.max = 2), simple = TRUE)
  )
}

time_sklearn <- function(data) 20 * Reduce(`/`, run_sklearn(data, 20))

# @param timers Named list of timers.
race <- function(timers, data) interleave(lapply(timers, function(timer) function() timer(data)))

# The most memory that a fit takes beyond its input, and the limit, in MB
# @param ... Further arguments of `kmed_hybrid()`.
peak_memory <- function(data, ...) {
  c(added_mb("kmed_hybrid", data$x, ...), (2 * length(data$x) + 64 * nrow(data$x)) / 1e6)
}

set.seed(1)
shapes <- list(
  "1e6 x 16, k = 10" = shuffled_mixture(1e6, 16, 10),
  "1e6 x 2, k = 20" = shuffled_mixture(1e6, 2, 20, 0.5),
  "1e5 x 128, k = 50" = shuffled_mixture(1e5, 128, 50),
  "6e5 x 3, k = 12" = shuffled_mixture(6e5, 3, 12, 2),
  "8e5 x 20, k = 12" = shuffled_mixture(8e5, 20, 12, 2.5),
  "1e5 x 100, k = 40" = shuffled_mixture(1e5, 100, 40, 2),
  "2e4 x 768, k = 20" = shuffled_mixture(2e4, 768, 20, 1, radius = 2.5)
)
timers <- Filter(Negate(is.null), list(
  kmedhybrid = time_ours, floor = time_floor, sklearn = if (!is.null(python)) time_sklearn,
  kmeans = time_lloyd, flexclust = if (has_peer("flexclust")) time_flexclust
))
save_result(
  data.frame(shape = names(shapes), t(sapply(shapes, race, timers = timers))), "peers", here
)

main <- shapes[[1]]
dirty <- shuffled_mixture(950000, 16, 10, n_out = 50000)
small <- shuffled_mixture(400, 10, 4, 2, n_out = 60)
large <- shuffled_mixture(1e7, 16, 10)
# One small fit is too quick to time, and its steps vary with the start.
starts <- replicate(500, small$x[sample.int(460, 4), ], simplify = FALSE)
time_small <- function(fit) function() 1000 * seconds(lapply(starts, fit)) / length(starts)
ours_small <- time_small(function(start) kmed_hybrid(small$x, init = start))
time_sample <- function(fit, times) {
  function() 1000 * seconds(replicate(times, fit(small$x, 4))) / times
}
weights <- sample(1:2, 1e6, replace = TRUE)
gappy <- replace(main, "x", list(replace(main$x, stats::runif(length(main$x)) < 0.05, NA)))
answers <- lapply(main[c("x", "start")], function(x) pmin(pmax(round(x / 1.5) + 3, 1), 5))
wide <- shapes[[3]]
wide_weights <- weights[seq_len(nrow(wide$x))]
against_plain <- function(data, ..., plain = main) {
  c(function() time_ours(data, ...), function() time_ours(plain))
}
trimmed_against_plain <- function(data) against_plain(data, trim = "auto", plain = data)
many <- shuffled_mixture(24000, 12, 1000, 1, radius = 10)$x
tables <- real_tables()
time_tables <- function(fit, ...) {
  function() seconds(for (table in tables) fit(table$x, table$k, ...))
}
pairs <- list(
  "Weights against none (s)" = against_plain(main, weights = weights),
  "Weights against none, 1e5 x 128 (s)" = against_plain(wide, weights = wide_weights, plain = wide),
  "trim = \"auto\" against none (s)" = trimmed_against_plain(main),
  "trim = \"auto\" against none, 8e5 x 20 (s)" = trimmed_against_plain(shapes[[5]]),
  "trim = \"auto\" against none, 1e6 x 2 (s)" = trimmed_against_plain(shapes[[2]]),
  "trim = \"auto\" against none, 1e5 x 128 (s)" = trimmed_against_plain(wide),
  "5% of cells missing against none (s)" = against_plain(gappy, na_action = "partial"),
  "Interpolated median against the paper's (s)" = against_plain(main, median = "interpolated"),
  "The same on answers from 1 to 5 (s)" =
    against_plain(answers, median = "interpolated", plain = answers),
  "Default call against kmeans(), 24,000 x 12, k = 1,000 (s)" = c(
    function() seconds(kmed_hybrid(many, 1000)), function() seconds(stats::kmeans(many, 1000))
  ),
  "Default call against kmeans(nstart = 10), 18 real tables (s)" = c(
    time_tables(kmed_hybrid), time_tables(stats::kmeans, nstart = 10)
  ),
  "2 threads against 1 (s)" = c(
    function() time_ours(main), function() time_ours(main, threads = 1)
  ),
  "1e7 rows against 1e6 (s)" = c(function() time_ours(large), function() time_ours(main)),
  "Default call against kmeans(x, 10), 1e6 x 16, 5% outliers (s)" = c(
    function() seconds(kmed_hybrid(dirty$x, 10)), function() seconds(stats::kmeans(dirty$x, 10))
  ),
  "Algorithm 1 against kmeans(), 460 x 10 (ms)" = c(
    ours_small, time_small(function(start) stats::kmeans(small$x, start, 100))
  ),
  "Algorithm 1 against kmeans() Lloyd, 460 x 10 (ms)" = c(
    ours_small, time_small(function(start) stats::kmeans(small$x, start, 100, algorithm = "Lloyd"))
  ),
  "Default call against tclust::tkmeans(), 460 x 10 (ms)" = if (has_peer("tclust")) {
    c(time_sample(kmed_hybrid, 50), time_sample(tclust::tkmeans, 5))
  }
)
figures <- lapply(Filter(Negate(is.null), pairs), interleave)
for (shape in names(shapes)[1:3]) {
  figures[[paste0("Extra memory against its limit, ", shape, " (MB)")]] <-
    peak_memory(shapes[[shape]], init = shapes[[shape]]$start, tol = 0, max_iter = 20)
}
figures[["Extra memory against its limit, default call (MB)"]] <- peak_memory(main, 10)
figures[["Extra memory against its limit, scale = TRUE (MB)"]] <-
  peak_memory(main, 10, scale = TRUE)
figures[["Extra memory against its limit, with outlying cells (MB)"]] <- peak_memory(dirty, 10)
figures[["Extra memory against its limit, with weights (MB)"]] <-
  peak_memory(main, init = main$start, tol = 0, max_iter = 20, weights = weights)
figures[["Extra memory against its limit, with weights, 1e5 x 128 (MB)"]] <-
  peak_memory(wide, init = wide$start, tol = 0, max_iter = 20, weights = wide_weights)
figures[["Extra memory against its limit, default call, 1e5 x 128 (MB)"]] <- peak_memory(wide, 50)
figures[["Extra memory against its limit, default call, 1e7 x 16 (MB)"]] <- peak_memory(large, 10)
figures <- do.call(rbind, figures)
save_result(
  data.frame(comparison = rownames(figures), first = figures[, 1], second = figures[, 2]), "pairs",
  here
)

# @param change Function of a matrix.
altered <- function(change, data = shuffled_mixture(2e5, 16, 10)) {
  x <- change(data$x)
  distinct <- unique(x[sample.int(nrow(x), 5000), , drop = FALSE])
  list(x = x, start = distinct[seq_len(nrow(data$start)), , drop = FALSE])
}
awkward <- list(
  "Sorted rows" = altered(function(x) x[order(x[, 1]), ]),
  "Heavy ties" = altered(function(x) sign(round(x / 3))),
  "Integer data" = altered(function(x) `storage.mode<-`(round(10 * x), "integer")),
  "Cauchy noise" = shuffled_mixture(2e5, 16, 10, noise = function(n, d) stats::rcauchy(n * d)),
  "One giant cluster" = local({
    sim <- simulate_subg_mixture(c(199100, rep(100, 9)), d = 16, sigma = 0.5)
    list(x = sim$x, start = sim$centers + stats::rnorm(160, sd = 0.5))
  }),
  "d = 1" = shuffled_mixture(2e5, 1, 10),
  "k = 1,000" = shuffled_mixture(2e4, 16, 1000)
)
times <- sapply(awkward, race, timers = list(kmedhybrid = time_ours, kmeans = time_lloyd))
save_result(data.frame(data = names(awkward), t(times)), "awkward", here)
