# The one sample from which a fit learns its space, its start and its shapes. Drawing it leaves R's
# random stream alone.

# The sample as points, from which the space is learned. Algorithm 1 from a given start learns
# nothing and draws no sample, so the rows then stand in for it without a copy.
# @return The list of `new_points()` and `choose_sample()`, with the `space` so far; the `whole` of
#   the rows; and whether it `is_clean` of remote outliers.
sample_of <- function(rows, threads) {
  drawn <- rows$sample %||% list(rows = seq_len(nrow(rows$x)), copies = NULL, stands_for = 0)
  points <- if (is.null(rows$sample)) rows else take_points(rows, drawn$rows, threads)
  c(
    points[c("x", "weights", "has_missing", "factor", "indicator_weights", "shapes", "offsets")],
    drawn, list(space = rows$space, whole = rows, is_clean = FALSE)
  )
}

# Only the ratios of weights matter, so the same must hold for copies of rows: a table that repeats
# every row twice gives the sample of one that does not. A row that filled most of the sample would
# leave no spread to judge by, so its copies are capped.
# @return A list: the `rows` of `rows$x`, with repeats; how many `copies` each stands for because of
#   the cap, or `NULL`; and how many rows the whole sample `stands_for`.
choose_sample <- function(rows, k) {
  drawn <- draw_by_weight(rows, k)
  chosen <- drawn$rows
  kind <- core_row_kinds(rows$x, chosen)
  made_up <- NULL
  if (length(kind) > 0) {
    turn <- replace(kind, order(kind), sequence(tabulate(kind)))
    copies <- as_copies(tabulate(kind), Inf)
    kept <- floor(cap_shares(copies, max(k, 2)))
    is_kept <- turn <= kept[kind]
    chosen <- chosen[is_kept]
    if (any(kept < copies)) made_up <- (copies / kept)[kind[is_kept]]
  }
  list(rows = chosen, copies = made_up, stands_for = max(length(chosen), drawn$stands_for))
}

draw_by_weight <- function(rows, k) {
  weights <- rows$weights
  size <- sample_size(k, rows)
  if (is.null(weights)) {
    return(sample_places(nrow(rows$x), size))
  }
  total <- cumsum(weights)
  positive <- if (min(weights) > 0) weights else weights[weights > 0]
  drawn <- weighted_places(total[length(total)], length(positive), min(positive), positive, k, size)
  drawn$rows <- pmin(findInterval(drawn$rows, total) + 1L, length(total))
  drawn
}

# Some of n `rows` that count alike, and how many a part of them `stands_for`
sample_places <- function(n, size) {
  list(rows = spread_indices(n, size), stands_for = if (n > size) n else 0)
}

# The same as places along the rows' summed weights
#
# The sample has no weights of its own, and holds each row about as often as its weight says. If the
# weights are whole multiples of the lightest, it is that of a table with so many copies.
# @param total,count,lightest Numbers: the sum, number and least of the positive weights.
# @param positive Double vector of those. It is not evaluated if they are many.
weighted_places <- function(total, count, lightest, positive, k, size) {
  copies <- if (count <= size) as_copies(positive, size)
  if (is.null(copies) && (count > size || are_many_copies(positive, k))) {
    # Doubles must still count exactly.
    n <- min(round(total / lightest), 1e9)
    places <- (spread_indices(n, size) - 0.5) / n * total
    return(list(rows = places, stands_for = counted_rows(total, count, lightest)))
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
