#' Make the table of clusters for a report
#'
#' One wide table, ready for `knitr::kable()`: a column for each cluster and one for all rows, and a
#' line for each column or level of `data`. Columns that were not clustered, such as outcomes, come
#' last and are marked.
#'
#' A line holds medians, unless the column is a rating or the like, which gets means, or has levels,
#' or is mostly 0, which get shares. They are exact, over all of a cluster's rows, and weighted if
#' the fit is. Missing cells, IDs and free text are left out, and so are the outlying cells of
#' clustered columns and of means. A yes/no column takes one line. Variable labels from haven stand
#' in for the columns' names, and any unit follows in brackets.
#'
#' @param fit A fit of class `"kmed"`.
#' @param data Matrix or data frame with the fit's columns and any others. If it is `NULL`, a small
#'   fit uses its own rows. For a large fit without `data`, for shards and for a sparse table, the
#'   values are those of [profile_clusters()], which leaves out outliers and may use a sample.
#'   For a sparse table it may be a data frame of other facts about the fitted rows.
#' @return A data frame of text, with each line's description as `column`. The attribute `"values"`
#'   is a matrix of the same figures, unrounded.
#' @examples
#' fit <- name_clusters(kmed_auto(iris, 3, ignore = "Species"), c("A", "B", "C"))
#' cluster_table(fit, iris)
#' @export
cluster_table <- function(fit, data = NULL) {
  fit <- check_fit(check_is_fit(fit))
  if (is.null(data) && !has_terms(fit) && !is.null(fit$data)) {
    data <- as_encoded(fit$data, fit$space)
  }
  is_in_memory <- !is.null(data) && !has_terms(fit) && !inherits(data, "kmed_shards")
  found <- (if (is_in_memory) describe_in_memory else describe_by_profile)(fit, data)
  contrast <- found$contrast
  columns <- shown_lines(contrast, seq_along(contrast$coding$names))
  values <- rbind(
    c(found$mass / sum(found$mass), 1), c(found$size, sum(found$size)),
    t(rbind(contrast$typical, contrast$overall)[, columns, drop = FALSE])
  )
  text <- rbind(
    format_shares(values[1, ]), format_count(values[2, ]), line_texts(contrast, columns)
  )
  lines <- c(
    if (fit$settings$weighted) "Share of rows (weighted)" else "Share of rows", "Rows",
    line_titles(contrast, columns, column_titles(fit, data), TRUE)
  )
  dimnames(values) <- list(lines, c(cluster_titles(fit), "All"))
  table <- data.frame(lines, text)
  names(table) <- make.unique(c("column", colnames(values)))
  structure(table, values = values)
}

# @return A list: the `contrast`, and each cluster's `size` and `mass`.
describe_in_memory <- function(fit, data) {
  labelled <- label_table(fit, data)
  used <- !is.na(labelled$cluster)
  weights <- if (is.null(labelled$weights)) rep(1, sum(used)) else labelled$weights[used]
  own <- contrast_rows(labelled$x, labelled, fit_coding(fit))
  list(
    contrast = join_contrasts(own, contrast_others(fit, data, labelled)),
    size = tabulate(labelled$cluster, labelled$k),
    mass = cluster_masses(labelled$cluster[used], weights, labelled$k)
  )
}

describe_by_profile <- function(fit, data) {
  size <- if (is.null(data) || is_metadata(fit, data)) fit$size else count_labels(fit, data)[, 1]
  mass <- if (is.null(fit$weighted_share)) size else fit$weighted_share
  list(contrast = contrast_table(fit, data), size = size, mass = mass)
}
