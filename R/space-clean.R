# The clean part of the sample, from which the steps after the limits are learned.

# @return A list: the sample without remote outliers as `x`; how many `copies` each row stands for;
#   the limits in its units as `bounds`; and the standard `deviations` of the cells within those.
clean_cells_of <- function(sample, request) {
  all <- measure_spread(sample, request$engine$threads)
  clean <- without_remote_rows(sample, request, all)
  if (nrow(clean$x) == nrow(all$x)) all else measure_spread(clean, request$engine$threads)
}

measure_spread <- function(sample, threads) {
  bounds <- matrix_in_space(sample$space, bounds_of(sample$space))$x
  # Far places are no bad cells, but a few of them must not set the scale of the others.
  for (j in which(are_places_in(sample$space))) {
    values <- sample$x[, j, drop = FALSE]
    bounds[, j] <- core_find_limits(values, sample$stands_for, 1, FALSE, new_engine())$lenient
  }
  copies <- sample$copies %||% rep(1, nrow(sample$x))
  # The last bits depend on the order of the rows, which no result may show.
  deviations <- signif(core_standard_deviations(sample$x, copies, bounds, threads), 11)
  list(
    x = sample$x, copies = copies, bounds = bounds,
    deviations = usable_divisors(deviations, sample$space$columns)
  )
}

# The sample without any remote group of outliers
#
# Such a group inflates the standard deviations, and in those units it hardly looks remote. So it is
# sought beyond a thin empty shell, and confirmed by a thick one in the units of the other rows. It
# may still be a cluster, so the robust start decides.
# @param all List from `measure_spread()`, for the whole sample.
without_remote_rows <- function(sample, request,
                                all = measure_spread(sample, request$engine$threads)) {
  if (sample$is_clean) {
    return(sample)
  }
  sample$is_clean <- TRUE
  near <- all
  for (thickness in c(1.5, 3)) {
    is_remote <- are_remote(standardised(sample, near), thickness, request$engine)
    if (!any(is_remote)) {
      return(sample)
    }
    near <- measure_spread(subset_sample(sample, !is_remote), request$engine$threads)
    # Deviations that are inflated by under a tenth do no harm, unless logarithms are to come.
    if (!takes_logs(request) && mean(log(all$deviations / near$deviations)) < log(1.1)) {
      return(sample)
    }
  }
  subset_sample(sample, !(is_remote & rough_fit(standardised(sample, near), request)$outlier))
}

# @param spread List from `measure_spread()`.
standardised <- function(sample, spread) replace(sample, "factor", list(1 / spread$deviations))

# @param kept Logical or integer vector.
subset_sample <- function(sample, kept) {
  kept <- seq_len(nrow(sample$x))[kept]
  if (length(kept) < nrow(sample$x)) {
    sample[c("x", "rows", "copies")] <-
      list(take_points(sample, kept)$x, sample$rows[kept], sample$copies[kept])
  }
  sample
}

# Which rows lie beyond a nearly empty shell around most of the others. A long tail has no such
# shell, since it thins out steadily.
# @param thickness Number: the shell's outer radius over its inner one.
are_remote <- function(points, thickness, engine) {
  n <- nrow(points$x)
  middle <- core_estimate(points, rep(1L, n), 1, new_engine(threads = engine$threads))
  distance <- core_label(points, replace(middle, is.na(middle), 0), NULL, engine)$distance
  outer <- sort.int(distance, method = "quick")
  within <- findInterval(outer / thickness, outer)
  beyond <- n - findInterval(outer, outer, left.open = TRUE)
  is_empty <- beyond >= pmax(4 * (n - within - beyond), 5)
  distance >= c(outer[is_empty & within > n / 2 & outer[pmax(within, 1)] > 0], Inf)[1]
}

# Each row's `cluster` and `outlier` about the robust start's centres
rough_fit <- function(sample, request) {
  centers <- robust_centers(sample, expected_k(request), request$engine)
  trimmed_result(sample, centers, request$engine)
}

# The number of clusters that the space is learned for. If that is to be chosen, a middling one
# serves for all, so that their fits can be compared.
expected_k <- function(request) min(max(request$k), max(min(request$k), 8L))
