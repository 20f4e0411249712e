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
  if (isFALSE(scale)) {
    return(new_scales(NULL, core_overflow_rescale(rows$x)))
  }
  divisors <- if (!isTRUE(scale)) {
    check_scale(scale, rows$space$columns)
  } else if (is.null(rows$space$limits)) {
    usable_divisors(absolute_deviations(rows), rows)
  } else {
    clean_deviations(rows, request)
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

# Each column's standard deviation in the sample, without outlying cells and remote outliers
#
# A remote group of rows would swamp the deviations, and in those it hardly looks remote. So it is
# sought with a thin shell, and confirmed with a thick one in the deviations of the other rows. It
# may still be a cluster, so the robust start has the last word.
clean_deviations <- function(rows, request) {
  threads <- request$engine$threads
  x <- sample_matrix(rows, threads)
  weights <- if (is.null(rows$sample$weights)) rep(1, nrow(x)) else rows$sample$weights
  deviations_of <- function(is_kept) {
    found <- core_standard_deviations(x, weights * is_kept, rows$space$limits$bounds, threads)
    # The last bits depend on the order of the rows, which no result may show.
    usable_divisors(signif(found, 11), rows)
  }
  sample <- draw_sample(new_rows(x, coding = rows$coding), request$k)
  scaled_by <- function(divisors) apply_scales(sample, new_scales(divisors), threads)
  all <- near <- deviations_of(TRUE)
  for (thickness in c(1.5, 3)) {
    is_remote <- are_remote(scaled_by(near), thickness, request$engine)
    if (any(is_remote)) near <- deviations_of(!is_remote)
    # A tenth in the typical column does not repay a search.
    if (!any(is_remote) || mean(log(all / near)) < log(1.1)) {
      return(all)
    }
  }
  deviations_of(!(is_remote & trial_outliers(scaled_by(near), request)))
}

# Which rows lie beyond a nearly empty shell around most of the others. A long tail has no such
# shell, since it thins out steadily.
# @param thickness Number: the shell's outer radius over its inner one.
are_remote <- function(rows, thickness, engine) {
  n <- nrow(rows$x)
  middle <- core_estimate(rows, rep(1L, n), 1, new_engine(threads = engine$threads))
  distance <- core_label(rows, replace(middle, is.na(middle), 0), NULL, engine)$distance
  outer <- sort.int(distance, method = "quick")
  within <- findInterval(outer / thickness, outer)
  beyond <- n - findInterval(outer, outer, left.open = TRUE)
  is_empty <- beyond >= pmax(4 * (n - within - beyond), 5)
  distance >= c(outer[is_empty & within > n / 2 & outer[pmax(within, 1)] > 0], Inf)[1]
}

# Which rows are outliers to the robust start's centres
trial_outliers <- function(rows, request) {
  centers <- robust_centers(rows, new_start("robust", request$k), request$engine)
  core_fit(rows, centers, NULL, request$engine, new_control("auto", 0, NULL))$rows$outlier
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
