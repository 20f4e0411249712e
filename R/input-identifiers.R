# Columns that name rows, and measure nothing.

# "id", "customer_id", "customerID" and "empno", but not "acid"; and postcodes
has_id_name <- function(names) {
  names <- as_ascii(as.character(names))
  holders <- "user|cust|customer|client|emp|employee|patient|subject|member|account|product|store"
  grepl("(^|[^a-z])(id|ids|uuid|guid|zip|zip.?code|post(al)?.?code)($|[^a-z])", names, TRUE) |
    grepl("[a-z](ID|Id)$", names) |
    grepl(paste0("^(", holders, ")[ _.]?(id|no|nr|number)$"), names, TRUE)
}

# "order_no", "SEQN" and "index", but not "number_of_visits" or "price_index". These can name
# measurements too, so they count only if no value repeats.
has_serial_name <- function(names) {
  names <- gsub("([a-z])([A-Z])", "\\1 \\2", as_ascii(as.character(names)))
  words <- "no|nr|number|key|code|serial|phone|tel|ssn|mrn|seqn"
  last_word <- paste0("(^|[^a-z]|cust|acct|order)(", words, ")[.]?$|num$")
  whole_name <- "^(index|row|unnamed.*|[.]+1)$"
  grepl(last_word, names, TRUE) | grepl(whole_name, names, TRUE) | endsWith(names, "ID")
}

# Whether a column of numbers is an ID or a row number
#
# A measurement can be sorted, or differ in every row. But among whole numbers that lie close
# together, some would coincide, unless they are the even steps of a dose or the like.
# @param values Double vector: the column's values in different rows.
# @param least Whole number: fewer values are no evidence.
is_identifier <- function(values, name, least = 20) {
  values <- values[!is.na(values)]
  n <- length(values)
  if (n < least || any(values != round(values))) {
    return(FALSE)
  }
  if (has_id_name(name)) {
    return(TRUE)
  }
  expected_repeats <- n^2 / (2 * (diff(range(values)) + 1))
  is_dense <- function() expected_repeats >= 10 && min(diff(sort(values))) == 1
  !anyDuplicated(values) && (is_dense() || all(values == seq_len(n)) || has_serial_name(name))
}

# Which columns of a matrix are such. The first rows clear most at a glance.
identifier_columns <- function(x, chosen, least = 20) {
  first <- x[chosen[seq_len(min(3, length(chosen)))], , drop = FALSE]
  names <- if (is.null(colnames(x))) character(ncol(x)) else colnames(x)
  open <- which(.colSums(first != round(first), nrow(first), ncol(x), TRUE) == 0)
  # A wide table of counts has many columns that start with whole numbers, but they repeat.
  some <- x[chosen[spread_indices(length(chosen), 20)], open, drop = FALSE]
  differ <- colSums(some[-1, , drop = FALSE] == some[-nrow(some), , drop = FALSE], TRUE) == 0
  open <- open[differ | has_id_name(names[open])]
  open[vapply(open, function(j) is_identifier(x[chosen, j], names[j], least), TRUE)]
}

warn_of_identifiers <- function(rows) {
  if (ncol(rows$x) == 1 || is.null(rows$sample)) {
    return(invisible())
  }
  found <- identifier_columns(rows$x, unique(rows$sample$rows))
  found <- setdiff(found, which(as.logical(is_coded(rows$coding))))
  if (length(found) > 0) {
    warn(
      "Column {column_label(rows$input, found[1])} looks like an ID or a row number.",
      "It counts as a measurement. Drop it, or use {.fn kmed_auto}, which leaves it out.",
      class = "kmedhybrid_id_column"
    )
  }
}

# Digits that are kept as text for a reason: leading zeros, one long width, or the column's name
are_text_codes <- function(text, name) {
  text <- trimws(as_ascii(text[!is_blank(text)]))
  is_wide <- length(unique(nchar(text))) == 1 && nchar(text[1]) >= 5
  length(text) > 0 && all(grepl("^[+]?[0-9]+$", text)) &&
    (any(grepl("^0[0-9]|^[+][0-9]{8}", text)) || is_wide || has_id_name(name))
}
