#' @rdname plot.kmed
#' @exportS3Method ggplot2::autoplot
autoplot.kmed <- function(object, data = NULL, ..., show = c("clusters", "profile", "cells"),
                          labels = TRUE) {
  view <- view_of(object, data, show, labels)
  if (is.null(view$tiles)) ggplot_clusters(view, object) else ggplot_tiles(view)
}

ggplot_clusters <- function(view, fit) {
  k <- length(fit$size)
  view$points$cluster <- factor(view$points$cluster, seq_len(k))
  view$outlines$cluster <- factor(view$outlines$cluster, seq_len(k))
  ggplot2::ggplot(view$points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$cluster, shape = .data$kind),
      size = 1.8 * view$points$size, alpha = view$points$opacity
    ) +
    ggplot2::geom_polygon(
      ggplot2::aes(colour = .data$cluster, fill = .data$cluster), view$outlines,
      alpha = 0.1
    ) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$from_x, yend = .data$from_y), view$labels,
      alpha = 0.2
    ) +
    ggplot2::geom_label(ggplot2::aes(label = .data$text), view$centers, size = 3, fontface = 2) +
    ggplot2::geom_text(ggplot2::aes(label = .data$text), view$labels, size = 2.7) +
    ggplot2::coord_cartesian(view$limits[, 1], view$limits[, 2]) +
    ggplot2::scale_colour_manual(
      values = cluster_colours(k), drop = FALSE, guide = "none", aesthetics = c("colour", "fill")
    ) +
    ggplot2::scale_shape_manual(
      NULL,
      values = view_shapes, breaks = setdiff(view$points$kind, "kept"),
      guide = ggplot2::guide_legend(override.aes = list(size = 2, alpha = 1))
    ) +
    (if (ncol(fit$centers) == 1) ggplot2::scale_y_continuous(breaks = seq_len(k))) +
    ggplot2::labs(
      x = view$axes[1], y = view$axes[2], title = plot_title(fit),
      caption = if (nzchar(view$note)) view$note
    ) +
    ggplot2::theme_bw() +
    ggplot2::theme(panel.grid = ggplot2::element_blank(), legend.position = "bottom")
}

ggplot_tiles <- function(view) {
  size <- min(9, 230 / length(view$names))
  ggplot2::ggplot(view$tiles, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$fill), height = 0.94) +
    ggplot2::geom_text(ggplot2::aes(label = .data$text), size = size / ggplot2::.pt) +
    ggplot2::scale_fill_identity() +
    ggplot2::scale_x_continuous(breaks = view$ticks, labels = names(view$ticks), expand = c(0, 0)) +
    ggplot2::scale_y_continuous(
      breaks = seq_along(view$names), labels = view$names, expand = c(0, 0)
    ) +
    ggplot2::labs(x = view$across, y = NULL, title = view$title, caption = view$note) +
    ggplot2::theme_minimal() +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(), axis.text.y = ggplot2::element_text(size = size),
      plot.margin = ggplot2::margin(6, 20, 6, 6), plot.caption.position = "plot"
    )
}

#' @rdname choose_k
#' @exportS3Method ggplot2::autoplot
autoplot.kmed_choice <- function(object, ...) {
  view <- choice_view(object)
  ggplot2::ggplot(view$points, ggplot2::aes(.data$k, .data$score)) +
    ggplot2::geom_hline(yintercept = as.double(view$threshold), linetype = "dotted") +
    ggplot2::geom_vline(
      xintercept = view$marks, linetype = "dashed", colour = cluster_colours(length(view$marks))
    ) +
    (if (nrow(view$points) > 1) ggplot2::geom_line()) +
    ggplot2::geom_point(ggplot2::aes(fill = .data$supported), shape = 21, size = 3) +
    ggplot2::scale_fill_manual(values = c("TRUE" = "black", "FALSE" = "white"), guide = "none") +
    ggplot2::scale_x_continuous(breaks = view$points$k, minor_breaks = NULL) +
    ggplot2::coord_cartesian(ylim = view$limits) +
    ggplot2::labs(x = view$axes[1], y = view$axes[2], title = view$title, caption = view$caption) +
    ggplot2::theme_bw()
}

#' @rdname cluster_stability
#' @exportS3Method ggplot2::autoplot
autoplot.kmed_stability <- function(object, ...) {
  view <- stability_view(object)
  ggplot2::ggplot(view$bars, ggplot2::aes(.data$stability, .data$y)) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$fill), width = 0.7, orientation = "y") +
    ggplot2::geom_vline(xintercept = view$threshold, linetype = "dotted") +
    ggplot2::geom_text(ggplot2::aes(x = 0.01, label = .data$text), hjust = 0, size = 3.2) +
    ggplot2::scale_fill_identity() +
    ggplot2::scale_x_continuous(limits = c(0, 1), expand = c(0, 0, 0, 0.02)) +
    ggplot2::scale_y_continuous(breaks = view$bars$y, labels = view$bars$name) +
    ggplot2::labs(x = view$axis, y = NULL, title = view$title, caption = view$note) +
    ggplot2::theme_minimal() +
    ggplot2::theme(panel.grid = ggplot2::element_blank())
}
