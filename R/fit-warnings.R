# Warnings and notes about a fit, which choose_k() gives too.

# Warn of what went wrong in a run, each cause once
# @param out List from `best_run()`.
warn_about_run <- function(out, rows, request) {
  run <- out$run
  if (run$stop == "max_iter" && length(run$shift) > 0) {
    warn(
      "The centres had not converged after {count_of(length(run$shift), 'step')}.",
      "Raise `max_iter` or `tol`.",
      class = "kmedhybrid_not_converged"
    )
  }
  empty <- if (any(run$size == 0)) "kmedhybrid_empty_cluster"
  may_tie <- all(is.null(out$owner), request$engine$estimator %in% c("upper", "midpoint"))
  if (may_tie && !isFALSE(request$ties$are_heavy) && medians_are_tied(out, rows)) {
    warn(
      "Most columns are mostly one value, as in 0/1 data, so medians cannot tell clusters apart.",
      "Set {.code median = \"interpolated\"}, which gives the shares of tied values.",
      class = c("kmedhybrid_tied_medians", empty)
    )
  } else if (!is.null(empty)) {
    warn(
      "Cluster{?s} {as.character(which(run$size == 0))} {?is/are} empty.",
      "Choose a smaller {.arg k} or another {.arg init}.",
      class = empty
    )
  }
}

# Whether ties have cost a run its clusters
#
# That is so when most of the varying columns are mostly one value, and a cluster is empty or means
# would divide the rows quite differently.
medians_are_tied <- function(out, rows) {
  centers <- out$run$centers
  # Unless some centre shares a value with the first, ties have done no harm.
  others <- centers[-1, , drop = FALSE]
  if (!any(others == rep(centers[1, ], each = nrow(others))) || length(out$run$shift) == 0) {
    return(FALSE)
  }
  sample <- take_points(rows, spread_indices(nrow(rows$x), 2000))
  x <- sample$x
  tied <- colMeans(x == rep(column_medians(x), each = nrow(x)), na.rm = TRUE)
  if (!isTRUE(mean(tied[tied < 1] > 0.5) > 0.5)) {
    return(FALSE)
  }
  engine <- new_engine(estimator = "mean", threads = 1)
  by_means <- trimmed_result(sample, out$start, engine, 20)$cluster
  by_medians <- core_label(sample, centers, NULL, engine)$cluster
  any(out$run$size == 0) || count_matched(by_medians, by_means) < 0.85 * nrow(x)
}

# @param variances Double matrix: the `column_variances` of a fit that is not scaled, or `NULL`.
warn_of_dominance <- function(variances, columns) {
  for (column in dominant_column(variances, columns)) {
    warn(
      "Column {column_phrases(columns$names)[column]} varies so much that categories hardly count.",
      "Set {.code scale = TRUE} to put all columns on one footing, or use {.fn kmed_auto}.",
      class = "kmedhybrid_unscaled"
    )
  }
}

# The column of numbers beside which categories hardly count, if there is one
dominant_column <- function(variances, columns) {
  # A category's indicators have a variance of at most 1 between them.
  most <- 10
  if (!is.null(variances) && any(is_category(columns$coding))) {
    intersect(which.max(colSums(variances)), which(colSums(variances) > most))
  }
}

# Say so if one column of an unscaled, round fit decides everything
spread_note <- function(variances, columns) {
  nearly_all <- 0.9
  if (NCOL(variances) < 2) {
    return(NULL)
  }
  # Clusters that differ in one column give it most of the spread between them, but not within.
  shares <- pmin(colSums(variances) / sum(variances), variances[1, ] / sum(variances[1, ]))
  column <- c(which(shares > nearly_all), dominant_column(variances, columns))[1]
  if (!is.na(column)) {
    paste0(
      "Note: ", encoded_phrases(columns)[column], " holds ",
      format_percent(sum(variances[, column]) / sum(variances)),
      " of the spread. If the units differ, use `scale = TRUE` or `kmed_auto()`."
    )
  }
}

labelled_note <- function(columns) {
  if (!is.null(columns$labelled)) {
    strwrap(exdent = 2, paste0(
      "Note: the labelled codes in ", list_some(column_phrases(columns$labelled)),
      " count as numbers. If they are categories, convert them with `haven::as_factor()`."
    ))
  }
}
