# Pieces of SQL. A row is scored by a subquery of stages, each of which selects from the one before.

# What differs between databases
# @return A list: functions that quote a `name` and a `string`, and that give SQL for `log`, `text`
#   and `double`; whether it `is_sqlite`; and the clauses that take the `first` row and `fence` a
#   stage.
new_dialect <- function(con) {
  for (package in c("DBI", "dbplyr")) need_package(package, "`scoring_sql()`")
  if (!is.null(con) && !inherits(con, c("DBIConnection", "TestConnection"))) {
    abort("{.arg con} must be a DBI connection or NULL, not {describe(con)}.")
  }
  # dbplyr no longer knows the connections of RPostgreSQL.
  is_postgres <- is.null(con) || inherits(con, "PostgreSQLConnection")
  translator <- if (is_postgres) dbplyr::simulate_postgres() else con
  first <- utils::head(dbplyr::lazy_frame(x = 1, con = translator), 1)
  has_limit <- grepl("LIMIT", dbplyr::sql_render(first, translator), fixed = TRUE)
  log <- translated("log", if (is.null(con)) dbplyr::simulate_sqlite() else translator)
  double <- double_type(con)
  list(
    name = function(text) quote_sql(text, con, DBI::dbQuoteIdentifier, dbplyr::ident),
    string = function(text) quote_sql(text, con, DBI::dbQuoteString, identity),
    # LOG has base 10 in some databases and builds of SQLite, and base e in others.
    log = function(x) paste0("(", log(x), " / ", log(sql_number(exp(1))), ")"),
    text = translated("as.character", translator),
    double = function(x) paste0("CAST(", x, " AS ", double, ")"),
    is_sqlite = inherits(con, "SQLiteConnection"),
    first = if (has_limit) " LIMIT 1" else " OFFSET 0 ROWS FETCH FIRST 1 ROWS ONLY",
    # Without it, a planner copies each stage's expressions into every place that uses them.
    fence = if (has_limit) " LIMIT 9000000000000000000 OFFSET 0" else ""
  )
}

# A function that gives the SQL for R's function of that `name`
translated <- function(name, con) {
  template <- dbplyr::translate_sql_(list(call(name, dbplyr::sql("%s"))), con = con)
  function(x) sprintf(as.character(template), x)
}

# @param by_dbi,as_dbplyr Functions: DBI's quoting, and how dbplyr is told the same.
quote_sql <- function(text, con, by_dbi, as_dbplyr) {
  text <- enc2utf8(as_utf8(text))
  # The simulated PostgreSQL quotes names as no real one does.
  if (is.null(con) || all(c("PqConnection", "TestConnection") %in% class(con))) con <- DBI::ANSI()
  if (inherits(con, "TestConnection")) {
    return(
      as.character(dbplyr::escape(as_dbplyr(text), parens = FALSE, collapse = NULL, con = con))
    )
  }
  as.character(by_dbi(con, text))
}

# SQLite's REAL has single precision elsewhere, and it reads the standard's name too.
double_type <- function(con) {
  type <- if (isS4(con)) DBI::dbDataType(con, 0.5) else "REAL"
  if (toupper(type) %in% c("REAL", "FLOAT")) "DOUBLE PRECISION" else type
}

table_name <- function(table, dialect) {
  parts <- if (methods::is(table, "Id")) table@name else if (is_string(table)) table
  if (length(parts) == 0 || any(is_blank(parts))) {
    abort("{.arg table} must be the name of a table or a {.fn DBI::Id}, not {describe(table)}.")
  }
  if (methods::is(table, "SQL")) {
    as.character(table)
  } else {
    paste(dialect$name(unname(parts)), collapse = ".")
  }
}

# @param prefix String: what the stages' names start with.
# @return A list of those, and the `stages` so far. `x` names the columns that hold the row's
#   values, which may be NULL if it `has_missing`. They have been multiplied by their `factor`,
#   and with categories each has a `source` among the user's columns.
new_query <- function(dialect, prefix, from = NULL) {
  list(
    dialect = dialect, prefix = prefix, from = from, stages = character(), x = NULL,
    has_missing = FALSE, factor = NULL, source = NULL
  )
}

# @param columns Character vector of expressions, under their new names. One without a name is a
#   column that is passed on.
# @param where String: the condition that rows must meet; or `NULL`.
add_stage <- function(query, columns, where = NULL) {
  names <- if (is.null(names(columns))) character(length(columns)) else names(columns)
  select <- paste0(columns, ifelse(nzchar(names), " AS ", ""), names, collapse = ", ")
  name <- paste0(query$prefix, length(query$stages) + 1)
  query$stages <- c(query$stages, paste0(
    name, " AS (SELECT ", select, if (!is.null(query$from)) " FROM ", query$from,
    if (!is.null(where)) " WHERE ", where, query$dialect$fence, ")"
  ))
  query$from <- name
  query
}

# A stage that replaces the row's values
set_values <- function(query, values, where = NULL) {
  query$x <- paste0("x", seq_along(values))
  add_stage(query, named(values, query$x), where)
}

finish_query <- function(query, answer, ending = NULL) {
  paste0(
    "(WITH ", paste(query$stages, collapse = ",\n"), "\nSELECT ", answer, " FROM ", query$from,
    ending, ")"
  )
}

named <- function(values, names) stats::setNames(as.vector(values), names)

# All the digits that a double needs. A database may refuse the smallest, which change no sum.
sql_number <- function(numbers) {
  numbers[abs(numbers) < 1e-300] <- 0
  text <- sprintf("%.17g", numbers)
  text <- ifelse(grepl("[.e]", text), text, paste0(text, ".0"))
  ifelse(numbers < 0, paste0("(", text, ")"), text)
}

sql_if <- function(condition, yes, no) paste("CASE WHEN", condition, "THEN", yes, "ELSE", no, "END")

sql_case <- function(value, keys, results) {
  paste("CASE", value, paste("WHEN", keys, "THEN", results, collapse = " "), "END")
}

sql_sum <- function(terms) {
  paste0("(", if (length(terms) == 0) "0" else paste(terms, collapse = " + "), ")")
}

# The sum of some columns times their weights
# @param weights Character vector, in which "0.0" is passed over.
sql_dot <- function(columns, weights) sql_sum(paste(columns, "*", weights)[weights != "0.0"])

or_zero <- function(x) paste0("COALESCE(", x, ", 0)")

# How many of the user's columns a row has
observed_columns <- function(query) {
  is_first <- if (is.null(query$source)) TRUE else !duplicated(query$source)
  sql_sum(sql_if(paste(query$x[is_first], "IS NULL"), 0, 1))
}
