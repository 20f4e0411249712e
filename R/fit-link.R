# A fit holds no row of the user's table. In the process that made it, its `link` leads to that
# table without a copy, and to the other parts that can hold rows. R saves a link as a plain TRUE;
# see src/glue_saved.cpp.

# @param fit List: a fit without its class.
link_rows <- function(fit, table) {
  linked <- list(
    table = if (!is_shards(table)) table, path = fit$path, outlier_groups = fit$outlier_groups
  )
  # factoextra takes a table as an argument only from class "kmeans", and only if it is all numbers.
  is_numeric <- !is.data.frame(table) || all(vapply(table, is_bare_numbers, TRUE))
  fit <- without_rows(fit)
  fit$link <- core_link(linked)
  class(fit) <- c("kmed", if (is_numeric && !is_shards(table)) "kmeans")
  fit
}

# A start can be rows of the table, and so can the centre of a group of identical outliers.
without_rows <- function(fit) {
  fit$path <- NULL
  fit["outlier_groups"] <- list(fit$outlier_groups["size"])
  fit
}

linked <- function(fit, part) core_follow_link(.subset2(fit, "link"))[[part]]

#' @export
`$.kmed` <- function(x, name) {
  switch(name,
    path = .subset2(x, name) %||% linked(x, name),
    outlier_groups = linked(x, name) %||% .subset2(x, name),
    # factoextra looks here for the rows of a fit that is not of class "kmeans".
    data = if (inherits(x, "kmeans")) .subset2(x, name) else fitted_table(x),
    .subset2(x, name, exact = FALSE)
  )
}

# The table that was fitted, in the fit's columns; or `NULL` if it is not at hand. A small fit from
# before format 5 holds it as `data`.
fitted_table <- function(fit) {
  table <- linked(fit, "table")
  if (is.null(table)) {
    return(if (is.matrix(fit[["data"]])) as_encoded(fit[["data"]], fit$space$columns))
  }
  x <- null_if_refused(read_matrix(fit$space, table, "x"))
  if (is.null(x) || !is_fitted_data(fit, x)) {
    abort(
      "The table has been changed in place since it was fitted, as data.table can do.",
      "Pass the rows that you mean as {.arg data}, or fit the table again."
    )
  }
  if (is_documents(fit)) table else x
}

null_if_refused <- function(code) tryCatch(code, kmedhybrid_error = function(error) NULL)

# What the user passed as the data, or else the table that was fitted
# @param arg String: the argument that takes it.
data_or_fitted <- function(fit, data, arg = "data") {
  data %||% fitted_table(fit) %||%
    abort("This fit does not hold its data.", "Pass the data as {.arg {arg}}.")
}

# Whether these are the very rows of a fit, in their order
# @param x Double matrix from `read_matrix()`.
is_fitted_data <- function(fit, x) {
  found <- if (nrow(x) == length(fit$cluster)) null_if_refused(label_rows(fit, x))
  # Bounds on the sizes may have divided tied rows, which prediction cannot repeat.
  agrees <- is.null(fit$model$offsets) | found$cluster == fit$cluster
  !is.null(found) && mean(agrees, na.rm = TRUE) > 0.5 &&
    isTRUE(all.equal(unname(found$distance[agrees]), unname(fit$distance[agrees]), 1e-12))
}

#' Remove the rows of data and their names from a fit
#'
#' A saved fit holds no row of its table, but its results carry the row names, as those of
#' [stats::kmeans()] do. `strip_rows()` and `butcher::axe_data()` remove those, let go of the table
#' in this R process, and remove the rows of a fit from version 0.4.0 or earlier. The centres stay
#' (that of a cluster of one row is that row), as do each row's `cluster`, `distance` and `outlier`.
#'
#' @param fit,x A fit of class `"kmed"`.
#' @param ... Ignored.
#' @return The fit. It still prints and predicts, but reports on rows need the table as `data`.
#' @examples
#' fit <- strip_rows(kmed_hybrid(USArrests, 3, scale = TRUE))
#' predict(fit, USArrests[1:3, ])
#' @export
strip_rows <- function(fit) {
  fit <- check_fit(fit)
  fit[c("data", "preview", "link")] <- NULL
  for (part in c("cluster", "distance", "outlier")) fit[part] <- list(unname(fit[[part]]))
  class(fit) <- union(class(fit), if (!is.null(fit$cluster)) "kmeans")
  seal(without_rows(fit))
}

#' @rdname strip_rows
#' @exportS3Method butcher::axe_data
axe_data.kmed <- function(x, ...) strip_rows(x) # nolint: object_name_linter.
