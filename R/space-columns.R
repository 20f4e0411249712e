# The first part of a space: the user's columns, to which all other data is matched.

# @param x Double matrix, with categories as indicators.
# @param units Character vector with `NA` for a column that has none, or `NULL`.
# @param coding List from `new_coding()`, or `NULL` if all columns are numbers.
# @param plan Data frame from `plan_columns()`, which leads from a raw table to these; or `NULL`.
# @param terms List from `learn_terms()`, which leads from a sparse table to these; or `NULL`.
new_columns <- function(x, units = attr(x, "column_units"), coding = attr(x, "coding"),
                        plan = NULL, terms = NULL) {
  list(
    names = dimnames(x)[[2]], d = ncol(x), units = units, coding = coding, plan = plan,
    terms = terms
  )
}

# How many columns the user's table has
count_columns <- function(columns) {
  if (is.null(columns$coding)) columns$d else length(columns$coding$names)
}

# A fit's coding. In one without, each column is itself, and its name is a number if it has none.
# It also has each column's `kinds` and `zones`, by which dates and times are printed.
fit_coding <- function(fit) {
  columns <- fit$space$columns
  coding <- columns$coding
  if (is.null(coding)) {
    names <- if (is.null(columns$names)) seq_len(columns$d) else columns$names
    coding <- numbers_coding(names)
  }
  coding$kinds <- columns$plan$kind[columns$plan$used]
  coding$zones <- columns$plan$zone[columns$plan$used]
  coding
}

are_valid_columns <- function(columns, d) {
  is_text <- function(value) is.character(value) && length(value) == d
  checks <- list(
    names = is_text, units = is_text, coding = function(coding) is_valid_coding(coding, d),
    plan = function(plan) is_valid_plan(plan, count_columns(columns)),
    terms = function(terms) are_valid_terms(terms, d)
  )
  holds <- function(part) is.null(columns[[part]]) || checks[[part]](columns[[part]])
  is.list(columns) && identical(columns$d, d) && is.null(Find(Negate(holds), names(checks)))
}

is_valid_coding <- function(coding, d) {
  has_parts <- is.list(coding) && all(
    is.character(coding$names), is.list(coding$levels), is.logical(coding$ordered),
    !anyNA(coding$ordered), lengths(coding[1:3]) == length(coding$names), length(coding$source) == d
  )
  has_parts && identical(coding, new_coding(coding$names, coding$levels, coding$ordered))
}

# Which encoded columns are numbers, and not levels
are_numbers_in <- function(columns) {
  if (is.null(columns$coding)) !logical(columns$d) else !is_coded(columns$coding)
}

# Which are dates or times of day, whose zero is arbitrary
are_times_in <- function(columns) {
  is_time <- columns$plan$kind[columns$plan$used] %in% time_kinds
  if (is.null(columns$coding)) is_time else is_time[columns$coding$source]
}
