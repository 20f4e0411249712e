# One column of the user's table: what its class means, or why it is no number.

# A column as plain numbers or logicals, with its shape and names
# @param values Vector or matrix of any type.
# @param arg String: the table's name.
read_column <- function(values, label, arg) {
  # What these classes store is not their numbers, and their packages may not be loaded.
  is_coded <- inherits(values, c("integer64", "booltype", "bit", "float32"))
  if (is_coded || !(is.numeric(values) || is.logical(values))) {
    fault <- column_fault(values)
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

# SPSS marks some values as missing, and haven keeps them.
# @param values A `haven_labelled` vector.
labelled_numbers <- function(values) {
  numbers <- as.double(unclass(values))
  range <- attr(values, "na_range")
  numbers[numbers %in% attr(values, "na_values")] <- NA
  if (length(range) == 2) numbers[which(numbers >= range[1] & numbers <= range[2])] <- NA
  numbers
}

# @return String: its unit from the units package, or `NA`.
unit_of <- function(values) {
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
column_fault <- function(values) {
  if (is.factor(values)) {
    text <- as.character(values)
    c(
      misreading(text, which(is_unreadable(text))),
      "is a factor", "Drop it, or code it as numbers, for instance with `model.matrix()`."
    )
  } else if (inherits(values, c("Date", "POSIXt", "difftime"))) {
    c("holds dates or times", "Drop it, or convert it with `as.numeric()`.")
  } else if (is.character(values)) {
    text_fault(as.vector(unclass(values)))
  } else if (is.list(values)) {
    c("is a list", "Drop it, or spread it into numeric columns.")
  } else {
    c(paste("is of class", class(values)[1]), "Drop it, or convert it with `as.numeric()`.")
  }
}
