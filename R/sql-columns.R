# How the query reads a cell. One expression serves every type that the column may have.

# @param column One line of the `columns` of `sql_model()`.
# @return A data frame of expressions: the cell's `value`, and whether it `is_missing` if it has
#   none. Otherwise the query cannot read it.
sql_reading <- function(column, dialect) {
  text <- sql_text(column$cell)
  number <- dialect$number(column$cell)
  trimmed <- paste0("COALESCE(TRIM(", text, ", ' \t'), '')")
  is_blank <- sql_in(trimmed, c("''", if (column$kind != "levels") "'NA', 'NaN', 'nan'"))
  flag <- sql_case(vapply(0:1, sql_spells, "", text), 0:1)
  seconds <- paste0("COALESCE(", number, ", ", dialect$time(trimmed), ")")
  value <- switch(column$kind,
    levels = sql_rank(text, column$levels[[1]], is_blank),
    tick = sql_case(c(sql_in(trimmed, sql_string(trimws(column$format))), is_blank), 1:0, flag),
    flag = flag, elapsed = seconds,
    date = , datetime = sql_date(trimmed, number, column, dialect),
    clock = paste(seconds, "- 86400 * FLOOR((", seconds, "-", sql_number(column$start), ")/86400)"),
    number
  )
  codes <- column$codes[[1]]
  is_code <- paste(collapse = " OR ", c(
    "FALSE", if (is.character(codes$values)) sql_in(trimmed, sql_string(codes$values)),
    if (is.numeric(codes$values)) sql_in(number, sql_number(codes$values)),
    if (!is.null(codes$range)) sql_between(number, codes$range[1], codes$range[2])
  ))
  is_no_date <- if (column$format %in% "digits") paste("OR", number, "IS NOT NULL")
  is_missing <- paste("((", is_blank, "OR", is_code, is_no_date, ") IS TRUE)")
  data.frame(value = sql_double(sql_if(is_code, "NULL", value)), is_missing)
}

# A level's number, with 0 for an unknown one. It matches as `encode_levels()` does.
sql_rank <- function(text, levels, is_blank) {
  # Drivers pad a char(n) column to one width, which the cast to text undoes.
  is_padded <- length(unique(nchar(as_utf8(levels)))) == 1 && any(endsWith(levels, " "))
  tests <- sprintf(if (is_padded) "RTRIM(%s) = RTRIM(%s)" else "%s = %s", text, sql_string(levels))
  tests[levels == "<NA>"] <- paste(text, "IS NULL")
  values <- level_values(levels)
  spelt <- which(is.finite(values) & !duplicated(values))
  tests <- c(tests, vapply(values[spelt], sql_spells, "", text), paste("NOT", is_blank))
  sql_case(tests, c(seq_along(levels), spelt, 0))
}

# Whether text spells a number. Each side gets a point and loses its outer zeros, so that 1.50 is
# 1.5 and 01 is 1 without a cast that other text would fail.
sql_spells <- function(value, text) {
  digits <- format(value, digits = 15, scientific = FALSE, decimal.mark = ".")
  spellings <- sub("^([^.]*)$", "\\1.", c(digits, c("false", "true")[value == 0:1]))
  pointed <- paste0("LOWER(TRIM(", text, ")) || ", sql_if(paste(text, "LIKE '%.%'"), "''", "'.'"))
  sql_in(paste0("TRIM(", pointed, ", '0')"), sql_string(trimws(spellings, whitespace = "0")))
}

# Days or seconds since 1970. RSQLite stores both as bare numbers, so only their size shows that a
# column has the other unit. Such a cell is not read, unless the fit itself is to early 1970.
sql_date <- function(text, number, column, dialect) {
  value <- if (column$kind == "datetime") {
    # R takes a date to start at midnight in UTC, whatever the zone.
    is_local <- paste(dialect$is_local(text), "AND", dialect$type(column$cell), "<> 'date'")
    seconds <- paste("wall -", sql_if(is_local, sql_offset("wall", column$zone), 0))
    is_seconds <- sql_between("ABS(n)", if (abs(column$center) > 1e6) 1e5 else 0, 3e11)
    sql_if(paste("n = 0 OR", is_seconds), "n", seconds)
  } else {
    parts <- paste0("SUBSTR(", text, ", ", c("1, 4", "5, 2", "7, 2"), ")")
    day <- paste(parts[1], parts[2], sql_if("n < 1e6", "'01'", parts[3]), sep = " || '-' || ")
    is_days <- if (column$format %in% "digits") "FALSE" else "ABS(n) < 3e6"
    tests <- c("n IS NULL", is_days, sql_between("n", 18e4, 1e8))
    days <- paste(dialect$day(paste0("(", day, ")")), "/ 86400")
    days <- sql_case(tests, c("wall / 86400", "n", days))
    no_date <- if (column$start == no_date_day) sql_if("n IS NULL", "NULL", no_date_day) else "NULL"
    paste0("COALESCE(", days, ", ", no_date, ")")
  }
  cells <- c(n = number, wall = sql_double(dialect$moment(text)))
  finish_query(add_stage(list(prefix = "kmed_date"), cells), value)
}

# A zone's offset at a local time from 1900 to 2100. It comes from R, since SQLite knows no zones.
sql_offset <- function(local, zone) {
  weeks <- seq(-70 * 365, 130 * 365, 7) * day_seconds
  offsets <- zone_offsets(weeks, zone)
  changes <- which(diff(offsets) != 0)
  # Bisection finds the last second before each change.
  last <- weeks[changes]
  for (step in 2^(19:0)) last <- last + step * (zone_offsets(last + step, zone) == offsets[changes])
  ends <- c(last + 1 + pmax(offsets[changes], offsets[changes + 1]), Inf)
  sql_case(paste(local, "<", sql_number(ends)), offsets[c(changes, length(weeks))])
}

zone_offsets <- function(seconds, zone) {
  as.numeric(as.POSIXct(format(.POSIXct(seconds, zone), "%F %T"), "UTC", "%F %T")) - floor(seconds)
}
