# Any supported table as a plain double matrix. One that is so already is not copied. If columns
# have units, the attribute `column_units` lists them.
as_numeric_matrix <- function(x, arg = "x") {
  if (inherits(x, "dist")) {
    abort(
      "{.arg {arg}} is a {.code dist} object, but medians need coordinates.",
      "Pass the table that the distances came from."
    )
  }
  if (is.data.frame(x)) x <- encode_table(flatten_frame(x), NULL, arg)
  if (inherits(x, c("Matrix", "simple_triplet_matrix"))) x <- as_dense(x, arg)
  is_table <- !is.null(x) && is.atomic(x) && length(dim(x)) <= 2
  check_argument(x, is_table, "be a numeric matrix, data frame or vector", arg)
  if (is.object(x)) {
    units <- if (!is.na(unit_of(x))) rep(unit_of(x), NCOL(x))
    x <- structure(as.matrix(read_column(x, column_label(x, 1), arg)), column_units = units)
  }
  if (!is.matrix(x)) x <- as.matrix(x)
  if (ncol(x) == 0) abort("{.arg {arg}} has no columns.", "Pass at least one numeric column.")
  if (is.double(x)) x else as_double(x, arg)
}

# @param x Matrix of another type.
as_double <- function(x, arg) {
  # One column of text turns a whole matrix to text, so that column is the one to name.
  column <- c(if (is.character(x)) which(colSums(is_unreadable(x)) > 0), 1)[1]
  if (is.character(x) && ncol(x) > 1 && mean(is_unreadable(x[, column])) > 0.5) {
    abort(
      "Column {column_label(x, column)} of {.arg {arg}} is text, and so the whole matrix is.",
      "Pass the data frame itself. {.fn as.matrix} does this, also within {.fn fviz_nbclust}.",
      "To choose k for a table with categories, use {.code plot(choose_k(x))}."
    )
  }
  read_column(x[, column], column_label(x, column), arg)
  core_bind(list(x), list(NULL), attributes(x))
}

is_bare_numbers <- function(values) !is.object(values) && (is.numeric(values) || is.logical(values))

# A data frame of any class as a plain one, in which each matrix column has become several
flatten_frame <- function(x) {
  # The names are copied, since data.table changes them in place.
  columns <- stats::setNames(c(unclass(x)), c(names(x)) %||% character(length(x)))
  if (any(lengths(lapply(columns, attr, "dim")) > 1)) {
    columns <- do.call(c, unname(Map(split_column, columns, names(columns))))
  }
  structure(columns, class = "data.frame", row.names = .row_names_info(x, 0))
}

# A list of the vectors in one column, named as `as.matrix()` names them
split_column <- function(values, name) {
  if (length(dim(values)) > 2) dim(values) <- c(nrow(values), prod(dim(values)[-1]))
  parts <- list(values)
  if (is.matrix(values)) parts <- lapply(seq_len(ncol(values)), function(j) values[, j])
  inner <- colnames(values) %||% seq_along(parts)
  stats::setNames(parts, if (length(parts) == 1) name else sprintf("%s.%s", name, inner))
}
