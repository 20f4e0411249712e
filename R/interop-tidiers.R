#' Tidy a fit
#'
#' Methods for the generics that broom uses.
#'
#' @param x A fit of class `"kmed"`.
#' @param data Data frame or matrix: the rows that were fitted, with any other columns. By default
#'   the data that a small fit keeps.
#' @param newdata Data frame or matrix of new rows, used instead of `data`.
#' @param col.names Character vector: names for the centres' columns.
#' @param ... Ignored.
#' @return A tibble, or a data frame if tibble is not installed.
#' * `tidy()`: a row for each cluster, with its centre, `size`, number of `outliers`,
#'   `median_distance`, `cluster`, `withinss` and any `weighted_share`. A data column with one of
#'   those names gets a suffix. A category has a share for each level.
#' * `glance()`: one row with `k`, `nobs`, `outliers`, `median_distance`, `iter`, `converged`,
#'   `totss`, `tot.withinss` and `betweenss`. Sums of squares are `NA` for a fit that was saved
#'   without them.
#' * `augment()`: the data with `.cluster`, `.distance` and `.outlier`.
#'
#' `cluster` and `.cluster` are factors, whose levels are the clusters' names if they have some.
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
  clusters$withinss <- or_missing(x$withinss)
  clusters$weighted_share <- x$weighted_share
  centers <- centers_frame(x)
  centers <- restore_times(centers, fit_coding(x), fit_coding(x)$source)
  if (!is.null(col.names) && length(col.names) != length(centers)) {
    abort("{.arg col.names} must hold {length(centers)} name{?s}, not {describe(col.names)}.")
  }
  if (!is.null(col.names)) names(centers) <- col.names
  names(centers) <- make.unique(c(names(clusters), names(centers)))[-seq_along(clusters)]
  as_tidy(cbind(centers, clusters))
}

#' @rdname tidy.kmed
#' @export
glance.kmed <- function(x, ...) {
  x <- check_fit(x)
  as_tidy(data.frame(
    k = length(x$size), nobs = sum(x$size), outliers = sum(x$outlier_count),
    median_distance = if (is.null(x$distance)) {
      NA_real_
    } else {
      stats::median(x$distance[which(!x$outlier)])
    },
    iter = x$iter, converged = x$converged, totss = or_missing(x$totss),
    tot.withinss = or_missing(x$tot.withinss), betweenss = or_missing(x$betweenss)
  ))
}

or_missing <- function(value) if (is.null(value)) NA_real_ else value

#' @rdname tidy.kmed
#' @export
augment.kmed <- function(x, data = NULL, newdata = NULL, ...) {
  x <- check_fit(x)
  is_own <- is.null(data) && is.null(newdata)
  if (is.null(newdata)) {
    check_has_rows(x, "`augment()` without `newdata`")
    data <- data_or_kept(x, data, "data")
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
    matched <- as_matching_matrix(newdata, x$space$columns, "newdata")
    warn_of_strange_batch(x, matched)
    result <- label_rows(x, matched)
    is_one_row <- length(dim(newdata)) < 2 && ncol(x$centers) > 1
    data <- if (is_one_row) t(as_numeric_matrix(newdata)) else newdata
  }
  data <- if (has_terms(x) && !is.data.frame(data)) {
    document_frame(result$cluster)
  } else {
    user_frame(x, data)
  }
  if (is_own) data <- restore_times(data, fit_coding(x))
  data$.cluster <- cluster_factor(x, unname(result$cluster))
  data$.distance <- unname(result$distance)
  data$.outlier <- unname(result$outlier)
  if (is.character(attr(data, "row.names"))) data <- cbind(.rownames = rownames(data), data)
  as_tidy(data)
}

# Any table as a data frame in the user's columns
user_frame <- function(fit, data) {
  if (inherits(data, c("Matrix", "simple_triplet_matrix", "table", "ftable"))) {
    data <- as_numeric_matrix(data, "data")
  }
  columns <- fit$space$columns
  is_coded <- !is.null(columns$coding) && is_encoded(data, columns) &&
    !holds_levels(data, columns$coding)
  decode_table(data, if (is_coded) columns$coding)
}

# Documents have too many columns to repeat, so only their names are kept.
document_frame <- function(cluster) {
  data.frame(.document = if (is.null(names(cluster))) seq_along(cluster) else names(cluster))
}

# `data` may be the rows before scaling, or other columns altogether. But the very distances of the
# fit in another order mean that it has been sorted.
check_row_order <- function(fit, data, remedy) {
  found <- tryCatch(unname(label_rows(fit, data)$distance), kmedhybrid_error = function(e) NULL)
  known <- unname(fit$distance)
  if (!identical(found, known) && identical(sort(found), sort(known))) {
    abort("{.arg data} has the fit's rows in another order.", remedy)
  }
}

centers_frame <- function(fit) {
  centers <- as.data.frame(fit$centers)
  if (is.null(colnames(fit$centers))) names(centers) <- paste0("x", seq_along(centers))
  centers
}

as_tidy <- function(table) {
  rownames(table) <- NULL
  if (requireNamespace("tibble", quietly = TRUE)) {
    tibble::as_tibble(table, .name_repair = "minimal")
  } else {
    table
  }
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

# `knitr::kable()` makes a data frame of whatever it is given.

#' @export
as.data.frame.kmed <- function(x, ...) {
  table <- as.data.frame(tidy.kmed(x))
  table[order(names(table) != "cluster")]
}

#' @export
as.data.frame.summary.kmed <- function(x, ...) cbind(x$clusters, traits = x$traits)

#' @export
as.data.frame.kmed_choice <- function(x, ...) x$table
