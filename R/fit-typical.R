# What a person reads of each cluster. A centre need not be that: an interpolated median of a column
# that is mostly 0 is a number that no row has, and the paper's median of an indicator is 0 or 1.

# Which columns are better described by a mean or a share than by a median
# @param ties List from `find_ties()`, or `NULL`.
tallied_columns <- function(rows, ties) {
  is_indicator <- is_category(rows$coding)[rows$coding$source]
  is_rank <- as.logical(rows$coding$ordered[rows$coding$source])
  is_time <- are_times_in(rows$space$columns)
  setdiff(
    c(which(as.logical(ties$is_coarse)), which(is_indicator)), c(which(is_rank), which(is_time))
  )
}

# What the parts of a table are asked for: the `tallied` columns, and whether true `medians` differ
# from the centres
typical_request <- function(rows, ties, engine) {
  if (has_unit_rows(rows$space)) {
    return(list(tallied = integer(), medians = FALSE))
  }
  if (is_projected(rows$space)) {
    ties <- find_ties(replace(rows, "x", list(rows$original)), engine$threads)
  }
  list(
    tallied = if (engine$estimator != "mean") tallied_columns(rows, ties) else integer(),
    medians = engine$estimator == "interpolated" || is_projected(rows$space)
  )
}

# The clean rows' labels, with 0 for an outlier
clean_labels <- function(result) result$cluster * !result$outlier

# @param medians Double matrix for the rows of `columnwise_rows()`, or `NULL` if the centres are
#   true.
add_typical <- function(fit, tallies, columns, medians) {
  if (is_projected(fit$space)) {
    # The centres in the components say little of single columns.
    fit$centers[!is.na(medians)] <- medians[!is.na(medians)]
    medians <- NULL
  }
  medians <- if (is.null(medians)) fit$centers else leave_space(fit$space, medians)
  fit$typical <- new_typical(fit, tallies, columns, medians)
  fit
}

# A fit's `typical`: true medians, means and shares of each cluster's clean rows
# @param tallies Array from `core_tallies()`, for the `columns`.
# @param medians Double matrix of true medians.
# @return A list of the clusters' `values`, each column's `statistic`, and the `overall` value where
#   that is no median. It is `NULL` if the centres say the same.
new_typical <- function(fit, tallies, columns, medians) {
  k <- nrow(medians)
  totals <- apply(tallies, c(1, 3), sum)
  statistic <- rep("median", ncol(medians))
  is_indicator <- columns %in% which(is_category(fit_coding(fit))[fit_coding(fit)$source])
  statistic[columns] <- choose_statistic(totals, is_indicator, fit$settings$estimator)
  overall <- rep(NA_real_, ncol(medians))
  for (i in which(statistic[columns] != "median")) {
    part <- if (statistic[columns[i]] == "mean") 2 else 4
    medians[, columns[i]] <- tallies[part, , i] / tallies[1, , i]
    overall[columns[i]] <- totals[part, i] / totals[1, i]
  }
  values <- ifelse(is.na(medians), fit$centers, medians)
  if (any(statistic != "median") || !identical(c(values), c(fit$centers))) {
    list(values = matrix(values, k), statistic = statistic, overall = overall)
  }
}

# @param totals Double matrix: the weight, sum, zeros and positives of each column, over all
#   clusters.
choose_statistic <- function(totals, is_indicator, estimator) {
  is_near <- function(a, b) abs(a - b) <= 1e-9 * totals[1, ]
  has_no_negatives <- is_near(totals[3, ] + totals[4, ], totals[1, ])
  is_mostly_zero <- totals[3, ] > totals[1, ] / 2 & totals[4, ] > 0
  is_binary <- is_near(totals[2, ], totals[4, ])
  statistic <- rep(if (estimator == "interpolated") "mean" else "median", ncol(totals))
  statistic[which(has_no_negatives & (is_mostly_zero | is_binary))] <- "share above 0"
  replace(statistic, is_indicator, "share")
}

# The same of any fit
typical_of <- function(fit) {
  if (!is.null(fit$typical)) {
    return(fit$typical)
  }
  coding <- fit_coding(fit)
  usual <- if (fit$settings$estimator == "mean") "mean" else "median"
  list(
    values = unname(fit$centers), overall = rep(NA_real_, ncol(fit$centers)),
    statistic = ifelse(is_category(coding)[coding$source], "share", usual)
  )
}

is_valid_typical <- function(typical, k, d) {
  is.list(typical) && all(
    is_finite_array(typical$values, 2), identical(dim(typical$values), c(k, d)),
    is.double(typical$overall), lengths(typical[c("statistic", "overall")]) == d,
    typical$statistic %in% c("median", "mean", "share", "share above 0")
  )
}
