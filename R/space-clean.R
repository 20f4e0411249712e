# The clean part of the sample, from which the steps after the limits are learned.

# The sample without remote outliers, and what its clean cells say
# @return A list: the sample as `x`; its rows' `weights`; the limits in its units as `bounds`; and
#   the clean cells' standard `deviations`.
clean_sample <- function(rows, request) {
  threads <- request$engine$threads
  all <- describe_sample(rows, threads)
  clean <- without_remote_rows(rows, request, all)
  if (length(clean$sample$rows) == nrow(all$x)) all else describe_sample(clean, threads)
}

describe_sample <- function(rows, threads) {
  x <- sample_matrix(rows, threads)
  bounds <- rows_in_space(rows$space, bounds_of(rows$space))$x
  weights <- if (is.null(rows$sample$weights)) rep(1, nrow(x)) else rows$sample$weights
  deviations <- clean_deviations(x, weights, bounds, rows, threads)
  list(x = x, weights = weights, bounds = bounds, deviations = deviations)
}

# The rows, with any remote outliers taken out of their sample
#
# A remote group of rows would swamp the deviations, and in those it hardly looks remote. So it is
# sought with a thin shell, and confirmed with a thick one in the deviations of the other rows. It
# may still be a cluster, so the robust start has the last word.
# @param all List: the whole sample's description.
without_remote_rows <- function(rows, request, all = describe_sample(rows, threads)) {
  if (isTRUE(rows$sample$is_clean)) {
    return(rows)
  }
  rows$sample$is_clean <- TRUE
  threads <- request$engine$threads
  near <- all
  sample <- sample_as_rows(rows, all$x)
  scaled <- function(clean) apply_scales(sample, new_scales(clean$deviations), threads)
  for (thickness in c(1.5, 3)) {
    is_remote <- are_remote(scaled(near), thickness, request$engine)
    if (any(is_remote)) near <- describe_sample(subset_sample(rows, !is_remote), threads)
    # A tenth in the typical column does not repay a search, unless logarithms are to come.
    is_slight <- !takes_logs(request) && mean(log(all$deviations / near$deviations)) < log(1.1)
    if (!any(is_remote) || is_slight) {
      return(rows)
    }
  }
  subset_sample(rows, !(is_remote & trial_fit(scaled(near), request)$outlier))
}

clean_deviations <- function(x, weights, bounds, rows, threads) {
  # The last bits depend on the order of the rows, which no result may show.
  usable_divisors(signif(core_standard_deviations(x, weights, bounds, threads), 11), rows)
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

# Each row's `cluster` and `outlier` about the robust start's centres
trial_fit <- function(rows, request) {
  centers <- robust_centers(rows, new_start("robust", request$k), request$engine)
  core_fit(rows, centers, NULL, request$engine, new_control("auto", 0, NULL))$rows
}
