# Up to `most` row numbers out of `n`, spread evenly but with no period. Methods that sample for
# speed use this, so that they leave R's random stream alone.
spread_indices <- function(n, most) {
  if (n <= most) {
    return(seq_len(n))
  }
  stratum <- seq_len(most)
  ends <- floor(c(0, stratum) * (n / most) + 1e-6)
  ends[stratum] + floor(golden_fraction(stratum) * (ends[-1] - ends[stratum])) + 1
}

golden_fraction <- function(i) (i * (sqrt(5) - 1) / 2) %% 1

# Stack a function's results for blocks of rows. R is several times as fast on what fits the cache.
# @param task Function from some row numbers to a matrix. With no rows, it is called on none.
by_blocks <- function(n, d, task) {
  size <- max(65536 %/% d, 256)
  starts <- seq(0, max(n - 1, 0), size)
  do.call(rbind, lapply(starts, function(before) task(before + seq_len(min(size, n - before)))))
}

# The squares of values up to this size are finite.
max_magnitude <- 1e150

clamp_magnitude <- function(x, most = max_magnitude) pmin(pmax(x, -most), most)

# Each row less its cluster's mean
# @param labels Integer vector that runs from 1 and skips no number.
within_clusters <- function(x, labels) {
  x - (rowsum(x, labels) / tabulate(labels))[labels, , drop = FALSE]
}

cluster_masses <- function(cluster, weights, k) {
  c(rowsum(c(weights, numeric(k)), c(cluster, seq_len(k))))
}

# The default for `NULL`, which base R has only from version 4.4
`%||%` <- function(value, default) if (is.null(value)) default else value
