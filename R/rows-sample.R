# The one sample from which a fit learns its space, its start and its shapes. Drawing it leaves R's
# random stream alone.

# 10,000 rows hold about 50 of a cluster that has 0.5% of the data.
sample_size <- function(k) max(10000, 30 * k)

# Only the ratios of weights matter, so the same must hold for copies of rows: a table that repeats
# every row twice gives the sample of one that does not. A row that filled most of the sample would
# leave no spread to judge by, so its copies are capped.
# @return A list: the `rows` of `rows$x`, with repeats; the `weights` that make up for the cap, or
#   `NULL`; and how many rows the sample `stands_for`.
choose_sample <- function(rows, k) {
  chosen <- draw_by_weight(rows, k)
  kind <- core_row_kinds(rows$x, chosen)
  weights <- NULL
  if (length(kind) > 0) {
    turn <- replace(kind, order(kind), sequence(tabulate(kind)))
    copies <- as_copies(tabulate(kind), Inf)
    kept <- floor(cap_shares(copies, max(k, 2)))
    is_kept <- turn <= kept[kind]
    chosen <- chosen[is_kept]
    if (any(kept < copies)) weights <- (copies / kept)[kind[is_kept]]
  }
  # Weights have no number of rows, so a whole table's sample stands for itself.
  is_whole <- length(chosen) < 0.99 * sample_size(k)
  stands_for <- max(length(chosen), if (!is_whole) rows$total)
  list(rows = chosen, weights = weights, stands_for = as.double(stands_for))
}

draw_by_weight <- function(rows, k) {
  weights <- rows$weights
  if (is.null(weights)) {
    return(spread_indices(nrow(rows$x), sample_size(k)))
  }
  total <- cumsum(weights)
  count <- if (min(weights) > 0) length(weights) else sum(weights > 0)
  places <- weighted_places(total[length(total)], count, weights[weights > 0], k)
  pmin(findInterval(places, total) + 1L, length(total))
}

# Places along the rows' summed weights
#
# The sample has no weights of its own. It gets each row about as often as its weight says, and
# exactly so for weights in whole ratios, which therefore act as repeated rows.
# @param total Number: the sum of the weights.
# @param count Number of those that are positive.
# @param positive Double vector of those. It is not evaluated if they are many.
weighted_places <- function(total, count, positive, k) {
  size <- sample_size(k)
  # An irrational offset keeps the places off the borders between rows, where rounding would decide.
  evenly <- function(n) (seq_len(n) - golden_fraction(1)) / n
  if (count > size) {
    return(evenly(size) * total)
  }
  copies <- as_copies(positive, size)
  if (is.null(copies)) {
    capped <- cap_shares(positive, k)
    # Heavy rows must not crowd out the typical ones.
    places <- evenly(min(size, max(count, round(sum(capped) / stats::median(capped)))))
    copies <- tabulate(findInterval(places * sum(capped), cumsum(capped)) + 1L, count)
  }
  rep(cumsum(positive) - positive / 2, copies)
}

# The sample's values, as they are in `rows$x`
sample_matrix <- function(rows, threads) {
  core_take_rows(rows$x, rows$sample$rows, rep(1, ncol(rows$x)), Inf, threads)
}

# Some rows scaled and finite; by default the sample
scaled_sample <- function(rows, engine, chosen = rows$sample$rows) {
  core_take_rows(rows$x, chosen, rows$factor, max_reach, engine$threads)
}

# The same with missing cells filled in, as the starts need them
complete_sample <- function(rows, k, engine, chosen = rows$sample$rows) {
  sample <- scaled_sample(rows, engine, chosen)
  if (rows$has_missing) core_fill_from_neighbours(sample, k, engine) else sample
}

# The squares of values up to this size are finite.
max_reach <- 1e150

within_reach <- function(x) pmin(pmax(x, -max_reach), max_reach)

# Centres from a scaled sample, in the units of `rows$x`. A mean of the largest doubles can round
# past them.
unscaled_centers <- function(centers, rows) {
  centers <- centers / rep(rows$factor, each = nrow(centers))
  pmin(pmax(centers, -.Machine$double.xmax), .Machine$double.xmax)
}
