# Factors and text become numbers on input: an indicator for each level, or an ordered factor's
# ranks. A level that is not known becomes NaN, which `na_action` ignores, unlike NA.

# How the user's columns are encoded as numbers
# @param levels List: each column's levels, or `NULL` for numbers.
# @return A list of the arguments, and for each encoded column its `source` among the user's.
new_coding <- function(names, levels, ordered) {
  widths <- ifelse(ordered, 1L, pmax(lengths(levels), 1L))
  list(names = names, levels = levels, ordered = ordered, source = rep(seq_along(names), widths))
}

numbers_coding <- function(names) {
  new_coding(names, vector("list", length(names)), logical(length(names)))
}

# Which of the user's columns become indicators
is_category <- function(coding) lengths(coding$levels) > 0 & coding$ordered %in% FALSE

# Which of the encoded columns come from levels
is_coded <- function(coding) (lengths(coding$levels) > 0)[coding$source]

# How much of one of the user's columns each encoded one is, or `NULL` without categories
indicator_weights <- function(coding) {
  if (!is.null(coding) && any(is_category(coding))) 1 / tabulate(coding$source)[coding$source]
}

has_levels <- function(values) is.factor(values) || is.character(values)

# The user's table as a plain data frame if it has factors or text, and else as a double matrix
read_table <- function(x, arg) {
  x <- frame_or_matrix(x, arg)
  worded <- if (is.data.frame(x) && nrow(x) > 0) which(vapply(x, has_levels, TRUE))
  for (j in worded) check_is_category(x[[j]], column_label(x, j), arg, length(x) == 1)
  if (length(worded) > 0) x else as_numeric_matrix(x, arg)
}

# A data frame, a factor or words as a plain data frame, and anything else as a double matrix
frame_or_matrix <- function(x, arg) {
  if (has_levels(x) && length(dim(x)) < 2) x <- data.frame(x, fix.empty.names = FALSE)
  # One column of text turns a whole matrix to text, so a matrix with numbers is refused as such.
  is_text <- is.character(x) && is.matrix(x) && length(x) > 0
  if (is_text && all(is.na(spelled_numbers(x)))) x <- as.data.frame(x)
  if (is.data.frame(x)) flatten_frame(x) else as_numeric_matrix(x, arg)
}

# A table as the encoded matrix, which keeps the coding and any units as attributes
# @param x Data frame or matrix with the coding's columns, in their order.
# @param coding List from `new_coding()`, or `NULL` if all are numbers.
encode_table <- function(x, coding, arg) {
  if (is.null(coding) && is.matrix(x)) {
    return(x)
  }
  x <- as.data.frame(x)
  units <- rep(NA_character_, length(x))
  meanings <- vector("list", length(x))
  is_leveled <- lengths(coding$levels %||% meanings) > 0
  for (j in which(is_leveled | !vapply(x, is_bare_numbers, TRUE))) {
    label <- column_label(x, j)
    units[j] <- unit_of(x[[j]])
    if (is_leveled[j]) {
      if (is.list(x[[j]])) abort("Column {label} of {.arg {arg}} is a list.", "Pass it as text.")
      x[[j]] <- as_levels(x[[j]])
      meanings[[j]] <- encode_levels(levels(x[[j]]), coding, j, label, arg)
    } else {
      # Without rows, a reader can only guess at the types.
      x[[j]] <- if (nrow(x) == 0) numeric() else read_column(x[[j]], label, arg)
    }
  }
  names <- if (is.null(coding)) names(x) else coded_names(coding)
  row_names <- if (.row_names_info(x) > 0) rownames(x)
  core_bind(x, meanings, list(
    dim = c(nrow(x), length(names)), dimnames = list(row_names, names),
    column_units = if (!all(is.na(units))) units[coding$source %||% TRUE], coding = coding
  ))
}

# The encoded columns for the coding's column j, with a row for each of the levels in `kinds`
encode_levels <- function(kinds, coding, j, label, arg) {
  levels <- coding$levels[[j]]
  rank <- match(kinds, levels)
  open <- which(is.na(rank))
  rank[open] <- match(level_values(kinds[open]), level_values(levels), incomparables = NA)
  is_unknown <- is.na(rank) & !is_blank(kinds)
  if (arg %in% c("newdata", "data")) warn_of_similar_levels(kinds[is_unknown], levels, label)
  encoded <- if (coding$ordered[j]) matrix(rank + 0) else outer(rank, seq_along(levels), "==") + 0
  encoded[is_unknown, ] <- NaN
  encoded
}

# The numbers that levels spell, or `NA`. Files and databases give "01" back as 1, and TRUE too.
level_values <- function(levels) {
  flags <- match(tolower(as_ascii(levels)), c("false", "true")) - 1
  ifelse(is.na(flags), spelled_numbers(levels), flags)
}

# A column as a factor, with any new levels in the order in which they come
as_levels <- function(values) {
  if (is.factor(values)) {
    # addNA() declares that a missing value is a category.
    if (anyNA(levels(values))) attr(values, "levels")[is.na(levels(values))] <- "<NA>"
    return(values)
  }
  text <- as.character(if (inherits(values, "haven_labelled")) c(unclass(values)) else values)
  factor(text, setdiff(text, attr(values, "na_values")))
}

# The number of rows with each level that occurs and is not blank, under the levels' names
level_counts <- function(values) {
  codes <- as_levels(values)
  counts <- stats::setNames(tabulate(codes, nlevels(codes)), levels(codes))
  counts[counts > 0 & !is_blank(levels(codes))]
}

coded_names <- function(coding) {
  unlist(Map(function(name, levels, is_category) {
    if (!is_category) name else if (nzchar(name)) paste0(name, "=", levels) else levels
  }, coding$names, coding$levels, is_category(coding)), use.names = FALSE)
}

# The encoded matrix as a data frame in the user's columns. A category takes its largest share.
decode_table <- function(x, coding) {
  if (is.null(coding)) {
    return(as.data.frame(x))
  }
  columns <- lapply(seq_along(coding$names), function(j) {
    values <- unname(x[, coding$source == j, drop = FALSE])
    levels <- coding$levels[[j]]
    rank <- if (coding$ordered[j]) round(values[, 1]) else max.col(values, "first")
    if (is.null(levels)) values[, 1] else factor(levels[rank], levels, ordered = coding$ordered[j])
  })
  table <- list2DF(stats::setNames(columns, coding$names), nrow(x))
  if (!is.null(rownames(x))) rownames(table) <- make.unique(rownames(x))
  table
}

# The level that values stand for in some of the encoded columns, or `NA` for a number
# @param values Double vector, of which only an ordered factor's ranks matter.
level_names <- function(columns, values, coding) {
  source <- coding$source[columns]
  place <- ifelse(coding$ordered[source], round(values), columns - match(source, coding$source) + 1)
  vapply(seq_along(source), function(i) c(coding$levels[[source[i]]], NA_character_)[place[i]], "")
}

check_shape_suits <- function(shape, coding) {
  if (shape != "round" && any(is_category(coding))) {
    name <- coding$names[is_category(coding)][1]
    abort(
      "{.code shape = \"{shape}\"} needs numbers, but {.code {name}} is a category.",
      "Use {.code shape = \"round\"}, or drop the categories."
    )
  }
}

# An encoded matrix with only some of the user's columns. Places stand in for lacking names.
keep_columns <- function(x, is_kept) {
  coding <- attr(x, "coding")
  places <- which(is_kept[coding$source %||% TRUE])
  kept <- select_columns(x, places)
  if (is.null(colnames(kept))) colnames(kept) <- paste0("V", places)
  if (any(lengths(coding$levels[is_kept]) > 0)) {
    parts <- lapply(coding[c("names", "levels", "ordered")], `[`, is_kept)
    attr(kept, "coding") <- do.call(new_coding, parts)
  }
  kept
}
