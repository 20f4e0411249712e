# Bounds on the clusters' sizes. They are met by an offset for each cluster in the labeling step.

# The user's `size` as a k x 2 matrix in the unit of `rows$weights`, or `NULL`
size_bounds <- function(size, k, rows) {
  if (is.null(size)) {
    return(NULL)
  }
  total <- total_weight(rows)
  bounds <- bounds_in_rows(size, k, rows)
  if (!can_hold(bounds, total)) abort_sizes(bounds, total, rows)
  pmin(bounds, total)
}

bounds_in_rows <- function(size, k, rows) {
  total <- total_weight(rows)
  if (identical(size, "equal")) {
    even <- matrix(1 / k, k, 2)
    return(if (is_weighted(rows)) total * even else whole_bounds(even, total))
  }
  bounds <- check_size(size, k) / rows$weight_size
  whole <- cbind(ceiling(bounds[, 1] - 1e-9), floor(bounds[, 2] + 1e-9))
  # Rows of one weight, other than 1, may miss a bound by that weight, as other weights may.
  is_loosened <- rows$weight_size != 1 && can_hold(bounds, total) && !can_hold(whole, total)
  if (is_weighted(rows)) bounds else if (is_loosened) whole_bounds(bounds, 1) else whole
}

can_hold <- function(bounds, total) {
  all(bounds[, 1] <= bounds[, 2]) && sum(bounds[, 1]) <= total * (1 + 1e-12) &&
    sum(bounds[, 2]) >= total * (1 - 1e-12)
}

check_size <- function(size, k) {
  if (is.data.frame(size)) size <- as.matrix(size)
  is_pair <- is.null(dim(size)) && length(size) == 2
  is_valid <- is.numeric(size) && (is_pair || identical(dim(size), c(as.integer(k), 2L)))
  check_argument(size, is_valid, paste("be \"equal\", c(min, max) or a", k, "x 2 matrix"), "size")
  bounds <- matrix(as.double(size), k, 2, byrow = is_pair)
  is_range <- is.finite(bounds[, 1]) & bounds[, 1] >= 0 & bounds[, 1] <= bounds[, 2]
  bad <- match(FALSE, is_range %in% TRUE)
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
  side <- if (sum(bounds[, 1]) > total) 1 else 2
  need <- paste(c("need at least", "hold at most")[side], amount(sum(bounds[, side])))
  has_weights <- is_weighted(rows) || rows$weight_size != 1
  have <- paste(if (has_weights) "the weights add up to" else "the rows number", amount(total))
  abort(
    "{.arg size} cannot be met: {count_of(nrow(bounds), 'cluster')} {need}, but {have}.",
    "Change {.arg size} or {.arg k}."
  )
}

# Which of the numbers of clusters `k` can meet a `size`
can_meet_size <- function(k, size, rows) {
  if (is.null(size) || length(dim(size)) == 2) {
    return(k == nrow(size) %||% k)
  }
  vapply(k, function(one) can_hold(bounds_in_rows(size, one, rows), total_weight(rows)), TRUE)
}

# The fewest clusters that can hold the rows within a pair of bounds
fewest_clusters <- function(size, rows) {
  if (!is.numeric(size) || length(dim(size)) == 2) {
    return(1)
  }
  k <- max(ceiling(rows$weight_size * total_weight(rows) / check_size(size, 1)[2]), 1)
  if (k > length(distinct_rows(rows, min(k, nrow(rows$x))))) {
    abort(
      "{.arg size} would take {count_of(k, 'cluster')}, and {.arg x} has fewer distinct rows.",
      "Raise the greatest size."
    )
  }
  k
}

# Go on under the bounds from a run without them, unless it meets them as it is
# @param out List from `run_from()`.
meet_bounds <- function(out, bounds, rows, engine, control) {
  k <- nrow(bounds)
  sizes <- out$run$size
  if (is_weighted(rows)) sizes <- cluster_masses(out$rows$cluster, rows$weights, k)
  if (all(sizes >= bounds[, 1] & sizes <= bounds[, 2])) {
    return(out)
  }
  # Clusters that the user has not numbered take the bounds in the order of their sizes.
  order <- seq_len(k)
  if (control$renumber) order[order(-rowSums(bounds))] <- order(-sizes)
  start <- list(
    centers = out$run$centers[order, , drop = FALSE], shapes = select_shapes(out$shapes, order)
  )
  control[c("bounds", "was_outlier", "renumber")] <- list(bounds, out$rows$outlier, FALSE)
  misfit <- sum(pmax(sizes[order] - bounds[, 2], bounds[, 1] - sizes[order], 0)) / sum(sizes)
  sampled <- length(rows$sample$rows)
  # The sample's own sizes are off by about sqrt(k / sampled).
  if (2 * sampled < nrow(rows$x) && misfit > sqrt(k / sampled) && control$max_iter > 0) {
    first <- bounded_sample_run(start, rows, engine, control)
    start$centers <- first$run$centers
    rows$offsets <- first$offsets
  }
  out <- run_from(start, rows, engine, control)
  replace(out, "offsets", list(untied_offsets(out$offsets, out$rows$distance)))
}

# Tied rows lie exactly on a border, where R and a database would round differently. A slight rise
# in the offsets gives them to the lower cluster in both.
untied_offsets <- function(offsets, distance) {
  scale <- if (any(distance > 0)) column_medians(distance[distance > 0])^2 else 0
  offsets + 1e-11 * scale * seq_along(offsets)
}

# The centres have far to go from where they were without bounds, which is cheaper on the sample.
bounded_sample_run <- function(start, rows, engine, control) {
  chosen <- rows$sample$rows
  control$bounds <- whole_bounds(control$bounds / total_weight(rows), length(chosen))
  control$was_outlier <- control$was_outlier[chosen]
  run_from(start, new_rows(take_points(rows, chosen, engine$threads), rows$space), engine, control)
}

# Bounds for a part of the rows, from their shares of all
whole_bounds <- function(shares, total) {
  cbind(floor(shares[, 1] * total + 1e-6), ceiling(shares[, 2] * total - 1e-6))
}
