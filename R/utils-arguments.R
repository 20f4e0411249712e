# Stop unless an argument is valid, and return it. The other checks also give it the type that the
# code relies on.
# @param duty String: what it must be or do. It is evaluated only for the error.
check_argument <- function(value, is_valid, duty, arg = deparse(substitute(value))) {
  if (!is_valid) abort("{.arg {arg}} must {duty}, not {describe(value)}.")
  value
}

# @param least,most Numbers: the bounds, which are allowed.
check_count <- function(value, arg, least = 1, most = .Machine$integer.max) {
  is_valid <- is_number(value) && value == round(value) && value >= least && value <= most
  as.integer(check_argument(value, is_valid, paste("be a whole number", bounds(least, most)), arg))
}

check_number <- function(value, arg, least = 0, most = Inf) {
  is_valid <- is_number(value) && is.finite(value) && value >= least && value <= most
  as.double(check_argument(value, is_valid, paste("be a number", bounds(least, most)), arg))
}

bounds <- function(least, most) {
  if (most < .Machine$integer.max) paste("from", least, "to", most) else paste("of at least", least)
}

check_flag <- function(value, arg) {
  check_argument(value, isTRUE(value) || isFALSE(value), "be TRUE or FALSE", arg)
}

check_choice <- function(value, choices, arg) {
  if (length(value) > 1 && identical(value, choices[seq_along(value)])) value <- choices[1]
  check_argument(value, is_one_of(value, choices), paste("be one of", quoted(choices)), arg)
}

# Refuse arguments that a method would otherwise ignore
check_dots_empty <- function(...) {
  if (...length() > 0) {
    name <- sub("^$", "...", c(names(list(...)), "")[1])
    abort("Unknown argument {.arg {name}}.", "Check its spelling, or remove it.")
  }
}

is_number <- function(value) is.numeric(value) && length(value) == 1 && !is.na(value)

is_numbers <- function(value, n) is.numeric(value) && length(value) == n && !anyNA(value)

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

is_one_of <- function(value, choices) is_string(value) && value %in% choices
