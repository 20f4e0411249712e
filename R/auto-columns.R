# Which of a raw table's columns kmed_auto() uses, and how it reads them.

# A category with more levels says little about any row, and each level costs a column.
most_auto_levels <- 100

# The kinds of column that are left out, and why
unused_kinds <- c(
  ignored = "as asked", weights = "the weights", empty = "empty", constant = "constant",
  id = "an ID", text = "names or free text", many = "too many levels", list = "a list"
)

# A line for each of the user's columns: its name as `column`; its `kind`; whether it is `used`; and
# for dates and times, the rest of `new_time_format()` and the `start` of the day
plan_columns <- function(x, ignore, weights) UseMethod("plan_columns")

# The table with only the used columns, as numbers and categories
planned_table <- function(x, plan) UseMethod("planned_table")

#' @export
plan_columns.default <- function(x, ignore, weights) {
  x <- raw_table(x, "x")
  if (nrow(x) == 0) abort("{.arg x} has no rows.", "Pass at least one.")
  is_ignored <- seq_len(ncol(x)) %in% ignored_columns(ignore, colnames(x), ncol(x))
  kinds <- if (is.data.frame(x)) frame_kinds(x, is_ignored, weights) else matrix_kinds(x)
  plan <- new_plan(colnames(x), replace(kinds, is_ignored, "ignored"))
  for (j in which(plan$kind %in% time_kinds)) {
    plan[j, c("format", "zone")] <- time_format(x[[j]])[c("format", "zone")]
    if (plan$kind[j] == "clock") {
      plan$start[j] <- quietest_time(time_numbers(x[[j]], plan[j, ], "x"))
    }
  }
  plan
}

#' @export
planned_table.default <- function(x, plan) {
  x <- raw_table(x, "x")
  if (is.matrix(x)) {
    return(if (all(plan$used)) x else keep_columns(x, plan$used))
  }
  used <- plan[plan$used, ]
  x <- read_times(select_columns(x, which(plan$used)), used, "x")
  # Digits in text would be refused as misread numbers, but a factor is taken at its word.
  for (j in which(used$kind == "category" & vapply(x, is.character, TRUE))) {
    text <- as_levels(x[[j]])
    if (are_text_codes(levels(text), used$column[j])) {
      x[[j]] <- factor(text, sort(levels(text), method = "radix"))
    }
  }
  x
}

# @param names Character vector, or `NULL`.
new_plan <- function(names, kinds) {
  used <- !kinds %in% names(unused_kinds)
  if (is.null(names)) names <- paste0("V", seq_along(kinds))
  if (!any(used)) {
    reasons <- list_some(paste0(column_phrases(names), " (", unused_kinds[kinds], ")"))
    abort("No column of {.arg x} is left to cluster.", "Left out: {reasons}.")
  }
  data.frame(
    column = replace(names, is.na(names), ""), kind = kinds, used = used, format = NA_character_,
    zone = "UTC", start = 0
  )
}

is_valid_plan <- function(plan, width) {
  types <- c(
    column = "character", kind = "character", used = "logical", format = "character",
    zone = "character", start = "double"
  )
  is.data.frame(plan) && identical(vapply(plan, typeof, ""), types) && !anyNA(plan[-4], TRUE) &&
    all(lengths(plan) == nrow(plan)) && sum(plan$used) == width
}

# A plain data frame, or else a double matrix
raw_table <- function(x, arg) {
  x <- levels_as_frame(x)
  if (length(dim(x)) < 2 && !is.null(time_format(x))) x <- list2DF(list(time = x))
  if (is.data.frame(x)) flatten_frame(x) else as_numeric_matrix(x, arg)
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

# @param varies Logical vector, with `NA` for an empty column.
# @param chosen Integer vector of different rows.
matrix_kinds <- function(x, varies = core_varies(x), chosen = spread_indices(nrow(x), 10000)) {
  kinds <- ifelse(is.na(varies), "empty", ifelse(varies, "number", "constant"))
  # A lone column is what the user wants clustered.
  ids <- if (ncol(x) > 1) identifier_columns(x, chosen, least = 5)
  replace(kinds, intersect(ids, which(varies)), "id")
}

frame_kinds <- function(x, is_ignored, weights) {
  vapply(seq_along(x), function(j) {
    if (is_ignored[j]) {
      return("ignored")
    }
    if (is.numeric(weights) && identical(x[[j]], weights)) "weights" else column_kind(x, j)
  }, "")
}

column_kind <- function(x, j) {
  values <- x[[j]]
  name <- names(x)[j]
  label <- column_label(x, j)
  time <- time_format(values)
  if (!is.null(time)) {
    return(c("empty", "constant", time$kind)[min(length(unique(values[!is.na(values)])), 2) + 1])
  }
  if (is.list(values)) {
    return("list")
  }
  if (has_levels(values)) {
    return(text_column_kind(values, name, label, length(x) == 1))
  }
  if (inherits(values, "integer64") && has_id_name(name)) {
    return("id")
  }
  is_wanted <- length(x) == 1 || inherits(values, "AsIs")
  number_kind(as.double(read_column(values, label, "x")), name, is_wanted)
}

number_kind <- function(numbers, name, is_wanted) {
  varies <- core_varies(numbers)
  if (!isTRUE(varies)) {
    return(if (is.na(varies)) "empty" else "constant")
  }
  some <- numbers[spread_indices(length(numbers), 10000)]
  if (!is_wanted && is_identifier(some, name, least = 5)) "id" else "number"
}

text_column_kind <- function(values, name, label, is_alone) {
  codes <- as_levels(values)
  counts <- tabulate(codes, nlevels(codes)) * !is_blank(levels(codes))
  text <- as_ascii(levels(codes)[counts > 0])
  counts <- counts[counts > 0]
  if (length(counts) < 2) {
    return(c("empty", "constant")[length(counts) + 1])
  }
  if (is.ordered(values)) {
    return("ordered")
  }
  is_rare <- seldom_repeats(counts)
  if (!is_alone && are_text_ids(text, name, is_rare)) {
    return("id")
  }
  if (is_alone || !are_text_codes(text, name)) check_is_text(values, text, label, is_rare, is_alone)
  # Remarks can repeat, but are long, and blank in most rows.
  are_remarks <- all(sum(counts) < length(codes) / 2, stats::median(nchar(text)) > 20)
  is_many <- sum(counts > 1) > most_auto_levels
  c("text", "many", "category")[match(TRUE, c(is_rare || are_remarks, is_many, TRUE))]
}

# Stop if a column is numbers that were misread. It would otherwise be left out as free text.
# @param text Character vector: its different values.
check_is_text <- function(values, text, label, is_rare, is_alone) {
  has_unit <- grepl("^ *([-+]?[0-9.,]+ ?[A-Za-z?/]{1,6}|[A-Z]{3} [-0-9,]+[.,][0-9]+) *$", text)
  if (is_rare && mean(has_unit) > 0.8) {
    abort(
      "Column {label} of {.arg x} holds numbers with a unit: {describe(text[has_unit][1])}.",
      "Parse them with {.fn readr::parse_number}, or name the column in {.arg ignore}."
    )
  }
  # Sentences and addresses can look like a misread file, but those have other separators.
  is_prose <- mean(grepl("[A-Za-z]{3}", text) & !grepl("[;\t|]", text)) > 0.5
  if (is_alone || !is_rare || !is_prose) check_is_category(values, label, "x", is_alone)
}

are_text_ids <- function(text, name, is_rare) {
  if (any(grepl("[;\t|]", c(name, text), useBytes = TRUE))) {
    return(FALSE)
  }
  are_codes <- has_id_name(name) || are_text_codes(text, name)
  if (!is_rare) {
    return(are_codes && length(text) > 10)
  }
  are_codes || all(grepl("^[A-Za-z]+[-_]?[0-9]+$", text)) ||
    all(grepl("^[0-9]+$", text)) && is_identifier(as.numeric(text), name, least = 5)
}

# Other data, as the table that was fitted became by its plan
follow_plan <- function(x, columns, arg) {
  plan <- columns$plan
  if (is.data.frame(x) || nrow(plan) == 1 && !is.matrix(x)) x <- raw_table(x, arg)
  # Names may repeat, so the table that was fitted goes by place.
  is_fitted <- identical(replace(colnames(x), is.na(colnames(x)), ""), plan$column)
  if (is_fitted) x <- select_columns(x, which(plan$used))
  is_encoded <- all(is.matrix(x), has_names(colnames(x)), columns$names %in% colnames(x))
  if (is_encoded && is.numeric(x)) {
    return(match_columns(x, columns$names, columns$d, arg))
  }
  x <- drop_unused(x, plan$used)
  used <- plan[plan$used, ]
  if (is.data.frame(x) && any(used$kind %in% time_kinds)) {
    x <- read_times(match_columns(x, used$column, nrow(used), arg), used, arg)
  }
  x
}

# Names say which columns are wanted. Without them, a table or row of the full width goes by place.
drop_unused <- function(x, is_used) {
  if (length(dim(x)) == 2) {
    is_placed <- !has_names(colnames(x)) && ncol(x) == length(is_used)
    if (is_placed) select_columns(x, which(is_used)) else x
  } else {
    if (is.null(names(x)) && length(x) == length(is_used)) x[is_used] else x
  }
}
