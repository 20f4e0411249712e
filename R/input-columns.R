# The user's columns, as a fit remembers them. All other data is matched to these.

# @param x Double matrix, with categories as indicators.
# @param plan Data frame from `plan_columns()`, which leads from a raw table to `x`; or `NULL`.
# @param table The user's table, from which the fields after the plan come, if it has any.
# @return A list: the `names`, number `d` and `units` of the encoded columns; their `coding`, or
#   `NULL` if all are numbers; the `plan`; the names of those that are `labelled` codes or
#   `logical`; their `missing_codes`; and their variable labels as `titles`.
new_columns <- function(x, plan = NULL, table = NULL) {
  columns <- list(
    names = dimnames(x)[[2]], d = ncol(x), units = attr(x, "column_units"),
    coding = attr(x, "coding"), plan = plan
  )
  # SQL must know these, since not every database casts them to numbers.
  is_logical <- if (is.data.frame(table)) vapply(table, is.logical, TRUE) else is.logical(table)
  logical <- if (length(dim(table)) == 2) colnames(table)[is_logical]
  # Only a column with attributes can have labels or codes, which spares a look at the others.
  marked <- if (is.data.frame(table)) as.list(table)[lengths(lapply(table, attributes)) > 0]
  found <- list(
    labelled = labelled_columns(marked %||% table), logical = logical,
    missing_codes = missing_codes(marked), titles = variable_labels(marked)
  )
  c(columns, found[lengths(found) > 0])
}

# How many columns the user's table has
count_columns <- function(columns) max(columns$coding$source %||% columns$d)

# The coding of any columns. Without categories each column is itself, and its name is a number if
# it has none. The result also has each column's `kinds` and `zones`, by which times are printed.
full_coding <- function(columns) {
  coding <- columns$coding %||% numbers_coding(columns$names %||% seq_len(columns$d))
  coding$kinds <- columns$plan$kind[columns$plan$used]
  coding$zones <- columns$plan$zone[columns$plan$used]
  coding
}

# Which encoded columns are numbers, and not levels
are_numbers_in <- function(columns) !seq_len(columns$d) %in% which(is_coded(columns$coding))

# Which encoded columns are the indicators of a category
are_indicators <- function(coding) is_category(coding)[coding$source]

# Which encoded columns are dates or times, whose zero is arbitrary
are_times_in <- function(columns) {
  coding <- full_coding(columns)
  coding$source %in% which(coding$kinds %in% time_kinds)
}

# For each encoded column, the user's column as a sentence names it
encoded_phrases <- function(columns) {
  coding <- full_coding(columns)
  column_phrases(coding$names)[coding$source]
}
