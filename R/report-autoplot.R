#' @rdname plot.kmed
#' @exportS3Method ggplot2::autoplot
autoplot.kmed <- function(object, data = NULL, ...,
                          show = c("clusters", "profile", "cells", "k"), labels = TRUE) {
  view <- view_of(object, data, show, labels)
  if (inherits(view, "kmed_choice")) {
    return(autoplot.kmed_choice(view))
  }
  if (is.null(view$tiles)) ggplot_clusters(view, object) else ggplot_tiles(view)
}

ggplot_clusters <- function(view, fit) {
  tags <- view$centers
  by_cluster <- ggplot2::aes(colour = factor(.data$cluster), fill = factor(.data$cluster))
  to_origin <- ggplot2::aes(xend = .data$from_x, yend = .data$from_y)
  frame <- ggplot2::coord_cartesian(view$limits[, 1], view$limits[, 2])
  if (!is.null(view$place)) {
    frame <- list(
      ggplot2::coord_fixed(1 / view$place$aspect, view$limits[, 1], view$limits[, 2]),
      ggplot2::scale_x_continuous(labels = function(ticks) x_labels(ticks, view$place))
    )
  }
  ggplot2::ggplot(view$points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(
      ggplot2::aes(colour = factor(.data$cluster), shape = .data$kind),
      size = 1.8 * view$points$size, alpha = view$points$opacity
    ) +
    ggplot2::geom_polygon(by_cluster, view$outlines, alpha = 0.1) +
    ggplot2::geom_segment(to_origin, rbind(tags, view$labels), alpha = 0.2) +
    ggplot2::geom_label(
      ggplot2::aes(label = .data$text), tags, size = tags$size / ggplot2::.pt, fontface = 2,
      fill = "#FFFFFFBB", label.padding = ggplot2::unit(1.2, "pt"), label.r = ggplot2::unit(0, "pt")
    ) +
    ggplot2::geom_text(ggplot2::aes(label = .data$text), view$labels, size = 2.6) +
    frame +
    ggplot2::scale_colour_manual(
      values = stats::setNames(view$colours, seq_along(fit$size)), guide = "none",
      aesthetics = c("colour", "fill")
    ) +
    ggplot2::scale_shape_manual(
      NULL,
      values = view_shapes, breaks = setdiff(view$points$kind, "kept"),
      guide = ggplot2::guide_legend(override.aes = list(size = 2, alpha = 1))
    ) +
    (if (ncol(fit$centers) == 1) ggplot2::scale_y_continuous(breaks = seq_along(fit$size))) +
    ggplot2::labs(x = view$axes[1], y = view$axes[2], title = view$title, caption = view$note) +
    ggplot2::theme_bw() +
    ggplot2::theme(panel.grid = ggplot2::element_blank(), legend.position = "bottom")
}

# A ggplot does not know its size, so this takes it to be 7 by 5 inches.
ggplot_tiles <- function(view) {
  type <- tile_type(view, c(7, 5))
  ticks <- ggplot2::guide_axis(angle = if (type$angle[["ticks"]] > 0) 90)
  ggplot2::ggplot(view$tiles, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(fill = view$tiles$fill, height = 0.94) +
    ggplot2::geom_text(
      label = type$text, size = type$size[["text"]] / ggplot2::.pt, angle = type$angle[["text"]]
    ) +
    ggplot2::scale_x_continuous(breaks = view$ticks, guide = ticks) +
    ggplot2::scale_y_continuous(breaks = seq_along(view$names), labels = view$names) +
    ggplot2::coord_cartesian(expand = FALSE) +
    bare_theme(x = view$across, y = NULL, title = view$title, caption = type$note) +
    ggplot2::theme(
      plot.margin = ggplot2::margin(6, 20, 6, 6), plot.caption.position = "plot",
      axis.text.x = ggplot2::element_text(size = type$size[["ticks"]]),
      axis.text.y = ggplot2::element_text(size = type$size[["names"]])
    )
}

#' @rdname cluster_stability
#' @exportS3Method ggplot2::autoplot
autoplot.kmed_stability <- function(object, ...) {
  view <- stability_view(object)
  ggplot2::ggplot(view$bars, ggplot2::aes(.data$stability, .data$y)) +
    ggplot2::geom_col(fill = view$bars$fill, width = 0.7, orientation = "y") +
    ggplot2::geom_vline(xintercept = view$threshold, linetype = "dotted") +
    ggplot2::geom_text(x = 0.01, label = view$bars$text, hjust = 0, size = 3.2) +
    ggplot2::scale_x_continuous(limits = c(0, 1), expand = c(0, 0, 0, 0.02)) +
    ggplot2::scale_y_continuous(breaks = view$bars$y, labels = view$bars$name) +
    bare_theme(x = view$axis, y = NULL, title = view$title, caption = view$note)
}

# A ggplot's titles from `...`, and a theme without a grid
bare_theme <- function(...) {
  no_grid <- ggplot2::theme(panel.grid = ggplot2::element_blank())
  list(ggplot2::labs(...), ggplot2::theme_minimal(), no_grid)
}
