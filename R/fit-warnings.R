# Warn of what went wrong in a fit, each cause once
# @param fit List: the fit so far.
# @param start Double matrix: the centres that the first run began at.
warn_about <- function(fit, rows, start) {
  if (!fit$converged && fit$iter > 0) {
    # Loops that cap the steps meet this in every fit, and cli's markup takes milliseconds.
    warn(
      paste0("The centres had not converged after ", count_of(fit$iter, "step"), "."),
      "Raise `max_iter` or `tol`.",
      class = "kmedhybrid_not_converged"
    )
  }
  empty <- if (any(fit$size == 0)) "kmedhybrid_empty_cluster"
  if (medians_are_tied(fit, rows, start)) {
    warn(
      "Most columns are mostly one value, as in 0/1 data, so medians cannot tell clusters apart.",
      "Set {.code median = \"interpolated\"}, which gives the shares of tied values.",
      class = c("kmedhybrid_tied_medians", empty)
    )
  } else if (!is.null(empty)) {
    warn(
      "Cluster{?s} {as.character(which(fit$size == 0))} {?is/are} empty.",
      "Choose a smaller {.arg k} or another {.arg init}.",
      class = empty
    )
  }
}

# Whether ties have cost a fit its clusters
#
# That is so when most of the varying columns are mostly one value, and a cluster is empty or means
# would divide the rows quite differently.
medians_are_tied <- function(fit, rows, start) {
  # Unless some centre shares a value with the first, ties have done no harm.
  others <- fit$centers[-1, , drop = FALSE]
  shared <- any(others == rep(fit$centers[1, ], each = nrow(others)))
  if (!shared || fit$iter == 0 || fit$settings$estimator %in% c("mean", "interpolated")) {
    return(FALSE)
  }
  x <- rows$x[spread_indices(nrow(rows$x), 2000), , drop = FALSE]
  tied <- colMeans(x == rep(column_medians(x), each = nrow(x)), na.rm = TRUE)
  if (!isTRUE(mean(tied[tied < 1] > 0.5) > 0.5)) {
    return(FALSE)
  }
  sample <- measured_like(rows, x)
  engine <- new_engine(estimator = "mean", threads = 1)
  by_means <- core_fit(sample, start, NULL, engine, new_control("auto", 20, NULL))
  by_medians <- core_label(sample, space_centers(fit), NULL, engine)
  any(fit$size == 0) || mislabel_rate(by_medians$cluster, by_means$rows$cluster) > 0.15
}

# @param fit List: the fit so far, with its `column_variances`.
warn_of_dominance <- function(fit) {
  column <- dominant_column(fit)
  if (length(column) > 0) {
    warn(
      "Column {column_label(fit$centers, column)} varies so much that categories hardly count.",
      "Set {.code scale = TRUE} to put all columns on one footing, or use {.fn kmed_auto}.",
      class = "kmedhybrid_unscaled"
    )
  }
}

# The unscaled column of numbers beside which categories hardly count, if there is one
dominant_column <- function(fit) {
  # A category's indicators have a variance of at most 1 between them.
  most <- 10
  if (!is_scaled(fit$space) && any(is_category(fit$space$columns$coding))) {
    variances <- colSums(fit$column_variances)
    intersect(which.max(variances), which(variances > most))
  }
}

# Warn if most of a batch lies far outside the fitted data in some columns
# @param x Double matrix: the batch, in the fit's columns.
warn_of_strange_batch <- function(fit, x, arg = "newdata") {
  # No cluster's own rows lie this many of a column's deviations beyond all the centres.
  most_deviations <- 6
  if (nrow(x) < 10 || has_unit_rows(fit$space)) {
    return(invisible())
  }
  x <- t(x[spread_indices(nrow(x), 50), , drop = FALSE])
  spread <- column_spreads(fit)
  reach <- if (length(spread) == nrow(x)) ifelse(spread > 0, most_deviations * spread, Inf) else Inf
  ends <- apply(fit$centers, 2, range)
  bounds <- bounds_of(fit$space)
  is_out <- x < pmax(ends[1, ] - reach, bounds[1, ]) | x > pmin(ends[2, ] + reach, bounds[2, ])
  is_level <- !are_numbers_in(fit$space$columns)
  is_out[is_level, ] <- is.nan(x[is_level, ])
  strange <- which(rowMeans(is_out, na.rm = TRUE) > 0.5)
  if (length(strange) > 0) {
    coding <- fit_coding(fit)
    names <- list_some(column_phrases(coding$names)[unique(coding$source[strange])])
    was_scaled <- !is_scaled(fit$space) && all(
      abs(log(reach / most_deviations)) < log(2), abs(ends) < most_deviations
    )
    warn(
      "Most of {.arg {arg}} lies far outside the fitted data in {names}.",
      if (all(is_level[strange])) {
        "Its levels are unknown there, and count as missing. Check their spelling."
      } else if (was_scaled) {
        "The fit seems to be to {.code scale(x)}. Scale these alike, or fit with `scale = TRUE`."
      } else {
        "Check that the units are the same."
      },
      class = "kmedhybrid_strange_batch"
    )
  }
}
