# Which of a raw table's columns kmed_auto() uses, and how it reads them.

# The kinds of column that are left out, and why
unused_kinds <- c(
  ignored = "as asked", weights = "the weights", empty = "empty", constant = "constant",
  id = "an ID", text = "names or free text", many = "too many levels", list = "a list"
)

# A line for each of the user's columns: its name as `column`, whether it is `used`, and the fields
# of `new_reading()`
plan_columns <- function(x, ignore, weights) UseMethod("plan_columns")

# The table with only the used columns, as numbers and categories
planned_table <- function(x, plan) UseMethod("planned_table")

#' @export
plan_columns.default <- function(x, ignore, weights) {
  x <- raw_table(x, "x")
  lacking <- c("rows", "columns")[dim(x) == 0]
  if (length(lacking) > 0) abort("{.arg x} has no {lacking[1]}.", "Pass at least one.")
  is_ignored <- seq_len(ncol(x)) %in% ignored_columns(ignore, colnames(x), ncol(x))
  if (is.matrix(x)) {
    return(new_plan(colnames(x), replace(matrix_kinds(x), is_ignored, "ignored")))
  }
  points <- point_columns(x)
  crs <- replace(character(length(x)), points, vapply(x[points], crs_of, ""))
  source <- rep(seq_along(x), 1 + nzchar(crs))
  x <- spread_points(x)
  kinds <- evident_kinds(x)
  if (is.numeric(weights)) kinds[vapply(x, identical, TRUE, weights)] <- "weights"
  plan <- lapply(new_reading(replace(kinds, is_ignored[source], "ignored")), rep_len, length(x))
  delayedAssign("rows", nrow(x) - length(empty_rows(x)))
  for (j in which(is.na(plan$kind))) {
    line <- judge_column(x[[j]], names(x)[j], column_label(x, j), length(x) == 1, rows)
    for (field in names(plan)) plan[[field]][j] <- line[[field]]
  }
  plan$format <- ifelse(nzchar(crs[source]), crs[source], plan$format)
  new_plan(names(x), plan$kind, plan$format, plan$zone, plan$start)
}

# "number" for each column of a data frame that a few rows show to be one, and `NA` for the others
evident_kinds <- function(x) {
  bare <- which(vapply(x, is_bare_numbers, TRUE))
  rows <- screened_rows(seq_len(nrow(x)), length(x))
  # The greatest value shows whether a column of mostly zeros varies, or may hold dates as digits.
  some <- vapply(x[bare], function(values) values[c(which.max(values)[1], rows)], c(0, rows))
  has_months <- colSums(array(!is.na(digit_days(some)), dim(some))) > 0
  is_evident <- core_varies(some) & some[1, ] < 1e7 & !has_months
  is_evident[possible_identifiers(some[-1, , drop = FALSE], names(x)[bare])] <- FALSE
  replace(rep(NA_character_, length(x)), bare[which(is_evident)], "number")
}

#' @export
planned_table.default <- function(x, plan) {
  x <- raw_table(x, "x")
  if (is.matrix(x)) {
    return(if (all(plan$used)) x else keep_columns(x, plan$used))
  }
  used <- plan[plan$used, ]
  x <- read_planned(select_columns(spread_points(x), which(plan$used)), used, "x")
  # These have been judged to be categories, and a factor is taken at its word.
  for (j in which(used$kind == "category")) {
    codes <- as_levels(x[[j]])
    if (is.character(x[[j]])) x[[j]] <- factor(codes, sort_levels(levels(codes)))
  }
  x
}

# @param names Character vector, or `NULL`.
# @param ... The other arguments of `new_reading()`, for all columns.
new_plan <- function(names, kinds, ...) {
  used <- !kinds %in% names(unused_kinds)
  if (is.null(names)) names <- paste0("V", seq_along(kinds))
  if (!any(used)) {
    reasons <- list_some(paste0(column_phrases(names), " (", unused_kinds[kinds], ")"))
    abort("No column of {.arg x} is left to cluster.", "Left out: {reasons}.")
  }
  fields <- list(column = replace(names, is.na(names), ""), kind = kinds, used = used)
  list2DF(lapply(c(fields, new_reading(NA, ...)[-1]), rep_len, length(kinds)))
}

# For each column, how it was read or why it was left out
column_readings <- function(plan) {
  phrases <- c(
    number = "", date = "a date", datetime = "a date", elapsed = "a duration", ordered = "ranked",
    category = "a category, with a 0/1 column for each level"
  )
  text <- ifelse(plan$used, phrases[plan$kind], paste("left out:", unused_kinds[plan$kind]))
  for (j in which(plan$kind %in% read_kinds)) {
    format <- plan$format[j]
    text[j] <- switch(plan$kind[j],
      clock = paste("a time of day, counted from", format_time(plan$start[j], "clock")),
      tick = paste0("1 for \"", format, "\" and 0 for a blank"),
      amount = {
        around <- setdiff(strsplit(format, "0[.,]0")[[1]], "")
        if (length(around) == 0) "numbers, from text" else paste("numbers, without", quoted(around))
      },
      paste0(text[j], switch(format, dmy = ", day first", mdy = ", month first"))
    )
  }
  text
}

# The same as `frame_or_matrix()`, except that a vector of dates or times becomes a data frame too
raw_table <- function(x, arg) {
  is_time <- function() !is.null(time_reading(x)) || is.numeric(x) && are_date_digits(unclass(x))
  frame_or_matrix(if (length(dim(x)) < 2 && is_time()) list2DF(list(time = x)) else x, arg)
}

ignored_columns <- function(ignore, names, d) {
  is_known <- ignore %in% if (is.numeric(ignore)) seq_len(d) else names
  if (!all(is_known)) {
    abort(
      "{.arg ignore} has {describe(ignore[!is_known][1])}, which is no column of {.arg x}.",
      "Give names or numbers of columns."
    )
  }
  if (is.numeric(ignore)) ignore else which(names %in% ignore)
}

# @param kinds Character vector from `variation_kinds()`.
matrix_kinds <- function(x, kinds = variation_kinds(x), chosen = spread_indices(nrow(x), 10000)) {
  replace(kinds, intersect(identifier_columns(x, chosen), which(kinds == "number")), "id")
}

# New rows, read as the fitted ones were
follow_plan <- function(x, columns, arg) {
  plan <- columns$plan
  used <- plan[plan$used, ]
  if (is.data.frame(x) || nrow(plan) == 1 && !is.matrix(x)) x <- raw_table(x, arg)
  if (is.data.frame(x)) x <- spread_points(x, used, arg)
  x <- drop_unused(x, plan)
  if (all(is.matrix(x), is.numeric(x), has_names(colnames(x)), columns$names %in% colnames(x))) {
    x <- match_columns(x, columns$names, columns$d, arg)
    # A matrix can hold dates as days, as the centres do, or as the digits that were fitted.
    for (name in used$column[used$format %in% "digits"]) {
      x[, name] <- time_numbers(x[, name], used[match(name, used$column), ], arg)
    }
  } else if (is.data.frame(x) && any(used$kind %in% read_kinds)) {
    x <- read_planned(match_columns(x, used$column, nrow(used), arg), used, arg)
  }
  x
}

# Names may repeat or be lacking, so a table or a row like the fitted ones goes by place.
drop_unused <- function(x, plan) {
  is_table <- length(dim(x)) == 2
  names <- if (is_table) colnames(x) else names(x)
  is_fitted <- identical(replace(names, is.na(names), ""), plan$column) ||
    !has_names(names) && (if (is_table) ncol(x) else length(x)) == nrow(plan)
  if (!is_fitted) x else if (is_table) select_columns(x, which(plan$used)) else x[plan$used]
}

# @param plan The lines of a plan for the columns of the data frame `x`.
read_planned <- function(x, plan, arg) {
  paired <- if ("amount" %in% plan$kind) unlist(named_pairs(plan$column))
  plan$is_coordinate <- seq_len(nrow(plan)) %in% paired
  for (j in which(plan$kind %in% read_kinds)) x[[j]] <- column_numbers(x[[j]], plan[j, ], arg)
  is_box <- are_side_boxes(plan$kind)
  if (any(is_box)) x[empty_rows(x[!is_box], which(rowSums(x[is_box]) == 0)), is_box] <- NA
  x
}

# Which columns are boxes beside other columns. A row that has only those, unticked, is empty.
are_side_boxes <- function(kinds) kinds == "tick" & !all(kinds == "tick")

empty_rows <- function(x, rows = seq_len(nrow(x))) {
  for (cells in Filter(is.atomic, x)) {
    rows <- rows[if (has_levels(cells)) is_blank(cells[rows]) else is.na(cells[rows])]
  }
  rows
}
