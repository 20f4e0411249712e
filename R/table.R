# A sparse matrix is made dense only up to this many cells, which take 2 GB.
max_dense_cells <- 2.5e8

#' Any supported table as a plain double matrix
#'
#' A double matrix is returned as it is, without a copy.
#' @param x The user's object, of any type.
#' @param arg String: its name.
#' @noRd
as_numeric_matrix <- function(x, arg = "x") {
  if (is.object(x)) x <- unwrap_table(x, arg)
  if (is.null(x) || !is.atomic(x) || length(dim(x)) > 2) {
    abort("{.arg {arg}} must be a numeric matrix, data frame or vector, not {describe(x)}.")
  }
  if (!is.matrix(x)) x <- as.matrix(x)
  if (ncol(x) == 0) abort("{.arg {arg}} has no columns.", "Pass at least one numeric column.")
  if (is.double(x)) x else as_double(x, arg)
}

#' @param x Matrix of another type.
#' @param arg String.
#' @noRd
as_double <- function(x, arg) {
  # One column of text turns a whole matrix to text, so that column is the one to name.
  column <- c(if (is.character(x)) which(colSums(is_unreadable(x)) > 0), 1)[1]
  check_column(x[, column], column_label(x, column), arg)
  storage.mode(x) <- "double"
  x
}

#' @param x Any object with a class.
#' @param arg String.
#' @noRd
unwrap_table <- function(x, arg) {
  if (inherits(x, "dist")) {
    abort(
      "{.arg {arg}} is a {.code dist} object, but medians need coordinates.",
      "Pass the table that the distances came from."
    )
  }
  if (is.data.frame(x)) {
    for (j in seq_along(x)) check_column(x[[j]], column_label(x, j), arg)
    return(as.matrix.data.frame(x))
  }
  if (inherits(x, "Matrix")) {
    return(as_dense(x, arg))
  }
  if (is.atomic(x)) {
    check_column(x, column_label(x, 1), arg)
    attributes(x) <- attributes(x)[intersect(c("dim", "dimnames", "names"), names(attributes(x)))]
  }
  x
}

#' @param x A `Matrix`.
#' @param arg String.
#' @noRd
as_dense <- function(x, arg) {
  cells <- prod(dim(x))
  if (cells > max_dense_cells && !inherits(x, "denseMatrix")) {
    abort(
      "{.arg {arg}} is a sparse {format_count(nrow(x))} x {format_count(ncol(x))} matrix.",
      "Made dense it would take {format_count(round(cells * 8e-9, 1))} GB; the limit is 2 GB.",
      "Reduce its columns first, or call {.code as.matrix()} yourself if you have the memory."
    )
  }
  as.matrix(x)
}

#' How messages name a column
#' @param x Matrix, data frame or vector.
#' @param j Whole number: the column.
#' @noRd
column_label <- function(x, j) {
  name <- colnames(x)[j]
  if (length(name) == 0 || is.na(name) || !nzchar(name)) j else paste0("`", name, "`")
}

#' @param values One column, of any type.
#' @param label String or number, from `column_label()`.
#' @param arg String: the table's name.
#' @noRd
check_column <- function(values, label, arg) {
  if ((is.numeric(values) || is.logical(values)) && !inherits(values, "integer64")) {
    return(invisible())
  }
  fault <- column_fault(values)
  abort("Column {label} of {.arg {arg}} {fault[1]}.", "{fault[2]}")
}

#' @param values One column, of any type.
#' @noRd
column_fault <- function(values) {
  if (is.factor(values)) {
    c("is a factor", "Drop it, or code it as numbers, for instance with `model.matrix()`.")
  } else if (inherits(values, c("Date", "POSIXt", "difftime"))) {
    c("holds dates or times", "Drop it, or convert it with `as.numeric()`.")
  } else if (is.character(values)) {
    text_fault(values)
  } else if (is.list(values)) {
    c("is a list", "Drop it, or spread it into numeric columns.")
  } else {
    c(paste("is of class", class(values)[1]), "Drop it, or convert it with `as.numeric()`.")
  }
}

#' @param text Character vector.
#' @noRd
is_unreadable <- function(text) {
  text[] <- iconv(text, to = "ASCII", sub = "?")
  !is.na(text) & nzchar(trimws(text)) & is.na(suppressWarnings(as.numeric(text)))
}

#' @param text Character vector.
#' @noRd
text_fault <- function(text) {
  rows <- which(is_unreadable(text))
  if (length(rows) == 0) {
    return(c("holds numbers as text", "Convert it with `as.numeric()`."))
  }
  example <- sprintf("(%s in row %d)", encodeString(text[rows[1]], quote = "\""), rows[1])
  if (all(grepl("^ *[-+]?[0-9. ]*,[0-9]+ *$", text[rows], useBytes = TRUE))) {
    c(
      paste("is text that looks like numbers with a decimal comma", example),
      "Read the file with `dec = \",\"` or `read.csv2()`; if the comma marks thousands, remove it."
    )
  } else {
    c(
      paste("is text", example),
      "Drop it, or convert it to numbers. If that value means missing, list it in `na.strings`."
    )
  }
}

#' A table's columns in the order of another's
#'
#' Columns are matched by name when both sides have usable names, and otherwise by position.
#' @param x The user's table, or a vector: one column if `d` is 1, and otherwise one row.
#' @param wanted Character vector or `NULL`: the other table's column names.
#' @param d Whole number: its number of columns.
#' @param arg String: the name of `x`.
#' @noRd
as_matching_matrix <- function(x, wanted, d, arg) {
  if (d > 1 && is.vector(x, "numeric")) x <- t(x)
  by_name <- are_usable_names(wanted) && !is.null(colnames(x))
  x <- if (by_name) select_columns(x, wanted, arg) else as_numeric_matrix(x, arg)
  if (ncol(x) != d) {
    abort("{.arg {arg}} has {ncol(x)} column{?s}, but the data has {d}.", "Pass the same columns.")
  }
  x
}

#' @param names Character vector.
#' @noRd
are_usable_names <- function(names) {
  !is.null(names) && !anyNA(names) && all(nzchar(names)) && !anyDuplicated(names)
}

#' @param x The user's table.
#' @param wanted Character vector.
#' @param arg String.
#' @noRd
select_columns <- function(x, wanted, arg) {
  if (is.data.frame(x)) x <- drop_other_columns(x, wanted, arg)
  x <- as_numeric_matrix(x, arg)
  if (identical(colnames(x), wanted)) {
    return(x)
  }
  check_column_names(colnames(x), wanted, arg)
  x[, wanted, drop = FALSE]
}

#' Extra columns may be of any type, so they go before types are checked.
#' @param x Data frame.
#' @param wanted Character vector.
#' @param arg String.
#' @noRd
drop_other_columns <- function(x, wanted, arg) {
  nested <- vapply(x, is.matrix, logical(1))
  if (!any(nested)) check_column_names(names(x), wanted, arg)
  as.data.frame(x)[names(x) %in% wanted | nested]
}

#' @param found,wanted Character vector.
#' @param arg String.
#' @noRd
check_column_names <- function(found, wanted, arg) {
  absent <- setdiff(wanted, found)
  if (length(absent) > 0) {
    abort(
      "{.arg {arg}} lacks {cli::qty(absent)}the column{?s} {.code {absent}}.",
      "Add or rename columns to match the data."
    )
  }
  repeated <- intersect(wanted, found[duplicated(found)])
  if (length(repeated) > 0) {
    abort("{.arg {arg}} has more than one column named {.code {repeated[1]}}.", "Keep one of them.")
  }
}
