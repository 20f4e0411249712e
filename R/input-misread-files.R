# The package reads no files, but it is where a user learns that one was read the wrong way.

# Text in ASCII, with "?" for every other byte, so that no encoding can trip a pattern
as_ascii <- function(text) iconv(as.character(text), "latin1", "ASCII", sub = "?")

spelled_numbers <- function(text) suppressWarnings(as.numeric(as_ascii(text)))

is_unreadable <- function(text) {
  !is.na(text) & nzchar(trimws(as_ascii(text))) & is.na(spelled_numbers(text))
}

# Whether each text holds numbers with a file's separator between them
is_joined <- function(text) grepl("[0-9].*[;\t|]|[;\t|].*[0-9]", as_ascii(text))

# Whether each text starts as a date, a time or a duration does
is_time_like <- function(text) {
  pattern <- "^ *\\d+(:[0-5]\\d|([-/.])(\\d\\d?|[A-Za-z]{3})\\2\\d{2,4}([ T]|$))"
  grepl(pattern, as_ascii(text), perl = TRUE)
}

# Why text is no column of numbers, and what to do
text_fault <- function(text) {
  row <- match(TRUE, is_unreadable(text))
  if (is.na(row) && are_text_codes(text)) {
    c("is text that looks like IDs or postcodes", "Drop it, or group it with `factor()`.")
  } else if (is.na(row)) {
    c("holds numbers as text", "Convert it with `as.numeric()`.")
  } else if (is_time_like(text[row])) {
    advice <- paste("Write dates as 2024-01-31 and durations as numbers.", clock_advice)
    c(paste("holds dates or times", text_example(text, row)), advice)
  } else {
    c(paste("is text", text_example(text, row)), paste(
      "If a file was misread, check `sep`, `dec` (for a decimal comma), `skip` and `na.strings`,",
      "or try `read.csv2()`. Otherwise drop it, or convert it to numbers."
    ))
  }
}

# Stop if a factor or text is no category, but numbers, dates or whole lines of a file
# @param is_alone Flag: is it the table's only column, as after a wrong separator?
check_is_category <- function(values, label, arg, is_alone, counts = level_counts(values)) {
  # These are the levels of cut().
  if (is.ordered(values) || all(grepl("^[[(].*,.*[])]$", names(counts), useBytes = TRUE))) {
    return()
  }
  is_word <- is_unreadable(names(counts))
  words <- as_utf8(utils::head(names(counts)[is_word], 1000))
  formatted <- "^(?![\\d.]+$)[-(\\p{Sc}\\h]*\\d([\\d.,'\\h]|(?<=[ ,])-)*+[%)\\p{Sc}\\h]*$"
  is_misread <- is_joined(words) | is_time_like(words) | grepl(formatted, words, perl = TRUE) |
    is_alone & grepl("[;\t|,]", words)
  if (sum(is_misread) > 0.8 * length(words) || are_numbers(counts, is_word, is.factor(values))) {
    abort_unreadable(as.character(as_levels(values)), label, arg)
  }
}

# Text is numbers if it is mostly so. A factor is taken at its word, unless it shows two signs of
# having been numbers: a word, a mark for missing, fractions, or many common values.
# @param counts Result of `level_counts()`.
are_numbers <- function(counts, is_word, is_factor) {
  numbers <- counts[!is_word]
  words <- as_ascii(names(counts)[is_word])
  if (length(numbers) == 0 || are_labels(names(numbers), words)) {
    return(FALSE)
  }
  if (!is_factor) {
    return(length(numbers) >= length(words) || sum(numbers) > sum(counts[is_word]))
  }
  signs <- c(
    any(is_word), any(grepl("^ *(n[/.]?a[.n]?|null|#n/a|[-?.*]+) *$", words, ignore.case = TRUE)),
    any(as.numeric(names(numbers)) %% 1 != 0, na.rm = TRUE), sum(numbers)^2 > 8 * sum(numbers^2)
  )
  length(numbers) > length(words) && sum(signs) >= 2
}

# Whether whole numbers and words name levels together: a top-coded count such as "5+", or codes of
# which several start with a letter
are_labels <- function(numbers, words) {
  is_range <- length(numbers) <= 20 & grepl("^ *[0-9]+ ?([+]|or more) *$", words)
  is_code <- length(words) > 2 & grepl("^[A-Za-z]+[0-9]+$", words)
  length(words) > 0 && all(grepl("^ *[0-9]+ *$", numbers)) && (all(is_range) || all(is_code))
}

text_example <- function(text, row) {
  sprintf("(%s in row %d)", encodeString(shorten(text[row], 45), quote = "\""), row)
}

# @param j Whole number: a column that is wholly missing.
abort_empty_column <- function(x, j) {
  abort(
    "Column {column_label(x, j)} of {.arg x} is wholly missing, from row 1 on.",
    if (nrow(x) > 0 && all(is.nan(x[, j]))) {
      "Drop it: no {.arg na_action} can use it. {.fn scale} does this to a constant column."
    } else if (j == ncol(x) && j > 1) {
      "It is empty: drop it. A separator at the end of every line of a file makes such a column."
    } else {
      "It is empty. Drop it: no {.arg na_action} can use it."
    }
  )
}
