# A short description of what the user passed
describe <- function(value) {
  if (length(dim(value)) >= 2) {
    paste("a", paste(dim(value), collapse = " x "), class(value)[1])
  } else if (is.object(value) || !is.atomic(value) && !is.null(value)) {
    paste("an object of class", class(value)[1])
  } else if (length(value) == 1 || is.null(value)) {
    deparse(unname(value), control = NULL)
  } else {
    paste("a", mode(value), "vector of length", length(value))
  }
}

format_count <- function(count) {
  mark <- if (getOption("OutDec") == ",") " " else ","
  format(count, big.mark = mark, scientific = FALSE, trim = TRUE)
}

# @param noun String, in the singular.
count_of <- function(count, noun) paste0(format_count(count), " ", noun, if (count != 1) "s")

is_blank <- function(text) is.na(text) | !grepl("[^ \t]", text, useBytes = TRUE)

quoted <- function(choices) paste0("\"", choices, "\"", collapse = ", ")

# Columns as sentences name them. Their `names` are numbers if they have none.
column_phrases <- function(names) {
  is_named <- is.character(names) & !is_blank(names)
  ifelse(is_named, paste0("`", names, "`"), paste("column", seq_along(names)))
}

# Names for a table or a plot, with "column 2" for a blank
# @param numbers_too Flag: the same for columns that have only numbers?
filled_names <- function(names, numbers_too = FALSE) {
  is_filled <- if (is.character(names)) is_blank(names) else rep(numbers_too, length(names))
  ifelse(is_filled, column_phrases(names), names)
}

list_some <- function(items, most = 5, separator = ", ") {
  more <- length(items) - most
  some <- paste(utils::head(items, most), collapse = separator)
  paste0(some, if (more > 0) paste(" and", format_count(more), "more"))
}

format_percent <- function(share) paste0(round(100 * share), "%")

# Text of at `most` so many characters, validly encoded. Nothing is escaped, as `print()` does that.
shorten <- function(text, most) {
  text <- as_utf8(text)
  ifelse(nchar(text) > most, paste0(substr(text, 1, most - 2), ".."), text)
}

# Bytes that are not valid where they claim to be are most often Latin-1.
as_utf8 <- function(text) {
  is_invalid <- !validEnc(text)
  text[is_invalid] <- iconv(text[is_invalid], "latin1", "UTF-8")
  text
}

one_line <- function(text) gsub("\r\n|[\r\n]", "\\\\n", as_utf8(text))
