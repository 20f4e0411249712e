# Numbers inside text, such as "$26,337.00" or "75.3 kg". Their format is the shared text around a
# zero that shows the decimal mark: "$0.0" or "0,0 kg".

# Each text's `number`, with its sign and marks, and what stands `before` and `after` it. All are
# `NA` unless it holds exactly one number.
split_amounts <- function(text) {
  pattern <- paste0(
    "^\\h*([-+]?)([^\\d;|\t-]*?)([-+]?(?:\\d+(?:[.,'\\h]\\d+)*|(?<!\\pL)[.]\\d+)(?:e[-+]\\d+)?)",
    "(\\h*[^\\d\\h.,;|:+()-][^\\d;|\t+]*?(?:(?<=m|ft)[23])?)?\\h*$"
  )
  # Accountants put a loss in brackets, and typesetters have their own minus sign.
  text <- sub("^\\h*[(](.*)[)]\\h*$", "-\\1", as_utf8(text), perl = TRUE)
  has_minus <- grepl("\u2212", text, fixed = TRUE, useBytes = TRUE)
  text[has_minus] <- sub("^\\p{Sm}", "-", text[has_minus], perl = TRUE)
  parts <- captures(text, pattern)
  number <- replace(paste0(parts[, 1], parts[, 3]), is.na(parts[, 3]), NA)
  list(before = parts[, 2], number = number, after = parts[, 4])
}

# The text around each number, without the spaces or the plural that don't change its meaning
amount_units <- function(parts) {
  units <- gsub("\\h", "", paste0(parts$before, "0", parts$after), perl = TRUE)
  replace(sub("(\\pL{2})s$", "\\1", units, perl = TRUE), is.na(parts$number), NA)
}

# Numbers with that decimal mark, and perhaps another between thousands; or `NA`
marked_numbers <- function(text, mark) {
  if (mark == ",") text <- chartr(".,", ",.", text)
  grouped <- "^[-+]?[1-9]\\d{0,2}([,'\\h]\\d{2,3})*[,'\\h]\\d{3}([.]\\d+)?$"
  is_grouped <- grepl(grouped, text, perl = TRUE)
  text[is_grouped] <- gsub("[,'\\h]", "", text[is_grouped], perl = TRUE)
  spelled_numbers(text)
}

# The format of a column's different texts if they are amounts, and otherwise `NULL`
amount_format <- function(text, label) {
  parts <- split_amounts(text)
  parts <- lapply(parts, `[`, !is.na(parts$number))
  units <- table(amount_units(parts))
  # A few cells that are no amounts get an error that names them, once the column is read.
  if (length(parts$number) / length(text) <= 0.8 || are_numbered_labels(parts, names(units))) {
    return(NULL)
  }
  is_money <- any(grepl("\\p{Sc}|^[A-Z]{3}0$|^0[A-Z]{3}$", names(units), perl = TRUE))
  mark <- decimal_mark(parts$number, is_money, label)
  common <- match(names(which.max(units)), amount_units(parts))
  if (!is.null(mark)) paste0(parts$before[common], "0", mark, "0", parts$after[common])
}

# Whether text with numbers names levels or things, and measures nothing
# @param units Character vector: the different results of `amount_units()`.
are_numbered_labels <- function(parts, units) {
  has_sign <- any(grepl("\\p{Sc}", units, perl = TRUE))
  has_marks <- any(grepl("[.,]", parts$number))
  is_varied <- length(unique(parts$number)) > 10
  # "Rs. 2.5" and "EUR 250" are amounts, unlike "Group 2", "E11.9" and "Under $50".
  short <- if (has_marks) "|\\pL{1,3}[. ] ?|[<>~] ?" else if (is_varied) "|[A-Z]{3} "
  prefix <- paste0("^(|[A-Z]{0,3}\\h?\\p{Sc}\\h*", short, ")$")
  # "75 kg" and "160 lb" are amounts that clash, unlike "1st" and "2nd", "21B", or addresses.
  may_clash <- has_sign || has_marks ||
    is_varied && length(units) <= 4 && !all(grepl("^0[A-Za-z]?$", units))
  has_phrases <- any(grepl("\\S \\S", parts$after))
  mean(grepl(prefix, parts$before, perl = TRUE)) <= 0.8 ||
    length(units) > 1 && (!may_clash || has_phrases)
}

# The decimal mark under which most of these are numbers, or `NULL` if neither will do
decimal_mark <- function(numbers, is_money, label) {
  shares <- vapply(c(".", ","), function(mark) mean(!is.na(marked_numbers(numbers, mark))), 1)
  marked <- grep("[.,]", numbers, value = TRUE)
  if (max(shares) > 0.8 && shares[1] == shares[2] && length(marked) > 0) {
    # Money seldom has three decimals, and decimals that keep their zeros keep them in every row.
    are_thousands <- is_money || length(marked) < length(numbers) && any(endsWith(marked, "0"))
    if (any(grepl(",", marked) != are_thousands)) {
      abort(
        "Column {label} of {.arg x} has {describe(marked[1])}, which may be decimals or thousands.",
        "Convert it to numbers, for instance with {.fn readr::parse_number} and its {.arg locale}."
      )
    }
  }
  if (max(shares) > 0.8) names(which.max(shares))
}

amount_numbers <- function(values, line, arg) {
  fitted <- split_amounts(line$format)
  if (!has_levels(values)) {
    unit <- unit_of(values)
    if (!is.na(unit) && paste0(0, unit) != amount_units(fitted)) {
      abort("Column {.code {line$column}} of {.arg {arg}} is in {unit}.", "Pass the fitted unit.")
    }
    return(plain_numbers(values, line, arg))
  }
  read_cells(values, line, arg, function(text) {
    parts <- split_amounts(text)
    units <- amount_units(parts)
    # "900" beside "12.5K" is in another unit, but a column of bare numbers is in the fitted one.
    is_alike <- units == amount_units(fitted) | all(units %in% c("0", NA))
    # In a coordinate, "S" and "W" are no units, but the hemispheres of negative degrees.
    sign <- ifelse(isTRUE(line$is_coordinate) & grepl("[SW]$", units), -1, 1)
    ifelse(is_alike, sign * marked_numbers(parts$number, substr(fitted$number, 2, 2)), NA)
  }, paste("all in one unit, written like", describe(line$format)))
}
