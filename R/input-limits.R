# The limits beyond which a cell is wild. vignette("bad-cells") gives the reasons.

# Set the `limits` of rows, and the cells beyond them aside
limit_rows <- function(rows, limits, scale, k, engine) {
  if (identical(limits, "none")) {
    return(rows)
  }
  sample <- sound_sample(rows, k, engine$threads)
  if (identical(limits, "auto")) {
    found <- find_limits(sample, scale, k, rows, engine)
    ends <- found$limits
    sample <- sample[found$suspects, , drop = FALSE]
  } else {
    colnames(sample) <- colnames(rows$input)
    ends <- check_limits(limits, new_layout(rows$input), sample)
  }
  dimnames(ends) <- list(c("low", "high"), colnames(rows$input))
  set_aside(rows, ends, repeated_codes(sample, ends), engine$threads)
}

# The rows that limits and scales are judged by. They leave R's random stream alone.
# @param choose Function, such as `search_rows()`.
sound_sample <- function(rows, k, threads, choose = start_rows) {
  rows <- rows_at_hand(rows, k, random = FALSE)
  chosen <- choose(rows, max(k, 2), random = FALSE)
  core_take_rows(rows$x, chosen, rep(1, ncol(rows$x)), Inf, threads)
}

# @param rows List from `open_rows()`: all of them.
# @return A list: the `limits`, and the `suspects`, which are the only rows that may pass them.
find_limits <- function(sample, scale, k, rows, engine) {
  cells <- sampled_count(sample, rows, k) * ncol(sample)
  found <- core_find_limits(sample, cells, engine)
  coded <- which(as.logical(is_coded(rows$coding)))
  found$limits[, coded] <- found$lenient[, coded] <- c(-Inf, Inf)
  limits <- found$limits
  within <- function(limits) {
    whole <- new_rows(
      sample, input = rows$input, total = nrow(sample), zoom = rows$zoom, coding = rows$coding
    )
    set_aside(whole, limits, NA * limits[1, ], engine$threads)
  }
  # Far groups in many columns, each with rows of its own, are one kind of fault.
  if (sum(found$lenient != limits) %in% seq_len(min(k, 3) - 1)) {
    lenient <- scale_rows(within(found$lenient), scale, k, engine)
    centers <- robust_centers(lenient, new_start("robust", k), engine)
    reached <- rbind(apply(centers, 2, min) < limits[1, ], apply(centers, 2, max) > limits[2, ])
    limits[reached] <- found$lenient[reached]
  }
  # The clusters may be nothing but the few rows that differ.
  are_few <- function(x, among = NULL) length(core_distinct_rows(x, among, k + 1L)) <= k
  if (k > 1 && are_few(sample, which(!found$suspects))) {
    sound <- within(limits)
    if (!is.null(sound$wild) && are_few(sound$x)) limits[] <- c(-Inf, Inf)
  }
  list(limits = limits, suspects = found$suspects)
}

# How many rows a sample stands for. Weights have no number of rows, so a whole table's sample
# stands for itself: it counts them as copies.
sampled_count <- function(sample, rows, k) {
  is_whole <- nrow(sample) < 0.99 * search_size(k)
  as.double(max(nrow(sample), if (!is_whole) rows$total))
}

# Each column's commonest value beyond its limits, if that is too common for chance; or `NA`
repeated_codes <- function(sample, limits) {
  least <- 3
  codes <- rep(NA_real_, ncol(sample))
  masked <- core_mask(sample, limits, codes, 1)
  for (j in which(masked$counts[1, ] >= least)) {
    values <- sample[masked$rows, j]
    values <- sort(values[is_beyond(values, limits[, j])])
    runs <- rle(unname(values))
    most <- which.max(runs$lengths)
    if (runs$lengths[most] >= max(least, length(values) / 4)) codes[j] <- runs$values[most]
  }
  codes
}

# @param ends Double vector: a low and a high.
is_beyond <- function(values, ends) !is.na(values) & (values < ends[1] | values > ends[2])

# @param sample Double matrix: some of the rows.
check_limits <- function(limits, layout, sample) {
  if (layout$d == 1 && is.numeric(limits) && length(limits) == 2) limits <- as.matrix(c(limits))
  if (length(dim(limits)) != 2 || nrow(limits) != 2) {
    abort(
      "{.arg limits} must be \"auto\", \"none\" or a 2 x {count_columns(layout)} matrix.",
      "It is {describe(limits)}. Put each column's low in the first row and its high in the second."
    )
  }
  limits <- structure(by_core_column(limits, layout, "limits"), column_units = NULL)
  limits[, is_coded(layout$coding)] <- c(-Inf, Inf)
  abort_at_first(
    is.na(limits), limits, "limits", "a missing value", "Use -Inf or Inf for no limit."
  )
  for (j in seq_len(ncol(limits))) check_ends(limits[, j], sample[, j], column_label(sample, j))
  limits
}

# @param ends Double vector: one column's low and high.
# @param values Double vector: some of its cells.
check_ends <- function(ends, values, label) {
  if (ends[1] > ends[2]) {
    abort(
      "{.arg limits} of column {label} are reversed: {ends[1]} is above {ends[2]}.",
      "Put the low in the first row."
    )
  }
  is_out <- is_beyond(values[!is.na(values)], ends)
  if (length(is_out) > 0 && all(is_out)) {
    abort(
      "{.arg limits} of column {label} shut out all its values.",
      "Give them in the column's own units, or drop the column."
    )
  }
}
