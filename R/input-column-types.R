# One column of the user's table: what its class means, or why it is no number.

# A column as plain numbers or logicals, with its shape and names
# @param values Vector or matrix of any type.
# @param arg String: the table's name.
read_column <- function(values, label, arg) {
  if (is_duration(values)) values <- unclass(`attr<-`(values, "units", NULL))
  # What these classes store is not their numbers, and their packages may not be loaded.
  is_coded <- inherits(values, c("integer64", "booltype", "bit", "float32"))
  if (is_coded || !(is.numeric(values) || is.logical(values))) {
    fault <- column_fault(values, label)
    abort("Column {label} of {.arg {arg}} {fault[1]}.", "{fault[2]}")
  }
  if (!is.object(values)) {
    return(values)
  }
  numbers <- if (inherits(values, "haven_labelled")) labelled_numbers(values) else as.double(values)
  shape <- list(dim = dim(values), dimnames = dimnames(values))
  attributes(numbers) <- if (is.null(shape$dim)) list(names = names(values)) else shape
  numbers
}

# A time of day has that class too, but wraps around at midnight.
is_duration <- function(values) inherits(values, "difftime") && !inherits(values, "hms")

duration_units <- c(secs = "s", mins = "min", hours = "h", days = "d", weeks = "week")
duration_seconds <- c(s = 1, min = 60, h = 3600, d = 86400, week = 604800)

# The names of the columns in which every value has a label, as the codes of a category do; or
# `NULL`
labelled_columns <- function(x) {
  are_codes <- function(values) {
    inherits(values, "haven_labelled") && is.numeric(values) &&
      all(labelled_numbers(values) %in% c(attr(values, "labels"), NA))
  }
  if (!is.data.frame(x)) x <- list(x = x)
  found <- names(x)[vapply(x, are_codes, TRUE)]
  if (length(found) > 0) found
}

# SQL must know these, since not every database casts them to numbers.
logical_columns <- function(x) {
  is_logical <- if (is.data.frame(x)) vapply(x, is.logical, TRUE) else is.logical(x)
  found <- if (length(dim(x)) == 2) colnames(x)[is_logical]
  if (length(found) > 0) found
}

# The variable labels that haven reads, under their columns' names; or `NULL`
variable_labels <- function(x) {
  labels <- if (is.data.frame(x)) lapply(x, attr, "label", exact = TRUE)
  unlist(lapply(Filter(function(label) is_string(label) && !is_blank(label), labels), unname))
}

# SPSS marks some values as missing, and haven keeps them.
# @param values A `haven_labelled` vector.
labelled_numbers <- function(values) {
  numbers <- as.double(unclass(values))
  range <- attr(values, "na_range")
  numbers[numbers %in% attr(values, "na_values")] <- NA
  if (length(range) == 2) numbers[which(numbers >= range[1] & numbers <= range[2])] <- NA
  numbers
}

# @return String: its unit as the units package writes it, or `NA`.
unit_of <- function(values) {
  if (is_duration(values)) {
    return(duration_units[[units(values)]])
  }
  if (!inherits(values, "units")) {
    return(NA_character_)
  }
  need_package("units", "A column with a unit")
  units::deparse_unit(values)
}

# How messages name a column
# @param x Matrix, data frame or vector.
# @param j Whole number: the column.
column_label <- function(x, j) {
  name <- colnames(x)[j]
  if (length(name) == 0 || is.na(name) || !nzchar(name)) j else paste0("`", name, "`")
}

# @return Two strings: what is wrong, and what to do.
column_fault <- function(values, label) {
  if (is.factor(values)) {
    text <- as.character(values)
    c(
      misreading(text, which(is_unreadable(text))),
      "is a factor", "Drop it, or code it as numbers, for instance with `model.matrix()`."
    )
  } else if (inherits(values, c("hms", "ITime"))) {
    c("holds times of day", clock_advice)
  } else if (inherits(values, c("Date", "POSIXt"))) {
    c("holds dates or times", "Convert it with `as.numeric()`, or use `kmed_auto()`.")
  } else if (is.character(values)) {
    text_fault(as.vector(unclass(values)), label)
  } else if (is.list(values)) {
    c("is a list", "Drop it, or spread it into numeric columns.")
  } else {
    c(paste("is of class", class(values)[1]), "Drop it, or convert it with `as.numeric()`.")
  }
}

clock_advice <- paste(
  "They wrap around at midnight, so plain numbers would put 23:59 far from 00:01.",
  "Use `kmed_auto()`, or replace it by the sine and cosine of `2 * pi * seconds / 86400`."
)
