# Days and seconds as dates and times again.

format_time <- function(numbers, kind, zone = "UTC") {
  if (kind == "elapsed") {
    return(sprintf("%.0f:%02.0f", trunc(numbers / 3600), abs(numbers) %/% 60 %% 60))
  }
  moments <- .POSIXct(numbers * if (kind == "date") day_seconds else 1, zone)
  format(moments, c(date = "%Y-%m-%d", datetime = "%Y-%m-%d %H:%M", clock = "%H:%M")[[kind]])
}

# A data frame of such numbers, with dates as dates again and times of day as seconds since midnight
# @param sources Integer vector: each column's place among the user's.
restore_times <- function(table, coding, sources = seq_along(table)) {
  kinds <- coding$kinds[sources]
  for (j in which(kinds %in% time_kinds)) {
    table[[j]] <- switch(kinds[j],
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
