# Any supported table as a plain double matrix
#
# A double matrix is returned as it is, without a copy. If columns have units, the attribute
# `column_units` lists them.
as_numeric_matrix <- function(x, arg = "x") {
  if (is.object(x)) x <- unwrap_table(x, arg)
  if (is.null(x) || !is.atomic(x) || length(dim(x)) > 2) {
    abort("{.arg {arg}} must be a numeric matrix, data frame or vector, not {describe(x)}.")
  }
  if (!is.matrix(x)) x <- as.matrix(x)
  if (ncol(x) == 0) abort("{.arg {arg}} has no columns.", "Pass at least one numeric column.")
  if (is.double(x)) x else as_double(x, arg)
}

# @param x Matrix of another type.
as_double <- function(x, arg) {
  # One column of text turns a whole matrix to text, so that column is the one to name.
  column <- c(if (is.character(x)) which(colSums(is_unreadable(x)) > 0), 1)[1]
  if (is.character(x) && ncol(x) > 1 && mean(is_unreadable(x[, column])) > 0.5 &&
        is.null(misreading(x[, column], which(is_unreadable(x[, column]))))) {
    abort(
      "Column {column_label(x, column)} of {.arg {arg}} is text, and so the whole matrix is.",
      "Pass the data frame itself. {.fn as.matrix} does this, also within {.fn fviz_nbclust}.",
      "To choose k for a table with categories, use {.code plot(choose_k(x))}."
    )
  }
  read_column(x[, column], column_label(x, column), arg)
  core_bind(list(x), list(NULL), attributes(x))
}

# A data frame of numbers, logicals and level codes as a double matrix
# @param meanings List: for each column of codes a matrix with a row for each code; else `NULL`.
# @param names Character vector: the matrix's columns.
# @param ... The matrix's further attributes.
bind_columns <- function(x, meanings = vector("list", length(x)), names = base::names(x), ...) {
  row_names <- if (.row_names_info(x) > 0) rownames(x)
  shape <- list(dim = c(nrow(x), length(names)), dimnames = list(row_names, names))
  core_bind(x, meanings, c(shape, list(...)))
}

# @param x Any object with a class.
unwrap_table <- function(x, arg) {
  if (inherits(x, "dist")) {
    abort(
      "{.arg {arg}} is a {.code dist} object, but medians need coordinates.",
      "Pass the table that the distances came from."
    )
  }
  if (inherits(x, c("Matrix", "simple_triplet_matrix"))) {
    return(as_dense(x, arg))
  }
  if (is.data.frame(x)) {
    x <- flatten_frame(x)
    # Without rows, a reader can only guess at the types.
    if (nrow(x) == 0) x[] <- lapply(x, function(values) if (is.character(values)) 0[0] else values)
    units <- vapply(x, unit_of, "", USE.NAMES = FALSE)
    for (j in which(!vapply(x, is_bare_numbers, TRUE))) {
      x[[j]] <- read_column(x[[j]], column_label(x, j), arg)
    }
    x <- if (all(dim(x) > 0)) bind_columns(x) else as.matrix.data.frame(x)
  } else if (is.atomic(x) && length(dim(x)) <= 2) {
    units <- rep(unit_of(x), NCOL(x))
    x <- as.matrix(read_column(x, column_label(x, 1), arg))
  } else {
    return(x)
  }
  if (all(is.na(units))) x else structure(x, column_units = units)
}

is_bare_numbers <- function(values) !is.object(values) && (is.numeric(values) || is.logical(values))

# A plain data frame in which a matrix column has become several, named as `as.matrix()` names them
# @param x Data frame of any class.
flatten_frame <- function(x) {
  columns <- Map(function(values, name) {
    if (length(dim(values)) > 2) dim(values) <- c(nrow(values), prod(dim(values)[-1]))
    if (!is.matrix(values)) {
      return(stats::setNames(list(values), name))
    }
    parts <- lapply(seq_len(ncol(values)), function(j) values[, j])
    inner <- if (is.null(colnames(values))) seq_along(parts) else colnames(values)
    stats::setNames(parts, if (length(parts) == 1) name else sprintf("%s.%s", name, inner))
  }, unclass(x), if (is.null(names(x))) character(length(x)) else names(x))
  structure(
    as.list(do.call(c, unname(columns))),
    class = "data.frame", row.names = .row_names_info(x, 0)
  )
}
