# The one sample from which a fit learns its space, its start and its shapes. Drawing it leaves R's
# random stream alone.

# 10,000 rows hold about 50 of a cluster that has 0.5% of the data.
sample_size <- function(k) max(10000, 30 * k)

# Only the ratios of weights matter, so the same must hold for copies of rows: a table that repeats
# every row twice gives the sample of one that does not. A row that filled most of the sample would
# leave no spread to judge by, so its copies are capped.
# @return A list: the `rows` of `rows$x`, with repeats; the `weights` that make up for the cap, or
#   `NULL`; and how many rows the sample `stands_for`. Once its remote outliers are gone, it
#   `is_clean`.
choose_sample <- function(rows, k) {
  drawn <- draw_by_weight(rows, k)
  chosen <- drawn$rows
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
  list(rows = chosen, weights = weights, stands_for = max(length(chosen), drawn$stands_for))
}

draw_by_weight <- function(rows, k) {
  weights <- rows$weights
  if (is.null(weights)) {
    return(sample_places(nrow(rows$x), k))
  }
  total <- cumsum(weights)
  positive <- if (min(weights) > 0) weights else weights[weights > 0]
  drawn <- weighted_places(total[length(total)], length(positive), min(positive), positive, k)
  drawn$rows <- pmin(findInterval(drawn$rows, total) + 1L, length(total))
  drawn
}

# Some of n `rows` that count alike, and how many a part of them `stands_for`
sample_places <- function(n, k) {
  list(rows = spread_indices(n, sample_size(k)), stands_for = if (n > sample_size(k)) n else 0)
}

# The same as places along the rows' summed weights
#
# The sample has no weights of its own, and holds each row about as often as its weight says. If the
# weights are whole multiples of the lightest, it is that of a table with so many copies.
# @param total,count,lightest Numbers: the sum, number and least of the positive weights.
# @param positive Double vector of those. It is not evaluated if they are many.
weighted_places <- function(total, count, lightest, positive, k) {
  size <- sample_size(k)
  copies <- if (count <= size) as_copies(positive, size)
  if (is.null(copies) && (count > size || are_many_copies(positive, k))) {
    # Doubles must still count exactly.
    n <- min(round(total / lightest), 1e9)
    return(
      list(
        rows = (spread_indices(n, size) - 0.5) / n * total,
        stands_for = counted_rows(total, count, lightest)
      )
    )
  }
  if (is.null(copies)) {
    capped <- cap_shares(positive, k)
    # Heavy rows must not crowd out the typical ones.
    n <- min(size, max(count, round(sum(capped) / stats::median(capped))))
    # An irrational offset keeps the places off the borders between rows, where rounding would
    # decide.
    places <- (seq_len(n) - golden_fraction(1)) / n * sum(capped)
    copies <- tabulate(findInterval(places, cumsum(capped)) + 1L, count)
  }
  list(rows = rep(cumsum(positive) - positive / 2, copies), stands_for = 0)
}

# Weights that are small whole numbers count rows. Others say nothing of how many there are.
counted_rows <- function(total, count, lightest) {
  copies <- total / lightest
  if (abs(copies - round(copies)) < 1e-6 && copies < 100 * count) round(copies) else count
}

# Whether weights are whole multiples of the lightest, and none needs a cap
are_many_copies <- function(positive, k) {
  ratios <- positive / min(positive)
  all(abs(ratios - round(ratios)) < 1e-9) && max(ratios) * (k + 1) <= sum(ratios)
}

# The rows with only a part of their sample
# @param kept Logical or integer vector, which indexes the sample.
subset_sample <- function(rows, kept) {
  rows$sample[c("rows", "weights")] <- list(rows$sample$rows[kept], rows$sample$weights[kept])
  rows
}

# The sample's values, as they are in `rows$x`
sample_matrix <- function(rows, threads) {
  core_take_rows(rows$x, rows$sample$rows, rep(1, ncol(rows$x)), Inf, threads)
}

# Those values as rows of their own, all of which are their sample
sample_as_rows <- function(rows, x) {
  own <- new_rows(x, input = rows$input, total = nrow(x), coding = rows$coding)
  own$sample <- replace(rows$sample, "rows", list(seq_len(nrow(x))))
  own
}

# Some rows scaled and finite; by default the sample
scaled_sample <- function(rows, engine, chosen = rows$sample$rows) {
  core_take_rows(rows$x, chosen, rows$factor, max_reach, engine$threads)
}

# The same with missing cells filled in, as the starts need them
complete_sample <- function(rows, k, engine, chosen = rows$sample$rows) {
  if (!is.null(rows$completed) && identical(chosen, rows$sample$rows)) {
    return(rows$completed)
  }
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
