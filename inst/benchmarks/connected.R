# Two noisy arcs: a connected fit against a round one, and against HDBSCAN and Genie at the sizes
# that they can run. dbscan's hdbscan() holds all distances, which takes some GB for 20,000 rows.
# Takes two minutes.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))

two_arcs <- function(n) {
  set.seed(1)
  labels <- sample(2, n, TRUE)
  angle <- stats::runif(n, 0, pi)
  side <- 3 - 2 * labels
  x <- side * cbind(cos(angle) - 0.5, sin(angle) - 0.25) + stats::rnorm(2 * n, 0, 0.08)
  list(x = x, labels = labels)
}

methods <- list(
  round = function(x) kmed_hybrid(x, 2)$cluster,
  connected = function(x) kmed_hybrid(x, 2, shape = "connected")$cluster,
  auto = function(x) kmed_auto(x)$cluster,
  genieclust = if (has_peer("genieclust")) function(x) genieclust::genie(x, 2),
  hdbscan = if (has_peer("dbscan")) function(x) dbscan::hdbscan(x, 15)$cluster
)
most_rows <- c(round = 1e6, connected = 1e6, auto = 1e6, genieclust = 1e6, hdbscan = 2e4)
# Before version 1.2, genieclust on its own compares all pairs of rows.
if (!is.null(methods$genieclust) && utils::packageVersion("genieclust") < "1.2") {
  most_rows["genieclust"] <- 1e5
}

# A row is right if it has the most common label of its arc, and the other arc's is another.
compare <- function(n) {
  arcs <- two_arcs(n)
  able <- Filter(Negate(is.null), methods[most_rows >= n])
  do.call(rbind, Map(method = names(able), run = able, function(method, run) {
    time <- seconds(found <- run(arcs$x))
    if (time < 3) time <- stats::median(replicate(5, seconds(run(arcs$x))))
    counts <- table(arcs$labels, found)
    pairs <- outer(counts[1, ], counts[2, ], "+")
    right <- max(counts, pairs[row(pairs) != col(pairs)])
    data.frame(n, method, seconds = time, right = right / n)
  }))
}

save_result(do.call(rbind, lapply(c(2e4, 1e5, 1e6), compare)), "connected", here)
