# Times whole default calls on 2 threads: against scikit-learn, with every option and pair of
# options, and the reports. Takes about ten minutes and 4 GB.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "sklearn.R"))
set.seed(1)

# @param radius Number: centres are about 1.4 times this many standard deviations apart.
# @param times Whole number of turns.
against_sklearn <- function(n, d, k, radius, times = 5) {
  data <- shuffled_mixture(n, d, k, 1, radius = radius)
  timers <- list(
    kmedhybrid = function() seconds(kmed_hybrid(data$x, k)),
    sklearn = function() if (is.null(python)) NA else run_sklearn(data, 0)[1]
  )
  data.frame(n, d, k, radius, t(interleave(timers, times)))
}

save_result(rbind(
  against_sklearn(1e6, 16, 10, 8, 3), against_sklearn(2e4, 2000, 20, 8, 3),
  against_sklearn(1e5, 768, 100, 8, 1), against_sklearn(1e5, 128, 1000, 8, 1),
  against_sklearn(5000, 676, 10, 8), against_sklearn(1e4, 50, 10, 8),
  against_sklearn(2e4, 2000, 20, 3.5, 3), against_sklearn(5000, 676, 10, 3.5),
  against_sklearn(1e4, 50, 10, 3.5)
), "calls", here)

# @param call List of the arguments of `kmed_hybrid()`.
# @param share Number: how many of its cells to change.
# @param value Function of their number.
with_cells <- function(call, share, value) {
  cells <- sample.int(length(call$x), share * length(call$x))
  call$x[cells] <- value(length(cells))
  call
}

# Each changes the arguments of a call. Categories come last, since they make it a data frame.
changes <- list(
  scale = function(call) c(call, scale = TRUE),
  weights = function(call) c(call, list(weights = stats::runif(nrow(call$x), 1, 3))),
  missing = function(call) c(with_cells(call, 0.05, function(n) NA), na_action = "partial"),
  outlying = function(call) with_cells(call, 0.05, function(n) 30 * 10^stats::runif(n)),
  shape = function(call) c(call, shape = "own"),
  categories = function(call) {
    x <- as.data.frame(call$x)
    x[1:2] <- lapply(x[1:2], cut, c(-Inf, -1, 1, Inf))
    replace(call, "x", list(x))
  }
)

# @param call List of arguments.
# @param times Whole number of turns.
time_call <- function(call, times = 3) {
  stats::median(replicate(times, seconds(do.call(kmed_hybrid, call, quote = TRUE))))
}

plain_call <- function(n, d, k = 10) list(x = shuffled_mixture(n, d, k, 1, radius = 8)$x, k = k)

main <- plain_call(1e6, 16)
pairs <- expand.grid(first = names(changes), second = names(changes), stringsAsFactors = FALSE)
pairs <- pairs[match(pairs$first, names(changes)) <= match(pairs$second, names(changes)), ]
pairs <- pairs[pairs$first != "shape" | pairs$second != "categories", ]
times <- t(apply(pairs, 1, function(pair) {
  call <- Reduce(function(call, change) change(call), changes[unique(pair)], main)
  interleave(
    list(seconds = function() time_call(call, 1), plain = function() time_call(main, 1)), 3
  )
}))
save_result(cbind(pairs, times), "options", here)

# @param first,second Lists of arguments.
two_calls <- function(first, second) {
  interleave(list(function() time_call(first, 1), function() time_call(second, 1)))
}

# @param code Expression, to set against the plain call.
report <- function(code) {
  code <- substitute(code)
  interleave(list(function() seconds(eval(code, globalenv())), function() time_call(main, 1)), 3)
}

# Twenty bare reads of a call's table, which show what the caches alone make of its size
# @param call List of arguments.
reads <- function(call) {
  function() seconds(for (turn in 1:20) kmedhybrid:::core_all_finite(call$x, 2))
}

wide <- plain_call(1e4, 500)
wider <- plain_call(1e4, 5000)
shaped <- changes$shape(plain_call(1e5, 50))
spoilt <- changes$outlying(main)$x
fit <- kmed_hybrid(main$x, 10)
spoilt_fit <- kmed_hybrid(spoilt, 10)
grDevices::pdf(NULL)
figures <- rbind(
  "Limits against `limits = \"none\"`" = two_calls(main, c(main, limits = "none")),
  "`kmed_auto()` against `scale = TRUE`" = interleave(list(
    function() seconds(kmed_auto(main$x, 10)), function() time_call(c(main, scale = TRUE), 1)
  )),
  "A data frame against a matrix" = two_calls(list(as.data.frame(main$x), 10), main),
  "5% missing against none, 1e4 x 500" = two_calls(changes$missing(wide), wide),
  "5% missing against none, `shape = \"own\"`, 1e5 x 50" =
    two_calls(changes$missing(shaped), shaped),
  "1e7 rows against 1e6" = two_calls(plain_call(1e7, 16), main),
  "5,000 columns against 500, 1e4 rows" = two_calls(wider, wide),
  "Reading those two tables 20 times" = interleave(list(reads(wider), reads(wide))),
  "Distances to all centres against filling such a matrix" = interleave(list(
    function() seconds(predict(fit, main$x, "distance")), function() seconds(matrix(1, 1e6, 10))
  )),
  "`choose_k()` against one fit" = report(choose_k(main$x)),
  "`cluster_stability()` against one fit" = report(cluster_stability(fit, main$x)),
  "`profile_clusters()` against one fit" = report(profile_clusters(fit, main$x)),
  "`plot()` against one fit" = report(plot(fit, main$x)),
  "Map of 5% outlying cells against one fit" = report(plot(spoilt_fit, spoilt, show = "cells")),
  "Reasons for 5% outlying cells against one fit" = report(explain_outliers(spoilt_fit, spoilt))
)
save_result(
  data.frame(comparison = rownames(figures), first = figures[, 1], second = figures[, 2]), "extras",
  here
)
