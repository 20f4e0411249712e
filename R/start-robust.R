# The robust start, on a sample. The search calls it for each k, and the space for a rough idea of
# the clusters. src/core/start/ has the method.

# @param sample List from `new_points()`, perhaps with its `completed_values()` as `completed`.
# @param effort Number that multiplies the restarts.
# @return Double matrix of centres. It has fewer than k if the sample has fewer distinct rows.
robust_centers <- function(sample, k, engine, effort = 1) {
  if (k == 1) {
    return(complete_centers(t(column_medians(sample$x, sample$copies)), sample))
  }
  distinct <- distinct_rows(sample, k + 1L)
  if (length(distinct) <= k) {
    # There is nothing to choose: each distinct row is a cluster.
    return(complete_centers(sample$x[distinct, , drop = FALSE], sample))
  }
  unscaled_centers(search_growing_samples(sample, k, effort, engine)$centers, sample)
}

# Search no more of the sample than it takes. Where that is costly, a pilot sample comes first, and
# suffices if the clusters are well separated.
search_growing_samples <- function(sample, k, effort, engine) {
  n <- nrow(sample$x)
  search <- function(some, effort) {
    if (length(core_distinct_rows(sample$x, some, k + 1L)) > k) {
      x <- if (length(some) == n) sample$completed
      x <- x %||% completed_values(sample, k, engine, some)
      is_partial <- length(some) < n || n >= least_searched_rows
      core_robust_start(x, sample$indicator_weights, k, effort, is_partial, engine)
    }
  }
  some <- searched_rows(sample, k)
  pilot <- max(500, 60 * k, ncol(sample$x) %/% 3)
  if (2 * pilot < length(some) && ncol(sample$x) > 64) {
    found <- search(even_rows(sample$x, pilot), 0)
    if (isTRUE(found$is_well_separated)) {
      return(found)
    }
  }
  # A part of the sample may have too few distinct rows.
  search(some, effort) %||% search(seq_len(n), effort)
}

least_searched_rows <- 2500

# The rows of a sample among which k clusters are sought. Noise grows with the columns, and takes
# more rows to see through.
searched_rows <- function(sample, k) {
  width <- sum(sample$indicator_weights %||% ncol(sample$x))
  even_rows(sample$x, max(least_searched_rows, 60 * k, 10 * width))
}

# Rows taken evenly in sorted order, so that neither their order nor their units matter; or all, if
# hardly any would be spared
even_rows <- function(x, size) {
  if (size > 0.75 * nrow(x)) {
    return(seq_len(nrow(x)))
  }
  sorted <- do.call(order, lapply(spread_indices(ncol(x), 4), function(j) unname(x[, j])))
  sorted[spread_indices(length(sorted), size)]
}

# Each point's `cluster`, `distance` and `outlier` after some steps of Algorithm 1 with cutoffs
trimmed_result <- function(points, centers, engine, steps = 0) {
  core_fit(points, centers, NULL, engine, new_control("auto", steps))$rows
}

# The same as labels, with 0 for an outlier
trimmed_labels <- function(...) clean_labels(trimmed_result(...))

# @param result List of each row's `cluster` and `outlier`.
clean_labels <- function(result) result$cluster * !result$outlier
