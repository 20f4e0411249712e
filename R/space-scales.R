# The step that divides each column by its scale. It copies nothing: the kernels multiply each
# column by `rows$factor` as they read it.

# @param divisors Double vector, or `NULL` for none.
# @param rescale Number: a power of two that keeps the squares of extreme values from overflowing.
new_scales <- function(divisors, rescale = 1) list(divisors = divisors, rescale = rescale)

are_valid_scales <- function(scales, d) {
  is_positive <- function(value, n) {
    is.vector(value) && is_numbers(value, n) && all(value > 0 & is.finite(value))
  }
  is.list(scales) && is_positive(scales$rescale, 1) &&
    (is.null(scales$divisors) || is_positive(scales$divisors, d))
}

is_scaled <- function(space) !is.null(space$scales$divisors)

learn_scales <- function(rows, request) {
  scale <- request$scale
  is_cosine <- request$engine$metric == "cosine"
  if (isFALSE(scale)) {
    return(new_scales(NULL, if (is_cosine) 1 else core_overflow_rescale(rows$x)))
  }
  if (is_cosine) rows <- unit_sample(rows, request$engine$threads)
  divisors <- if (!isTRUE(scale)) {
    check_scale(scale, rows$space$columns)
  } else if (is_one_unit(rows$space)) {
    spreads <- clean_sample(rows, request)$deviations
    replace(spreads, in_one_unit(rows$space), stats::median(spreads[in_one_unit(rows$space)]))
  } else if (is.null(rows$space$limits) && is.null(request$plan)) {
    usable_divisors(absolute_deviations(rows), rows)
  } else {
    clean_sample(rows, request)$deviations
  }
  divisors[!is.finite(1 / divisors)] <- 1
  new_scales(stats::setNames(divisors, dimnames(rows$input)[[2]]))
}

apply_scales <- function(rows, scales, threads) {
  rescale <- rows$rescale <- rows$distance_unit <- scales$rescale
  divisors <- scales$divisors
  rows$factor <- if (is.null(divisors)) rep(rescale, ncol(rows$x)) else unname(rescale / divisors)
  rows
}

check_scale <- function(scale, columns) {
  d <- count_columns(columns)
  has_length <- is_numbers(scale, d) || is_numbers(scale, columns$d)
  if (!has_length || !all(scale > 0 & is.finite(scale))) {
    abort(
      "{.arg scale} must be TRUE, FALSE or {d} positive number{?s}, not {describe(scale)}.",
      "Give one number for each column, to divide it by."
    )
  }
  as.vector(by_core_column(t(c(scale)), columns, "scale"))
}

# Indicators stay as they are, and so does a column without spread.
usable_divisors <- function(spreads, rows) {
  spreads[is_category(rows$coding)[rows$coding$source]] <- 1
  replace(spreads, !is.finite(spreads) | !is.finite(1 / spreads), 1)
}

# Each column's median absolute deviation, in units of a Gaussian's standard deviation
#
# Where over half of a column is one value, that is 0, and the median of the other deviations
# stands in. It is exact, over all rows, so that Algorithm 1 depends on no sample.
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
