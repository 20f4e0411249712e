# The first part of a space: the user's columns, to which all other data is matched.

# @param x Double matrix, with categories as indicators.
# @param units Character vector with `NA` for a column that has none, or `NULL`.
# @param coding List from `new_coding()`, or `NULL` if all columns are numbers.
new_columns <- function(x, units = attr(x, "column_units"), coding = attr(x, "coding")) {
  list(names = dimnames(x)[[2]], d = ncol(x), units = units, coding = coding)
}

# How many columns the user's table has
count_columns <- function(columns) {
  if (is.null(columns$coding)) columns$d else length(columns$coding$names)
}

# A fit's coding. In one without, each column is itself, and its name is a number if it has none.
fit_coding <- function(fit) {
  columns <- fit$space$columns
  if (!is.null(columns$coding)) {
    return(columns$coding)
  }
  names <- if (is.null(columns$names)) seq_len(columns$d) else columns$names
  new_coding(names, vector("list", columns$d), logical(columns$d))
}

are_valid_columns <- function(columns, d) {
  is_text <- function(value) is.null(value) || is.character(value) && length(value) == d
  is.list(columns) && identical(columns$d, d) && is_text(columns$names) && is_text(columns$units) &&
    (is.null(columns$coding) || is_valid_coding(columns$coding, d))
}

is_valid_coding <- function(coding, d) {
  has_parts <- is.list(coding) && all(
    is.character(coding$names), is.list(coding$levels), is.logical(coding$ordered),
    !anyNA(coding$ordered), lengths(coding[1:3]) == length(coding$names), length(coding$source) == d
  )
  has_parts && identical(coding, new_coding(coding$names, coding$levels, coding$ordered))
}
