# The clean part of the sample, from which the steps after the limits are learned.

# The sample, and which of its rows and cells are clean
#
# A remote group of rows would swamp the deviations, and in those it hardly looks remote. So it is
# sought with a thin shell, and confirmed with a thick one in the deviations of the other rows. It
# may still be a cluster, so the robust start has the last word.
# @return A list: the sample as `x`; its rows' `weights`, with 0 for remote outliers; the limits in
#   its units as `bounds`; and the clean cells' standard `deviations`.
clean_sample <- function(rows, request) {
  threads <- request$engine$threads
  x <- sample_matrix(rows, threads)
  bounds <- rows_in_space(rows$space, bounds_of(rows$space))$x
  copies <- if (is.null(rows$sample$weights)) rep(1, nrow(x)) else rows$sample$weights
  without <- function(is_outlier) {
    weights <- copies * !is_outlier
    deviations <- clean_deviations(x, weights, bounds, rows, threads)
    list(x = x, weights = weights, bounds = bounds, deviations = deviations)
  }
  sample <- sample_as_rows(rows, x)
  scaled <- function(clean) apply_scales(sample, new_scales(clean$deviations), threads)
  all <- near <- without(FALSE)
  for (thickness in c(1.5, 3)) {
    is_remote <- are_remote(scaled(near), thickness, request$engine)
    if (any(is_remote)) near <- without(is_remote)
    # A tenth in the typical column does not repay a search.
    if (!any(is_remote) || mean(log(all$deviations / near$deviations)) < log(1.1)) {
      return(all)
    }
  }
  without(is_remote & trial_fit(scaled(near), request)$outlier)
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
