# The robust start's centres
robust_centers <- function(rows, start, engine) {
  k <- start$k
  chosen <- rows$sample$rows
  if (k == 1) {
    middle <- column_medians(rows$x[chosen, , drop = FALSE], rows$sample$weights)
    return(complete_centers(t(middle), rows))
  }
  distinct <- core_distinct_rows(rows$x, chosen, k + 1L)
  if (length(distinct) <= k) {
    # Nothing to choose: each kind of row in the sample is a cluster, and rarer ones fill up.
    distinct <- core_distinct_rows(rows$x, c(distinct, start$distinct), k)
    return(complete_centers(rows$x[distinct, , drop = FALSE], rows))
  }
  unscaled_centers(search_growing_samples(rows, k, max(start$nstart, 1), engine)$centers, rows)
}

# Search no more of the sample than it takes. A pilot suffices where the clusters are well
# separated. Where they all overlap, restarts from it do, unless the sample has strays that it has
# missed.
# @param effort Number that multiplies the restarts.
search_growing_samples <- function(rows, k, effort, engine) {
  search <- function(some, effort, centers = NULL) {
    sample <- complete_sample(rows, k, engine, some)
    core_robust_start(sample, rows$indicator_weights, k, effort, centers, engine)
  }
  chosen <- rows$sample$rows
  # Noise grows with the columns, and takes more rows to see through.
  size <- max(500, 60 * k, ncol(rows$x) %/% 3)
  if (length(chosen) <= 2 * size || length(chosen) * ncol(rows$x) < 1e5) {
    return(search(chosen, effort))
  }
  # Rows are taken evenly in sorted order, so neither their order nor units matter.
  keys <- lapply(spread_indices(ncol(rows$x), 4), function(j) rows$x[chosen, j])
  sorted <- chosen[do.call(order, unname(keys))]
  some <- function(size) sorted[spread_indices(length(sorted), size)]
  found <- if (length(core_distinct_rows(rows$x, some(size), k + 1L)) > k) search(some(size), 0)
  if (isTRUE(found$is_well_separated)) {
    return(found)
  }
  if (isTRUE(found$all_overlap) && !has_strays(rows, found$centers, engine)) {
    found <- search(some(4 * size * effort), effort, found$centers)
    if (found$all_overlap) {
      return(found)
    }
  }
  search(chosen, effort)
}

# Whether enough of the sample lies beyond the cutoffs about some centres to hold a rare cluster
has_strays <- function(rows, centers, engine) {
  least_share <- 0.0025
  sample <- new_rows(scaled_sample(rows, engine), has_missing = rows$has_missing)
  fenced <- core_fit(sample, centers, NULL, engine, new_control("auto", 0, NULL))
  mean(fenced$rows$outlier) >= least_share
}

# Run again while a cluster is empty, with its centre on a row that no centre serves well
#
# In a table of few values, the medians of two clusters can coincide.
# @param out List from `core_fit()`, with `shapes`.
refill_empty <- function(out, rows, engine, control) {
  for (attempt in seq_len(max_refills)) {
    empty <- which(out$run$size == 0)
    if (length(empty) == 0) break
    open <- which(out$rows$distance > 0 & if (is.null(rows$weights)) TRUE else rows$weights > 0)
    worst <- open[order(out$rows$outlier[open], -out$rows$distance[open])]
    worst <- core_distinct_rows(rows$x, worst, length(empty) + attempt - 1L)
    if (length(worst) < length(empty)) break
    centers <- out$run$centers
    centers[empty, ] <- rows$x[utils::tail(worst, length(empty)), ]
    from <- list(centers = complete_centers(centers, rows), shapes = out$shapes)
    out <- replace(run_from(from, rows, engine, control), "start", out["start"])
  }
  out
}

max_refills <- 10
