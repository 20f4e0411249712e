# What one raw column holds, judged by its values, and how it then becomes numbers.

# A category with more levels says little about any row, and each level costs a column.
most_auto_levels <- 100

# The kinds of column that `column_numbers()` converts
read_kinds <- c("date", "datetime", "clock", "elapsed", "amount", "tick")

# @param format String: the order of a date, such as `"dmy"`; the format of an amount; the value of
#   a ticked box; the reference system of a point's coordinate; or `NA`.
# @param zone String: the time zone in which moments are read and printed.
# @param start Number: the second from which a time of day is counted; or as in `digits_reading()`.
new_reading <- function(kind, format = NA_character_, zone = "UTC", start = 0) {
  list(kind = kind, format = format, zone = zone, start = start)
}

# One column's line of a plan: the result of `new_reading()`, and its name as `column`
# @param is_alone Flag: is it the table's only column, which the user must want clustered?
# @param rows Number of the table's rows that are not empty. It is seldom evaluated.
judge_column <- function(values, name, label = column_phrases(name), is_alone = FALSE,
                         rows = length(values)) {
  is_wanted <- is_alone || inherits(values, "AsIs")
  reading <- time_reading(values)
  if (!is.null(reading)) {
    kind <- variation_kinds(as.numeric(values))
    if (kind != "number") reading <- new_reading(kind)
  } else if (is.list(values)) {
    reading <- new_reading("list")
  } else if (has_levels(values) || anyNA(values) && all(values %in% c(1, NA))) {
    reading <- judge_text(values, name, label, is_wanted, is_alone, rows)
  } else if (is_too_long(values)) {
    reading <- new_reading("id")
  } else {
    reading <- judge_numbers(as.double(read_column(values, label, "x")), name, is_wanted)
  }
  line <- c(reading, column = name)
  if (line$kind == "clock") line$start <- quietest_point(time_numbers(values, line, "x"))
  line
}

judge_numbers <- function(numbers, name, is_wanted) {
  kind <- variation_kinds(numbers)
  some <- numbers[spread_indices(length(numbers), 10000)]
  if (kind == "number" && are_date_digits(some)) {
    return(digits_reading(some))
  }
  new_reading(if (kind == "number" && !is_wanted && is_identifier(some, name)) "id" else kind)
}

# Whether each column of a double matrix is "empty", "constant" or a "number"
variation_kinds <- function(x) c("empty", "constant", "number")[match(core_varies(x), c(NA, 0, 1))]

judge_text <- function(values, name, label, is_wanted, is_alone, rows) {
  counts <- level_counts(values)
  text <- as.character(names(counts))
  if (length(text) < 2) {
    # A box holds a short mark, 1 or TRUE. With few blanks, it is a constant with missing cells.
    is_tick <- any(nchar(trimws(as_utf8(text))) <= 20 & counts < 0.9 * rows)
    kind <- c("empty", "constant", "tick")[1 + length(text) + is_tick]
    return(new_reading(kind, if (is_tick) text else NA_character_))
  }
  if (is.ordered(values)) {
    return(new_reading("ordered"))
  }
  text <- text[spread_indices(length(text), 5000)]
  if (are_date_digits(spelled_numbers(text))) {
    return(digits_reading(spelled_numbers(as_levels(values))))
  }
  are_codes <- are_text_codes(text) || has_id_name(name) && !any(is_joined(text))
  reading <- text_time_reading(text, label) %||%
    if (!are_codes) amount_reading(values, text, name, label, is_wanted)
  if (is.null(reading) && !are_codes) check_is_category(values, label, "x", is_alone, counts)
  reading %||% new_reading(level_kind(values, text, counts, are_codes, rows))
}

# The reading of numbers in text, or `NULL` if it holds none
amount_reading <- function(values, text, name, label, is_wanted) {
  format <- amount_format(text, label)
  # A factor of bare numbers is meant as one. Words or decimal commas in them show a misread file.
  is_doubtful <- is.factor(values) || anyNA(split_amounts(text)$number)
  if (is.null(format) || format == "0,0" || format == "0.0" && is_doubtful) {
    return(NULL)
  }
  reading <- new_reading("amount", format)
  # A unit shows a measurement, but "SKU 1234" looks like "EUR 1234".
  is_id <- !is_wanted && grepl("^([A-Z]{3} )?0[.]0$", format) &&
    judge_numbers(amount_numbers(values, c(reading, column = name), "x"), name, FALSE)$kind == "id"
  if (is_id) new_reading("id") else reading
}

# Whether text is a category, or else why it is left out
level_kind <- function(values, text, counts, are_codes, rows) {
  is_kept <- inherits(values, "AsIs")
  are_names <- seldom_repeats(counts, is_declared = is_kept)
  ends_in_digits <- function(least) {
    all(grepl(sprintf("^[A-Za-z]*[-_]?[0-9]{%d,}$", least), as_ascii(text)))
  }
  is_id <- are_names && (are_codes || ends_in_digits(1)) ||
    length(counts) > 10 && !is_kept && (are_codes || ends_in_digits(5))
  # Remarks can repeat, but are long, and blank in most rows.
  are_remarks <- stats::median(nchar(text, "bytes")) > 20 && sum(counts) < rows / 2
  is_many <- sum(counts > 1) > most_auto_levels
  c("id", "text", "many", "category")[match(TRUE, c(is_id, are_names | are_remarks, is_many, TRUE))]
}

# A column of any kind but a category as numbers, read as the fitted one was
# @param line One line of a plan, or a result of `judge_column()`.
column_numbers <- function(values, line, arg) {
  switch(line$kind,
    number = plain_numbers(values, line, arg),
    amount = amount_numbers(values, line, arg),
    tick = tick_numbers(values, line, arg),
    clock = (time_numbers(values, line, arg) - line$start) %% day_seconds + line$start,
    time_numbers(values, line, arg)
  )
}

plain_numbers <- function(values, line, arg) {
  as.double(read_column(values, column_phrases(line$column), arg))
}

tick_numbers <- function(values, line, arg) {
  ticks <- read_cells(values, line, arg, function(text) {
    is_ticked <- trimws(as_utf8(text)) == trimws(as_utf8(line$format))
    ifelse(is_ticked, 1, match(level_values(text), 0:1) - 1)
  }, paste(describe(line$format), "or a blank"))
  replace(ticks, is.na(ticks), 0)
}

# What a Perl pattern's groups match: a row for each text, of `NA` where the pattern fails
captures <- function(text, pattern) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  parts <- substring(ifelse(found > 0, text, NA), start, start + attr(found, "capture.length") - 1)
  matrix(parts, length(text), ncol(start))
}

# Text as numbers, with an error at the first cell that is neither blank nor readable
# @param parse Function from different texts to their numbers or `NA`.
# @param expected String: what a cell should hold.
read_cells <- function(values, line, arg, parse, expected) {
  codes <- as_levels(values)
  numbers <- as.double(parse(levels(codes)))
  row <- match(TRUE, (is.na(numbers) & !is_blank(levels(codes)))[codes])
  if (!is.na(row)) {
    example <- text_example(as.character(codes), row)
    abort(
      "Column {.code {line$column}} of {.arg {arg}} is not {expected} {example}.",
      "Convert values that differ, or set them to NA if they mean missing."
    )
  }
  numbers[codes]
}
