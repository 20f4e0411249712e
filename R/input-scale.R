# Set the `scale` and `factor` of rows
scale_rows <- function(rows, scale, k, engine) {
  if (!isFALSE(scale)) {
    spreads <- if (!isTRUE(scale)) {
      check_scale(scale, new_layout(rows$input))
    } else if (is.null(rows$limits)) {
      absolute_deviations(rows)
    } else {
      standard_deviations(rows, k, engine$threads)
    }
    if (isTRUE(scale)) spreads[is_category(rows$coding)[rows$coding$source]] <- 1
    spreads[!is.finite(spreads) | !is.finite(1 / spreads)] <- 1
    rows$scale <- stats::setNames(spreads, colnames(rows$input))
    rows$zoom <- 1
  }
  rows$factor <- column_factors(rows$scale, rows$zoom, ncol(rows$input))
  rows
}

check_scale <- function(scale, layout) {
  d <- count_columns(layout)
  has_length <- is_numbers(scale, d) || is_numbers(scale, layout$d)
  if (!has_length || !all(scale > 0 & is.finite(scale))) {
    abort(
      "{.arg scale} must be TRUE, FALSE or {d} positive number{?s}, not {describe(scale)}.",
      "Give one number for each column, to divide it by."
    )
  }
  as.vector(by_core_column(t(c(scale)), layout, "scale"))
}

# Each column's standard deviation within its limits
standard_deviations <- function(rows, k, threads) {
  sample <- sound_sample(rows, k, threads, search_rows)
  # Gaps to a near value, in steps of their own size, neither cancel nor overflow.
  rough <- core_column_sizes(sample, rows$limits, threads)
  sums <- matrix(sound_moments(rows, rough[1, ], 1 / rough[2, ], threads), ncol = 3)
  variances <- pmax(sums[, 3] / sums[, 1] - (sums[, 2] / sums[, 1])^2, 0)
  counts <- rough[3, ] * sampled_count(sample, rows, k) / nrow(sample)
  # Shards and copies add in other orders, which the last bits must not show.
  signif(rough[2, ] * sqrt(variances * counts / (counts - 1)), 11)
}

column_factors <- function(scale, zoom, d) {
  if (is.null(scale)) rep(zoom, d) else unname(zoom / scale)
}

# Each column's median absolute deviation, in units of a Gaussian's standard deviation
#
# Where over half of a column is one value, that is 0, and the median of the other deviations
# stands in.
absolute_deviations <- function(rows) {
  center <- median_deviations(rows, NULL, FALSE)
  spreads <- median_deviations(rows, center, FALSE) / stats::qnorm(0.75)
  tied <- which(spreads == 0)
  if (length(tied) > 0) spreads[tied] <- median_deviations(rows, center, TRUE)[tied]
  spreads
}

# @param values Double vector: one column.
# @param center Number, or `NULL` for the values themselves.
# @param positive Flag: are deviations of 0 missing?
deviations <- function(values, center, positive) {
  if (is.null(center)) {
    return(values)
  }
  gaps <- pmin(abs(values - center), .Machine$double.xmax)
  if (positive) replace(gaps, gaps == 0, NA) else gaps
}
