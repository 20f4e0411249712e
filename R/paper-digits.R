# Read the UCI pen digits: 16 whole numbers from 0 to 100 a line, then the digit
#
# Any line that is not of that form is an error, so no other file can pass for it.
read_digits <- function(path) {
  where <- "Get pendigits.tra from https://doi.org/10.24432/C5MG6K, and pass its path as `digits`."
  if (!is_string(path) || !utils::file_test("-f", path)) {
    abort("The digits experiment needs a file, but {.arg digits} is {describe(path)}.", "{where}")
  }
  lines <- read_ascii_lines(path)
  used <- which(grepl("[^ \t,;]", lines))
  fields <- strsplit(trimws(gsub("\"", "", lines[used]), whitespace = "[ \t,;]"), " *[,;\t] *")
  values <- lapply(fields, function(field) suppressWarnings(as.numeric(field)))
  valid <- vapply(
    values, function(v) length(v) == 17 && all(v %in% 0:100) && v[17] <= 9, logical(1)
  )
  if (!all(valid)) {
    abort("Line {used[!valid][1]} of {.arg digits} is not 16 whole numbers and a digit.", "{where}")
  }
  digits <- matrix(as.double(unlist(values)), ncol = 17, byrow = TRUE)
  absent <- setdiff(0:9, digits[, 17])
  if (length(absent) > 0) {
    abort("The file in {.arg digits} has no row of the digit {absent[1]}.", "{where}")
  }
  digits
}

# The file is plain ASCII, so dropping a byte-order mark and zero bytes undoes any Unicode
# encoding.
read_ascii_lines <- function(path) {
  bytes <- as.integer(readBin(path, "raw", min(file.size(path), 1e7)))
  mark <- cumsum(!bytes %in% c(0xef, 0xbb, 0xbf, 0xfe, 0xff)) == 0
  strsplit(intToUtf8(bytes[!mark & bytes != 0]), "\r\n|\r|\n")[[1]]
}
