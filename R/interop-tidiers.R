#' Tidy a fit
#'
#' Methods for the generics that broom uses.
#'
#' @param x A fit of class `"kmed"`.
#' @param data Data frame or matrix: the fitted rows, with any other columns. A saved fit needs it.
#' @param newdata Data frame or matrix of new rows, used instead of `data`.
#' @param col.names Character vector: names for the centres' columns.
#' @param ... Ignored.
#' @return A tibble, or a data frame if tibble is not installed. `cluster` and `.cluster` are
#'   factors, whose levels are the clusters' names if they have some.
#' * `tidy()`: each cluster's centre, `size`, number of `outliers`, `median_distance`, `cluster`,
#'   `withinss`, any `weighted_share`, and for [kmed_auto()] whether it is `distinct`. A data column
#'   with one of those names gets a suffix. A category has a share for each level.
#' * `glance()`: one row with `k`, `nobs`, `outliers`, `median_distance`, `iter`, `converged`,
#'   `totss`, `tot.withinss` and `betweenss`. The last three are `NA` if it was saved without them.
#' * `augment()`: the data with `.cluster`, `.distance` and `.outlier`.
#' @examples
#' set.seed(1)
#' fit <- kmed_hybrid(iris[1:4], 3)
#' tidy(fit)
#' glance(fit)
#' augment(fit, iris)
#' @export
tidy.kmed <- function(x, col.names = colnames(x$centers), ...) { # nolint: object_name_linter.
  x <- check_fit(x)
  clusters <- cluster_counts(x)[c("size", "outliers", "median_distance", "cluster")]
  clusters$cluster <- cluster_factor(x, clusters$cluster)
  clusters$withinss <- x$withinss %||% NA_real_
  clusters$weighted_share <- x$weighted_share
  clusters$distinct <- x$distinct
  centers <- restore_times(centers_frame(x), fit_coding(x), fit_coding(x)$source)
  names <- col.names %||% names(centers)
  duty <- paste("hold", count_of(length(centers), "name"))
  check_argument(col.names, length(names) == length(centers), duty)
  names(centers) <- make.unique(c(names(clusters), names))[-seq_along(clusters)]
  as_tidy(cbind(centers, clusters))
}

#' @rdname tidy.kmed
#' @export
glance.kmed <- function(x, ...) {
  x <- check_fit(x)
  as_tidy(data.frame(
    k = length(x$size), nobs = sum(x$size), outliers = sum(x$outlier_count),
    median_distance = stats::median(as.double(x$distance[x$outlier %in% FALSE])),
    iter = x$iter, converged = x$converged, totss = x$totss %||% NA_real_,
    tot.withinss = x$tot.withinss %||% NA_real_, betweenss = x$betweenss %||% NA_real_
  ))
}

#' @rdname tidy.kmed
#' @export
augment.kmed <- function(x, data = NULL, newdata = NULL, ...) {
  x <- check_fit(x)
  is_own <- is.null(data) && is.null(newdata)
  if (is.null(newdata)) {
    check_has_rows(x, "`augment()` without `newdata`")
    data <- data_or_fitted(x, data)
    if (inherits(data, "TermDocumentMatrix")) data <- from_triplets(data, "data")
    if (NROW(data) != length(x$cluster)) {
      abort(
        "{.arg data} has {NROW(data)} row{?s}, but the fit has {length(x$cluster)}.",
        "Pass other rows as {.arg newdata}."
      )
    }
    check_row_order(x, data, "Pass it as `newdata`.")
    result <- x
  } else {
    matched <- read_matrix(x$space, newdata, "newdata")
    warn_of_strange_batch(x, matched)
    result <- label_rows(x, matched)
    is_one_row <- length(dim(newdata)) < 2 && ncol(x$centers) > 1
    data <- if (is_one_row) t(as_numeric_matrix(newdata)) else newdata
  }
  data <- user_frame(x, data, result$cluster)
  if (is_own) data <- restore_times(data, fit_coding(x))
  data$.cluster <- cluster_factor(x, unname(result$cluster))
  data$.distance <- unname(result$distance)
  data$.outlier <- unname(result$outlier)
  if (is.character(attr(data, "row.names"))) data <- cbind(.rownames = rownames(data), data)
  as_tidy(data)
}

# Any table as a data frame in the user's columns
user_frame <- function(fit, data, cluster) {
  if (is_documents(fit) && !is.data.frame(data)) {
    # Documents have too many columns to repeat, so only their names are kept.
    return(data.frame(.document = names(cluster) %||% seq_along(cluster)))
  }
  if (inherits(data, c("Matrix", "simple_triplet_matrix", "table", "ftable"))) {
    data <- as_numeric_matrix(data, "data")
  }
  columns <- fit$space$columns
  is_coded <- !is.null(columns$coding) && is_encoded(data, columns) &&
    !holds_levels(data, columns$coding)
  decode_table(data, if (is_coded) columns$coding)
}

centers_frame <- function(fit) {
  centers <- as.data.frame(fit$centers)
  if (is.null(colnames(fit$centers))) names(centers) <- paste0("x", seq_along(centers))
  centers
}

as_tidy <- function(table) {
  rownames(table) <- NULL
  has_tibble <- requireNamespace("tibble", quietly = TRUE)
  if (has_tibble) tibble::as_tibble(table, .name_repair = "minimal") else table
}

#' @importFrom generics augment glance tidy
#' @export
generics::tidy

#' @export
generics::glance

#' @export
generics::augment

# `knitr::kable()` makes a data frame of whatever it is given.

#' @export
as.data.frame.kmed <- function(x, ...) {
  table <- as.data.frame(tidy.kmed(x))
  levels(table$cluster) <- one_line(levels(table$cluster))
  table[order(names(table) != "cluster")]
}

#' @export
as.data.frame.summary.kmed <- function(x, ...) cbind(x$clusters, traits = x$traits)

#' @export
as.data.frame.kmed_choice <- function(x, ...) x$table
