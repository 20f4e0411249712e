# Dates become days, and moments, times of day and elapsed times seconds.

time_kinds <- c("date", "datetime", "clock", "elapsed")
day_seconds <- 86400

# How a column holds dates or times
# @param format String: how text or digits are read, such as `"dmy"`; or `NA`.
# @param zone String: the time zone in which they are read and printed.
new_time_format <- function(kind, format = NA_character_, zone = "UTC") {
  list(kind = kind, format = format, zone = zone)
}

# That of a column, or `NULL` if it holds neither
time_format <- function(values) {
  classes <- c(Date = "date", POSIXt = "datetime", hms = "clock", ITime = "clock")
  kind <- classes[intersect(class(values), names(classes))]
  if (length(kind) > 0) {
    # What runs past midnight is no time of day.
    if (kind[1] == "clock" && any(abs(unclass(values) - 43200) > 43200, na.rm = TRUE)) {
      kind <- "elapsed"
    }
    return(new_time_format(kind[[1]], zone = if (kind[1] == "datetime") zone_of(values) else "UTC"))
  }
  if (are_date_digits(values)) {
    return(new_time_format("date", "digits"))
  }
  if (has_levels(values) && !is.ordered(values)) text_time_format(levels(as_levels(values)))
}

# A fit must predict alike on any machine, so the local zone is kept by its name.
zone_of <- function(moments) {
  zone <- attr(moments, "tzone")[1]
  if (!isTRUE(nzchar(zone))) zone <- suppressWarnings(Sys.timezone())
  if (is.na(zone)) "UTC" else zone
}

# Whether numbers are dates written as 20240131. Only one in 27 such numbers is a date.
are_date_digits <- function(values) {
  is_in_range <- function(some) all(some > 18000000 & some < 22000000, na.rm = TRUE)
  if (!is.numeric(values) || is.object(values) || !is_in_range(utils::head(values, 20))) {
    return(FALSE)
  }
  known <- unique(values[!is.na(values)])
  length(known) >= 5 && is_in_range(known) && !anyNA(text_seconds(digits_as_text(known), "ymd"))
}

digits_as_text <- function(numbers) {
  kinds <- unique(numbers)
  sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", kinds)[match(numbers, kinds)]
}

# Text that could be day first or month first has no format, and is refused later with its cause.
text_time_format <- function(text) {
  first <- Filter(Negate(is_blank), utils::head(text, 20))
  if (sum(grepl("[0-9]:[0-9]|[0-9]{4}", first, useBytes = TRUE)) <= length(first) / 2) {
    return(NULL)
  }
  text <- trimws(as_ascii(text[!is_blank(text)]))
  if (!anyNA(clock_seconds(text))) {
    return(new_time_format("clock", "clock"))
  }
  some <- text[spread_indices(length(text), 5000)]
  shares <- vapply(
    c("ymd", "dmy", "mdy"), function(order) mean(!is.na(text_seconds(some, order))), 1
  )
  # A few cells that are no dates get an error that names them.
  if (max(shares) > 0.8 && sum(shares == max(shares)) == 1) {
    kind <- if (any(grepl(":", text, fixed = TRUE))) "datetime" else "date"
    new_time_format(kind, names(which.max(shares)))
  }
}

# "29-Jul-2023", "29JUL2023" and "July 29, 2023" as "2023-7-29"
with_month_numbers <- function(text) {
  has_name <- which(grepl("[A-Za-z]{3}", text))
  for (m in seq_along(month.name)[length(has_name) > 0]) {
    month <- paste0("(?i:", month.name[m], "|", month.abb[m], ")")
    iso <- paste0("\\2-", m, "-\\1")
    day_first <- paste0("^([0-9]{1,2})[- ]?", month, "[- ]?([0-9]{4})")
    month_first <- paste0("^", month, " ([0-9]{1,2}),? ([0-9]{4})")
    text[has_name] <- sub(
      month_first, iso, sub(day_first, iso, text[has_name], perl = TRUE), perl = TRUE
    )
  }
  text
}

# The seconds since midnight in text such as "23:59", "7:05:30" or "7:05 PM"; or `NA`
clock_seconds <- function(text) {
  pattern <- "^([01]?[0-9]|2[0-3]):([0-5][0-9])(:([0-5][0-9]([.][0-9]+)?))? ?([AaPp][Mm])?$"
  text[!grepl(pattern, text)] <- NA
  part <- function(i) sub(pattern, paste0("\\", i), text)
  hours <- as.numeric(part(1))
  half <- tolower(part(6))
  hours <- ifelse(half == "", hours, hours %% 12 + 12 * (half == "pm"))
  3600 * hours + 60 * as.numeric(part(2)) + as.numeric(sub("^$", "0", part(4)))
}

# The seconds since 1970 in a date with a four-digit year, and perhaps a time, which is in `zone`
# unless it has an offset
# @param order String such as `"dmy"`.
text_seconds <- function(text, order, zone = "UTC") {
  digits <- if (order == "ymd") c("4", "1,2", "1,2") else c("1,2", "1,2", "4")
  day <- paste0("[0-9]{", digits, "}", collapse = "[-/.]")
  pattern <- paste0("^(", day, ")([ T]([^Z]*?))?(Z| UTC| ?([-+][0-9]{2}):?([0-9]{2}))?$")
  text <- with_month_numbers(text)
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  format <- c(ymd = "%Y-%m-%d", dmy = "%d-%m-%Y", mdy = "%m-%d-%Y")[[order]]
  part <- function(i) sub(pattern, paste0("\\", i), text, perl = TRUE)
  days <- as.Date(chartr("/.", "--", part(1)), format)
  minutes <- ifelse(startsWith(part(5), "-"), -1, 1) * as.numeric(part(6))
  offset <- ifelse(part(5) == "", 0, 3600 * as.numeric(part(5)) + 60 * minutes)
  clock <- day_seconds * as.numeric(days) + ifelse(part(3) == "", 0, clock_seconds(part(3)))
  if (zone == "UTC") {
    return(clock - offset)
  }
  local <- as.POSIXct(format(.POSIXct(floor(clock), "UTC"), "%F %T"), zone, format = "%F %T")
  ifelse(part(4) == "", as.numeric(local) + clock %% 1, clock - offset)
}

# One column as numbers. Plain numbers are taken to be those already, unless they spell dates.
# @param line One line of a plan.
time_numbers <- function(values, line, arg) {
  unit <- if (line$kind == "date") day_seconds else 1
  if (has_levels(values)) {
    return(parse_times(values, line, arg) / unit)
  }
  found <- if (is.object(values)) time_format(values)$kind
  if (is.null(found)) {
    numbers <- as.double(read_column(values, column_phrases(line$column), arg))
    are_digits <- line$kind == "date" && any(numbers > 1e7, na.rm = TRUE)
    return(if (are_digits) time_numbers(digits_as_text(numbers), line, arg) else numbers)
  }
  if (startsWith(found, "date") != startsWith(line$kind, "date")) {
    abort(
      "Column {.code {line$column}} of {.arg {arg}} mixes up dates and times of day.",
      "Pass the kind that was fitted."
    )
  }
  as.numeric(values) * (if (found == "date") day_seconds else 1) / unit
}

parse_times <- function(values, line, arg) {
  codes <- as_levels(values)
  text <- trimws(as_ascii(levels(codes)))
  is_date <- startsWith(line$kind, "date")
  seconds <- if (is_date) text_seconds(text, "ymd", line$zone) else clock_seconds(text)
  if (line$format %in% c("dmy", "mdy")) {
    seconds <- ifelse(is.na(seconds), text_seconds(text, line$format), seconds)
  }
  row <- match(TRUE, (is.na(seconds) & !is_blank(text))[codes])
  if (!is.na(row)) {
    example <- text_example(text[codes], row)
    abort(
      "Column {.code {line$column}} of {.arg {arg}} is no date or time {example}.",
      "Write dates as 2024-01-31, and times as 23:59. If that value means missing, set it to NA."
    )
  }
  seconds[codes]
}

# @param plan The lines of a plan for the columns of `x`.
read_times <- function(x, plan, arg) {
  for (j in which(plan$kind %in% time_kinds)) {
    x[[j]] <- time_numbers(x[[j]], plan[j, ], arg)
    if (plan$kind[j] == "clock") x[[j]] <- (x[[j]] - plan$start[j]) %% day_seconds + plan$start[j]
  }
  x
}

# The middle of the longest time in which a twentieth of the rows occur, from noon before to noon
quietest_time <- function(seconds) {
  sorted <- sort(seconds %% day_seconds)
  lag <- max(1, length(sorted) %/% 20)
  ahead <- c(sorted, sorted + day_seconds)
  first <- which.max(ahead[seq_along(sorted) + lag] - sorted)
  # Within it, no row's time is split from its neighbours'.
  gaps <- diff(ahead[first + 0:lag])
  start <- ahead[first + which.max(gaps) - 1] + max(gaps) / 2
  (start + day_seconds / 2) %% day_seconds - day_seconds / 2
}
