# The two plots that are grids of coloured tiles, with the table's columns down the side.

max_drawn_columns <- 30
max_profiled_clusters <- 50

# What such a plot shows, for base graphics and ggplot2 alike
# @param value Double matrix from -1 for blue to 1 for orange, with a row for each name.
# @param ticks Numeric vector, named: places across, in tiles.
# @param text Character matrix like `value`, or "".
# @return A list of those, with `value` and `text` as a data frame of `tiles`.
new_tiles <- function(value, names, ticks, title, across, notes, text = "") {
  ramp <- grDevices::colorRamp(c("#3A8FC4", "#F7F7F7", "#E0802B"), space = "Lab")
  level <- (clamp_magnitude(or_zeros(value), 1) + 1) / 2
  tiles <- data.frame(
    x = c(col(value)), y = nrow(value) + 1 - c(row(value)),
    fill = grDevices::rgb(ramp(c(level)), maxColorValue = 255), text = c(text)
  )
  list(
    tiles = tiles, names = rev(shorten(one_line(names), 44)), ticks = ticks, title = title,
    across = across, note = paste(notes, collapse = " ")
  )
}

# How the words of such a plot fit on a figure. They shrink or turn upright to fit their tiles, and
# values that would still be too small to read are left out.
# @param figure Double vector: the width and height, in inches.
# @return A list of the `size` in points and the `angle` of the `text`, `ticks` and `names`; the
#   `text` and `note` to write; and the `margins` in inches.
tile_type <- function(view, figure) {
  # A character is about 0.6 of its size wide, and a point is 1/72 inch.
  inches <- function(text) 0.0087 * (0.5 + max(0, nchar(unlist(strsplit(text, "\n")), "width")))
  fit_box <- function(text, box) {
    sizes <- pmin(box / inches(text), 72 * rev(box), 10)
    if (sizes[1] >= min(6, sizes[2])) c(sizes[1], 0) else c(sizes[2], 90)
  }
  height <- max(figure[2] - 1.8, 0.5) / length(view$names)
  names_size <- max(min(10, 68 * height), 4)
  left <- min(names_size * inches(view$names) + 0.2, figure[1] / 2)
  width <- figure[1] - left - 0.3
  fits <- cbind(
    text = fit_box(view$tiles$text, c(width / max(view$tiles$x), height)),
    ticks = fit_box(names(view$ticks), c(width / length(view$ticks), 0.7)), names = c(names_size, 0)
  )
  below <- if (fits[2, "ticks"] > 0) fits[1, "ticks"] * inches(names(view$ticks)) else 0.35
  list(
    size = fits[1, ], angle = fits[2, ], text = if (fits[1, "text"] >= 4.5) view$tiles$text else "",
    note = paste(strwrap(view$note, 15 * figure[1]), collapse = "\n"),
    margins = c(0.9 + below, left, 0.55, 0.3)
  )
}

profile_view <- function(fit, data) {
  contrast <- contrast_table(fit, data)
  columns <- drawn_lines(contrast)
  difference <- or_zeros(contrast$difference[, columns, drop = FALSE])
  shown <- largest_clusters(fit, max_profiled_clusters)
  is_many <- length(shown) > 12
  if (is_many) shown <- shown[stats::hclust(stats::dist(difference[shown, ]), "average")$order]
  shares <- (fit$weighted_share %||% proportions(fit$size))[shown]
  ticks <- c(shorten(one_line(cluster_labels(fit)[shown]), max(12, 72 %/% length(shown))), "All")
  ticks <- paste0(ticks, if (is_many) ": " else "\n", c(format_shares(shares), "100%"))
  sources <- unique(contrast$coding$source[columns])
  width <- if (is_documents(fit)) ncol(fit$centers) else length(contrast$coding$names)
  new_tiles(
    cbind(t(difference[shown, , drop = FALSE]) / 2, 0),
    line_titles(contrast, columns, column_titles(fit, data), FALSE),
    stats::setNames(seq_along(ticks), ticks), "What sets the clusters apart",
    "Cluster, and its share of the rows",
    c(
      "Medians and shares, unless marked. Orange is higher than in all rows, and blue lower.",
      if (is_many) "Similar clusters stand together.",
      shown_note(length(shown), "largest", length(fit$size), "cluster"),
      shown_note(length(sources), "most distinctive", width, "column")
    ),
    line_texts(contrast, columns)[, c(shown, length(fit$size) + 1)]
  )
}

# The encoded columns that are drawn, in order. A factor's levels stay together, up to 6 of them.
drawn_lines <- function(contrast) {
  source <- contrast$coding$source
  difference <- or_zeros(contrast$difference)
  size <- apply(abs(difference), 2, max)
  lines_of <- function(j) {
    own <- shown_lines(contrast, j)
    sort(utils::head(own[order(-size[own])], 6))
  }
  for (most in rev(seq_len(min(max_drawn_columns, max(source))))) {
    lines <- lapply(distinctive_columns(contrast, most), lines_of)
    if (sum(lengths(lines)) <= max_drawn_columns) break
  }
  # Columns that mark the same cluster stand together, the clearest first.
  leading <- vapply(lines, function(own) own[which.max(size[own])], 1L)
  peaks <- t(difference[, leading, drop = FALSE])
  is_other <- !contrast$is_clustered[source[leading]]
  unlist(lines[order(is_other, max.col(peaks, "first"), -apply(peaks, 1, max))])
}

cells_view <- function(fit, data) {
  is_sampled <- is.null(data) && !is.null(fit$preview)
  data <- if (!is_sampled) data_or_fitted(fit, data)
  sample <- even_sample(fit, data, if (is_sampled) Inf else 1)
  cells <- wild_cells(fit, data %||% as_encoded(sample$x, fit$space$columns))
  if (is_sampled) cells$row <- sample$rows[cells$row]
  coding <- fit_coding(fit)
  names <- unique(coding$names)
  column <- match(cells$column, names)
  counts <- tabulate(column, length(names))
  shown <- sort(utils::head(order(-counts), max_drawn_columns))
  width <- ceiling(max(sample$total, 1) / 200)
  blocks <- ceiling(max(sample$total, 1) / width)
  tile <- match(column, shown) + length(shown) * ((cells$row - 1) %/% width)
  count <- function(which) matrix(tabulate(tile[which], length(shown) * blocks), length(shown))
  any_center <- fit$centers[1, match(cells$column, coding$names[coding$source])]
  is_high <- cells$value > ifelse(is.na(cells$typical), any_center, cells$typical)
  high <- count(is_high)
  low <- count(!is_high)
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
    c(
      "Orange cells are far too high, and blue ones far too low.",
      if (width > 1) "Darker means more.", if (is_sampled) "Pass `data` to see all rows.",
      shown_note(length(shown), "worst", length(names), "column")
    )
  )
}

shown_note <- function(shown, which, total, noun) {
  if (shown < total) paste0("Shown are the ", shown, " ", which, " of ", count_of(total, noun), ".")
}
