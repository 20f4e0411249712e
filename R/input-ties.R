# Columns of few values, such as answers, counts and indicators.

# A column is coarse if two of its rows agree this often, as among ten even levels.
least_coarse_rate <- 0.1
# It is heavily tied at the rate of five even levels, or with no more values than a rating scale.
least_heavy_rate <- 0.2
most_heavy_levels <- 7

# What a table's ties mean for its fit
# @return A list: whether they `are_heavy`, which is so with categories or if a quarter of the
#   varying columns are heavily tied; and the coarse columns' `steps`, or `NULL`.
find_ties <- function(rows, k, threads) {
  rows <- rows_at_hand(rows, k, random = FALSE)
  ties <- core_ties(rows$x, start_rows(rows, max(k, 2), random = FALSE), threads)
  coarse <- ties[1, ] >= least_coarse_rate
  heavy <- coarse & (ties[1, ] >= least_heavy_rate | ties[3, ] <= most_heavy_levels)
  steps <- replace(ties[2, ], !coarse %in% TRUE, 0)
  # Another level changes two indicators.
  steps[rows$breadth < 1] <- sqrt(2)
  list(
    are_heavy = !is.null(rows$coding) || isTRUE(mean(heavy, na.rm = TRUE) >= 0.25),
    steps = if (any(steps > 0)) steps
  )
}
