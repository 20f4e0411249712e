#' Plot the clusters, their profiles or the outlying cells
#'
#' @section Clusters:
#' One column is drawn as a strip for each cluster, and two as they are. A latitude and longitude in
#' [kmed_auto()] make a map that is to scale and has no seam. More columns are projected on the
#' plane that spreads the clusters most; each axis names its leading columns and its share of the
#' spread, and a row with outlying cells is placed by its others. The view stays on the clusters:
#' rows beyond it are drawn as triangles at its edge. At most 10,000 rows are drawn, taken evenly
#' through the data. An outline follows each cluster's clean rows, unless the fit is connected.
#'
#' Neighbouring clusters differ in colour. A tag moves aside if it would hide its cluster, and the
#' caption counts any that find no room. Up to 60 named rows are labelled; otherwise, with up to 8
#' clusters, the 5 worst outliers are.
#'
#' @section Profile and cells:
#' The profile shows each cluster's typical values beside those of all rows, coloured by the
#' `difference` of [profile_clusters()] up to 2 either way. Columns of `data` that were not
#' clustered come last. A factor shows up to 6 levels. Of more than 12 clusters, it shows up to the
#' 50 largest, with similar ones side by side. The map of [wild_cells()] joins the rows of a long
#' table in 200 blocks. Of a wide table, both show the 30 columns that matter most.
#'
#' @param x,object A fit of class `"kmed"`.
#' @param data Matrix, data frame or shards to draw; by default the table that was fitted. Without
#'   it, the map of a saved fit has only the centres or prototypes.
#' @param ... For `plot()`, arguments of [graphics::plot.default()] for the frame, such as `main`.
#' @param col Vector of colours, recycled over the clusters; or `NULL`.
#' @param show String: `"clusters"`, `"profile"`, `"cells"`, or `"k"` for the picture of
#'   [choose_k()] in the fit's space: the evidence for each number of clusters, and how they split.
#'   That is about convex clusters, so a connected fit gets a message and its map instead.
#' @param labels Flag: write row labels on the map of the clusters?
#' @return `plot()` returns `x`, invisibly. `autoplot()` returns a ggplot.
#' @examples
#' fit <- kmed_hybrid(USArrests, 4, scale = TRUE)
#' plot(fit)
#' plot(fit, show = "profile")
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(fit)
#' @export
plot.kmed <- function(x, data = NULL, col = NULL, ...,
                      show = c("clusters", "profile", "cells", "k"), labels = TRUE) {
  view <- view_of(x, data, show, labels, graphics::par("pin"))
  if (inherits(view, "kmed_choice")) {
    plot.kmed_choice(view, ...)
  } else if (is.null(view$tiles)) {
    draw_clusters(view, x, col, ...)
  } else {
    draw_tiles(view, ...)
  }
  invisible(x)
}

# @param ... The `panel` of `cluster_view()`.
view_of <- function(fit, data, show, labels, ...) {
  fit <- check_fit(fit)
  has_labels <- check_flag(labels, "labels")
  show <- check_choice(show, c("clusters", "profile", "cells", "k"), "show")
  if (show == "k" && is_connected(fit)) {
    message("The picture of k is of convex clusters. These are connected, so here is their map.")
    show <- "clusters"
  }
  view <- switch(show,
    clusters = cluster_view(fit, data, ...), profile = profile_view(fit, data),
    cells = cells_view(fit, data), k = choice_of(fit, data)
  )
  if (!has_labels) view$labels <- view$labels[0, ]
  view
}

draw_clusters <- function(view, fit, col, ...) {
  k <- length(fit$size)
  colours <- rep_len(col %||% view$colours, k)
  defaults <- list(
    x = NA, xlim = view$limits[, 1], ylim = view$limits[, 2], xlab = view$axes[1], las = 1,
    ylab = view$axes[2], main = view$title, sub = view$note, cex.sub = 0.8, cex.axis = 0.85,
    yaxp = if (ncol(fit$centers) == 1) c(1, max(2, k), max(1, k - 1))
  )
  if (!is.null(view$place)) defaults[c("asp", "xaxt")] <- list(1 / view$place$aspect, "n")
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  if (!is.null(view$place) && !isFALSE(list(...)$axes) && is.null(list(...)$xaxt)) {
    ticks <- graphics::axTicks(1)
    graphics::axis(1, ticks, x_labels(ticks, view$place), cex.axis = 0.85)
  }
  for (path in split(view$outlines, view$outlines$cluster)) {
    colour <- colours[path$cluster[1]]
    graphics::polygon(path$x, path$y, col = grDevices::adjustcolor(colour, 0.1), border = colour)
  }
  points <- view$points
  shades <- t(grDevices::col2rgb(colours[points$cluster])) / 255
  graphics::points(
    points$x, points$y,
    col = grDevices::rgb(shades, alpha = points$opacity),
    pch = view_shapes[points$kind], cex = 0.8 * points$size
  )
  tags <- view$centers
  words <- rbind(tags, view$labels)
  graphics::segments(words$from_x, words$from_y, words$x, words$y, col = "#00000030")
  width <- graphics::strwidth(paste0(tags$text, "i"), cex = tags$size[1] / 12, font = 2) / 2
  height <- graphics::strheight("M", cex = tags$size[1] / 12) * 0.8
  graphics::rect(
    tags$x - width, tags$y - height, tags$x + width, tags$y + height,
    col = "#FFFFFFBB", border = colours[tags$cluster], xpd = TRUE
  )
  graphics::text(
    words$x, words$y, words$text, cex = words$size / 12, font = 1 + is.na(words$row), xpd = TRUE
  )
  kinds <- setdiff(levels(droplevels(points$kind)), "kept")
  if (length(kinds) > 0) {
    graphics::legend(
      "bottom", kinds,
      pch = view_shapes[kinds], horiz = TRUE, bty = "n", cex = 0.8, inset = c(0, 1), xpd = TRUE
    )
  }
}

draw_tiles <- function(view, ...) {
  tiles <- view$tiles
  type <- tile_type(view, graphics::par("fin"))
  cex <- type$size / 12
  old <- graphics::par(cex = 1, mai = type$margins)
  on.exit(graphics::par(old))
  frame <- utils::modifyList(list(
    x = NA, xlim = c(0.5, max(tiles$x) + 0.5), ylim = c(0.5, max(tiles$y) + 0.5), xaxs = "i",
    yaxs = "i", axes = FALSE, xlab = view$across, ylab = "", main = view$title, sub = type$note
  ), list(...))
  do.call(graphics::plot.default, replace(frame, c("sub", "xlab"), ""))
  graphics::rect(
    tiles$x - 0.5, tiles$y - 0.47, tiles$x + 0.5, tiles$y + 0.47, col = tiles$fill, border = NA
  )
  graphics::text(tiles$x, tiles$y, type$text, cex = cex[["text"]], srt = type$angle[["text"]])
  graphics::mtext(view$names, 2, 0.4, at = seq_along(view$names), las = 1, cex = cex[["names"]])
  is_turned <- type$angle[["ticks"]] > 0
  graphics::mtext(
    names(view$ticks), 1, 0.3, at = view$ticks, las = 1 + is_turned, padj = 1 - is_turned / 2,
    cex = cex[["ticks"]]
  )
  graphics::mtext(
    c(frame$xlab %||% "", frame$sub %||% ""), 1, 5 * type$margins[1] - c(4, 2.75),
    at = graphics::grconvertX(0.5, "nfc"), padj = 1, cex = c(0.9, 0.7)
  )
}
