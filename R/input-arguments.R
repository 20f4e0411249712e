# Like the other checks here, this returns the value in the type that the code relies on.
# @param value The argument's value, of any type.
# @param least,most Numbers: the bounds, which are allowed.
check_count <- function(value, arg, least = 1, most = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < least || value > most) {
    abort("{.arg {arg}} must be a whole number {bounds(least, most)}, not {describe(value)}.")
  }
  as.integer(value)
}

check_number <- function(value, arg, least = 0, most = Inf) {
  if (!is_number(value) || !is.finite(value) || value < least || value > most) {
    abort("{.arg {arg}} must be a number {bounds(least, most)}, not {describe(value)}.")
  }
  as.double(value)
}

check_flag <- function(value, arg) {
  if (!is.logical(value) || length(value) != 1 || is.na(value)) {
    abort("{.arg {arg}} must be TRUE or FALSE, not {describe(value)}.")
  }
  value
}

check_choice <- function(value, choices, arg) {
  if (length(value) > 1 && identical(value, choices[seq_along(value)])) {
    return(choices[1])
  }
  if (!is_one_of(value, choices)) {
    abort("{.arg {arg}} must be one of {quoted(choices)}, not {describe(value)}.")
  }
  value
}

is_number <- function(value) is_numbers(value, 1)

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

bounds <- function(least, most) {
  if (most >= .Machine$integer.max) {
    paste("of at least", least)
  } else {
    paste("from", least, "to", most)
  }
}

# Refuse arguments that a method would otherwise ignore
# @param ... The method's dots.
check_dots_empty <- function(...) {
  if (...length() > 0) {
    name <- c(names(list(...)), "")[1]
    abort(
      "Unknown argument {.arg {if (nzchar(name)) name else '...'}}.",
      "Check its spelling, or remove it."
    )
  }
}
