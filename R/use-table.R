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
#' @param data Matrix or data frame with the fit's columns and any others; by default the table that
#'   was fitted. For a saved fit without `data`, for shards and for a sparse table, the values are
#'   those of [profile_clusters()], which leaves out outliers and may use a sample. For a sparse
#'   table it may be a data frame of other facts about the fitted rows.
#' @return A data frame of text, with each line's description as `column`. The attribute `"values"`
#'   is a matrix of the same figures, unrounded. The attribute `"coverage"` is a sentence that says
#'   which rows they cover, for a caption; the printout ends with it.
#' @examples
#' fit <- name_clusters(kmed_auto(iris, 3, ignore = "Species"), c("A", "B", "C"))
#' cluster_table(fit, iris)
#' @export
cluster_table <- function(fit, data = NULL) {
  fit <- check_fit(fit)
  if (!is_documents(fit)) data <- data %||% fitted_table(fit)
  if (is.null(data) || is_documents(fit) || is_shards(data)) {
    contrast <- contrast_table(fit, data)
    size <- if (is.null(data) || is_metadata(fit, data)) fit$size else count_labels(fit, data)[, 1]
    mass <- fit$weighted_share %||% size
    coverage <- "The counts cover all rows, and the other values leave out outliers."
  } else {
    rows <- label_table(fit, data)
    k <- length(fit$size)
    own <- contrast_rows(rows$x, rows, k, fit_coding(fit), fit$space)
    contrast <- join_contrasts(own, contrast_others(fit, data, rows))
    size <- tabulate(rows$cluster, k)
    used <- !is.na(rows$cluster)
    mass <- cluster_masses(rows$cluster[used], (or_zeros(rows$weights) %||% used)[used], k)
    coverage <- "These values cover all rows, outliers included."
  }
  columns <- shown_lines(contrast, seq_along(contrast$coding$names))
  typical <- rbind(contrast$typical, contrast$overall)[, columns, drop = FALSE]
  values <- rbind(c(mass / sum(mass), 1), c(size, sum(size)), t(typical))
  text <- rbind(format_shares(values[1, ]), format_count(values[2, ]))
  lines <- c(
    if (fit$settings$weighted) "Share of rows (weighted)" else "Share of rows", "Rows",
    line_titles(contrast, columns, column_titles(fit, data), TRUE)
  )
  dimnames(values) <- list(lines, c(cluster_titles(fit), "All"))
  table <- data.frame(lines, rbind(text, line_texts(contrast, columns)))
  names(table) <- make.unique(c("column", colnames(values)))
  if (is_documents(fit)) coverage <- NULL
  structure(table, values = values, coverage = coverage, class = c("kmed_table", "data.frame"))
}

#' @export
print.kmed_table <- function(x, ...) {
  NextMethod()
  writeLines(as.character(attr(x, "coverage")))
  invisible(x)
}
