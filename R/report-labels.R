# The words on the map: a tag for each cluster, and labels for some rows. Each has its `text`, its
# `size` in points, and the place `x`, `y` that it refers to.

max_named_rows <- 60
max_named_outliers <- 5
# So many clusters have standard colours, and always a tag of full size.
few_clusters <- 8

# The largest clusters come first, and so get the best places. A tag refers to the cluster's most
# central prototype, since the middle of a ring is not on the ring.
# @param centers Data frame of the prototypes' `x`, `y` and `cluster`.
cluster_tags <- function(fit, centers, limits) {
  off_middle <- rowSums(within_clusters(in_panel(centers, limits), centers$cluster)^2)
  centers <- centers[order(-fit$size[centers$cluster], off_middle), ]
  centers <- centers[!duplicated(centers$cluster), c("x", "y", "cluster")]
  text <- shorten(one_line(cluster_labels(fit)), 24)[centers$cluster]
  cbind(centers, row = NA, text, size = max(6.5, 10 * min(1, few_clusters / length(text))^0.25))
}

# Every row is labelled if they are few and have names. Otherwise the worst outliers are, unless
# many clusters need the room for their tags.
row_labels <- function(fit, sample, points) {
  result <- sample$result
  names <- rownames(sample$x)
  are_words <- !is.null(names) && any(is_unreadable(names))
  row <- order(-result$distance / fit$cutoff[result$cluster], -result$distance)
  has_few <- length(fit$size) <= few_clusters
  if (!are_words || length(row) > max_named_rows) {
    row <- utils::head(row[result$outlier[row] & has_few], max_named_outliers)
  }
  text <- if (are_words) names[row] else sprintf("row %s", format_count(sample$rows[row]))
  text <- shorten(one_line(text), 24)
  cbind(points[row, c("x", "y", "cluster")], row, text, size = rep(7.2, length(row)))
}

# The places of a data frame's `x` and `y`, as shares of the panel
in_panel <- function(table, limits) t((rbind(table$x, table$y) - limits[1, ]) / diff(limits)[1, ])

# Move each label in turn to the nearest spot where it covers least, on a figure of 7 by 5 inches
# @return `labels`, with the old place as `from_x` and `from_y`, and whether each `has_room`.
place_labels <- function(labels, points, limits) {
  places <- in_panel(labels, limits)
  halves <- cbind(0.00073 * (nchar(labels$text, "width") + 0.6), 0.0023) * labels$size
  dots <- in_panel(points, limits)
  # A spot costs the shares of clusters that it hides, and 1 for each hidden row that has a label.
  costs <- cbind(1 / tabulate(points$cluster)[points$cluster], seq_len(nrow(dots)) %in% labels$row)
  steps <- as.matrix(expand.grid(x = c(0, 1, -1, 0.6, -0.6), y = c(0, 1, -1, 2, -2, 3, -3)))
  labels[c("from_x", "from_y", "has_room")] <- list(labels$x, labels$y, FALSE)
  for (i in seq_len(nrow(labels))) {
    spots <- t(places[i, ] + t(steps) * (halves[i, ] + 0.012))
    near <- which(abs(dots[, 1] - places[i, 1]) < 2 * halves[i, 1] + 0.02)
    covers <- overlaps(spots, halves[i, ], dots[near, , drop = FALSE], 0.005) > 0
    hidden <- covers %*% costs[near, , drop = FALSE]
    taken <- which(labels$has_room)
    clash <- overlaps(spots, halves[i, ], places[taken, , drop = FALSE], halves[taken, ])
    clash <- rowSums(clash) / prod(2 * halves[i, ])
    outside <- colSums(pmax(abs(t(spots) - 0.5) + halves[i, ] - 0.53, 0))
    best <- which.min(rowSums(hidden) + 20 * clash + 100 * outside + 0.2 * sqrt(rowSums(steps^2)))
    places[i, ] <- spots[best, ]
    is_needed <- i <= few_clusters || !is.na(labels$row[i])
    labels$has_room[i] <- is_needed || clash[best] < 0.05 && hidden[best, 1] < 0.5
  }
  labels[c("x", "y")] <- t(limits[1, ] + t(places) * diff(limits)[1, ])
  labels
}

# The area that a box at each of the `spots` shares with a box at each of the `others`
# @param half,other_halves Half the width and height of the first boxes, and of each of the others.
overlaps <- function(spots, half, others, other_halves) {
  reach <- array(other_halves, dim(others))
  along <- function(axis) {
    gaps <- abs(outer(spots[, axis], others[, axis], "-"))
    pmax(rep(reach[, axis] + half[axis], each = nrow(spots)) - gaps, 0)
  }
  along(1) * along(2)
}
