# Pieces of SQL. A row is scored by a subquery of stages, each of which selects from the one before.

sql_name <- function(name) as.character(DBI::dbQuoteIdentifier(DBI::ANSI(), name))
sql_string <- function(text) as.character(DBI::dbQuoteString(DBI::ANSI(), enc2utf8(as_utf8(text))))
sql_double <- function(x) paste0("CAST(", x, " AS DOUBLE PRECISION)")
sql_if <- function(test, yes, no = "NULL") paste("CASE WHEN", test, "THEN", yes, "ELSE", no, "END")
sql_in <- function(x, values) paste0(x, " IN (", toString(values), ")")
sql_sum <- function(terms) paste0("(", paste(c("0", terms), collapse = " + "), ")")
or_zero <- function(x) paste0("COALESCE(", x, ", 0)")
named <- function(values, names) stats::setNames(as.vector(values), names)
by_line <- function(frame) split(frame, seq_len(nrow(frame)))
sql_between <- function(x, from, to) paste(x, "BETWEEN", sql_number(from), "AND", sql_number(to))

# In SQLite the concatenation drops a column's collation, which might ignore case.
sql_text <- function(x) paste0("(CAST(", x, " AS TEXT) || '')")

# LOG has base 10 in some databases and builds of SQLite, and base e in others.
sql_log <- function(x) paste0("(LOG(", x, ") / LOG(", sql_number(exp(1)), "))")

# All the digits that a double needs. A database may refuse the very smallest and largest.
sql_number <- function(numbers) {
  text <- sprintf("%.17g", ifelse(abs(numbers) < 1e-300, 0, pmin(pmax(numbers, -1e300), 1e300)))
  text <- ifelse(grepl("[.e]", text), text, paste0(text, ".0"))
  ifelse(numbers < 0, paste0("(", text, ")"), text)
}

# The row of `columns` times a matrix of numbers in SQL
sql_product <- function(columns, weights) {
  apply(weights, 2, function(each) sql_sum(paste(columns, "*", each)[each != "0.0"]))
}

sql_case <- function(tests, results, otherwise = "NULL") {
  paste("CASE", paste("WHEN", tests, "THEN", results, collapse = " "), "ELSE", otherwise, "END")
}

# @param columns Character vector of expressions, under their new names if they get any.
sql_select <- function(columns, from, where = NULL) {
  columns <- paste0(columns, sub("^(.)", " AS \\1", names(columns)), collapse = ", ")
  if (!is.null(where)) where <- paste0(" WHERE (", paste(where, collapse = ") AND ("), ")")
  paste0("SELECT ", columns, if (!is.null(from)) "\nFROM ", from, where)
}

# Without a limit, a planner copies a subquery's expressions into every place that uses them.
subquery <- function(select, rows = 9e18) sprintf("(%s LIMIT %.0f OFFSET 0)", select, rows)

# @param query List of the `prefix` of its stages' names, any `hint` for them, the `stages` so far,
#   and what the next selects `from`. `x` names the row's values, which may be NULL if it
#   `has_missing`. Each has been multiplied by its `factor`, and has a `source` column in the table.
add_stage <- function(query, columns, where = NULL) {
  name <- paste0(query$prefix, length(query$stages) + 1)
  stage <- paste(name, "AS", query$hint, subquery(sql_select(columns, query$from, where)))
  replace(query, c("stages", "from"), list(c(query$stages, stage), name))
}

set_values <- function(query, values, where = NULL) {
  query$x <- paste0("x", seq_along(values))
  add_stage(query, named(values, query$x), where)
}

finish_query <- function(query, answer, ending = NULL) {
  paste("(WITH", paste(query$stages, collapse = ",\n"), sql_select(answer, query$from), ending, ")")
}
