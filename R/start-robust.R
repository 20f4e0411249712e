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
  search <- function(some, effort) {
    sample <- complete_sample(rows, k, engine, some)
    core_robust_start(sample, rows$indicator_weights, k, effort, engine)
  }
  pilot <- pilot_rows(rows, chosen, k)
  found <- if (!is.null(pilot)) search(pilot, 0)
  if (!isTRUE(found$is_well_separated)) found <- search(chosen, max(start$nstart, 1))
  unscaled_centers(found$centers, rows)
}

# A few of the chosen rows, which suffice where the clusters are well separated; or `NULL` if that
# would save little. They are taken evenly in sorted order, so neither order nor units matter.
pilot_rows <- function(rows, chosen, k) {
  # Noise grows with the columns, and takes more rows to see through.
  size <- max(500, 60 * k, ncol(rows$x) %/% 3)
  if (length(chosen) > 2 * size && length(chosen) * ncol(rows$x) >= 1e5) {
    keys <- lapply(spread_indices(ncol(rows$x), 4), function(j) rows$x[chosen, j])
    pilot <- chosen[do.call(order, unname(keys))][spread_indices(length(chosen), size)]
    if (length(core_distinct_rows(rows$x, pilot, k + 1L)) > k) pilot
  }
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
