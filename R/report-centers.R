# Centres as a person reads them.

# The part of a fit's centres that is printed
# @return A list: the first clusters' typical values as `centers`, each column's `statistic`, a
#   `title`, the fit's `coding`, the `digits` that they need, the user's `columns` to show, and how
#   many clusters and columns are `hidden`.
shown_centers <- function(fit, contrast) {
  coding <- fit_coding(fit)
  first <- seq_len(min(nrow(fit$centers), max_printed_rows))
  contrast[c("typical", "difference")] <- lapply(contrast[c("typical", "difference")], function(m) {
    m[first, , drop = FALSE]
  })
  centers <- contrast$typical
  columns <- telling_columns(contrast, coding, max_printed_columns)
  list(
    centers = centers, coding = coding, digits = telling_digits(centers, fit$space),
    columns = columns, statistic = contrast$statistic, is_yes_no = contrast$is_yes_no,
    names = cluster_labels(fit)[first],
    title = if (is.null(fit$typical)) "Centres:" else "Typical values (medians, unless marked):",
    hidden = c(nrow(fit$centers) - length(first), length(coding$names) - length(columns))
  )
}

print_centers <- function(shown, digits) {
  coding <- shown$coding
  least <- if (is.null(digits)) getOption("digits") else check_number(digits, "digits", most = 22)
  digits <- pmax(rep_len(c(shown$digits, 1), ncol(shown$centers)), least)
  cells <- lapply(shown$columns, function(j) {
    columns <- which(coding$source == j)
    values <- shown$centers[, columns, drop = FALSE]
    format_column(values, coding, j, digits[columns[1]], shown$statistic[columns[1]])
  })
  names <- filled_names(coding$names)[shown$columns]
  if (is.numeric(names)) names <- paste0("[,", names, "]")
  statistic <- replace(shown$statistic, shown$is_yes_no, "share")
  statistic <- statistic[match(shown$columns, coding$source)]
  names <- if (identical(shown$title, "Centres:")) names else marked_names(names, statistic)
  writeLines(c("", shown$title))
  k <- nrow(shown$centers)
  clusters <- if (is.null(shown[["names"]])) seq_len(k) else shorten(shown[["names"]], 24)
  print(matrix(unlist(cells), k, dimnames = list(clusters, names)), quote = FALSE, right = TRUE)
  hidden <- shown$hidden
  more <- c(count_of(hidden[1], "more cluster"), count_of(hidden[2], "more column"))[hidden > 0]
  if (length(more) > 0) writeLines(paste("... with", paste(more, collapse = " and ")))
}

# Columns' names, with the statistic that describes them unless it is the median
marked_names <- function(names, statistic) {
  paste0(
    names,
    ifelse(statistic %in% "mean", " (mean)", ifelse(statistic %in% "share above 0", " > 0", ""))
  )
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

# For each column, the significant digits that show its range, and the gap of any two centres that
# differ most there
telling_digits <- function(centers, space) {
  weights <- column_weights(space, centers)
  gaps <- apply(centers, 2, function(values) diff(range(values)))
  for (g in seq_len(nrow(centers))) {
    for (h in seq_len(g - 1)) {
      gap <- abs(centers[g, ] - centers[h, ])
      widest <- which.max(gap * weights)
      if (gap[widest] > 0) gaps[widest] <- min(gaps[widest], gap[widest])
    }
  }
  needed <- floor(log10(apply(abs(centers), 2, max))) - floor(log10(gaps)) + 2
  ifelse(is.finite(needed), pmin(pmax(needed, 1), 15), 1)
}
