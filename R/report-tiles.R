# The two plots that are grids of coloured tiles, with the table's columns down the side.

max_drawn_columns <- 30

# What such a plot shows, for base graphics and ggplot2 alike
# @param value Double matrix from -1 for blue to 1 for orange, with a row for each name.
# @param ticks Numeric vector, named: places across, in tiles.
# @param text Character matrix like `value`, or `NULL`.
# @return A list of those, with `value` and `text` as a data frame of `tiles`.
new_tiles <- function(value, names, ticks, title, across, note, text = NULL) {
  ramp <- grDevices::colorRamp(c("#3A8FC4", "#F7F7F7", "#E0802B"), space = "Lab")
  level <- (pmin(pmax(replace(value, is.na(value), 0), -1), 1) + 1) / 2
  tiles <- data.frame(
    x = c(col(value)), y = nrow(value) + 1 - c(row(value)),
    fill = grDevices::rgb(ramp(c(level)), maxColorValue = 255),
    text = if (is.null(text)) "" else c(text)
  )
  list(
    tiles = tiles, names = rev(shorten(one_line(names), 30)), ticks = ticks, title = title,
    across = across,
    note = note
  )
}

profile_view <- function(fit, data) {
  fit <- check_fit(fit)
  contrast <- contrast_clusters(fit, data)
  coding <- contrast$coding
  telling <- telling_columns(contrast, coding, max_drawn_columns)
  columns <- unique(telling_cells(contrast, coding)[, 2])
  columns <- columns[coding$source[columns] %in% telling]
  # Columns that mark the same cluster stand together, the clearest first.
  difference <- t(contrast$difference[, columns, drop = FALSE])
  difference[is.na(difference)] <- 0
  by_peak <- order(max.col(difference, "first"), -apply(difference, 1, max))
  columns <- columns[by_peak]
  k <- length(fit$size)
  sizes <- if (k <= 8) paste0(" (", format_count(fit$size), ")")
  new_tiles(
    difference[by_peak, , drop = FALSE] / 2,
    marked_names(drawn_names(fit), contrast$statistic)[columns],
    stats::setNames(seq_len(k), paste0(seq_len(k), sizes)), "What sets the clusters apart",
    if (k <= 8) "Cluster (rows)" else "Cluster",
    paste0(
      "Medians, unless marked. Orange is above the value for all rows, blue below",
      columns_note(length(telling), length(coding$names), "most distinctive")
    ),
    if (k <= 12) t(typical_text(contrast, columns, fit))
  )
}

typical_text <- function(contrast, columns, fit) {
  typical <- contrast$typical
  coding <- fit_coding(fit)
  digits <- pmax(telling_digits(replace(typical, is.na(typical), 0), fit$space), 2)
  cells <- lapply(columns, function(j) {
    source <- coding$source[j]
    if (startsWith(contrast$statistic[j], "share")) {
      return(format_percent(typical[, j]))
    }
    vapply(
      typical[, j], function(value) format_column(matrix(value), coding, source, digits[j], ""), ""
    )
  })
  matrix(unlist(cells), nrow(typical))
}

cells_view <- function(fit, data) {
  fit <- check_fit(fit)
  is_sampled <- is.null(data) && is.null(fit$data)
  sample <- if (is.null(data)) kept_sample(fit, Inf) else even_sample(data, fit, 1)
  cells <- wild_cells(fit, if (is.null(data)) as_encoded(sample$x, fit$space) else data)
  if (is_sampled) cells$row <- sample$rows[cells$row]
  names <- unique(fit_coding(fit)$names)
  column <- match(cells$column, names)
  counts <- tabulate(column, length(names))
  shown <- sort(utils::head(order(-counts), max_drawn_columns))
  width <- ceiling(max(sample$total, 1) / 200)
  blocks <- ceiling(max(sample$total, 1) / width)
  tile <- match(column, shown) + length(shown) * ((cells$row - 1) %/% width)
  tally <- function(is_counted) {
    matrix(tabulate(tile[is_counted], length(shown) * blocks), length(shown))
  }
  high <- tally(cells$value > cells$typical)
  low <- tally(cells$value <= cells$typical)
  # Even one cell in a long block must be seen.
  depth <- ifelse(high + low > 0, 0.4 + 0.6 * (high + low) / max(high + low, 1), 0)
  ticks <- unique(pmax(round(pretty(c(1, sample$total))), 1))
  ticks <- ticks[ticks <= sample$total]
  new_tiles(
    ifelse(high >= low, depth, -depth),
    paste0(if (is.numeric(names)) "column ", names[shown], " (", format_count(counts[shown]), ")"),
    stats::setNames((ticks - 0.5) / width + 0.5, format_count(ticks)),
    paste0(
      count_of(nrow(cells), "outlying cell"),
      if (is_sampled) paste0(" in a sample of ", count_of(nrow(sample$x), "row"))
    ),
    if (width > 1) paste("Row, in blocks of", format_count(width)) else "Row",
    paste0(
      "Orange is too high, blue too low", if (width > 1) "; darker is more",
      if (is_sampled) ". Pass `data` to see all rows",
      columns_note(length(shown), length(names), "worst")
    )
  )
}

# @param shown,total Whole numbers of columns.
columns_note <- function(shown, total, which) {
  if (shown < total) paste(". The", shown, which, "of", count_of(total, "column"))
}

# The encoded columns as a plot names them
drawn_names <- function(fit) {
  names <- colnames(fit$centers)
  filled_names(if (is.null(names)) character(ncol(fit$centers)) else names)
}
