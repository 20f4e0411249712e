# Each cluster's typical values, as a person reads them. A centre need not be that: an interpolated
# median of a column that is mostly 0 is a number that no row has, and the paper's median of an
# indicator is 0 or 1.

# The columns that a mean or a share may describe better than a median: indicators, and numbers with
# few values
averaged_columns <- function(rows, request) {
  engine <- request$engine
  if (engine$metric == "cosine" || engine$estimator == "mean") {
    return(integer())
  }
  columns <- rows$space$columns
  is_coarse <- request$ties$is_coarse %||% FALSE
  if (mixes_columns(rows$space)) {
    is_coarse <- core_ties(rows$original, rows$sample$rows, engine$threads)$is_coarse > 0
  }
  is_number <- are_numbers_in(columns) & !are_times_in(columns) & !are_places_in(rows$space)
  union(which(is_coarse & is_number), which(as.logical(are_indicators(columns$coding))))
}

# A fit with its `typical`: true medians, means and shares of each cluster's clean rows. That is a
# list of their `values`, each column's `statistic`, and the `overall` value of each mean or share;
# or `NULL` if the centres say the same.
# @param sums Array from `core_tallies()` for the `averaged` columns, or `NULL`.
# @param is_missing Logical matrix: the columns in which a cluster's clean rows have no value.
add_typical <- function(fit, rows, averaged, sums, is_missing) {
  values <- unname(fit$centers)
  # Centres in principal components say little of single columns, and prototypes of whole clusters.
  lacks_centers <- mixes_columns(fit$space) || is_connected(fit)
  is_interpolated <- fit$settings$estimator == "interpolated" && fit$settings$metric != "cosine"
  if (lacks_centers || is_interpolated) {
    medians <- part_medians(rows, nrow(values), "clean_columns", fit[c("space", "model")])
    medians <- with_seams(fit$space, medians)
    is_missing <- is.na(medians)
    values[!is_missing] <- medians[!is_missing]
    if (lacks_centers) fit$centers[] <- values
  }
  # Where a cluster has no value, its centre keeps the start's, which says nothing of its rows.
  if (fit$iter > 0) values[is_missing & rowMeans(is_missing) < 1] <- NA
  statistic <- typical_of(fit)$statistic
  if (length(averaged) > 0) {
    is_number <- statistic[averaged] != "share"
    statistic[averaged[is_number]] <-
      choose_statistic(apply(sums, c(1, 3), sum), fit$settings$estimator)[is_number]
  }
  overall <- rep(NA_real_, length(statistic))
  for (i in which(statistic[averaged] != "median")) {
    amounts <- sums[if (statistic[averaged[i]] == "mean") 2 else 4, , i]
    average <- amounts / sums[1, , i]
    overall[averaged[i]] <- sum(amounts) / sum(sums[1, , i])
    values[!is.na(average), averaged[i]] <- average[!is.na(average)]
  }
  if (any(statistic[averaged] != "median") || !identical(values, unname(fit$centers))) {
    fit$typical <- list(values = values, statistic = statistic, overall = overall)
  }
  fit
}

# A part's values in the user's units without outlying cells, and its labels with 0 for an outlier
clean_columns <- function(points, fit) {
  result <- points$result %||% assign_points(fit$model, points, model_engine(fit$model))
  x <- without_seams(fit$space, clean_cells(fit$space, points$original))
  list(x = x, labels = clean_labels(result))
}

# @param totals Double matrix: the weight, sum, zeros and positives of each column.
choose_statistic <- function(totals, estimator) {
  is_near <- function(a, b) abs(a - b) <= 1e-9 * totals[1, ]
  has_no_negatives <- is_near(totals[3, ] + totals[4, ], totals[1, ])
  is_mostly_zero <- totals[3, ] > totals[1, ] / 2 & totals[4, ] > 0
  is_binary <- is_near(totals[2, ], totals[4, ])
  statistic <- rep(if (estimator == "interpolated") "mean" else "median", ncol(totals))
  replace(statistic, which(has_no_negatives & (is_mostly_zero | is_binary)), "share above 0")
}

# The `typical` of any fit
typical_of <- function(fit) {
  usual <- rep(if (fit$settings$estimator == "mean") "mean" else "median", ncol(fit$centers))
  fit$typical %||% list(
    values = unname(fit$centers),
    statistic = replace(usual, are_indicators(fit$space$columns$coding), "share")
  )
}

median_of <- function(fit) if (fit$settings$estimator == "upper") "upper" else "midpoint"

# Describe the columns of a matrix, by cluster and overall. Every profile and table comes from here.
# @param labels Integer vector, with 0 for a row to leave out.
# @param k Whole number of clusters, or 0 to describe only all rows together.
# @param statistic Character vector, as in a fit's `typical`.
# @return A list of the clusters' `typical` values, and each column's `overall` value, its standard
#   deviation as `spread`, and whether it `is_yes_no`.
describe_rows <- function(x, labels, k, weights, statistic, median) {
  is_yes_no <- is_share <- statistic == "share above 0"
  if (any(is_share)) {
    shares <- x[, is_share, drop = FALSE]
    is_yes_no[is_share] <- colSums(shares != 0 & shares != 1 & labels > 0, na.rm = TRUE) == 0
    x[, is_share] <- shares > 0
  }
  points <- new_points(x, weights)
  is_mean <- statistic != "median"
  estimate <- function(labels, k) {
    values <- core_estimate(points, labels, k, new_engine(estimator = median))
    if (any(is_mean)) {
      means <- core_estimate(points, labels, k, new_engine(estimator = "mean"))
      values[, is_mean] <- means[, is_mean]
    }
    values
  }
  is_used <- labels > 0
  list(
    typical = if (k > 0) estimate(labels, k), overall = drop(estimate(as.integer(is_used), 1)),
    spread = core_standard_deviations(x, is_used + 0, matrix(c(-Inf, Inf), 2, ncol(x)), 1),
    is_yes_no = is_yes_no
  )
}
