# Which rows a plot names, and where the names go.

max_named_rows <- 60
max_named_outliers <- 5

# A name for every row if they are few and have names, and else for the worst outliers
# @return A data frame of each `row` in the sample and its `text`, the most outlying first.
row_labels <- function(fit, sample) {
  result <- sample$result
  names <- rownames(sample$x)
  are_words <- !is.null(names) && any(is_unreadable(names))
  row <- order(-result$distance / fit$cutoff[result$cluster], -result$distance)
  if (!are_words || length(row) > max_named_rows) {
    row <- utils::head(row[result$outlier[row]], max_named_outliers)
  }
  text <- if (are_words) names[row] else sprintf("row %s", format_count(sample$rows[row]))
  data.frame(row = row, text = shorten(one_line(text), 24))
}

# Put each label at the nearest spot around its point that covers least
#
# Sizes are shares of the panel, as they come out on a figure of about 7 by 5 inches.
# @param points,centers Data frames of `x`, `y` and `cluster`.
# @param labels Data frame from `row_labels()`.
# @return `labels` with `x`, `y` and `cluster`, and its point as `from_x` and `from_y`.
place_labels <- function(points, labels, centers, limits) {
  span <- limits[2, ] - limits[1, ]
  in_panel <- function(table) t((rbind(table$x, table$y) - limits[1, ]) / span)
  own <- in_panel(points[labels$row, ])
  # A box is its middle and half its width and height.
  as_boxes <- function(middles, half) cbind(middles, array(half, dim(middles)))
  tags <- cbind(in_panel(centers), 0.007 * nchar(centers$text, "width") + 0.012, 0.022)
  taken <- rbind(as_boxes(own, 0.008), tags)
  places <- own
  for (i in seq_len(nrow(labels))) {
    half <- c(0.0052 * nchar(labels$text[i], "width") + 0.003, 0.017)
    places[i, ] <- freest_spot(own[i, ], half, taken)
    taken <- rbind(taken, c(places[i, ], half))
  }
  cbind(
    labels,
    x = limits[1, 1] + places[, 1] * span[1], y = limits[1, 2] + places[, 2] * span[2],
    from_x = points$x[labels$row], from_y = points$y[labels$row],
    cluster = points$cluster[labels$row]
  )
}

# @param point,half Double vectors of length 2.
# @param taken Double matrix with a box in each row.
freest_spot <- function(point, half, taken) {
  tries <- expand.grid(x = c(0, 1, -1, 0.6, -0.6), y = c(1, -1, 0, 2, -2, 3, -3))
  spots <- cbind(point[1] + tries$x * (half[1] + 0.009), point[2] + tries$y * (half[2] + 0.009))
  overlap <- function(axis) {
    reach <- rep(taken[, axis + 2] + half[axis], each = nrow(spots))
    pmax(reach - abs(outer(spots[, axis], taken[, axis], "-")), 0)
  }
  outside <- colSums(pmax(abs(t(spots) - 0.5) + half - 0.53, 0))
  cost <- rowSums(overlap(1) * overlap(2)) + outside + 2e-5 * pmax(abs(tries$y), 1)
  spots[which.min(cost), ]
}
