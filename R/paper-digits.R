# Read the UCI pen digits: 16 whole numbers from 0 to 100 a line, then the digit
#
# Every line is checked, so that no other table is scored as if it were the paper's.
read_digits <- function(path) {
  where <- "Get pendigits.tra from https://doi.org/10.24432/C5MG6K, and pass its path as `digits`."
  if (!is_string(path) || !utils::file_test("-f", path)) {
    abort("The digits experiment needs a file, but {.arg digits} is {describe(path)}.", "{where}")
  }
  lines <- readLines(path, warn = FALSE)
  bad <- grep("^(( *(100|[0-9]?[0-9]) *,){16} *[0-9])? *$", lines, invert = TRUE, useBytes = TRUE)
  if (length(bad) > 0) {
    abort("Line {bad[1]} of {.arg digits} is not 16 numbers and a digit, with commas.", "{where}")
  }
  digits <- matrix(scan(text = lines, sep = ",", quiet = TRUE), ncol = 17, byrow = TRUE)
  absent <- setdiff(0:9, digits[, 17])
  if (length(absent) > 0) {
    abort("The file in {.arg digits} has no row of the digit {absent[1]}.", "{where}")
  }
  digits
}
