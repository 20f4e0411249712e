# What a plot of the clusters shows, for base graphics and ggplot2 alike.

max_drawn_rows <- 10000

# @param data The user's table, or `NULL` for what the fit kept.
# @return A list: data frames `points`, `centers`, `outlines` and `labels`; `limits` (2 x 2),
#   `axes` and a `note`.
cluster_view <- function(fit, data) {
  fit <- check_fit(fit)
  plane <- if (is.null(data)) fit$preview$plane
  if (is.null(plane)) {
    sample <- report_sample(fit, data, max_drawn_rows)
    plane <- view_plane(fit, sample)
    plane$has_outlying <- rowSums(is.na(sample$clean) & !is.na(sample$x)) > 0
  } else {
    sample <- plane_sample(fit, plane)
  }
  limits <- apply(plane$points[sample$typical, , drop = FALSE], 2, padded_range)
  points <- cbind(clamp(plane$points, limits), sample$result[c("cluster", "outlier")])
  points$kind <- point_kinds(points, plane$has_outlying)
  centers <- cbind(clamp(plane$centers, limits), cluster = seq_along(fit$size))
  centers$text <- shorten(one_line(cluster_labels(fit)), 24)
  note <- c(
    if (!sample$is_whole) paste("A sample of", count_of(nrow(points), "row")),
    if (any(points$beyond)) {
      paste(count_of(sum(points$beyond), "row"), "out of view, drawn at the edge")
    }
  )
  # The more rows of a kind, the smaller and fainter they are drawn, so that the rare stand out.
  crowding <- pmax(1, tabulate(points$kind)[points$kind] / 300)
  points$size <- crowding^-0.25 * ifelse(points$kind == "kept", 1, 1.3)
  points$opacity <- crowding^-0.2
  list(
    points = points, centers = centers, outlines = hull_outlines(points[sample$typical, ]),
    labels = place_labels(points, row_labels(fit, sample), centers, limits), limits = limits,
    axes = plane$axes, note = paste(note, collapse = "; ")
  )
}

# The parts of `report_sample()` that a plot reads, for the plane that a fit kept
plane_sample <- function(fit, plane) {
  result <- lapply(unclass(fit)[c("cluster", "distance", "outlier")], `[`, plane$rows)
  list(
    x = matrix(0, length(plane$rows), 0, dimnames = list(names(result$cluster), NULL)),
    rows = plane$rows, result = list2DF(lapply(result, unname)), typical = plane$typical,
    is_whole = length(plane$rows) == sum(fit$size)
  )
}

view_shapes <- c(kept = 16, "has an outlying cell" = 1, outlier = 4, "out of view" = 2)

# @param points Data frame with `outlier` and `beyond`.
point_kinds <- function(points, has_wild) {
  kind <- pmax(1, 3 * (points$outlier & !has_wild), 2 * has_wild, 4 * points$beyond)
  factor(names(view_shapes)[kind], names(view_shapes))
}

# A closed path around each cluster's rows. Of many rows, the outermost 2% stay outside.
# @param points Data frame of `x`, `y` and `cluster`.
hull_outlines <- function(points) {
  paths <- lapply(split(points[c("x", "y", "cluster")], points$cluster), function(rows) {
    least <- 0.98 * nrow(rows)
    repeat {
      hull <- grDevices::chull(rows$x, rows$y)
      if (nrow(rows) - length(hull) < least) break
      rows <- rows[-hull, ]
    }
    rows[c(hull, hull[1]), ]
  })
  do.call(rbind, unname(paths))
}

padded_range <- function(values) {
  ends <- range(values)
  ends + c(-1, 1) * if (diff(ends) > 0) 0.12 * diff(ends) else max(1, abs(ends[1]) / 100)
}

clamp <- function(points, limits) {
  inside <- lapply(1:2, function(j) pmin(pmax(unname(points[, j]), limits[1, j]), limits[2, j]))
  beyond <- unname(inside[[1]] != points[, 1] | inside[[2]] != points[, 2])
  data.frame(x = inside[[1]], y = inside[[2]], beyond = beyond | is.na(beyond))
}

# Okabe and Ito's colours, which are safe for colour-blind readers. Beyond eight they recur, and
# the outlines and numbers tell the clusters apart.
cluster_colours <- function(k) {
  rep_len(unname(grDevices::palette.colors(9, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 9, 1)], k)
}
