# What differs between the databases, as templates in which @ stands for a cell or its text. Each
# gives NULL for what it cannot read: a `number`, or the seconds in a `day`, a `moment` or a `time`.
# A moment without an offset `is_local`, and comes out as though it were in UTC.

sqlite_dialect <- c(
  name = "SQLite", type = "TYPEOF(@)", is_local = "@ NOT GLOB '*:*[-+Zz]*'",
  # SQLite casts any text to some number, which equals the text only if that is well formed.
  number = "CASE WHEN CAST(@ AS FLOAT8) = @ AND ABS(@ * 1.0) < 1e308 THEN CAST(@ AS FLOAT8) END",
  day = "CASE WHEN DATE(@, '+0 days') = @ THEN STRFTIME('%s', @) * 1.0 END",
  moment = "CASE WHEN DATE(SUBSTR(@, 1, 10), '+0 days') = SUBSTR(@, 1, 10)
    THEN ROUND((JULIANDAY(@) - 2440587.5) * 86400, 3) END",
  time = "CASE WHEN @ NOT GLOB '*[^0-9:.]*' THEN ROUND((JULIANDAY(@) - 2451544.5) * 86400, 3) END"
)

postgres_dialect <- c(
  name = "PostgreSQL", type = "CAST(PG_TYPEOF(@) AS TEXT)", is_local = "@ !~ '^.*:.*[-+ZU].*$'",
  number = "CASE WHEN CAST(@ AS TEXT) ~ '^ *[-+]?([0-9]+[.]?|[.][0-9])[0-9]*([eE][-+]?[0-9]+)? *$'
    THEN CAST(CAST(@ AS TEXT) AS FLOAT8) END",
  day = "CASE WHEN @ ~ '^....-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$' AND @ !~
    '^.*(02-3.|(0[469]|11)-31|([13579]|[02468][26]|[13579][048]|([^02468].|.[^048])00)-02-29)$'
    THEN EXTRACT(EPOCH FROM CAST(@ AS DATE)) END",
  # The order of day and month in 01/02/2024 would depend on the session, so that is not read.
  moment = "CASE WHEN @ !~ '^([0-9]{4}[-/.]|.*[A-Za-z]{3}.*[0-9]{3}).*([0-9Z]|UTC|[AP]M)$' THEN NULL
    WHEN @ ~ '^.*:.*[-+ZU].*$' THEN EXTRACT(EPOCH FROM CAST(@ AS TIMESTAMPTZ))
    ELSE EXTRACT(EPOCH FROM CAST(@ AS TIMESTAMP)) END",
  time = "CASE WHEN @ ~ '^-?[0-9]+( days?.*|:[0-9:.]+)$'
    THEN EXTRACT(EPOCH FROM CAST(@ AS INTERVAL)) END"
)

# @return A list of the database's `name`, and a function that fills in each of its templates.
sql_dialect <- function(con, has_times = FALSE) {
  templates <- switch(class(con)[1],
    # PostgreSQL runs SQLite's template for numbers too.
    `NULL` = if (has_times) postgres_dialect else sqlite_dialect,
    SQLiteConnection = sqlite_dialect, PqConnection = , PostgreSQLConnection = postgres_dialect,
    # DuckDB has no savepoints, so a failed cast would end the user's transaction.
    duckdb_connection = replace(gsub("CAST", "TRY_CAST", postgres_dialect), "name", "DuckDB"),
    abort(
      "{.arg con} must be a DBI connection to SQLite, PostgreSQL or DuckDB, not {class(con)[1]}.",
      "Connect with RSQLite, RPostgres, RPostgreSQL or duckdb, or label rows with {.fn predict}."
    )
  )
  fill <- function(template) function(x) gsub("@", x, template, fixed = TRUE)
  replace(lapply(templates, fill), "name", templates["name"])
}
