# Equal sizes: against a minimum-cost flow at each step, and against the call without bounds. The
# peer needs OR-Tools and scikit-learn in the Python that the variable FLOW_PYTHON names. Takes ten
# minutes.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))

squares <- function(x, labels) sum(x^2) - sum(rowsum(x, labels)^2 / c(table(labels)))

flow_kmeans <- function(x, k) {
  path <- tempfile()
  on.exit(unlink(path))
  writeBin(as.vector(t(x)), path)
  arguments <- c(shQuote(c(file.path(here, "flow_kmeans.py"), path)), ncol(x), k)
  found <- scan(
    text = system2(Sys.getenv("FLOW_PYTHON", "python3"), arguments, stdout = TRUE), quiet = TRUE
  )
  c(found[1], squares(x, found[-1]))
}

# @param radius Number: 0 for one cloud; otherwise the clusters' sizes differ up to threefold.
compare <- function(n, d, k, radius) {
  set.seed(1)
  centers <- matrix(stats::rnorm(k * d), k)
  centers <- radius * centers / sqrt(rowSums(centers^2))
  x <- centers[sample(k, n, TRUE, seq(1, 3, length.out = k)), ] + stats::rnorm(n * d)
  times <- interleave(list(
    bounded = function() seconds(kmed_hybrid(x, k, size = "equal")),
    plain = function() seconds(kmed_hybrid(x, k))
  ))
  peer <- if (n <= 1e4 && Sys.getenv("FLOW_PYTHON") != "") flow_kmeans(x, k) else c(NA, NA)
  found <- squares(x, kmed_hybrid(x, k, size = "equal")$cluster)
  data.frame(n, d, k, radius, t(times), flow = peer[1], squares_ratio = found / peer[2])
}

cases <- merge(
  data.frame(n = c(1e4, 1e4, 2e5), d = c(10, 10, 8), k = c(10, 100, 20)),
  data.frame(radius = c(0, 3, 8))
)
save_result(do.call(rbind, do.call(Map, c(compare, cases))), "sizes", here)
