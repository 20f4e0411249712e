# Which rows take part, given their missing values.

na_actions <- c("fail", "omit", "partial")

# The rows of a matrix that can get a cluster
# @param fitting Flag: must every column have a value?
# @return The list of `new_points()`, with `x` itself as `input`, and which of its rows are `used`.
#   That is `NULL` if all are.
usable_points <- function(x, na_action, engine, arg, fitting = FALSE, coding = attr(x, "coding")) {
  has_missing <- !core_all_finite(x, engine$threads)
  dropped <- if (has_missing) unusable_rows(x, na_action, engine$threads, arg, fitting, coding)
  if (engine$metric == "cosine") dropped <- union(dropped, zero_rows(x))
  used <- if (length(dropped) > 0) replace(!logical(nrow(x)), dropped, FALSE)
  kept <- if (is.null(used)) x else x[used, , drop = FALSE]
  points <- new_points(kept, NULL, has_missing && (is.null(used) || anyNA(kept)), coding)
  c(points, list(input = x, used = used))
}

unusable_rows <- function(x, na_action, threads, arg, fitting, coding) {
  gaps <- core_gaps(x, as.logical(is_coded(coding)), threads)
  if (gaps$has_infinity) check_no_infinity(x, arg)
  if (fitting) for (j in which(gaps$columns == nrow(x))) abort_empty_column(x, j)
  if (na_action == "fail" && any(gaps$is_incomplete)) abort_missing(x, coding, arg)
  which(gaps$is_empty | na_action == "omit" & gaps$is_incomplete)
}

# A row of zeros has no direction, and so no cosine with any centre.
zero_rows <- function(x) {
  zero <- seq_len(nrow(x))
  for (j in seq_len(ncol(x))) if (length(zero) > 0) zero <- zero[x[zero, j] %in% c(0, NA, NaN)]
  zero
}

abort_missing <- function(x, coding, arg) {
  missing <- is.na(x)
  if (!is.null(coding)) {
    missing <- missing & !(is.nan(x) & is_coded(coding)[col(x)])
    colnames(x) <- coding$names[coding$source]
  }
  counts <- rowSums(missing)
  empty <- which(counts > 0)
  if (ncol(x) > 1 && all(counts[empty] == ncol(x))) {
    where <- if (empty[1] + length(empty) > nrow(x)) "at its end, from" else "the first in"
    abort(
      "{.arg {arg}} has {count_of(length(empty), 'wholly empty row')}, {where} row {empty[1]}.",
      "Lines of bare separators are read so. Drop them, or set {.code na_action = \"omit\"}."
    )
  }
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
