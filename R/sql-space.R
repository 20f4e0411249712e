# The steps of a space in SQL. Each takes a query from `new_query()`, and adds its stages.

# The stages that read the table's row as the encoded columns, or as no row if it gets no label
read_stages <- function(fit, na_action, dialect) {
  coding <- fit_coding(fit)
  columns <- paste0("t.", dialect$name(sql_names(fit)))
  has_levels <- lengths(coding$levels) > 0
  cells <- vapply(seq_along(columns), function(j) {
    if (has_levels[j]) {
      sql_rank(columns[j], coding$levels[[j]], dialect)
    } else {
      sql_value(columns[j], j, fit, dialect)
    }
  }, "")
  read <- paste0("c", seq_along(cells))
  query <- add_stage(new_query(dialect, "kmed_row"), named(cells, read))
  query$has_missing <- na_action == "partial" || any(has_levels)
  query$source <- coding$source
  cell <- read[coding$source]
  rank <- seq_along(cell) - match(coding$source, coding$source) + 1
  values <- ifelse(
    is_category(coding)[coding$source],
    paste("CASE WHEN", cell, "=", rank, "THEN 1 WHEN", cell, "> 0 THEN 0 END"),
    ifelse(is_coded(coding), paste0("NULLIF(", cell, ", 0)"), within_sql_reach(cell, fit$space))
  )
  has_value <- paste0(
    "(", paste(read, ifelse(has_levels, "> 0", "IS NOT NULL"), collapse = " OR "), ")"
  )
  if (na_action != "partial") has_value <- c(has_value, paste(read, "IS NOT NULL"))
  set_values(query, dialect$double(values), paste(has_value, collapse = " AND "))
}

# A level's number, with 0 for an unknown one and NULL for a blank
sql_rank <- function(column, levels, dialect) {
  text <- dialect$text(column)
  tests <- ifelse(
    levels == "<NA>", paste(column, "IS NULL"), paste(text, "=", dialect$string(levels))
  )
  values <- level_values(levels)
  spelt <- which(is.finite(values) & !duplicated(values))
  tests <- c(tests, vapply(values[spelt], function(value) {
    paste0("LOWER(", text, ") IN (", toString(dialect$string(spellings(value))), ")")
  }, ""))
  paste(
    "CASE", paste("WHEN", tests, "THEN", c(seq_along(levels), spelt), collapse = " "),
    paste0("WHEN TRIM(REPLACE(", text, ", '\t', '')) <> '' THEN 0 END")
  )
}

# How databases write a number as text
spellings <- function(value) {
  digits <- format(value, digits = 15, scientific = FALSE, decimal.mark = ".")
  c(digits, if (value == round(value)) paste0(digits, ".0"), c("false", "true")[value == 0:1])
}

# One column of numbers, flags, dates or times, as a double
sql_value <- function(column, j, fit, dialect) {
  plan <- fit$space$columns$plan
  line <- plan[plan$used, ][j, ]
  if (isTRUE(line$kind %in% time_kinds)) {
    return(sql_time(column, line, dialect))
  }
  if (sql_names(fit)[j] %in% fit$settings$logical) {
    return(sql_case(
      paste0("LOWER(", dialect$text(column), ")"), dialect$string(c(spellings(0), spellings(1))),
      rep(0:1, each = 3)
    ))
  }
  # SQLite lets a column of numbers hold text, and would read a blank or "NA" as 0.
  if (dialect$is_sqlite) column <- sql_if(paste(column, "GLOB '*[0-9]*'"), column, "NULL")
  dialect$double(column)
}

# @param line One line of a plan.
sql_time <- function(column, line, dialect) {
  if (line$format %in% c("dmy", "mdy")) {
    warn(
      "Column {.code {line$column}} was text with the year last, which SQL does not read.",
      "Store it in the database as a date, or as text such as 2024-01-31."
    )
  }
  if (line$format %in% "digits") {
    parts <- paste0("SUBSTR(", dialect$text(column), ", ", c("1, 4", "5, 2", "7, 2"), ")")
    column <- paste0("(", paste(parts, collapse = " || '-' || "), ")")
  }
  unit <- if (line$kind == "date") day_seconds else 1
  is_date <- startsWith(line$kind, "date")
  value <- if (dialect$is_sqlite) {
    # RSQLite stores dates and times as R's own numbers. SQLite dates a bare time to 2000.
    seconds <- paste0(
      "ROUND((JULIANDAY(", column, ") - ", if (is_date) "2440587.5" else "2451544.5",
      ") * 86400, 3)"
    )
    sql_if(paste0("TYPEOF(", column, ") = 'text'"), paste(seconds, "/", unit), column)
  } else {
    moment <- paste0("CAST(", column, " AS ", if (is_date) "TIMESTAMP" else "INTERVAL", ")")
    # A cast would move a time with a zone to that of the session.
    if (line$kind == "datetime" && is.na(line$format)) moment <- column
    paste0(dialect$double(paste0("EXTRACT(EPOCH FROM ", moment, ")")), " / ", unit)
  }
  value <- dialect$double(value)
  if (line$kind != "clock") {
    return(value)
  }
  ends <- sql_number(line$start + c(0, day_seconds))
  paste(
    value, "+ CASE WHEN", value, "<", ends[1], "THEN 86400 WHEN", value, ">=", ends[2],
    "THEN -86400 ELSE 0 END"
  )
}

# PostgreSQL stops a whole query at one product that overflows or underflows.
within_sql_reach <- function(x, space) {
  divisors <- if (is_scaled(space)) space$scales$divisors else 1
  unit <- unname(divisors) / space$scales$rescale
  most <- sql_number(pmin(1e60 * unit, 1e300))
  paste(
    "CASE WHEN", x, ">", most, "THEN", most, "WHEN", x, "< -", most, "THEN -", most,
    "WHEN", paste0("ABS(", x, ")"), "<", sql_number(1e-60 * unit), "THEN 0 ELSE", x, "END"
  )
}

sql_limits <- function(query, limits) {
  bounds <- pmin(pmax(limits$bounds, -1e300), 1e300)
  is_limited <- colSums(is.finite(limits$bounds)) > 0
  is_beyond <- paste0(
    "(", query$x, " < ", sql_number(bounds[1, ]), " OR ", query$x, " > ", sql_number(bounds[2, ]),
    ")"
  )
  # A row in which most cells are outlying keeps them all.
  surplus <- paste(
    "2 *", sql_sum(sql_if(is_beyond, 1, 0)[is_limited]), "-", observed_columns(query)
  )
  query <- add_stage(query, c(query$x, surplus = surplus))
  query$has_missing <- query$has_missing || any(is_limited)
  set_values(
    query,
    ifelse(is_limited, sql_if(paste("surplus <= 0 AND", is_beyond), "NULL", query$x), query$x)
  )
}

sql_logs <- function(query, logs) {
  place <- paste0(
    sql_number(logs$maps[2, ]), " * (", query$x, " - ", sql_number(logs$maps[1, ]), ")"
  )
  logged <- sql_if(paste(place, "> 0"), query$dialect$log(paste("1 +", place)), place)
  set_values(query, ifelse(logs$maps[2, ] > 0, logged, query$x))
}

sql_scales <- function(query, scales) {
  query$factor <- apply_scales(list(x = t(query$x)), scales, 1)$factor
  set_values(query, paste(query$x, "*", sql_number(query$factor)))
}

# As `project_rows()` in src/core/table/transform.h
sql_projection <- function(query, projection) {
  basis <- matrix(sql_number(projection$basis), nrow(projection$basis))
  query <- set_values(query, paste(query$x, "-", sql_number(projection$origin)))
  gaps <- query$x
  filled <- paste0("f", seq_along(gaps))
  places <- paste0("p", seq_len(ncol(basis)))
  implied <- apply(basis, 1, sql_dot, columns = places)
  query <- add_stage(query, c(gaps, named(or_zero(gaps), filled)))
  for (sweep in seq_len(query$has_missing * core_projection_sweeps())) {
    query <- add_stage(query, c(gaps, named(apply(basis, 2, sql_dot, columns = filled), places)))
    query <- add_stage(query, c(gaps, named(paste0("COALESCE(", gaps, ", ", implied, ")"), filled)))
  }
  query[c("factor", "has_missing", "source")] <- list(rep(1, ncol(basis)), FALSE, NULL)
  set_values(query, apply(basis, 2, sql_dot, columns = filled))
}

sql_lengths <- function(query, learned) {
  squares <- sql_sum(or_zero(paste(query$x, "*", query$x)))
  size <- paste0(
    "SQRT(", squares, " * ", length(query$x), " / NULLIF(", observed_columns(query), ", 0))"
  )
  query <- add_stage(query, c(query$x, row_length = size))
  set_values(query, paste(query$x, "/ NULLIF(row_length, 0)"), "row_length > 0")
}
