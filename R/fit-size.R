# Bounds on the clusters' sizes. They are met by an offset for each cluster in the labeling step,
# which is the last step of the fit's space.

has_offsets <- function(space) !is.null(space$offsets)

apply_offsets <- function(rows, offsets, threads) replace(rows, "offsets", list(offsets))

# The user's `size` as a k x 2 matrix in the unit of `rows$weights`, or `NULL`
size_bounds <- function(size, k, rows) {
  if (is.null(size)) {
    return(NULL)
  }
  total <- total_weight(rows)
  if (identical(size, "equal")) {
    even <- matrix(1 / k, k, 2)
    return(if (rows$is_weighted) total * even else whole_bounds(even, total))
  }
  bounds <- check_size(size, k) / rows$weight_size
  if (!rows$is_weighted) {
    whole <- cbind(ceiling(bounds[, 1] - 1e-9), floor(bounds[, 2] + 1e-9))
    # Rows of one weight, other than 1, may miss a bound by that weight, as other weights may.
    is_loosened <- rows$weight_size != 1 && can_hold(bounds, total) && !can_hold(whole, total)
    bounds <- if (is_loosened) cbind(floor(bounds[, 1]), ceiling(bounds[, 2])) else whole
  }
  if (!can_hold(bounds, total)) abort_sizes(bounds, total, rows)
  pmin(bounds, total)
}

can_hold <- function(bounds, total) {
  all(bounds[, 1] <= bounds[, 2]) && sum(bounds[, 1]) <= total * (1 + 1e-12) &&
    sum(bounds[, 2]) >= total * (1 - 1e-12)
}

check_size <- function(size, k) {
  if (is.data.frame(size)) size <- as.matrix(size)
  is_pair <- is.null(dim(size)) && length(size) == 2
  if (!is.numeric(size) || !is_pair && !identical(dim(size), c(as.integer(k), 2L))) {
    abort(
      "{.arg size} must be \"equal\", a pair or a {k} x 2 matrix, not {describe(size)}.",
      "Give the least and the greatest size, as in {.code c(10, 50)}."
    )
  }
  bounds <- matrix(as.double(size), k, 2, byrow = is_pair)
  is_valid <- is.finite(bounds[, 1]) & bounds[, 1] >= 0 & bounds[, 1] <= bounds[, 2]
  bad <- match(FALSE, is_valid %in% TRUE)
  if (!is.na(bad)) {
    abort(
      "{.arg size} runs from {bounds[bad, 1]} to {bounds[bad, 2]} for cluster {bad}.",
      "Give the least size, from 0 up, and then the greatest, which may be Inf."
    )
  }
  bounds
}

abort_sizes <- function(bounds, total, rows) {
  amount <- function(value) format_count(signif(value * rows$weight_size, 10))
  if (any(bounds[, 1] > bounds[, 2])) {
    abort("{.arg size} allows no whole number of rows in some cluster.", "Widen its bounds.")
  }
  need <- if (sum(bounds[, 1]) > total) {
    paste("need at least", amount(sum(bounds[, 1])))
  } else {
    paste("hold at most", amount(sum(bounds[, 2])))
  }
  have <- paste(
    if (rows$is_weighted || rows$weight_size != 1) "the weights add up to" else "the rows number",
    amount(total)
  )
  abort(
    "{.arg size} cannot be met: {count_of(nrow(bounds), 'cluster')} {need}, but {have}.",
    "Change {.arg size} or {.arg k}."
  )
}

check_size_suits <- function(size, x) {
  if (!is.null(size) && inherits(x, "kmed_shards")) {
    abort("Shards do not support {.arg size}.", "Fit the rows in memory, or leave {.arg size} out.")
  }
}

# Go on under the bounds from a run without them, unless it meets them as it is
# @param out List from `run_from()`.
meet_bounds <- function(out, bounds, rows, engine, control) {
  k <- nrow(bounds)
  sizes <- if (rows$is_weighted) cluster_masses(out$rows$cluster, rows$weights, k) else out$run$size
  if (all(sizes >= bounds[, 1] & sizes <= bounds[, 2])) {
    return(out)
  }
  # Clusters that the user has not numbered take the bounds in the order of their sizes.
  order <- seq_len(k)
  if (control$renumber) order[order(-rowSums(bounds))] <- order(-sizes)
  from <- list(
    centers = out$run$centers[order, , drop = FALSE], shapes = select_shapes(out$shapes, order)
  )
  control[c("bounds", "was_outlier", "renumber")] <- list(bounds, out$rows$outlier, FALSE)
  misfit <- sum(pmax(sizes[order] - bounds[, 2], bounds[, 1] - sizes[order], 0)) / sum(sizes)
  sampled <- length(rows$sample$rows)
  # The sample's own sizes are off by about sqrt(k / sampled).
  if (2 * sampled < nrow(rows$x) && misfit > sqrt(k / sampled) && control$max_iter > 0) {
    first <- bounded_sample_run(from, rows, engine, control)
    from$centers <- first$run$centers
    control$offsets <- first$offsets
  }
  run_from(from, rows, engine, control)
}

# The long way from the unbounded centres is much cheaper on the sample.
bounded_sample_run <- function(from, rows, engine, control) {
  chosen <- rows$sample$rows
  shares <- control$bounds / total_weight(rows)
  control[c("bounds", "was_outlier")] <- list(
    whole_bounds(shares, length(chosen)), control$was_outlier[chosen]
  )
  rows[c("x", "weights")] <- list(sample_matrix(rows, engine$threads), NULL)
  run_from(from, rows, engine, control)
}

total_weight <- function(rows) if (rows$is_weighted) sum(rows$weights) else nrow(rows$x)

# Bounds for a part of the rows, from their shares of all
whole_bounds <- function(shares, total) {
  cbind(floor(shares[, 1] * total + 1e-6), ceiling(shares[, 2] * total - 1e-6))
}

cluster_masses <- function(cluster, weights, k) {
  c(rowsum(c(weights, numeric(k)), c(cluster, seq_len(k))))
}

size_line <- function(fit) {
  size <- fit$settings$size
  if (!is.null(size)) {
    ends <- format_count(range(if (is.numeric(size)) size else 0))
    asked <- if (is.numeric(size)) paste("from", ends[1], "to", ends[2]) else "equal"
    paste0(
      if (fit$settings$weighted) "Total weights" else "Sizes", " were to be ",
      if (length(size) > 2) "within each cluster's bounds" else asked, ", outliers included",
      if (!has_offsets(fit$space)) "; no row had to move for that"
    )
  }
}
