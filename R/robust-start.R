#' The robust start's centres
#' @param rows List from `new_rows()`.
#' @param start List from `resolve_start()`, with `distinct` from `check_distinct()`.
#' @param engine List from `new_engine()`.
#' @noRd
robust_centers <- function(rows, start, engine) {
  k <- start$k
  if (k == 1) {
    return(complete_centers(t(column_medians(rows$x[search_rows(rows, k), , drop = FALSE])), rows))
  }
  chosen <- search_rows(rows, k)
  distinct <- core_distinct_rows(rows$x, chosen, k + 1L)
  if (length(distinct) <= k) {
    # Nothing to choose: each kind of row in the sample is a cluster, and rarer ones fill up.
    distinct <- core_distinct_rows(rows$x, c(distinct, start$distinct), k)
    return(complete_centers(rows$x[distinct, , drop = FALSE], rows))
  }
  sample <- search_sample(rows, chosen, engine$threads)
  core_robust_start(sample, k, engine) / rep(rows$factor, each = k)
}

#' Run again while a cluster is empty, with its centre on a row that no centre serves well
#'
#' In a table of few values, the medians of two clusters can coincide.
#' @param out List from `core_fit()`, with `shapes`.
#' @param rows List from `new_rows()`.
#' @param engine,control Lists from `new_engine()` and `core_control()`.
#' @noRd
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
    out <- run_from(from, rows, engine, control)
  }
  out
}

max_refills <- 10

#' 10,000 rows hold about 50 of a cluster that has 0.5% of the data.
#' @param k Whole number.
#' @noRd
search_size <- function(k) max(10000, 30 * k)

#' @param n,k Whole number.
#' @noRd
uniform_rows <- function(n, k) {
  if (n <= search_size(k)) seq_len(n) else sample.int(n, search_size(k))
}

#' The rows that the search looks at
#'
#' The search knows no weights. It gets each row about as often as its weight says, and exactly so
#' for whole-number weights, which therefore act as repeated rows.
#' @param rows List from `new_rows()`.
#' @param k Whole number.
#' @param random Flag: draw them at random?
#' @noRd
search_rows <- function(rows, k, random = TRUE) {
  n <- nrow(rows$x)
  size <- search_size(k)
  if (is.null(rows$weights)) {
    return(if (random) uniform_rows(n, k) else spread_indices(n, size))
  }
  copies <- rows$weights / min(rows$weights[rows$weights > 0])
  if (sum(copies) <= size && all(abs(copies - round(copies)) < 1e-9)) {
    return(rep(seq_len(n), round(copies)))
  }
  size <- min(size, sum(rows$weights > 0))
  total <- cumsum(rows$weights)
  findInterval((seq_len(size) - if (random) stats::runif(1) else 0.5) / size * total[n], total) + 1L
}

#' The chosen rows as the search needs them: scaled, finite and complete.
#' @param rows List from `new_rows()`.
#' @param chosen Integer vector.
#' @param threads Whole number.
#' @noRd
search_sample <- function(rows, chosen, threads) {
  sample <- within_reach(scaled_rows(rows, chosen))
  if (rows$has_missing) core_fill_from_neighbours(sample, threads) else sample
}

#' Values whose squares are finite
#' @param x Double matrix.
#' @noRd
within_reach <- function(x) pmin(pmax(x, -1e150), 1e150)
