# Columns of few values, such as answers, counts and indicators.

# A column is heavily tied if two of its rows agree as often as among five even levels, or if it is
# coarse and has no more values than a rating scale.
least_heavy_rate <- 0.2
most_heavy_levels <- 7

# What the ties in a table's sample mean for its fit
# @return A list: whether they `are_heavy`, which is so with categories or if a quarter of the
#   varying columns are heavily tied; whether each column `is_coarse`; and the `resolution`, which
#   is the gap between the values of each coarse column and 0 for any other, or `NULL` if none is
#   coarse.
find_ties <- function(points, coding, threads) {
  ties <- core_ties(points$x, seq_len(nrow(points$x)), threads)
  heavy <- ties$rate >= least_heavy_rate | ties$is_coarse & ties$levels <= most_heavy_levels
  resolution <- ties$gap * ties$is_coarse
  # Another level changes two indicators.
  resolution[points$indicator_weights < 1] <- sqrt(2)
  list(
    are_heavy = !is.null(coding) || isTRUE(mean(heavy, na.rm = TRUE) >= 0.25),
    is_coarse = ties$is_coarse > 0, resolution = if (any(resolution > 0)) resolution
  )
}
