# The one rule by which other data is matched to a fit's columns.

# A table in the columns, coding and units of another. Columns go by name when both sides have
# names, and otherwise by position.
# @param x The user's table, or a vector: one column if there is just one, and otherwise one row.
as_matching_matrix <- function(x, columns, arg) {
  if (!is.null(columns$plan)) x <- follow_plan(x, columns, arg)
  if (!is.null(columns$coding) && (!is_encoded(x, columns) || holds_levels(x, columns$coding))) {
    return(convert_units(encode_matching(x, columns$coding, arg), columns$units, arg))
  }
  if (columns$d > 1 && is.numeric(x) && length(dim(x)) < 2) {
    x <- t(as_numeric_matrix(x, arg))
    attr(x, "column_units") <- rep(attr(x, "column_units"), ncol(x))
  }
  # A data frame's other columns may be of any type, so they go before types are checked.
  x <- if (is.data.frame(x)) flatten_frame(x) else as_numeric_matrix(x, arg)
  x <- as_numeric_matrix(match_columns(x, columns$names, columns$d, arg), arg)
  convert_units(x, columns$units, arg)
}

# Whether a table has the encoded columns already, as a fit's centres and data do
is_encoded <- function(x, columns) {
  is.matrix(x) && is.numeric(x) && ncol(x) == columns$d &&
    (is.null(colnames(x)) || setequal(colnames(x), columns$names))
}

# Whether a matrix has the values of ordered factors whose levels are numbers, and not their ranks
holds_levels <- function(x, coding) {
  if (any(is_category(coding)) || !is.null(attr(x, "coding"))) {
    return(FALSE)
  }
  places <- if (is.null(colnames(x))) seq_along(coding$names) else match(coding$names, colnames(x))
  any(vapply(which(coding$ordered), function(j) {
    levels <- spelled_numbers(coding$levels[[j]])
    values <- stats::na.omit(x[, places[j]])
    are_ranks <- all(values >= 1 & values <= length(levels))
    !anyNA(levels) && any(levels != seq_along(levels)) && (!are_ranks || all(values %in% levels))
  }, TRUE))
}

# A matrix that has been encoded already, marked so that it is not read again
as_encoded <- function(x, columns) `attr<-`(x, "coding", columns$coding)

# Other data with categories, in the encoded columns
encode_matching <- function(x, coding, arg) {
  if (length(dim(x)) < 2 && is.atomic(x) && length(coding$names) == 1) x <- list2DF(list(x))
  if (is.matrix(x)) x <- `names<-`(as.data.frame(x, optional = TRUE), colnames(x))
  check_argument(x, is.data.frame(x), "be a data frame, since the fit has categories", arg)
  x <- match_columns(flatten_frame(x), coding$names, length(coding$names), arg)
  encode_table(x, coding, arg)
}

# @param names Character vector or `NULL`: the `d` wanted columns.
match_columns <- function(x, names, d, arg) {
  if (!identical(names, colnames(x)) && has_names(names) && has_names(colnames(x))) {
    x <- select_columns(x, match_names(colnames(x), names, arg))
  }
  if (ncol(x) != d) {
    abort("{.arg {arg}} has {ncol(x)} column{?s}, but the data has {d}.", "Pass the same columns.")
  }
  x
}

# Values for each of the user's columns, as a matrix with the encoded columns
# @param values Matrix or data frame of numbers, with either kind of columns.
by_core_column <- function(values, columns, arg) {
  coding <- if (!is_encoded(values, columns)) columns$coding
  source <- coding$source %||% seq_len(columns$d)
  own <- list(names = coding$names %||% columns$names, d = max(source))
  own$units <- columns$units[!duplicated(source)]
  as_matching_matrix(values, own, arg)[, source, drop = FALSE]
}

has_names <- function(names) any(!is.na(names) & nzchar(names))

select_columns <- function(x, places) {
  if (identical(places, seq_len(ncol(x)))) {
    return(x)
  }
  some <- x[, places, drop = FALSE]
  if (is.data.frame(x)) names(some) <- names(x)[places]
  `attr<-`(some, "column_units", attr(x, "column_units")[places])
}

# Where each wanted column is. Columns that share a name, or have none, go in their order. A name on
# one side only may stand for a blank on the other, if no column is left over.
match_names <- function(found, wanted, arg) {
  found[is.na(found)] <- ""
  wanted[is.na(wanted)] <- ""
  numbered <- function(names) paste(names, stats::ave(seq_along(names), names, FUN = seq_along))
  places <- match(numbered(wanted), numbered(found))
  spare <- setdiff(seq_along(found), places)
  repeated <- intersect(found[spare], wanted)
  open <- which(is.na(places))
  if (length(spare) == length(open) && all(!nzchar(found[spare]) | !nzchar(wanted[open]))) {
    return(replace(places, open, spare))
  }
  if (length(open) > 0) {
    absent <- ifelse(nzchar(wanted[open]), paste0("`", wanted[open], "`"), paste("number", open))
    abort(
      "{.arg {arg}} lacks {cli::qty(absent)}the column{?s} {absent}.",
      "Add or rename columns to match the data, or drop all names to match by position."
    )
  }
  if (length(repeated) > 0) {
    kind <- if (nzchar(repeated[1])) "named {.code {repeated[1]}}" else "without a name"
    abort(paste0("{.arg {arg}} has more than one column ", kind, "."), "Keep those of the data.")
  }
  places
}

# A column without a unit is taken to be in the wanted one.
convert_units <- function(x, wanted, arg) {
  found <- attr(x, "column_units")
  in_unit <- function(values, unit) units::set_units(values, unit, mode = "standard")
  for (j in which(found != wanted)) {
    ratio <- duration_seconds[found[j]] / duration_seconds[wanted[j]]
    convert <- function(values) as.double(in_unit(in_unit(values, found[j]), wanted[j]))
    x[, j] <- tryCatch(if (is.na(ratio)) convert(x[, j]) else x[, j] * ratio, error = function(e) {
      label <- column_label(x, j)
      abort(
        "Column {label} of {.arg {arg}} is in {found[j]}, but the data's is in {wanted[j]}.",
        "Pass it in a unit that converts to that."
      )
    })
  }
  if (!is.null(found)) attr(x, "column_units") <- wanted
  x
}
