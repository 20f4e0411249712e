# The package reads no files, but it is where a user learns that one was read the wrong way.

# Text in ASCII, with "?" for every other byte, so that no encoding can trip a pattern
as_ascii <- function(text) {
  text[] <- iconv(text, "latin1", "ASCII", sub = "?")
  text
}

is_unreadable <- function(text) {
  text <- as_ascii(text)
  !is.na(text) & nzchar(trimws(text)) & is.na(suppressWarnings(as.numeric(text)))
}

# @return Two strings or more: what is wrong, and what to do.
text_fault <- function(text, label = "") {
  rows <- which(is_unreadable(text))
  if (length(rows) == 0 && are_text_codes(text, label)) {
    return(c(
      "is text that looks like IDs or postcodes",
      "Drop it, or group it into regions with `factor()`. As numbers, such codes mean nothing."
    ))
  }
  if (length(rows) == 0) {
    return(c("holds numbers as text", "Convert it with `as.numeric()`."))
  }
  c(
    misreading(text, rows), paste("is text", text_example(text, rows)),
    "Drop it, or convert it to numbers. If that value means missing, list it in `na.strings`."
  )
}

# Stop unless a factor or text is a category, and no other kind of column that was read as one
# @param is_alone Flag: is it the table's only column?
check_is_category <- function(values, label, arg, is_alone) {
  codes <- as_levels(values)
  present <- tabulate(codes, nlevels(codes)) > 0 & !is_blank(levels(codes))
  kinds <- levels(codes)[present]
  is_word <- is_unreadable(kinds)
  # These are the levels of cut().
  if (is.ordered(values) || all(grepl("^[[(].*,.*[])]$", kinds, useBytes = TRUE))) {
    return()
  }
  text <- as.character(codes)
  values <- if (is.factor(values)) codes else text
  rows <- which(replace(present, present, is_word)[codes])
  fault <- c(
    misreading(text, rows), joined_words(text, rows, is_alone),
    if (are_numbers(values, kinds[!is_word], kinds[is_word])) text_fault(text, label)
  )
  if (length(fault) > 0) abort("Column {label} of {.arg {arg}} {fault[1]}.", "{fault[2]}")
}

# Text is numbers if it is mostly so. A factor is taken at its word, unless it shows two signs of
# having been numbers: a stray word, one that means missing, fractions, or many common values.
# @param numbers,words Character vectors: its different values of each kind.
are_numbers <- function(values, numbers, words) {
  if (length(numbers) == 0 || are_labels(numbers, words)) {
    return(FALSE)
  }
  counts <- tabulate(match(values, numbers), length(numbers))
  if (!is.factor(values)) {
    return(length(numbers) >= max(1, length(words)) || sum(counts) > sum(values %in% words))
  }
  marks_missing <- grepl(
    "^ *(n[/.]?a[.n]?|null|#n/a|[-?.*]+) *$", as_ascii(words), ignore.case = TRUE
  )
  signs <- c(
    length(words) > 0, any(marks_missing), any(as.numeric(numbers) %% 1 != 0, na.rm = TRUE),
    sum(counts)^2 > 8 * sum(counts^2)
  )
  length(numbers) > length(words) && sum(signs) >= 2
}

# Whether whole numbers and words name levels together: a top-coded count such as "5+", or codes of
# which several start with a letter
are_labels <- function(numbers, words) {
  words <- as_ascii(words)
  is_range <- grepl("^ *[0-9]+ ?([+]|or more) *$", words)
  is_code <- length(words) > 2 & grepl("^[A-Za-z]+[0-9]+$", words)
  length(words) > 0 && all(grepl("^ *[0-9]+ *$", numbers)) &&
    (all(is_range) && length(numbers) <= 20 || all(is_code))
}

# A wrong separator leaves one column, with as many of the true one in every row
joined_words <- function(text, rows, is_alone) {
  found <- as_ascii(text[utils::head(rows, 1000)])
  for (mark in c(";", "\t", "|", ",")[is_alone && length(rows) > 0]) {
    counts <- nchar(found) - nchar(gsub(mark, "", found, fixed = TRUE))
    if (mean(counts == max(1, stats::median(counts))) >= 0.8) {
      return(c(
        paste("holds several values in each row", text_example(text, rows)),
        paste0("Read the file with `sep = ", deparse(mark), "`.")
      ))
    }
  }
}

# @param rows Integer vector: where it is no number.
text_example <- function(text, rows) {
  shown <- encodeString(text[rows[1]], quote = "\"")
  if (nchar(shown) > 50) shown <- paste0(substr(shown, 1, 45), "...\"")
  sprintf("(%s in row %d)", shown, rows[1])
}

# The likely mistake in reading a file, and its remedy; or `NULL`
misreading <- function(text, rows) {
  last <- max(rows, 0)
  rows <- utils::head(rows, 1000)
  found <- as_ascii(text[rows])
  if (length(rows) == 0) {
    return(NULL)
  }
  for (kind in text_kinds) {
    if (mean(grepl(kind$pattern, found)) >= kind$share) {
      shown <- rows[grepl(kind$pattern, found)]
      return(c(paste(kind$fault, text_example(text, shown)), kind$remedy))
    }
  }
  # A title, the true header and a row of units, with blank rows between them, fit in ten rows.
  if (last > 10) {
    return(NULL)
  }
  below <- trimws(as_ascii(text[-seq_len(max(rows))]))
  above <- trimws(as_ascii(text[seq_len(max(rows))]))
  has_numbers <- function(values) any(!is.na(suppressWarnings(as.numeric(values))))
  if (has_numbers(below) && !has_numbers(above)) {
    first <- if (max(rows) == 1) "row" else paste(max(rows), "rows")
    c(
      paste("is text only in its first", first, text_example(text, rows)),
      paste(
        "A title or a row of units may stand above the numbers: read the file with `skip`.",
        "If that value means missing, list it in `na.strings`."
      )
    )
  }
}

# @param pattern String: a regular expression.
# @param share Number: how much of a column's text must match it.
text_kind <- function(pattern, share, fault, remedy) {
  list(pattern = pattern, share = share, fault = fault, remedy = remedy)
}

# The first that matches is reported.
text_kinds <- list(
  text_kind(
    "^ *([01]?[0-9]|2[0-3]):[0-9]{2}[0-9:.]*( ?[APap][Mm])? *$", 1, "holds times of day",
    clock_advice
  ),
  text_kind(
    "^ *[0-9]{1,3}(:[0-5][0-9]){1,2}([.][0-9]+)? *$", 1, "holds durations",
    "Convert them to seconds, for instance with `lubridate::ms()` or `lubridate::hms()`."
  ),
  text_kind(
    paste0(
      "^ *([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{1,2}:[0-9]{2}|",
      "[0-9]{1,2}[- ]?[A-Za-z]{3,9}[- ]?[0-9]{2,4}|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4})",
      "[-+ T0-9:.ZAPM]*$"
    ),
    0.8, "holds dates or times",
    "Convert it with `as.Date()` and its `format`. Then use `kmed_auto()`, or `as.numeric()`."
  ),
  text_kind(
    "[0-9].*;|;.*[0-9]", 0.8, "holds several values separated by semicolons",
    "Read the file with `read.csv2()`, or with `sep = \";\"` if its decimal mark is a point."
  ),
  text_kind(
    "[0-9].*\t|\t.*[0-9]", 0.8, "holds several values separated by tabs",
    "Read the file with `read.delim()` or `sep = \"\\t\"`."
  ),
  text_kind(
    "[0-9].*[|]|[|].*[0-9]", 0.8, "holds several values separated by bars",
    "Read the file with `sep = \"|\"`."
  ),
  text_kind(
    "^ *[-+]?[0-9. ]*,[0-9]+ *$", 1, "is text that looks like numbers with a decimal comma",
    paste(
      "Read the file with `dec = \",\"` or `read.csv2()`. If the comma marks thousands, these are",
      "formatted numbers: parse them with `readr::parse_number()`."
    )
  ),
  text_kind(
    "^[-+($? ]*[0-9]{1,3}([, '?]+[0-9]{3}|[0-9])*([.,][0-9]+)?[%)$? ]*$", 1,
    "holds formatted numbers",
    "Parse them with `readr::parse_number()`, or remove the marks with `gsub()`."
  ),
  text_kind(
    "[0-9],[^,]*,|[.][0-9]+,[-0-9]", 0.8, "holds several values separated by commas",
    "Read the file with `read.csv()` or `sep = \",\"`."
  ),
  text_kind(
    "^ *[-0-9.e]*[0-9]( +[-0-9.e]*[0-9])+( .*)?$", 0.8, "holds several values separated by spaces",
    "Read the file with `read.table()` or `sep = \"\"`."
  )
)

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

# Stop if the only missing values are whole rows
check_no_empty_rows <- function(missing, arg) {
  counts <- rowSums(missing)
  empty <- which(counts == ncol(missing))
  if (ncol(missing) > 1 && length(empty) > 0 && length(empty) == sum(counts > 0)) {
    where <- if (empty[1] + length(empty) > nrow(missing)) "at its end, from" else "the first in"
    abort(
      "{.arg {arg}} has {count_of(length(empty), 'wholly empty row')}, {where} row {empty[1]}.",
      "Lines of bare separators are read so. Drop them, or set {.code na_action = \"omit\"}."
    )
  }
}
