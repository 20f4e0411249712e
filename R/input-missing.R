# @param fitting Flag: must every column have a value?
usable_rows <- function(x, na_action, threads, arg, fitting = FALSE, coding = attr(x, "coding")) {
  if (core_all_finite(x, threads)) {
    return(new_rows(x, has_missing = FALSE, coding = coding))
  }
  gaps <- core_gaps(x, as.logical(is_coded(coding)), threads)
  if (gaps$has_infinity) check_no_infinity(x, arg)
  if (fitting) for (j in which(gaps$columns == nrow(x))) abort_empty_column(x, j)
  if (na_action == "fail" && any(gaps$is_incomplete)) abort_missing(x, coding, arg)
  dropped <- if (na_action == "omit") gaps$is_incomplete | gaps$is_empty else gaps$is_empty
  if (!any(dropped)) {
    return(new_rows(x, has_missing = TRUE, coding = coding))
  }
  new_rows(x[!dropped, , drop = FALSE], input = x, used = !dropped, coding = coding)
}

abort_missing <- function(x, coding, arg) {
  missing <- is.na(x)
  if (!is.null(coding)) {
    missing <- missing & !(is.nan(x) & is_coded(coding)[col(x)])
    colnames(x) <- coding$names[coding$source]
  }
  check_no_empty_rows(missing, arg)
  abort_at_first(
    missing, x, arg, "a missing value",
    "Set `na_action = \"omit\"` to skip such rows, or \"partial\" to use their other columns."
  )
}

# @param count Number of rows that take part.
check_some_used <- function(count, metric) {
  if (count == 0 && metric == "cosine") {
    abort("Every row of {.arg x} is all 0 or has a missing value.", "Pass rows with a direction.")
  }
  if (count == 0) {
    abort("Every row of {.arg x} has a missing value.", "Set {.code na_action = \"partial\"}.")
  }
}

check_no_infinity <- function(x, arg) {
  abort_at_first(
    is.infinite(x), x, arg, "an infinite value", "Remove the row, or set the value to NA."
  )
}

abort_at_first <- function(bad, x, arg, what, remedy) {
  if (any(bad)) {
    cell <- arrayInd(which.max(bad), dim(x))
    abort(
      "Column {column_label(x, cell[2])} of {.arg {arg}} has {what} in row {cell[1]}.", "{remedy}"
    )
  }
}
