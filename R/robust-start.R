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
  searches <- if (is.null(start$nstart)) default_searches(length(chosen)) else start$nstart
  seeds <- sample.int(.Machine$integer.max, searches, replace = TRUE)
  core_robust_start(
    search_sample(rows, chosen, engine$threads), k, seeds, engine$threads
  ) / rep(rows$factor, each = k)
}

#' A search of few rows is cheap and its verdicts are noisy, so it is repeated more often.
#' @param n Whole number.
#' @noRd
default_searches <- function(n) 2 * min(4, ceiling(400 / n))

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
#' @noRd
search_rows <- function(rows, k) {
  n <- nrow(rows$x)
  size <- search_size(k)
  if (is.null(rows$weights)) {
    return(uniform_rows(n, k))
  }
  copies <- rows$weights / min(rows$weights[rows$weights > 0])
  if (sum(copies) <= size && all(abs(copies - round(copies)) < 1e-9)) {
    return(rep(seq_len(n), round(copies)))
  }
  size <- min(size, sum(rows$weights > 0))
  total <- cumsum(rows$weights)
  findInterval((seq_len(size) - stats::runif(1)) / size * total[n], total) + 1L
}

#' The chosen rows as the search needs them: scaled, finite and complete.
#' @param rows List from `new_rows()`.
#' @param chosen Integer vector.
#' @param threads Whole number.
#' @noRd
search_sample <- function(rows, chosen, threads) {
  sample <- pmin(pmax(scaled_rows(rows, chosen), -1e150), 1e150)
  if (rows$has_missing) core_fill_from_neighbours(sample, threads) else sample
}
