# The lines of a contrast, as the table and the profile plot show them.

# The encoded columns that get a line, for some of the user's columns in their order. A column of
# yes and no gets a line for yes only.
shown_lines <- function(contrast, sources) {
  coding <- contrast$coding
  unlist(lapply(sources, function(j) {
    own <- which(coding$source == j)
    is_yes <- tolower(as_ascii(as.character(coding$levels[[j]]))) %in% c("yes", "y", "true", "1")
    if (length(own) == 2 && sum(is_yes) == 1) own[is_yes] else own
  }))
}

# Variable labels and units, under the names of the columns that have some; or `NULL`
column_titles <- function(fit, data) {
  titles <- c(variable_labels(data), fit$space$columns$titles)
  coding <- fit_coding(fit)
  units <- fit$space$columns$units[!duplicated(coding$source)]
  for (j in which(!is.na(units))) {
    name <- as.character(coding$names[j])
    title <- if (name %in% names(titles)) titles[[name]] else name
    titles[name] <- paste0(title, " [", units[j], "]")
  }
  titles
}

# @param labels Character vector from `column_titles()`, or `NULL`.
# @param marks_all Flag: mark medians and shares too, and not only means?
line_titles <- function(contrast, columns, labels, marks_all) {
  coding <- contrast$coding
  source <- coding$source[columns]
  names <- filled_names(coding$names, numbers_too = TRUE)
  names <- ifelse(names %in% names(labels), labels[match(names, names(labels))], names)[source]
  statistic <- contrast$statistic[columns]
  is_level <- is_category(coding)[source]
  names[is_level] <- paste0(names, ": ", level_names(columns, 1, coding))[is_level]
  is_positive <- statistic == "share above 0" & !contrast$is_yes_no[columns]
  names[is_positive] <- paste(names[is_positive], "> 0")
  marks <- ifelse(statistic == "share above 0", "share", replace(statistic, is_level, ""))
  if (!marks_all) marks[marks != "mean"] <- ""
  other <- ifelse(contrast$is_clustered[source], "", "not clustered")
  notes <- paste0(marks, ifelse(nzchar(marks) & nzchar(other), ", ", ""), other)
  paste0(one_line(names), ifelse(nzchar(notes), paste0(" (", notes, ")"), ""))
}

# A character matrix with a row a line, and a column for each cluster and for all rows
line_texts <- function(contrast, columns) {
  coding <- contrast$coding
  t(vapply(columns, function(j) {
    values <- c(contrast$typical[, j], contrast$overall[j])
    source <- coding$source[j]
    text <- if (startsWith(contrast$statistic[j], "share")) {
      format_shares(values)
    } else if (coding$ordered[source] || isTRUE(coding$kinds[source] %in% time_kinds)) {
      format_column(matrix(values), coding, source, 3, "")
    } else {
      format_numbers(values)
    }
    replace(text, is.na(values), "")
  }, character(nrow(contrast$typical) + 1)))
}

# Small shares get a decimal, so that they don't all read as 0%.
format_shares <- function(shares) {
  is_rare <- any(shares > 0 & shares < 0.005, max(shares, 0, na.rm = TRUE) < 0.1, na.rm = TRUE)
  paste0(formatC(100 * shares, format = "f", digits = if (is_rare) 1 else 0), "%")
}

# Numbers in one format, with the decimals that give three digits of most and two of their range
format_numbers <- function(values) {
  known <- values[is.finite(values) & values != 0]
  sizes <- c(stats::median(abs(known)) / 100, if (length(known) > 0) diff(range(known)) / 10)
  most <- max(0, -floor(log10(sizes[which(sizes > 0)])))
  if (most > 8 || any(abs(known) >= 1e15)) {
    return(formatC(values, format = "e", digits = 2))
  }
  is_exact <- function(decimals) all(abs(round(known, decimals) - known) < 1e-3 * 10^-most)
  decimals <- Find(is_exact, 0:most, nomatch = most)
  # Years have no separator.
  mark <- if (all(abs(known) < 1e4)) "" else if (getOption("OutDec") == ",") " " else ","
  formatC(values, format = "f", digits = decimals, big.mark = mark)
}
