# Whole calls where clusters overlap, and on a busy machine. Takes about eight minutes.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "sklearn.R"))

# Median seconds of two methods over 21 tables, since the number of steps varies with the table
# @param make Function that returns a table.
# @param first,second Functions of that, which return a time.
over_tables <- function(make, first, second) {
  apply(vapply(1:21, function(seed) {
    set.seed(seed)
    data <- make()
    c(first(data), second(data))
  }, numeric(2)), 1, stats::median)
}

mixture <- function(n, d, k, radius) {
  function() c(shuffled_mixture(n, d, k, 1, radius = radius), k = k)
}

skewed <- function() {
  data <- mixture(1e6, 16, 10, 4)()
  replace(data, "x", list(exp(data$x / 2 + 3)))
}

hybrid <- function(data) seconds(kmed_hybrid(data$x, data$k))
auto <- function(data) seconds(kmed_auto(data$x, data$k))
peer <- function(steps) function(data) if (is.null(python)) NA else run_sklearn(data, steps)[1]

shared_with_gaps <- function(data) {
  data$x[stats::runif(length(data$x)) < 0.05] <- NA
  seconds(kmed_hybrid(data$x, data$k, shape = "shared", na_action = "partial"))
}

workers <- parallel::makeCluster(4)
# Four processes at once, each with so many threads
busy <- function(threads) {
  function(data) {
    mean(unlist(parallel::clusterCall(workers, function(x, threads) {
      options(kmedhybrid.threads = threads)
      system.time(kmedhybrid::choose_k(x))[["elapsed"]]
    }, data$x, threads)))
  }
}

cases <- list(
  "1e4 x 50, k = 10; scikit-learn" = list(mixture(1e4, 50, 10, 2), hybrid, peer(0)),
  "1e5 x 10, k = 5; scikit-learn" = list(mixture(1e5, 10, 5, 1.5), hybrid, peer(0)),
  "2e4 x 768, k = 20; scikit-learn" = list(mixture(2e4, 768, 20, 2.5), hybrid, peer(0)),
  "1e6 x 16, k = 10; scikit-learn" = list(mixture(1e6, 16, 10, 2), hybrid, peer(0)),
  "`kmed_auto()`, 1e6 x 16, skewed; `log1p`, `StandardScaler` and `KMeans`" = list(
    skewed, auto, peer(-1)
  ),
  "The same without k; with k" = list(skewed, function(data) seconds(kmed_auto(data$x)), auto),
  "Shared shape, 1e5 x 20, 5% missing; round and complete" = list(
    mixture(1e5, 20, 10, 4), shared_with_gaps, hybrid
  ),
  "`choose_k()`, 1e5 x 10, four processes on two cores; with `threads = 1`" = list(
    mixture(1e5, 10, 5, 3), busy(2), busy(1)
  )
)
times <- t(vapply(cases, function(case) do.call(over_tables, case), numeric(2)))
parallel::stopCluster(workers)
save_result(
  data.frame(case = rownames(times), first = times[, 1], second = times[, 2]), "overlap", here
)
