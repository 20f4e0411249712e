#' Plot the clusters, their profiles or the outlying cells
#'
#' @section Clusters:
#' One column is drawn as a strip for each cluster, and two as they are. More are projected on the
#' plane that spreads the clusters most; each axis names its leading columns and its share of the
#' spread, and a row with outlying cells is placed by its others. The view stays on the clusters:
#' rows beyond it are drawn as triangles at its edge. An outline follows each cluster's clean rows.
#' Up to 60 named rows are labelled, and otherwise the 5 worst outliers that are drawn. At most
#' 10,000 rows are drawn, taken evenly through the data.
#'
#' @section Profile and cells:
#' The profile shows each cluster's typical values beside those of all rows, coloured by the
#' `difference` of [profile_clusters()] up to 2 either way. Columns of `data` that were not
#' clustered come last. A factor shows up to 6 levels. The map of [wild_cells()] joins the rows of a
#' long table in 200 blocks. Of a wide table, both show the 30 columns that matter most.
#'
#' @param x,object A fit of class `"kmed"`.
#' @param data Matrix, data frame or shards to draw. By default the rows that the fit kept: all of a
#'   small table, or a sample of a large one.
#' @param ... For `plot()`, arguments of [graphics::plot.default()] for the frame, such as `main`.
#' @param col Vector of colours, recycled over the clusters; or `NULL`.
#' @param show String: `"clusters"`, `"profile"` or `"cells"`.
#' @param labels Flag: write row labels on the map of the clusters?
#' @return `plot()` returns `x`, invisibly. `autoplot()` returns a ggplot.
#' @examples
#' fit <- kmed_hybrid(USArrests, 4, scale = TRUE)
#' plot(fit)
#' plot(fit, show = "profile")
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(fit)
#' @export
plot.kmed <- function(x, data = NULL, col = NULL, ..., show = c("clusters", "profile", "cells"),
                      labels = TRUE) {
  view <- view_of(x, data, show, labels)
  if (is.null(view$tiles)) draw_clusters(view, x, col, ...) else draw_tiles(view, ...)
  invisible(x)
}

view_of <- function(fit, data, show, labels) {
  views <- list(clusters = cluster_view, profile = profile_view, cells = cells_view)
  has_labels <- check_flag(labels, "labels")
  view <- views[[check_choice(show, names(views), "show")]](fit, data)
  if (!has_labels) view$labels <- view$labels[0, ]
  view
}

draw_clusters <- function(view, fit, col, ...) {
  k <- length(fit$size)
  colours <- if (is.null(col)) cluster_colours(k) else rep_len(col, k)
  defaults <- list(
    x = NA, xlim = view$limits[, 1], ylim = view$limits[, 2], xlab = view$axes[1], las = 1,
    ylab = view$axes[2], main = plot_title(fit), sub = view$note, cex.sub = 0.8, cex.axis = 0.85
  )
  if (ncol(fit$centers) == 1) defaults$yaxp <- c(1, max(2, k), max(1, k - 1))
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  for (path in split(view$outlines, view$outlines$cluster)) {
    colour <- colours[path$cluster[1]]
    graphics::polygon(path$x, path$y, col = grDevices::adjustcolor(colour, 0.1), border = colour)
  }
  labels <- view$labels
  graphics::segments(labels$from_x, labels$from_y, labels$x, labels$y, col = "grey80")
  points <- view$points
  shades <- t(grDevices::col2rgb(colours[points$cluster])) / 255
  graphics::points(
    points$x, points$y,
    col = grDevices::rgb(shades, alpha = points$opacity),
    pch = view_shapes[points$kind], cex = 0.8 * points$size
  )
  draw_center_tags(view$centers)
  if (nrow(labels) > 0) graphics::text(labels$x, labels$y, labels$text, cex = 0.6, xpd = TRUE)
  kinds <- setdiff(levels(droplevels(points$kind)), "kept")
  if (length(kinds) > 0) {
    graphics::legend(
      "bottom", kinds,
      pch = view_shapes[kinds], horiz = TRUE, bty = "n", cex = 0.8, inset = c(0, 1), xpd = TRUE
    )
  }
}

draw_center_tags <- function(centers) {
  width <- graphics::strwidth(paste0(centers$text, "m"), cex = 0.8, font = 2) / 2
  height <- graphics::strheight("M", cex = 0.8) * 1.1
  graphics::rect(
    centers$x - width, centers$y - height, centers$x + width, centers$y + height, col = "white",
    xpd = TRUE
  )
  graphics::text(centers$x, centers$y, centers$text, cex = 0.8, font = 2, xpd = TRUE)
}

plot_title <- function(fit) {
  paste(count_of(length(fit$size), "cluster"), "of", count_of(sum(fit$size), "row"))
}

draw_tiles <- function(view, ...) {
  tiles <- view$tiles
  height <- graphics::par("fin")[2] - 1.8
  size <- min(0.85, max(0.4, height / length(view$names) / graphics::par("csi") * 1.15))
  left <- max(graphics::strwidth(view$names, "inches", cex = size)) + 0.3
  old <- graphics::par(mai = c(1.25, min(left, graphics::par("fin")[1] / 2), 0.55, 0.3))
  on.exit(graphics::par(old))
  defaults <- list(
    x = NA, xlim = c(0.5, max(tiles$x) + 0.5), ylim = c(0.5, max(tiles$y) + 0.5), xaxs = "i",
    yaxs = "i", axes = FALSE, xlab = view$across, ylab = "", main = view$title, sub = view$note,
    cex.sub = 0.75, mgp = c(2.6, 0.7, 0)
  )
  frame <- utils::modifyList(defaults, list(...))
  do.call(graphics::plot.default, replace(frame, "sub", list(NULL)))
  graphics::mtext(
    frame$sub, 1, 3.7, at = graphics::grconvertX(0.5, "nfc"), padj = 1,
    cex = 0.75 * graphics::par("cex")
  )
  graphics::rect(
    tiles$x - 0.5, tiles$y - 0.47, tiles$x + 0.5, tiles$y + 0.47, col = tiles$fill, border = NA
  )
  graphics::text(tiles$x, tiles$y, tiles$text, cex = size)
  room <- graphics::par("pin")[1] / length(view$ticks)
  fitting <- 0.95 * room / max(graphics::strwidth(names(view$ticks), "inches"))
  graphics::axis(
    1, view$ticks, names(view$ticks), lwd = 0, lwd.ticks = 1,
    cex.axis = min(0.85, max(0.5, fitting)),
    padj = 1, mgp = c(0, -0.1, 0), gap.axis = 0
  )
  graphics::mtext(
    view$names, 2, 0.4, at = seq_along(view$names), las = 1, cex = size * graphics::par("cex")
  )
}
