# Dates become days, and moments, times of day and elapsed times seconds.

time_kinds <- c("date", "datetime", "clock", "elapsed")
day_seconds <- 86400

# How a column holds dates or times, as a result of `new_reading()`; or `NULL` if it has neither
time_reading <- function(values) {
  if (inherits(values, c("hms", "ITime"))) {
    # What runs past midnight is no time of day.
    is_elapsed <- any(abs(unclass(values) - 43200) > 43200, na.rm = TRUE)
    new_reading(if (is_elapsed) "elapsed" else "clock")
  } else if (is_spreadsheet_time(values)) {
    new_reading("clock", "day")
  } else if (inherits(values, "POSIXt")) {
    new_reading("datetime", zone = zone_of(values))
  } else if (inherits(values, "Date")) {
    new_reading("date")
  }
}

# A spreadsheet's time of day is read as a moment at its origin, 31 December 1899.
is_spreadsheet_time <- function(values) {
  inherits(values, "POSIXt") &&
    all(abs(difftime(values, ISOdate(1899, 12, 31), units = "days")) < 2, na.rm = TRUE)
}

# A fit must predict alike on any machine, so the local zone is kept by its name.
zone_of <- function(moments) {
  zone <- attr(moments, "tzone")[1]
  if (!isTRUE(nzchar(zone))) zone <- suppressWarnings(Sys.timezone())
  if (is.na(zone)) "UTC" else zone
}

# Whether numbers are dates written as 20240131, or months as 202401. Most such numbers are neither,
# so a few that are none, such as 0 for "unknown", don't speak against it.
are_date_digits <- function(numbers) {
  days <- if (any(numbers > 18e4, na.rm = TRUE)) digit_days(unique(numbers[!is.na(numbers)]))
  sum(!is.na(days)) >= 5 && mean(!is.na(days)) > 0.8
}

# A number among them that is no date becomes 0000-01-01, which the limits set aside as a bad cell.
no_date_day <- -719528

format_code <- function(code) if (code == no_date_day) "no date" else format(code, digits = 15)

# The reading of dates as digits has that day as its `start`. But if over a quarter of the cells
# are no dates, they are the table's way of leaving one out, and count as missing.
digits_reading <- function(numbers) {
  are_rare <- mean(is.na(digit_days(numbers[!is.na(numbers)]))) <= 0.25
  new_reading("date", "digits", start = if (are_rare) no_date_day else 0)
}

digit_days <- function(numbers) {
  numbers <- ifelse(numbers < 1e6 & numbers %% 1 == 0, 100 * numbers + 1, numbers)
  known <- unique(numbers[which(numbers > 18000000 & numbers < 22000000)])
  as.numeric(as.Date(as.character(known), "%Y%m%d"))[match(numbers, known)]
}

# The formats of each order, once every separator is a dash. Those of "ymd" can't be mistaken, and
# are tried for every column. The last order is never read, but it can make the others ambiguous.
day_formats <- list(
  ymd = c("%Y-%m-%d", "%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d", "%Y-%m", "%m-%Y", "%b-%Y"),
  dmy = c("%d-%m-%Y", "%d-%m-%y", "%d-%b-%y"), mdy = c("%m-%d-%Y", "%m-%d-%y", "%b-%d-%y"),
  short = "%y-%m-%d"
)

# The seconds since 1970 in UTC under the first format that fits the whole of each text; or `NA`
parse_formats <- function(text, formats) {
  # Names of months, and AM and PM, are English on every machine.
  locale <- Sys.getlocale("LC_TIME")
  on.exit(Sys.setlocale("LC_TIME", locale))
  Sys.setlocale("LC_TIME", "C")
  seconds <- rep(NA_real_, length(text))
  for (format in formats) {
    open <- which(is.na(seconds) & nchar(text) < 50)
    # strptime() ignores what follows a format, and it needs a day of the month.
    ending <- if (grepl("%d", format)) "|1" else "|%d"
    found <- strptime(sprintf("%s|1", text[open]), paste0(format, ending), "UTC")
    # %Y takes "20" for the year 20, and %y takes a birth in "55" for one in 2055.
    is_sure <- found$year >= -900 & !(grepl("%y", format) & found$year >= 150)
    seconds[open] <- ifelse(is_sure, as.numeric(as.POSIXct(found)), NA)
  }
  seconds
}

# The seconds since midnight in text such as "23:59", "7:05:30" or "7:05 PM"; or `NA`
clock_seconds <- function(text) {
  times <- grep("^[0-9]{1,2}(:[0-5][0-9]){1,2}([^:0-9]|$)", unique(text), value = TRUE)
  formats <- paste("%Y-%m-%d", c("%H:%M:%OS", "%H:%M", "%I:%M:%OS %p", "%I:%M %p"))
  parse_formats(paste("1970-01-01", times), formats)[match(text, times)]
}

# The seconds since 1970 in a date, and perhaps a time, which is in `zone` unless it has an offset
# @param order String: a name of `day_formats`, or anything else for "ymd" alone.
text_seconds <- function(text, order, zone = "UTC") {
  time <- "(\\d+:[\\d:.]+(?: ?[AaPp][Mm])?) ?(Z|UTC|GMT|([-+]\\d\\d):?(\\d\\d)?)?"
  parts <- captures(text, paste0("^(.*?)(?:,?[ T]+", time, ")?$"))
  days <- unique(parts[, 1])
  day <- gsub("(?i)^(mo|tu|we|th|fr|sa|su)[a-z]+,? |(?<=\\d)(st|nd|rd|th)", "", days, perl = TRUE)
  # "2020.5" and "1 2020" are no months, and "1.3.2" is a version.
  day <- sub("^[0-9]+[., ][0-9]+$|^[0-9][.][0-9]+[.][0-9]$| UTC$|Z$", "", day)
  day <- gsub("[-/., ]+", "-", sub("^([0-9]+)([A-Za-z]+)([0-9]+)$", "\\1-\\2-\\3", day))
  formats <- unlist(day_formats[names(day_formats) %in% c("ymd", order)])
  seconds <- parse_formats(day, formats)[match(parts[, 1], days)] +
    ifelse(parts[, 2] == "", 0, clock_seconds(parts[, 2]))
  number <- function(i) as.numeric(sub("^$", "0", parts[, i]))
  offset <- 3600 * number(4) + ifelse(startsWith(parts[, 4], "-"), -60, 60) * number(5)
  is_local <- parts[, 3] %in% "" & zone != "UTC"
  wall <- format(.POSIXct(floor(seconds[is_local]), "UTC"), "%F %T")
  offset[is_local] <- floor(seconds[is_local]) - as.numeric(as.POSIXct(wall, zone, "%F %T"))
  seconds - offset
}

# How a column's different texts hold dates or times, as a result of `new_reading()`; or `NULL`
text_time_reading <- function(text, label) {
  text <- trimws(as_ascii(text))
  if (mean(grepl("[0-9].*[0-9]", text) & nchar(text) < 50) <= 0.8) {
    return(NULL)
  }
  if (!anyNA(clock_seconds(text))) {
    return(new_reading("clock", "clock"))
  }
  seconds <- lapply(stats::setNames(nm = names(day_formats)), text_seconds, text = text)
  shares <- vapply(seconds, function(found) mean(!is.na(found)), 1)
  # A few cells that are no dates get an error that names them, once the column is read.
  if (max(shares) > 0.8) {
    kind <- if (any(grepl(":", text, fixed = TRUE))) "datetime" else "date"
    new_reading(kind, date_order(seconds[shares == max(shares)], text, label))
  }
}

# @param seconds List: the dates under each of the orders that fit most of them.
date_order <- function(seconds, text, label) {
  # Days of the month that are taken for years spread a few years over three decades.
  years <- vapply(seconds, function(found) length(unique(format(.POSIXct(found, "UTC"), "%y"))), 1)
  orders <- names(seconds)[years <= max(20, 2 * min(years))]
  if (orders[1] != "ymd" && (length(orders) > 1 || orders == "short")) {
    abort_ambiguous_dates(text[!is.na(seconds[[1]])][1], orders, label)
  }
  orders[1]
}

abort_ambiguous_dates <- function(example, orders, label) {
  formats <- c(dmy = "%d-%m-%Y", mdy = "%m-%d-%Y", short = "%y-%m-%d")[orders]
  formats <- gsub("-", sub("^[0-9]+(.).*", "\\1", example), formats)
  if (!grepl("[0-9]{4}", example)) formats <- tolower(formats)
  # The advice must not lose a time of day.
  time <- c("", " %H:%M", " %H:%M:%S")[min(3, 1 + nchar(gsub("[^:]", "", example)))]
  if (grepl("m$", example, ignore.case = TRUE)) time <- paste(sub("H", "I", time), "%p")
  call <- if (time == "") "`as.Date(column, \"%s\")`" else "`as.POSIXct(column, format = \"%s\")`"
  calls <- paste(sprintf(call, paste0(formats, time)), collapse = " or ")
  parts <- if ("short" %in% orders) "day, month and year" else "day and month"
  abort(
    "Column {label} of {.arg x} has dates whose {parts} can't be told apart.",
    "It holds {describe(example)}. Convert it with {calls}."
  )
}

# One column as days or seconds, by its `line` of a plan
time_numbers <- function(values, line, arg) {
  unit <- if (line$kind == "date") day_seconds else 1
  is_date <- startsWith(line$kind, "date")
  if (inherits(values, c("Date", "POSIXt", "difftime", "ITime", "units"))) {
    class_seconds(values, is_date, line, arg) / unit
  } else if (!has_levels(values)) {
    spelled_days(plain_numbers(values, line, arg), line)
  } else if (line$kind == "date" && !any(is_unreadable(unique(values)))) {
    spelled_days(spelled_numbers(values), line)
  } else {
    read_cells(values, line, arg, function(text) {
      text <- trimws(as_ascii(text))
      if (is_date) text_seconds(text, line$format, line$zone) / unit else clock_seconds(text)
    }, if (is_date) "a date such as 2024-01-31" else "a time such as 23:59")
  }
}

# Plain numbers are days or seconds already, unless they spell dates or are all 0 for "unknown".
spelled_days <- function(numbers, line) {
  are_digits <- line$format %in% "digits" && any(numbers > 18e4, all(numbers %in% c(0, NA)))
  if (line$kind != "date" || !isTRUE(are_digits || any(numbers > 1e7))) {
    return(numbers)
  }
  days <- digit_days(numbers)
  replace(days, is.na(days) & !is.na(numbers) & line$start == no_date_day, no_date_day)
}

# The seconds in a column whose class holds dates, moments or durations
class_seconds <- function(values, is_date, line, arg) {
  if (!is_date && is_spreadsheet_time(values)) {
    clock <- as.POSIXlt(values)
    return(3600 * clock$hour + 60 * clock$min + clock$sec)
  }
  unit <- if (inherits(values, "Date")) "d" else c(stats::na.omit(unit_of(values)), "s")[1]
  if (inherits(values, c("Date", "POSIXt")) != is_date || !unit %in% names(duration_seconds)) {
    abort(
      "Column {.code {line$column}} of {.arg {arg}} mixes up dates and times of day.",
      "Pass the kind that was fitted."
    )
  }
  as.numeric(values) * duration_seconds[[unit]]
}

# Where to cut a circle, such as the clock: in the longest arc with only a twentieth of the rows
# @return Number within half a `period` of 0.
quietest_point <- function(values, period = day_seconds) {
  sorted <- sort(values %% period)
  lag <- max(1, length(sorted) %/% 20)
  ahead <- c(sorted, sorted + period)
  first <- which.max(ahead[seq_along(sorted) + lag] - sorted)
  # The cut goes in that arc's widest gap, so that it parts no close values.
  gaps <- diff(ahead[first + 0:lag])
  start <- ahead[first + which.max(gaps) - 1] + max(gaps) / 2
  (start + period / 2) %% period - period / 2
}

format_time <- function(numbers, kind, zone = "UTC") {
  if (kind == "elapsed") {
    return(sprintf("%.0f:%02.0f", trunc(numbers / 3600), abs(numbers) %/% 60 %% 60))
  }
  moments <- .POSIXct(numbers * if (kind == "date") day_seconds else 1, zone)
  text <- format(moments, c(date = "%Y-%m-%d", datetime = "%F %H:%M", clock = "%H:%M")[[kind]])
  replace(text, kind == "date" & numbers %in% no_date_day, "no date")
}

# A data frame of days and seconds, with dates as dates again and times of day as durations
# @param sources Integer vector: each column's place among the user's.
restore_times <- function(table, coding, sources = seq_along(table)) {
  for (j in which(coding$kinds[sources] %in% time_kinds)) {
    table[[j]] <- switch(coding$kinds[sources[j]],
      date = .Date(table[[j]]),
      datetime = .POSIXct(table[[j]], coding$zones[sources[j]]),
      clock = .difftime(table[[j]] %% day_seconds, "secs"),
      elapsed = .difftime(table[[j]], "secs")
    )
  }
  table
}

# A report's lines, with their `values` as a `time` in words if the fit has dates or times
# @param sources Integer vector: each line's column among the user's.
with_times <- function(lines, values, sources, coding) {
  if (any(coding$kinds %in% time_kinds)) lines$time <- rep(NA_character_, nrow(lines))
  for (j in intersect(sources, which(coding$kinds %in% time_kinds))) {
    lines$time[sources == j] <- format_time(values[sources == j], coding$kinds[j], coding$zones[j])
  }
  lines
}
