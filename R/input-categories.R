# Factors and text become numbers at the door: an indicator for each level, or an ordered factor's
# ranks. A level that is not known becomes NaN, which unlike NA is no matter for `na_action`.

# How a table's columns are encoded as numbers
# @param names Character vector: the user's columns.
# @param levels List: each column's levels, or `NULL` for numbers.
# @return A list of those, and for each of the encoded columns its `source` among the user's.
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
  x <- levels_as_frame(x)
  if (is.data.frame(x)) x <- flatten_frame(x)
  if (!is.data.frame(x) || nrow(x) == 0 || !any(vapply(x, has_levels, TRUE))) {
    return(as_numeric_matrix(x, arg))
  }
  for (j in seq_along(x)) {
    if (has_levels(x[[j]])) check_is_category(x[[j]], column_label(x, j), arg, length(x) == 1)
  }
  x
}

# A factor, or a vector or matrix of words, as a data frame. Anything else stays as it is.
levels_as_frame <- function(x) {
  if (has_levels(x) && length(dim(x)) < 2) {
    return(data.frame(x, fix.empty.names = FALSE))
  }
  # One column of text turns a whole matrix to text, so a matrix with numbers is refused as such.
  is_text <- is.character(x) && is.matrix(x) && length(x) > 0
  if (is_text && all(is.na(suppressWarnings(as.numeric(as_ascii(x)))))) as.data.frame(x) else x
}

# A table as the encoded matrix, which keeps the coding as an attribute
# @param x Data frame or matrix with the coding's columns, in their order.
# @param coding List from `new_coding()`, or `NULL` if `x` is the encoded matrix already.
encode_table <- function(x, coding, arg) {
  if (is.null(coding)) {
    return(x)
  }
  x <- as.data.frame(x)
  units <- vapply(x, unit_of, "", USE.NAMES = FALSE)[coding$source]
  meanings <- vector("list", length(x))
  for (j in seq_along(x)) {
    label <- column_label(x, j)
    if (length(coding$levels[[j]]) == 0) {
      if (!is_bare_numbers(x[[j]])) x[[j]] <- read_column(x[[j]], label, arg)
    } else {
      if (is.list(x[[j]])) abort("Column {label} of {.arg {arg}} is a list.", "Pass it as text.")
      x[[j]] <- as_levels(x[[j]])
      meanings[[j]] <- encode_levels(levels(x[[j]]), coding, j, label, arg)
    }
  }
  if (all(is.na(units))) units <- NULL
  bind_columns(x, meanings, coded_names(coding), column_units = units, coding = coding)
}

# The encoded columns, with a row for each of a column's levels
# @param kinds Character vector: those levels.
# @param j Whole number: which of the coding's it is.
encode_levels <- function(kinds, coding, j, label, arg) {
  levels <- coding$levels[[j]]
  rank <- match(kinds, levels)
  open <- which(is.na(rank))
  if (length(open) > 0) {
    rank[open] <- match(level_values(kinds[open]), level_values(levels), incomparables = NA)
  }
  is_unknown <- is.na(rank) & !is_blank(kinds)
  if (arg %in% c("newdata", "data")) warn_of_similar_levels(kinds[is_unknown], levels, label)
  encoded <- if (coding$ordered[j]) matrix(rank + 0) else outer(rank, seq_along(levels), "==") + 0
  encoded[is_unknown, ] <- NaN
  encoded
}

# The numbers that levels spell, or `NA`. Files and databases give "01" back as 1, and TRUE too.
level_values <- function(levels) {
  text <- as_ascii(levels)
  flags <- match(tolower(text), c("false", "true")) - 1
  ifelse(is.na(flags), suppressWarnings(as.numeric(text)), flags)
}

# A column as a factor, with any new levels in the order in which they come
as_levels <- function(values) {
  if (is.factor(values)) {
    # addNA() declares that a missing value is a category.
    if (anyNA(levels(values))) attr(values, "levels")[is.na(levels(values))] <- "<NA>"
    return(values)
  }
  is_spss <- inherits(values, "haven_labelled")
  text <- as.character(if (is_spss) as.vector(unclass(values)) else values)
  if (is_spss) text[text %in% attr(values, "na_values")] <- NA
  kinds <- unique(text)
  structure(match(text, kinds), levels = kinds, class = "factor")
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
    if (is.null(levels)) {
      return(values[, 1])
    }
    rank <- if (coding$ordered[j]) round(values[, 1]) else max.col(values, "first")
    factor(levels[rank], levels, ordered = coding$ordered[j])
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
      "A learned {.arg shape} needs numbers, but {.code {name}} is a category.",
      "Use {.code shape = \"round\"}, or drop the categories."
    )
  }
}

# An encoded matrix with only some of the user's columns. Those without names are named by their
# places.
# @param is_kept Logical vector.
keep_columns <- function(x, is_kept) {
  coding <- attr(x, "coding")
  places <- which(if (is.null(coding)) is_kept else is_kept[coding$source])
  kept <- select_columns(x, places)
  if (is.null(colnames(kept))) colnames(kept) <- paste0("V", places)
  if (any(lengths(coding$levels[is_kept]) > 0)) {
    attr(kept, "coding") <- new_coding(
      coding$names[is_kept], coding$levels[is_kept], coding$ordered[is_kept]
    )
  }
  kept
}
