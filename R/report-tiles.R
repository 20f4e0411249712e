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
    tiles = tiles, names = rev(shorten(one_line(names), 44)), ticks = ticks, title = title,
    across = across,
    note = note
  )
}

profile_view <- function(fit, data) {
  fit <- check_fit(fit)
  contrast <- contrast_table(fit, data)
  columns <- drawn_lines(contrast)
  k <- length(fit$size)
  ticks <- c(shorten(one_line(cluster_labels(fit)), max(4, 72 %/% (k + 1))), "All")
  shares <- c(fit$weighted_share, fit$size / sum(fit$size))[seq_len(k)]
  if (k <= 12) ticks <- paste0(ticks, "\n", format_percent(c(shares, 1)))
  labels <- column_titles(fit, data)
  new_tiles(
    cbind(t(contrast$difference[, columns, drop = FALSE]) / 2, 0),
    line_titles(contrast, columns, labels, FALSE), stats::setNames(seq_len(k + 1), ticks),
    "What sets the clusters apart",
    if (k <= 12) "Cluster, and its share of the rows" else "Cluster",
    paste0(
      "Medians and shares, unless marked. Orange is higher than in all rows, and blue lower",
      columns_note(
        length(unique(contrast$coding$source[columns])), count_shown(fit, contrast),
        "most distinctive"
      )
    ),
    if (k <= 12) line_texts(contrast, columns)
  )
}

count_shown <- function(fit, contrast) {
  if (has_terms(fit)) ncol(fit$centers) else length(contrast$coding$names)
}

# The encoded columns that are drawn, in order. A factor's levels stay together, up to 6 of them.
drawn_lines <- function(contrast) {
  source <- contrast$coding$source
  difference <- replace(contrast$difference, is.na(contrast$difference), 0)
  size <- apply(abs(difference), 2, max)
  lines_of <- function(j) {
    own <- shown_lines(contrast, j)
    sort(utils::head(own[order(-size[own])], 6))
  }
  for (most in rev(seq_len(min(max_drawn_columns, max(source))))) {
    lines <- lapply(telling_columns(contrast, contrast$coding, most), lines_of)
    if (sum(lengths(lines)) <= max_drawn_columns) break
  }
  # Columns that mark the same cluster stand together, the clearest first.
  leading <- vapply(lines, function(own) own[which.max(size[own])], 1L)
  peaks <- t(difference[, leading, drop = FALSE])
  is_other <- !contrast$is_clustered[source[leading]]
  unlist(lines[order(is_other, max.col(peaks, "first"), -apply(peaks, 1, max))])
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
      "Orange cells are far too high, and blue ones far too low",
      if (width > 1) "; darker means more",
      if (is_sampled) ". Pass `data` to see all rows",
      columns_note(length(shown), length(names), "worst")
    )
  )
}

# @param shown,total Whole numbers of columns.
columns_note <- function(shown, total, which) {
  if (shown < total) paste(".\nShown are the", shown, which, "of", count_of(total, "column"))
}

# The encoded columns as a plot names them
drawn_names <- function(fit) {
  names <- colnames(fit$centers)
  filled_names(if (is.null(names)) character(ncol(fit$centers)) else names)
}
