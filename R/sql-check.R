# With a live connection, the query is compared with predict() before it is returned. Cells are
# fetched as text and as doubles, since drivers misread or pad other types.

# @return The rows of a query, or the database's error.
try_query <- function(con, query) {
  execute <- function(sql) !inherits(try(DBI::dbExecute(con, sql), silent = TRUE), "try-error")
  # An error would end the user's transaction in PostgreSQL. A savepoint fails outside of one.
  if (sql_dialect(con)$name == "PostgreSQL") {
    undo <- if (execute("SAVEPOINT kmed")) c("ROLLBACK TO kmed", "RELEASE kmed")
    if (is.null(undo) && execute("BEGIN")) undo <- "ROLLBACK"
    on.exit(lapply(undo, execute))
    execute("SET LOCAL jit = off")
  }
  # RPostgreSQL's dbGetQuery() would print the error and return NULL.
  tryCatch(error = identity, {
    result <- DBI::dbSendQuery(con, query)
    tryCatch(DBI::dbFetch(result, -1), finally = DBI::dbClearResult(result))
  })
}

sql_advice <- paste(
  "Under the fit's column names, store numbers as numbers, and dates and times in their fitted",
  "type or as text such as 2024-01-31 07:05. Or label the rows with {.fn predict}."
)

query_rows <- function(con, query, subject) {
  found <- try_query(con, query)
  if (!is.data.frame(found)) abort("The database fails on {subject}: {found$message}", sql_advice)
  found
}

# Stop if the query cannot read some cell, or reads text otherwise than predict()
check_cells <- function(model, table, con) {
  # The bound on the number of cells keeps this to seconds, however long the table is.
  cells <- lapply(by_line(model$columns), distinct_cells, table, con, 5e6 / nrow(model$columns))
  read <- as_user_table(lapply(cells, `[[`, "value"), model$columns)
  for (j in seq_along(cells)) {
    is_wrong <- cells[[j]]$is_unread
    if (!any(is_wrong) && any(cells[[j]]$is_text)) {
      text <- replace(cells[[j]]$text, !cells[[j]]$is_text, NA)
      x <- lapply(list(read, replace(read, j, list(text))), model$encode)
      # SQLite keeps times to the millisecond.
      differs <- is.na(x[[1]]) != is.na(x[[2]]) | abs(x[[1]] - x[[2]]) > 2e-3
      is_wrong <- cells[[j]]$is_text & rowSums(differs, na.rm = TRUE) > 0
    }
    for (cell in cells[[j]]$text[is_wrong]) {
      abort("SQL cannot read {describe(cell)} in column {.code {names(read)[j]}}.", sql_advice)
    }
  }
}

# A column's distinct cells in 1,000 lines, with first any that the query leaves unread. Only text
# has a second reading in predict(); numbers and the database's own dates have one.
distinct_cells <- function(column, table, con, rows) {
  first <- paste(subquery(sql_select(column$cell, paste(table, "t")), rows), "t")
  parts <- c(
    text = sql_text(column$cell), value = column$value, type = sql_dialect(con)$type(column$cell),
    status = sql_case(c(paste(column$value, "IS NOT NULL"), column$is_missing), 3:2, 1)
  )
  from <- paste(subquery(sql_select(paste("DISTINCT", column$cell), first)), "t")
  query <- paste(sql_select(parts, from), "ORDER BY 4 LIMIT 1000")
  cells <- query_rows(con, query, paste0("column `", column$column, "`"))[1:1000, ]
  value <- as.double(cells$value)
  # Many codes for a missing value, and nothing else, are dates in another form.
  status <- replace(cells$status, value %in% no_date_day, 2)
  is_unread <- status %in% c(1, if (!any(status %in% 3) && sum(status %in% 2) > 20) 2)
  # predict() refuses an infinite value, so its row is meant to get NULL.
  is_unread <- is_unread & !grepl("^-?inf(inity)?$", tolower(cells$text))
  # R itself has no one reading of a padded level, or of the hour in which the clocks change.
  is_text <- switch(column$kind,
    levels = cells$text != trimws(c("", column$levels[[1]])[value + 1], "right"),
    date = , datetime = , clock = , amount = grepl("text|char", cells$type) &
      zone_offsets(value - 7200, column$zone) == zone_offsets(value + 7200, column$zone),
    FALSE
  )
  data.frame(text = cells$text, value, is_unread, is_text = !is.na(value) & is_text %in% TRUE)
}

# The values that the query read, in the types that predict() takes
as_user_table <- function(values, columns) {
  convert <- function(value, kind, levels) {
    unknown <- paste0(toString(levels), "?")
    switch(kind, levels = c(unknown, levels)[value + 1], date = .Date(value), value)
  }
  table <- Map(convert, lapply(values, as.double), columns$kind, columns$levels)
  list2DF(stats::setNames(table, columns$column))
}

# Stop if the whole query labels the first rows otherwise than predict(). Rounding may break a tie
# between clusters either way, so tied rows are passed over.
check_labels <- function(model, added, table, con) {
  values <- model$columns$value
  scored <- sql_scored(model, added, subquery(paste("SELECT * FROM", table), 100))
  tie <- "LEAD(cost) OVER (ORDER BY cost, h) - cost <= 1e-9 * MAX(ABS(cost)) OVER ()"
  is_read <- paste(values, "IS NOT NULL OR", model$columns$is_missing)
  where <- c(is_read, paste(sql_answer(model, pick = tie), "IS NOT TRUE"))
  parts <- c(added[c("cluster", "distance")], named(values, paste0("c", seq_along(values))))
  found <- query_rows(con, sql_select(parts, paste(subquery(scored), "t"), where), "the query")
  wanted <- model$label(as_user_table(found[-(1:2)], model$columns))
  gaps <- abs(found$distance - wanted$distance) / (wanted$distance + min(model$cutoff, 1))
  if (any(paste(found$cluster) != paste(wanted$cluster), gaps > 1e-4, na.rm = TRUE)) {
    abort("The query and {.fn predict} label some rows differently.", sql_advice)
  }
}
