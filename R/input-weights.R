# The user's weights for the rows that take part, or `NULL`
# @param used Logical vector: which of the input's `n` rows those are; or `NULL` for all.
check_weights <- function(weights, n, used) {
  if (is.null(weights)) {
    return(NULL)
  }
  is_valid <- (is.numeric(weights) || is.logical(weights)) && length(weights) == n
  check_argument(weights, is_valid, paste("hold one number for each of the", n, "rows"))
  weights <- read_column(weights, 1, "weights")
  kept <- as.double(if (is.null(used)) weights else weights[used])
  # These take no memory, unlike a test of each weight.
  if (!isTRUE(min(kept, 0) == 0 && max(kept, 0) < Inf)) {
    bad <- which((!is.finite(weights) | weights < 0) & (used %||% TRUE))
    abort(
      "{.arg weights} is {weights[bad[1]]} in row {bad[1]}.",
      "Weights must be finite and not negative; use 0 to leave a row out."
    )
  }
  kept
}

# What to divide weights by. A power of two rounds nothing, and keeps sums from overflowing.
# @param weights Double vector with at least the least and the greatest weight, or `NULL`.
# @return A list: that `size`, and whether the weights `differ`. If not, they are dropped.
weight_divisor <- function(weights) {
  ends <- if (is.null(weights)) c(1, 1) else c(min(weights), max(weights))
  if (ends[2] == 0) abort("{.arg weights} is 0 for every row.", "Give some rows a positive weight.")
  differ <- ends[1] != ends[2]
  list(size = if (differ) 2^min(floor(log2(ends[2])), 1023) else ends[2], differ = differ)
}

# The least whole numbers that have the ratios of some positive weights, and add up to no more than
# `most`; or `NULL` if there are none
as_copies <- function(weights, most) {
  is_whole <- function(values) abs(values - round(values)) < 1e-9
  ratios <- weights / min(weights)
  # How many copies the lightest row may stand for. Whole weights need no more than their own.
  tries <- seq_len(if (is.finite(most)) most / sum(ratios) + 1e-9 else min(weights))
  while (length(tries) > 0) {
    odd <- match(FALSE, is_whole(tries[1] * ratios))
    if (is.na(odd)) {
      return(round(tries[1] * ratios))
    }
    tries <- tries[is_whole(tries * ratios[odd])]
  }
}

# Cut the largest of some positive weights down until none is more than one of k + 1 equal shares.
# If that takes k of them or more, those rows are the clusters, and stay as they are.
cap_shares <- function(weights, k) {
  if (length(weights) <= k || max(weights) * (k + 1) <= sum(weights)) {
    return(weights)
  }
  sorted <- sort(weights, decreasing = TRUE)
  # The cap, if none, one, two or more of the weights are cut down to it.
  caps <- rev(cumsum(rev(sorted)))[seq_len(k)] / ((k + 1):2)
  pmin(weights, c(caps[sorted[seq_len(k)] <= caps], Inf)[1])
}
