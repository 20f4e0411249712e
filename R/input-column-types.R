# One column of the user's table: what its class means, or why it is no number.

# A vector or matrix of any type as plain numbers or logicals, with its shape and names
read_column <- function(values, label, arg) {
  if (is_duration(values)) values <- unclass(`attr<-`(values, "units", NULL))
  # What these classes store is not their numbers, and their packages may not be loaded.
  is_coded <- inherits(values, c("booltype", "bit", "float32")) || is_too_long(values)
  if (is_coded || !(is.numeric(values) || is.logical(values))) abort_unreadable(values, label, arg)
  if (!is.object(values)) {
    return(values)
  }
  read <- if (inherits(values, "haven_labelled")) labelled_numbers else as.double
  numbers <- if (inherits(values, "integer64")) integer64_numbers(values) else read(values)
  shape <- list(dim = dim(values), dimnames = dimnames(values))
  attributes(numbers) <- if (is.null(shape$dim)) list(names = names(values)) else shape
  numbers
}

# bit64 keeps an integer's bits in a double. R reads either half as `NA` if only its top bit is set.
integer64_numbers <- function(values) {
  bytes <- writeBin(as.vector(unclass(values)), raw(), endian = "little")
  halves <- matrix(readBin(bytes, "integer", 2 * length(values), endian = "little"), 2)
  2^32 * halves[2, ] + ifelse(is.na(halves[1, ]), 2^31, halves[1, ] %% 2^32)
}

# Whether integers have more digits than a double holds, as only IDs do
is_too_long <- function(values) {
  inherits(values, "integer64") && any(abs(integer64_numbers(values)) >= 2^53, na.rm = TRUE)
}

# A time of day has that class too, but wraps around at midnight.
is_duration <- function(values) inherits(values, "difftime") && !inherits(values, "hms")

duration_units <- c(secs = "s", mins = "min", hours = "h", days = "d", weeks = "week")
duration_seconds <- c(s = 1, min = 60, h = 3600, d = 86400, week = 604800)

# The names of the columns in which every value has a label, as the codes of a category do
labelled_columns <- function(x) {
  are_codes <- function(values) {
    inherits(values, "haven_labelled") && is.numeric(values) &&
      all(labelled_numbers(values) %in% c(attr(values, "labels"), NA))
  }
  names(Filter(are_codes, if (is.list(x)) x else list(x = x)))
}

# The variable labels that haven reads, under their columns' names; or `NULL`
variable_labels <- function(x) {
  labels <- if (is.list(x)) lapply(x, attr, "label", exact = TRUE)
  unlist(lapply(Filter(function(label) is_string(label) && !is_blank(label), labels), unname))
}

# A `haven_labelled` vector as numbers. SPSS marks some values as missing, and haven keeps them.
labelled_numbers <- function(values) {
  numbers <- as.double(unclass(values))
  range <- attr(values, "na_range")
  numbers[numbers %in% attr(values, "na_values")] <- NA
  if (length(range) == 2) numbers[which(numbers >= range[1] & numbers <= range[2])] <- NA
  numbers
}

# A column's unit as the units package writes it, or `NA`
unit_of <- function(values) {
  if (inherits(values, "units")) {
    need_package("units", "A column with a unit")
    return(units::deparse_unit(values))
  }
  if (is_duration(values)) duration_units[[units(values)]] else NA_character_
}

# How messages name column j of a table
column_label <- function(x, j) {
  name <- colnames(x)[j]
  if (has_names(name)) paste0("`", name, "`") else j
}

clock_advice <- "`kmed_auto()` reads dates, and times of day, which wrap around at midnight."

# Say why a column is no number, and what to do
abort_unreadable <- function(values, label, arg) {
  fault <- if (is.factor(values)) {
    c("is a factor", "Drop it, or code it as numbers, for instance with `model.matrix()`.")
  } else if (inherits(values, c("hms", "ITime"))) {
    c("holds times of day", clock_advice)
  } else if (inherits(values, c("Date", "POSIXt"))) {
    c("holds dates or times", "Convert it with `as.numeric()`, or use `kmed_auto()`.")
  } else if (is.character(values)) {
    text_fault(as.vector(unclass(values)))
  } else if (is.list(values)) {
    c("is a list", "Drop it, or spread it into numeric columns.")
  } else {
    c(paste("is of class", class(values)[1]), "Drop it, or convert it with `as.numeric()`.")
  }
  abort("Column {label} of {.arg {arg}} {fault[1]}.", "{fault[2]}")
}

# What SPSS marks as missing in a list of columns. A database keeps no such marks, so the fit
# remembers them for its SQL.
missing_codes <- function(x) {
  marks <- function(cells) list(values = attr(cells, "na_values"), range = attr(cells, "na_range"))
  Filter(function(codes) any(lengths(codes) > 0), lapply(x, marks))
}
