# The step that divides each column by its scale. It copies nothing: the kernels multiply each
# column by `points$factor` as they read it.

# @param divisors Double vector, or `NULL` for none.
# @param rescale Number: a power of two that keeps the squares of extreme values from overflowing.
new_scales <- function(divisors, rescale = 1) list(divisors = divisors, rescale = rescale)

# What the core's distances are, as a multiple of the user's
core_unit <- function(space) space$scales$rescale %||% 1

divisors_of <- function(space) space$scales$divisors

learn_scales <- function(sample, request) {
  columns <- sample$space$columns
  is_cosine <- request$engine$metric == "cosine"
  if (isFALSE(request$scale)) {
    return(new_scales(NULL, if (is_cosine) 1 else core_overflow_rescale(sample$x)))
  }
  if (is_cosine) {
    # The scales must not depend on the rows' lengths.
    sample <- apply_lengths(sample, TRUE, request$engine$threads)
    sample[c("space", "whole")] <- list(list(columns = columns), NULL)
  }
  divisors <- if (!isTRUE(request$scale)) {
    check_scale(request$scale, columns)
  } else if (is.null(sample$space$limits) && is.null(columns$plan)) {
    usable_divisors(absolute_deviations(sample$whole %||% sample), columns)
  } else {
    clean_cells_of(sample, request)$deviations
  }
  is_alike <- sample$space$logs$in_one_unit
  divisors[is_alike] <- stats::median(divisors[is_alike])
  divisors <- with_place_divisors(divisors, sample$space$places)
  divisors[!is.finite(1 / divisors)] <- 1
  new_scales(stats::setNames(divisors, columns$names))
}

apply_scales <- function(points, scales, threads) {
  points$factor <- unname(scales$rescale / scales$divisors %||% rep(1, ncol(points$x)))
  points
}

describe_scales <- function(account, scales) {
  if (is.null(scales$divisors)) {
    return(account)
  }
  is_scaled <- account$is_number & !account$common_unit
  treatment <- ifelse(is_scaled, "scaled", ifelse(account$is_number, "kept in the common unit", ""))
  extend_account(account, treatment, if (any(is_scaled)) {
    paste(
      if (any(account$common_unit)) "Other numbers" else "Numbers",
      "were divided by their standard deviations, computed without outliers."
    )
  })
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
usable_divisors <- function(spreads, columns) {
  spreads[are_indicators(columns$coding)] <- 1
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

# Each column's weighted median of `deviations()`. Shards have a method of their own.
median_deviations <- function(rows, center, positive) UseMethod("median_deviations")

#' @export
median_deviations.default <- function(rows, center, positive) {
  vapply(seq_len(ncol(rows$x)), function(j) {
    column_medians(deviations(rows$x[, j], center[j], positive), rows$weights)
  }, numeric(1))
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
