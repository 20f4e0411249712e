column_medians <- function(x, weights = NULL) {
  vapply(seq_len(ncol(x)), function(j) core_median(x[, j], weights), numeric(1))
}

# Up to `most` row numbers out of `n`, spread evenly but with no period
#
# Methods that sample for speed use this, so that they leave R's random stream alone.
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
# @param n,d Whole numbers: the rows and columns.
# @param task Function from some row numbers to a matrix. With no rows, it is called on none.
by_blocks <- function(n, d, task) {
  size <- max(65536 %/% d, 256)
  starts <- seq(0, max(n - 1, 0), size)
  do.call(rbind, lapply(starts, function(before) task(before + seq_len(min(size, n - before)))))
}
