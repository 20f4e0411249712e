# What the map of the clusters shows, for base graphics and ggplot2 alike.

max_drawn_rows <- 10000

view_shapes <- c(kept = 16, "has an outlying cell" = 1, outlier = 4, "out of view" = 2)

# @param panel Double vector: the width and height that a map of places has to fill.
# @return A list: data frames `points`, `outlines`, the clusters' tags as `centers`, and the rows'
#   `labels`; each cluster's colour in `colours`; `limits` (2 x 2), `axes`, `title` and `note`; and
#   any `place`.
cluster_view <- function(fit, data, panel = c(3, 2)) {
  k <- length(fit$size)
  prototypes <- fit$prototypes %||% list(centers = matched_centers(fit), cluster = seq_len(k))
  has_rows <- !is.null(data) || has_fitted_rows(fit)
  sample <- if (has_rows) report_sample(fit, data, max_drawn_rows) else as_sample(prototypes)
  plane <- view_plane(fit, sample, prototypes)
  is_spoilt <- rowSums(is.na(sample$clean) & !is.na(sample$x)) > 0
  # Unless they are projected, outlying cells are drawn at their values, and must not set the view.
  is_usual <- sample$is_inlier & !is_spoilt
  if (ncol(sample$x) > 2 || !any(is_usual)) is_usual <- sample$is_inlier
  limits <- view_limits(plane$points[is_usual, , drop = FALSE], plane$place, panel)
  points <- styled_points(clamp(plane$points, limits), sample$result, is_spoilt)
  centers <- cbind(clamp(plane$centers, limits), cluster = prototypes$cluster)
  if (!has_rows) {
    points$size <- if (is_connected(fit)) 2 else 1.5 + 12 * sqrt(fit$size / sum(fit$size))
    points$opacity <- 0.6
  }
  labels <- rbind(cluster_tags(fit, centers, limits), row_labels(fit, sample, points))
  labels <- place_labels(labels, points[rep(has_rows, nrow(points)), ], limits)
  tags <- labels[is.na(labels$row) & labels$has_room, ]
  beyond <- sum(points$beyond)
  note <- c(
    if (!has_rows) if (is_connected(fit)) "Circles are prototypes" else "Circles show the sizes",
    if (!has_rows) "to draw the rows, pass the table as `data`",
    if (!sample$is_whole) paste("A sample of", count_of(nrow(points), "row")),
    if (beyond > 0) paste(count_of(beyond, "row"), "out of view, drawn at the edge"),
    if (nrow(tags) < k) paste(count_of(k - nrow(tags), "cluster"), "too crowded to tag")
  )
  list(
    points = points, centers = tags[order(tags$cluster), ], labels = labels[!is.na(labels$row), ],
    # A convex outline would fill a ring or an arc.
    outlines = hull_outlines(points[is_usual & !is_connected(fit), ]), place = plane$place,
    colours = contrasting_colours(in_panel(centers, limits), centers$cluster), limits = limits,
    axes = plane$axes, title = plot_title(fit), note = paste(note, collapse = "; ")
  )
}

# @param unit String: what the rows are called.
plot_title <- function(fit, unit = "row") {
  paste(count_of(length(fit$size), "cluster"), "of", count_of(sum(fit$size), unit))
}

# Without its table, a fit is drawn as if its prototypes were its rows.
as_sample <- function(prototypes) {
  x <- unname(prototypes$centers)
  list(
    x = x, clean = x, rows = seq_len(nrow(x)), is_whole = TRUE, is_inlier = !logical(nrow(x)),
    result = data.frame(cluster = prototypes$cluster, distance = 0, outlier = FALSE)
  )
}

# The more rows there are of a `kind`, the smaller and fainter they are, so that the rare stand out.
styled_points <- function(points, result, is_spoilt) {
  kind <- ifelse(points$beyond, 4, ifelse(is_spoilt, 2, ifelse(result$outlier, 3, 1)))
  crowding <- pmax(1, tabulate(kind)[kind] / 300)
  cbind(
    points, result[c("cluster", "outlier")],
    kind = factor(names(view_shapes)[kind], names(view_shapes)),
    size = crowding^-0.25 * ifelse(kind == 1, 1, 1.3), opacity = crowding^-0.2, row.names = NULL
  )
}

# The convex hull of each cluster's rows. Of many rows, the outermost 2% stay outside.
hull_outlines <- function(points) {
  hulls <- lapply(split(points, points$cluster), function(rows) {
    least <- 0.98 * nrow(rows)
    repeat {
      hull <- grDevices::chull(rows$x, rows$y)
      if (nrow(rows) - length(hull) < least) break
      rows <- rows[-hull, ]
    }
    rows[hull, ]
  })
  do.call(rbind, c(list(points[0, ]), unname(hulls)))
}

# The range of the points, with a margin. A map of places is widened to fill its panel to scale.
view_limits <- function(points, place, panel) {
  ends <- apply(points, 2, range)
  spans <- ifelse(ends[2, ] > ends[1, ], 1.24 * diff(ends), 2 * pmax(1, abs(ends[1, ]) / 100))
  if (!is.null(place)) {
    shape <- panel / c(place$aspect, 1)
    spans <- shape * max(spans / shape)
  }
  rbind(colMeans(ends) - spans / 2, colMeans(ends) + spans / 2)
}

# The numbers along the x axis, with longitudes in the user's range
x_labels <- function(ticks, place) {
  start <- place$user_start %||% NA
  turned <- turn_longitudes(cbind(ticks), list(east = 1), start, c(-Inf, Inf))
  format(c(turned), trim = TRUE, digits = 10)
}

# Points as a data frame of `x` and `y`, moved to the edge if they are `beyond` the limits
clamp <- function(points, limits) {
  inside <- pmin(pmax(t(unname(points)), limits[1, ]), limits[2, ])
  data.frame(x = inside[1, ], y = inside[2, ], beyond = !colSums(inside == t(points)) %in% 2)
}

# The first eight are Okabe and Ito's, which are safe for colour-blind readers.
cluster_colours <- function(k) {
  more <- grDevices::hcl(360 * golden_fraction(seq_len(k)), 70, rep_len(c(35, 55, 72), k))
  c(unname(grDevices::palette.colors(9, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 9, 1)], more)[seq_len(k)]
}

# Beyond eight clusters, each in turn takes the unused colour that is least like its neighbours'.
# @param places Double matrix with a row a prototype, and `cluster` their owners.
contrasting_colours <- function(places, cluster) {
  k <- max(cluster)
  if (k <= few_clusters) {
    return(cluster_colours(k))
  }
  palette <- unique(cluster_colours(3 * k))
  lab <- grDevices::convertColor(t(grDevices::col2rgb(palette)) / 255, "sRGB", "Lab")
  likeness <- as.matrix(stats::dist(lab))^-2
  gaps <- as.matrix(stats::dist(places))
  chosen <- integer()
  for (h in seq_len(k)) {
    nearest <- tapply(apply(gaps[cluster == h, , drop = FALSE], 2, min), cluster, min)
    nearness <- (nearest[seq_along(chosen)] + 0.01)^-4
    chosen[h] <- which.min(likeness[, chosen, drop = FALSE] %*% nearness)
  }
  palette[chosen]
}
