#' Say what sets each cluster apart
#'
#' Compares each cluster's typical value in each column with that of all rows. `summary()` puts the
#' result in words, and `plot(fit, show = "profile")` draws it.
#'
#' @param fit A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()], with the fit's columns; or `NULL`
#'   for the summaries that the fit holds. If the fit was to `scale(x)`, pass `x` to read the
#'   clusters in its units. Of a large table, about a million values are read. For a fit to a sparse
#'   table, it may instead be a data frame of other facts about the fitted rows.
#' @return A data frame with a line for each `cluster` and `column` (its name, or else its number),
#'   each cluster's most distinctive first, and any cluster's `name`. Of a sparse table it has each
#'   cluster's 10 top terms, with their mean counts, and a `difference` in the weighted counts.
#' * `typical`, `overall`: the median in the cluster and in all rows, without outliers. For a
#'   category it is the share of `level`, and for an ordered factor a rank.
#' * `difference`: the first less the second, in standard deviations of the column without its
#'   outlying cells and outliers.
#' * `level`, if the fit has factors or text: the level that gains the largest share in the cluster,
#'   or an ordered factor's typical one.
#' * `statistic`, if some numbers get other than their `"median"`: `"mean"` for few values, such as
#'   ratings; `"share above 0"` if they are mostly 0, or all 0 and 1; `"share"` for a category.
#' * `clustered`, if `data` has further columns, such as outcomes: `FALSE` for those. They are
#'   described over all rows, outliers too. IDs and free text are left out.
#' @seealso [cluster_table()] has the values side by side, for a report.
#' @examples
#' fit <- kmed_hybrid(USArrests, 3, scale = TRUE)
#' profile_clusters(fit)
#' plot(fit, show = "profile")
#' @export
profile_clusters <- function(fit, data = NULL) {
  fit <- check_fit(fit)
  lines <- with_cluster_names(profile_lines(contrast_table(fit, data)), fit)
  if (!is_documents(fit)) {
    return(lines)
  }
  is_other <- if (is.null(lines$clustered)) logical(nrow(lines)) else !lines$clustered
  order <- order(lines$cluster, is_other, -lines$difference)
  is_shown <- is_other[order] | sequence(tabulate(lines$cluster)) <= max_top_terms
  `rownames<-`(lines[order[is_shown], ], NULL)
}

# `contrast_clusters()` for all columns of the user's table, clustered or not
contrast_table <- function(fit, data) {
  if (is_metadata(fit, data)) {
    return(join_contrasts(fit$term_contrast, contrast_others(fit, data, fit)))
  }
  others <- if (!is_documents(fit)) contrast_others(fit, data, label_table(fit, data))
  join_contrasts(contrast_clusters(fit, data), others)
}

# Each cluster against all rows, in the encoded columns
contrast_clusters <- function(fit, data) {
  if (is_documents(fit)) {
    return(contrast_documents(fit, data))
  }
  typical <- typical_of(fit)
  found <- c(fit$overall, list(typical = typical$values))
  if (!is.null(data)) found <- describe_sample(fit, data, typical$statistic)
  new_contrast(found, typical$statistic, fit_coding(fit), fit$space)
}

# `describe_rows()` for the rows of a table that are no outliers
describe_sample <- function(fit, data, statistic) {
  is_raw <- is_rescaled(fit, data)
  sample <- (if (is_raw) even_sample else report_sample)(fit, data, described_rows(fit))
  labels <- if (is_raw) clean_labels(fit)[sample$rows] else sample$result$cluster * sample$is_inlier
  weights <- if (fit$settings$weighted) weights_at(data, fit, sample$rows)
  x <- without_seams(fit$space, sample$clean %||% sample$x)
  describe_rows(x, or_zeros(labels), length(fit$size), or_zeros(weights), statistic, median_of(fit))
}

or_zeros <- function(values) if (!is.null(values)) replace(values, is.na(values), 0L)

# @param found List from `describe_rows()`, of rows whose longitudes have no seam.
# @return That list with `statistic`, `coding` and the matrix `difference`, and with longitudes in
#   the user's range.
new_contrast <- function(found, statistic, coding, space) {
  k <- nrow(found$typical)
  gaps <- unname(without_seams(space, found$typical) - rep(found$overall, each = k))
  difference <- gaps / rep(found$spread, each = k)
  difference[!is.finite(difference) & !is.na(gaps)] <- 0
  list(
    typical = unname(with_seams(space, found$typical)), difference = difference, coding = coding,
    overall = c(with_seams(space, t(found$overall))), statistic = unname(statistic),
    is_yes_no = found$is_yes_no
  )
}

profile_lines <- function(contrast) {
  coding <- contrast$coding
  cells <- ranked_cells(contrast)
  source <- coding$source[cells[, 2]]
  lines <- data.frame(
    cluster = cells[, 1], column = coding$names[source], typical = contrast$typical[cells],
    overall = contrast$overall[cells[, 2]], difference = contrast$difference[cells]
  )
  if (any(is_coded(coding))) lines$level <- level_names(cells[, 2], lines$typical, coding)
  if (any(contrast$statistic %in% c("mean", "share above 0"))) {
    lines$statistic <- contrast$statistic[cells[, 2]]
  }
  if (!all(contrast$is_clustered)) lines$clustered <- contrast$is_clustered[source]
  with_times(lines, lines$typical, source, coding)
}

# The pairs of a cluster and an encoded column, each cluster's most distinctive first. A category is
# represented by the level that gains the largest share in the cluster.
ranked_cells <- function(contrast) {
  cluster <- c(row(contrast$typical))
  column <- c(col(contrast$typical))
  by_gain <- order(contrast$overall[column] - contrast$typical)
  pair <- cluster + max(cluster) * as.double(contrast$coding$source[column])
  kept <- by_gain[!duplicated(pair[by_gain])]
  kept <- kept[order(cluster[kept], -abs(contrast$difference[kept]), column[kept])]
  cbind(cluster, column, deparse.level = 0)[kept, , drop = FALSE]
}

# The user's columns that do most to tell the clusters apart, in the table's order
distinctive_columns <- function(contrast, most) {
  cells <- ranked_cells(contrast)
  # Take each cluster's most distinctive column in turn, so that no cluster is left undescribed.
  turn <- sequence(tabulate(cells[, 1]))
  cells <- cells[order(turn, -abs(contrast$difference[cells])), , drop = FALSE]
  sort(utils::head(unique(contrast$coding$source[cells[, 2]]), most))
}
