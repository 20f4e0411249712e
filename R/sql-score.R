#' Write the SQL that labels rows in a database
#'
#' The query does what [predict.kmed()] does, without R: it reads levels and dates, sets outlying
#' cells aside, allows for missing ones, and applies the fit's transforms, shapes and size bounds.
#' It is tested in SQLite and PostgreSQL. Other databases need correlated subqueries with `WITH`.
#'
#' The table needs the columns that the fit uses, under their names and in their units. Those of a
#' fit without names are `V1`, `V2` and so on. Dates and times must have the database's own types,
#' or be text such as `2024-01-31`, which counts as UTC. Dates that were fitted as `20240131` stay
#' so. A row that `predict()` would omit or refuse gets `NULL`.
#'
#' Some fits are too wide for SQL, and are refused: those to a sparse table, or with over 500
#' columns and levels, over 500 clusters, or a query of over 5 MB. So is a full covariance among
#' over 50 columns, if cells can be missing or outlying. In PostgreSQL, `SET jit = off` saves the
#' time that it would spend on compiling a long query.
#'
#' @param fit A fit of class `"kmed"`.
#' @param table String: the name of a table or view; or a [DBI::Id()], for one in a schema.
#' @param con A DBI connection, or one from dbplyr such as `dbplyr::simulate_postgres()`, which sets
#'   the dialect. `NULL` writes for PostgreSQL, in a form that SQLite runs too unless the fit has
#'   dates or times. A live connection is asked only for the table's column names.
#' @param na_action String, as in [kmed_hybrid()]. By default the fit's own.
#' @param prefix String that the added columns' names start with, so that the table has none of
#'   them already. `NULL` is `"kmed_"` if the fitted table has one, or the table in `con`; and
#'   otherwise nothing.
#' @return One `SELECT` statement, of class `"SQL"`. It returns the table's columns, and `cluster`,
#'   `distance` and `outlier`; and `cluster_name` if the clusters have names.
#' @examples
#' if (requireNamespace("dbplyr", quietly = TRUE) && requireNamespace("RSQLite", quietly = TRUE)) {
#'   fit <- kmed_auto(airquality, 3, ignore = c("Month", "Day"))
#'   con <- DBI::dbConnect(RSQLite::SQLite())
#'   DBI::dbWriteTable(con, "air", airquality)
#'   print(head(DBI::dbGetQuery(con, scoring_sql(fit, "air", con))))
#'   DBI::dbDisconnect(con)
#' }
#' @export
scoring_sql <- function(fit, table, con = NULL, na_action = fit$settings$na_action, prefix = NULL) {
  fit <- check_is_fit(fit)
  na_action <- check_choice(na_action, na_actions, "na_action")
  dialect <- new_dialect(con)
  check_fits_sql(fit, na_action)
  taken <- c(sql_names(fit), fit$space$columns$plan$column, stored_columns(table, con, dialect))
  added <- added_columns(taken, prefix, dialect)
  cluster <- paste0("t.", added[["cluster"]])
  source <- read_stages(fit, na_action, dialect)
  with_columns <- function(from, columns) {
    columns <- paste0(",\n", columns, " AS ", added[names(columns)], collapse = "")
    paste0("SELECT t.*", columns, "\nFROM ", from, " t")
  }
  nested <- function(query) paste0("(", query, dialect$fence, ")")
  query <- with_columns(table_name(table, dialect), c(cluster = sql_answer(source, fit, NULL)))
  query <- with_columns(nested(query), c(distance = sql_answer(source, fit, cluster)))
  by_cluster <- function(values) sql_case(cluster, seq_along(values), values)
  # A cutoff can be some row's very distance, where rounding must not decide.
  cutoffs <- sql_number(pmin(fit$cutoff * (1 + 1e-10), 1e300))
  DBI::SQL(with_columns(nested(query), c(
    outlier = paste0("t.", added[["distance"]], " > ", by_cluster(cutoffs)),
    cluster_name = if (!is.null(fit$cluster_names)) by_cluster(dialect$string(fit$cluster_names))
  )))
}

# SQLite would read a table's own `distance` in place of ours, and say nothing.
# @param taken Character vector: the table's columns, as far as they are known.
added_columns <- function(taken, prefix, dialect) {
  added <- c("cluster", "distance", "outlier", "cluster_name")
  clashes <- function(prefix) intersect(tolower(paste0(prefix, added)), tolower(as_utf8(taken)))
  if (is.null(prefix)) prefix <- if (length(clashes("")) > 0) "kmed_" else ""
  if (!is_string(prefix)) abort("{.arg prefix} must be a string or NULL, not {describe(prefix)}.")
  if (length(clashes(prefix)) > 0) {
    abort("The table has a column {.code {clashes(prefix)[1]}}.", "Choose another {.arg prefix}.")
  }
  stats::setNames(dialect$name(paste0(prefix, added)), added)
}

# A failed query would end a transaction in PostgreSQL, so a missing table gets none.
stored_columns <- function(table, con, dialect) {
  name <- table_name(table, dialect)
  is_there <- isS4(con) && tryCatch(DBI::dbExistsTable(con, table), error = function(error) FALSE)
  if (is_there) names(DBI::dbGetQuery(con, paste("SELECT * FROM", name, "WHERE 0 = 1")))
}

sql_names <- function(fit) {
  names <- fit_coding(fit)$names
  if (is.numeric(names)) paste0("V", names) else names
}

# The subquery for a row's cluster, by its clean cells; or for its distance, by all of them
# @param cluster String: the column that holds the cluster, or `NULL` if that is what is wanted.
sql_answer <- function(query, fit, cluster) {
  space <- if (is.null(cluster)) fit$space else without_step(fit$space, "limits")
  steps <- space_steps()
  for (name in names(steps)) {
    if (!is.null(space[[name]]) && !is.null(steps[[name]]$sql)) {
      query <- steps[[name]]$sql(query, space[[name]])
    }
  }
  query <- add_stage(query, c(query$x, observed = observed_columns(query)))
  answer <- function(is_complete) sql_nearest(query, fit, cluster, is_complete)
  if (!query$has_missing || !has_shapes(space)) {
    return(finish_query(query, answer(!query$has_missing)))
  }
  finish_query(query, sql_if(paste("observed =", length(query$x)), answer(TRUE), answer(FALSE)))
}

# Refuse what a database could not parse, before any of it is written
check_fits_sql <- function(fit, na_action) {
  excess <- if (has_terms(fit)) "it is to a sparse table" else sql_excess(fit, na_action)
  if (length(excess) > 0) {
    abort("This fit is too wide for SQL: {excess[1]}.", "Label the rows with {.fn predict}.")
  }
  names <- sql_names(fit)
  bad <- match(TRUE, is_blank(names) | duplicated(names))
  if (!is.na(bad)) {
    abort("Column {bad} of the fit has no name of its own.", "Name the columns, and fit again.")
  }
}

# The limits that a fit passes, in words. SQLite nests an expression 1,000 deep and joins 500
# selects, and PostgreSQL selects 1,664 columns.
sql_excess <- function(fit, na_action) {
  space <- fit$space
  d <- ncol(fit$centers)
  k <- nrow(fit$centers)
  width <- ncol(space_centers(fit))
  is_full <- has_shapes(space) && is.matrix(whitening_of(space, 1))
  may_lack <- any(na_action == "partial", !is.null(space$limits), !is.null(space$columns$coding))
  shape_terms <- width^2 * (1 + has_own_shapes(space) * k + may_lack * width / 3)
  projection_terms <- d * width * (1 + 2 * may_lack * core_projection_sweeps())
  terms <- k * width + is_full * shape_terms + is_projected(space) * projection_terms
  # Each term is written twice, in about 30 characters.
  sizes <- c(d, k, width * is_full * (may_lack | has_own_shapes(space)), ceiling(60 * terms / 1e6))
  limits <- c(500, 500, 50, 5)
  what <- c(
    "it has %s columns and levels", "it has %s clusters", "it has a covariance among %s columns",
    "its query would take %s MB"
  )
  paste0(sprintf(what, format_count(sizes)), ", and the limit is ", limits)[sizes > limits]
}
