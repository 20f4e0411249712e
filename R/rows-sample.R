# 10,000 rows hold about 50 of a cluster that has 0.5% of the data.
search_size <- function(k) max(10000, 30 * k)

# @param random Flag: draw them at random? Otherwise they are spread evenly.
uniform_rows <- function(n, k, random) {
  size <- search_size(k)
  if (random && n > size) sample.int(n, size) else spread_indices(n, size)
}

# The rows that the search looks at
#
# Only the ratios of weights matter, so the same must hold for copies of rows: a table that repeats
# every row twice gives the sample of one that does not.
# @param cap Function from each different row's number of copies to the number to keep.
search_rows <- function(rows, k, random = TRUE, cap = identity) {
  chosen <- if (is.null(rows$weights)) {
    uniform_rows(nrow(rows$x), k, random)
  } else {
    weights <- rows$weights
    total <- cumsum(weights)
    count <- if (min(weights) > 0) length(weights) else sum(weights > 0)
    places <- weighted_places(total[length(total)], count, weights[weights > 0], k, random)
    pmin(findInterval(places, total) + 1L, length(total))
  }
  kind <- core_row_kinds(rows$x, chosen)
  if (length(kind) == 0) {
    return(chosen)
  }
  copies <- tabulate(kind)
  turn <- replace(kind, order(kind), sequence(copies))
  chosen[turn <= cap(as_copies(copies, Inf))[kind]]
}

# The sample of a start. A row that filled most of it would leave it no spread to judge by.
start_rows <- function(rows, k, random = TRUE) {
  search_rows(rows, k, random, function(copies) cap_shares(copies, k))
}

# Places along the rows' summed weights
#
# The search knows no weights. It gets each row about as often as its weight says, and exactly so
# for weights in whole ratios, which therefore act as repeated rows.
# @param total Number: the sum of the weights.
# @param count Number of those that are positive.
# @param positive Double vector of those. It is not evaluated if they are many.
weighted_places <- function(total, count, positive, k, random) {
  size <- search_size(k)
  # An irrational offset keeps the places off the borders between rows, where rounding would decide.
  evenly <- function(n) (seq_len(n) - if (random) stats::runif(1) else golden_fraction(1)) / n
  if (count > size) {
    return(evenly(size) * total)
  }
  copies <- as_copies(positive, size)
  if (is.null(copies)) {
    capped <- cumsum(cap_shares(positive, k))
    copies <- tabulate(findInterval(evenly(count) * capped[count], capped) + 1L, count)
  }
  rep(cumsum(positive) - positive / 2, copies)
}

# The chosen rows as the search needs them: scaled, finite and complete.
search_sample <- function(rows, chosen, k, engine) {
  sample <- reachable_rows(rows, chosen, engine)
  if (rows$has_missing) core_fill_from_neighbours(sample, k, engine) else sample
}

# The same with their missing cells
reachable_rows <- function(rows, chosen, engine) {
  core_take_rows(rows$x, chosen, rows$factor, max_reach, engine$threads)
}

# Some rows in the units of the distances
scaled_rows <- function(rows, which) {
  x <- core_take_rows(rows$x, which, rows$factor, Inf, 1)
  if (length(attributes(x)) > 1) matrix(x, nrow(x)) else x
}

# The squares of values up to this size are finite.
max_reach <- 1e150

within_reach <- function(x) pmin(pmax(x, -max_reach), max_reach)

# Centres from a sample, in the user's units. A mean of the largest doubles can round past them.
unscaled_centers <- function(centers, rows) {
  centers <- centers / rep(rows$factor, each = nrow(centers))
  pmin(pmax(centers, -.Machine$double.xmax), .Machine$double.xmax)
}

# Rows taken evenly through a table or shards
# @return A list: the rows as `x`, their numbers as `rows`, and the `total` that they came from.
even_sample <- function(data, layout, most) {
  parts <- map_parts(data, "sample_part", layout, most)
  total <- sum(vapply(parts, `[[`, 1, "total"))
  shares <- lapply(parts, function(part) {
    thin_sample(part, ceiling(most * part$total / max(total, 1)))
  })
  rows <- unlist(lapply(shares, `[[`, "rows"))
  thin_sample(list(x = gather(shares, "x"), rows = rows, total = total), most)
}

sample_part <- function(x, before, layout, most) {
  x <- as_matching_matrix(x, layout, "data")
  thin_sample(list(x = x, rows = before + seq_len(nrow(x)), total = nrow(x)), most)
}

# @param sample List as from `even_sample()`.
thin_sample <- function(sample, most) {
  kept <- spread_indices(nrow(sample$x), most)
  list(x = sample$x[kept, , drop = FALSE], rows = sample$rows[kept], total = sample$total)
}
