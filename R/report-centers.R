# Centres as a person reads them.

# The part of a fit's centres that is printed
# @return The `contrast` of the clusters that are shown, with their `names`; the user's `columns`
#   to show; the `digits` that the values need; whether their statistics are marked; and the
#   lines `below` them.
shown_centers <- function(fit, contrast) {
  clusters <- printed_clusters(fit)
  contrast$typical <- contrast$typical[clusters, , drop = FALSE]
  contrast$difference <- contrast$difference[clusters, , drop = FALSE]
  columns <- distinctive_columns(contrast, max_printed_columns)
  hidden <- c(length(fit$size) - length(clusters), length(contrast$coding$names) - length(columns))
  more <- c(count_of(hidden[1], "more cluster"), count_of(hidden[2], "more column"))[hidden > 0]
  is_marked <- !is.null(fit$typical) || is_connected(fit)
  left_out <- "the outliers"
  if (isTRUE(fit$wild$flagged_rows > 0)) left_out <- "outlying cells, and rows that are far anyway"
  c(contrast, list(
    names = shorten(cluster_labels(fit)[clusters], 24), columns = columns,
    digits = needed_digits(contrast$typical, fit$space), is_marked = is_marked,
    below = c(
      if (any(hidden > 0)) paste("... with", paste(more, collapse = " and ")),
      left_out_note(length(clusters), length(fit$size), "tidy()"),
      if (is_connected(fit)) "These medians need not lie in their clusters; the `prototypes` do.",
      if (anyNA(contrast$typical)) "NA means that the cluster has no usable value in that column.",
      if (sum(fit$outlier_count) > 0) {
        strwrap(paste0("These values leave out ", left_out, "; cluster_table() covers all rows."))
      }
    )
  ))
}

print_centers <- function(shown, digits) {
  coding <- shown$coding
  least <- check_number(digits %||% getOption("digits"), "digits", most = 22)
  first <- match(shown$columns, coding$source)
  cells <- Map(function(j, digits, statistic) {
    values <- shown$typical[, coding$source == j, drop = FALSE]
    replace(format_column(values, coding, j, digits, statistic), is.na(values[, 1]), "NA")
  }, shown$columns, pmax(shown$digits[first], least), shown$statistic[first])
  names <- filled_names(coding$names)[shown$columns]
  if (is.numeric(names)) names <- paste0("[,", names, "]")
  marks <- c(mean = " (mean)", "share above 0" = " > 0", median = "", share = "")
  if (shown$is_marked) {
    names <- paste0(names, marks[replace(shown$statistic, shown$is_yes_no, "share")[first]])
  }
  writeLines(c("", if (shown$is_marked) "Typical values (medians, unless marked):" else "Centres:"))
  cells <- matrix(unlist(cells), ncol = length(names), dimnames = list(shown$names, names))
  print(cells, quote = FALSE, right = TRUE)
  writeLines(shown$below)
}

# One of the user's columns: numbers, an ordered factor's level, or a category's commonest
# @param values Double matrix: the encoded columns for it.
format_column <- function(values, coding, j, digits, statistic) {
  levels <- shorten(as.character(coding$levels[[j]]), 20)
  if (isTRUE(coding$kinds[j] %in% time_kinds)) {
    format_time(values[, 1], coding$kinds[j], coding$zones[j])
  } else if (identical(statistic, "share above 0")) {
    format_percent(values[, 1])
  } else if (length(levels) == 0) {
    format(values[, 1], digits = digits)
  } else if (coding$ordered[j]) {
    levels[pmin(pmax(round(values[, 1]), 1), length(levels))]
  } else {
    shares <- format(format_percent(apply(values, 1, max)), justify = "right")
    paste(levels[max.col(values, "first")], shares)
  }
}

# Each column gets the significant digits that show its range, and that tell apart any two centres
# which differ most in that column.
needed_digits <- function(centers, space) {
  centers <- complete_centers(centers, new_points(centers))
  weights <- column_weights(space, centers)
  gaps <- apply(centers, 2, function(values) diff(range(values)))
  for (pair in if (nrow(centers) > 1) utils::combn(nrow(centers), 2, simplify = FALSE)) {
    gap <- abs(centers[pair[1], ] - centers[pair[2], ])
    widest <- which.max(gap * weights)
    if (gap[widest] > 0) gaps[widest] <- min(gaps[widest], gap[widest])
  }
  needed <- floor(log10(apply(abs(centers), 2, max))) - floor(log10(gaps)) + 2
  ifelse(is.finite(needed), pmin(pmax(needed, 1), 15), 1)
}
