# Which levels a table's factors and text have. Each part is counted where it is held.

max_levels <- 1000

# Each level's rows and weight in one result of `read_table()`, with `NULL` for a column of numbers
# @param weights Any object: the rows' weights if it can be that, as is checked elsewhere.
count_levels <- function(x, weights) {
  are_weights <- is.numeric(weights) && length(weights) == nrow(x) && any(weights > 0, na.rm = TRUE)
  weights <- if (are_weights) pmax(as.double(weights), 0, na.rm = TRUE) else 1
  lightest <- if (min(weights) > 0) min(weights) else min(weights[weights > 0])
  columns <- if (is.data.frame(x)) x else stats::setNames(vector("list", ncol(x)), colnames(x))
  lapply(columns, function(values) {
    if (has_levels(values)) {
      kinds <- as_levels(values)
      rows <- tabulate(kinds, nlevels(kinds))
      mass <- if (are_weights) vapply(split(weights, kinds), sum, 1) else rows
      kept <- !is_blank(levels(kinds))
      list(
        levels = levels(kinds)[kept], is_factor = is.factor(values), ordered = is.ordered(values),
        rows = rows[kept], mass = as.double(mass[kept]), lightest = lightest
      )
    }
  })
}

# The coding of a whole table, or `NULL` if it has only numbers
# @param counts List of results of `count_levels()`, with their columns in one order.
# @param longest Number of rows in the largest part.
find_coding <- function(counts, longest) {
  names <- names(counts[[1]]) %||% character(length(counts[[1]]))
  columns <- lapply(seq_along(names), function(j) Filter(Negate(is.null), lapply(counts, `[[`, j)))
  if (all(lengths(columns) == 0)) {
    return(NULL)
  }
  ordered <- vapply(columns, function(parts) any(vapply(parts, `[[`, TRUE, "ordered")), TRUE)
  labels <- ifelse(nzchar(names), paste0("`", names, "`"), seq_along(names))
  levels <- Map(function(parts, is_ordered, label) {
    if (length(parts) > 0) (if (is_ordered) join_orders else common_levels)(parts, label)
  }, columns, ordered, labels)
  coding <- new_coding(names, unname(levels), ordered)
  cells <- as.double(longest) * length(coding$source)
  if (cells > max_dense_bytes / 8 && any(is_category(coding))) {
    widest <- which.max(tabulate(coding$source))
    abort(
      "Column {labels[widest]} has {length(levels[[widest]])} levels, and each becomes a column.",
      "The table would take {round(cells * 8e-9, 1)} GB; the limit is 2 GB.",
      "Join its rarer levels, or drop it."
    )
  }
  coding
}

# A category's levels, without those so rare that they are likelier to be typos
# @param parts List: one column of each result of `count_levels()`.
common_levels <- function(parts, label) {
  pooled <- function(name) unlist(lapply(parts, `[[`, name))
  levels <- unique(pooled("levels"))
  if (!all(pooled("is_factor"))) levels <- sort_levels(levels)
  sums <- rowsum(cbind(pooled("rows"), pooled("mass")), match(pooled("levels"), levels))
  present <- levels[sums[, 1] > 0]
  if (length(present) == 0) abort("Column {label} is wholly missing.", "It is empty: drop it.")
  if (seldom_repeats(sums[, 1], all(pooled("is_factor")))) {
    abort(
      "Column {label} is text that seldom repeats, like names or free text, and not a category.",
      "Drop it, or move it to the row names. It holds {describe(present[1])}.",
      if (!seldom_repeats(sums[, 1], TRUE)) "If it is a category, make it a {.fn factor}."
    )
  }
  warn_of_similar_levels(present, present, label)
  # Among a few rows, one is not rare.
  single <- min(1.5 * min(pooled("lightest")), sum(sums[, 2]) / 30)
  levels <- levels[sums[, 2] > max(single, sum(sums[, 2]) / (2 * max_levels))]
  if (length(levels) > max_levels || length(levels) == 0) {
    abort(
      "Column {label} has {format_count(length(present))} levels; the limit is 1,000.",
      "Join its rarer levels, or drop it."
    )
  }
  levels
}

# Radix order does not depend on the locale.
sort_levels <- function(levels) levels[order(as_ascii(levels), method = "radix")]

# The one order of levels that every part's agrees with. A part may lack some.
join_orders <- function(parts, label) {
  orders <- lapply(Filter(function(part) part$ordered, parts), `[[`, "levels")
  levels <- character()
  while (length(unlist(orders)) > 0) {
    first <- setdiff(unlist(lapply(orders, utils::head, 1)), unlist(lapply(orders, `[`, -1)))
    if (length(first) != 1) {
      abort(
        "The sources don't agree on one order of the levels of column {label}.",
        "Give it the same levels in each."
      )
    }
    levels <- c(levels, first)
    orders <- lapply(orders, setdiff, first)
  }
  levels
}

# Whether text names things: most rows are alone in their level, or with a few others in one of
# many levels. A small table's categories have few rows too, but no more levels than the months.
# @param is_declared Flag: has the user called it a category? Then only lone rows count.
seldom_repeats <- function(counts, is_declared) {
  levels <- sum(counts > 0)
  few <- if (is_declared || levels <= 12) 1 else min(9, levels / 3)
  sum(counts[counts <= few]) > max(2, sum(counts) / 2)
}

# Warn of a level that differs from another only in case or spaces
warn_of_similar_levels <- function(found, known, label) {
  folded <- function(text) tolower(gsub("[[:space:]\u00a0]+", "", as_utf8(text)))
  similar <- known[match(folded(found), folded(known))]
  odd <- which(similar != found)[1]
  if (!is.na(odd)) {
    warn(
      "Column {label} has {describe(found[odd])} and {describe(similar[odd])} as two levels.",
      if (as_utf8(found[odd]) == as_utf8(similar[odd])) {
        "They differ only in encoding. Read the file with {.code fileEncoding = \"latin1\"}."
      } else {
        "They differ only in case or spaces. To join them, use {.fn tolower} and {.fn trimws}."
      },
      class = "kmedhybrid_similar_levels"
    )
  }
}
