#' Write the SQL that labels rows in a database
#'
#' The query does what [predict.kmed()] does, in SQLite, PostgreSQL or DuckDB. Other databases are
#' refused. Given a live connection to the table, it is compared with `predict()` first: on each
#' column's distinct values and on 100 rows. A difference, or a cell among the first five million
#' that the query cannot read, is an error that names the column. An open transaction is unharmed.
#'
#' The table needs the columns that the fit uses, under their names and in their units. Those of a
#' fit without names are `V1`, `V2` and so on. Dates and times must have the database's own types,
#' or be written as `2024-01-31 07:05` or `20240131`. Without an offset they are in the time zone of
#' the fitted column. Amounts such as `"$12"` must be stored as numbers. A row gets `NULL` if the
#' query cannot read one of its cells, or if `predict()` would omit or refuse it.
#'
#' Fits that are too wide for SQL are refused: those to a sparse table, or with over 500 columns and
#' levels, over 500 clusters or prototypes, or a query of over 5 MB. So is a full covariance among
#' over 50 columns, if cells can be missing or outlying. In PostgreSQL, `SET jit = off` saves the
#' time that it would spend on compiling a long query.
#'
#' @param fit A fit of class `"kmed"`.
#' @param table String: the name of a table or view; or a [DBI::Id()], for one in a schema.
#' @param con A DBI connection, or `dbplyr::simulate_sqlite()` or `dbplyr::simulate_postgres()`.
#'   `NULL` writes for PostgreSQL, in a form that SQLite runs too unless the fit has dates or times.
#' @param na_action String, as in [kmed_hybrid()]. By default the fit's own.
#' @param prefix String that the added columns' names start with, so that the table has none of
#'   them already. `NULL` is nothing, or `"kmed_"` if the fitted table or that in `con` has one.
#' @return One `SELECT` statement, of class `"SQL"`. It returns the table's columns, and `cluster`,
#'   `distance` and `outlier`; and `cluster_name` if the clusters have names.
#' @examples
#' if (requireNamespace("RSQLite", quietly = TRUE)) {
#'   fit <- kmed_auto(airquality, 3, ignore = c("Month", "Day"))
#'   con <- DBI::dbConnect(RSQLite::SQLite())
#'   DBI::dbWriteTable(con, "air", airquality)
#'   print(head(DBI::dbGetQuery(con, scoring_sql(fit, "air", con))))
#'   DBI::dbDisconnect(con)
#' }
#' @export
scoring_sql <- function(fit, table, con = NULL, na_action = fit$settings$na_action, prefix = NULL) {
  fit <- check_fit(fit, FALSE)
  na_action <- check_choice(na_action, na_actions, "na_action")
  need_package("DBI", "`scoring_sql()`")
  is_name <- methods::is(table, "Id") || is_string(table) && !is_blank(table)
  check_argument(table, is_name, "be the name of a table or a `DBI::Id()`")
  table <- sql_name(table)
  model <- sql_model(fit, na_action)
  check_width(model)
  plan <- model$columns
  dialect <- sql_dialect(con, any(plan$kind %in% time_kinds))
  # Without this, DuckDB takes minutes to push filters through the stages of a projection.
  if (dialect$name == "DuckDB") model$hint <- "MATERIALIZED"
  model$columns <- cbind(plan, do.call(rbind, lapply(by_line(plan), sql_reading, dialect)))
  stored <- if (isS4(con)) try_query(con, paste("SELECT * FROM", table, "WHERE 0 = 1"))
  added <- added_columns(c(plan$column, model$fitted_names, colnames(stored)), prefix)
  query <- sql_scored(model, added, table, fit$cluster_names)
  size <- ceiling(nchar(query, "bytes") / 1e6)
  if (size > 5) abort_too_wide(paste("its query would take", size, "MB, and the limit is 5"))
  was_text <- plan$column[plan$format %in% c("dmy", "mdy") | plan$kind == "amount"]
  if (is.data.frame(stored)) {
    check_cells(model, table, con)
    check_labels(model, added, table, con)
  } else if (length(was_text) > 0) {
    warn("SQL reads no text with a unit or the year last, as in {.code {was_text}}.", sql_advice)
  }
  DBI::SQL(query)
}

# @param added Character vector from `added_columns()`.
sql_scored <- function(model, added, table, cluster_names = NULL) {
  own <- named(paste0("t.", added), names(added))
  extend <- function(from, new, ...) sql_select(c("t.*", named(new, added[names(new)])), from, ...)
  # SQLite would read a table's own `distance` in place of ours. The join makes that an error.
  from <- paste(table, "t,", subquery(sql_select(named(rep(1, 3), added[1:3]), NULL)), "kmed_names")
  query <- extend(from, c(cluster = sql_answer(model)), paste(added[1:3], "= 1"))
  query <- extend(paste(subquery(query), "t"), c(distance = sql_answer(model, own[["cluster"]])))
  # A cutoff can be some row's very distance, where rounding must not decide.
  cutoff <- by_cluster(model$cutoff * (1 + 1e-10), own[["cluster"]])
  is_each <- paste(own[["cluster"]], "=", seq_along(cluster_names))
  extend(paste(subquery(query), "t"), c(
    outlier = paste(own[["distance"]], ">", cutoff),
    cluster_name = if (!is.null(cluster_names)) sql_case(is_each, sql_string(cluster_names))
  ))
}

# @param taken Character vector: the table's columns, as far as they are known.
added_columns <- function(taken, prefix) {
  added <- c("cluster", "distance", "outlier", "cluster_name")
  clashes <- function(prefix) intersect(tolower(paste0(prefix, added)), tolower(as_utf8(taken)))
  if (is.null(prefix)) prefix <- if (length(clashes("")) > 0) "kmed_" else ""
  if (!is_string(prefix)) abort("{.arg prefix} must be a string or NULL, not {describe(prefix)}.")
  name <- clashes(prefix)[1]
  if (!is.na(name)) abort("The table has a column {.code {name}}.", "Choose another {.arg prefix}.")
  stats::setNames(sql_name(paste0(prefix, added)), added)
}

# SQLite nests an expression 1,000 deep, and PostgreSQL selects 1,664 columns.
check_width <- function(model) {
  is_hard <- is.matrix(model$whitening[[1]]) &&
    any(model$has_missing, !is.null(limits_of(model$space)), length(model$whitening) > 1)
  sizes <- c(length(model$source), nrow(model$centers), is_hard * ncol(model$centers))
  limits <- c(500, 500, 50)
  what <- c("%s columns and levels", "%s clusters or prototypes", "a covariance among %s columns")
  excess <- paste0("it has ", sprintf(what, format_count(sizes)), ", and the limit is ", limits)
  if (any(sizes > limits)) abort_too_wide(excess[sizes > limits][1])
}

abort_too_wide <- function(why) abort("This fit is too wide for SQL: {why}.", "Use {.fn predict}.")
