#' @rdname plot.kmed
#' @exportS3Method ggplot2::autoplot
autoplot.kmed <- function(object, data = NULL, ...) {
  view <- cluster_view(object, data)
  k <- length(object$size)
  view$points$cluster <- factor(view$points$cluster, seq_len(k))
  legend <- if (all(view$points$kind == "kept")) "none" else "legend"
  ggplot2::ggplot(view$points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$cluster, shape = .data$kind)) +
    ggplot2::geom_point(data = view$centers, shape = 21, fill = "white", size = 6) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$cluster), view$centers,
      size = 3, fontface = "bold"
    ) +
    ggplot2::scale_colour_manual(values = cluster_colours(k), drop = FALSE, guide = "none") +
    ggplot2::scale_shape_manual(NULL, values = view_shapes, guide = legend) +
    (if (ncol(object$centers) == 1) ggplot2::scale_y_continuous(breaks = seq_len(k))) +
    ggplot2::labs(
      x = view$axes[1], y = view$axes[2], title = method_name(object),
      caption = if (nzchar(view$note)) view$note
    ) +
    ggplot2::theme_bw()
}

#' @rdname choose_k
#' @exportS3Method ggplot2::autoplot
autoplot.kmed_choice <- function(object, ...) {
  ggplot2::ggplot(object$table, ggplot2::aes(.data$k, .data$distinctness)) +
    ggplot2::geom_hline(yintercept = 0.5, linetype = "dotted") +
    ggplot2::geom_vline(
      xintercept = object$best, linetype = "dashed", colour = cluster_colours(1)
    ) +
    (if (nrow(object$table) > 1) ggplot2::geom_line()) +
    ggplot2::geom_point(ggplot2::aes(fill = .data$supported), shape = 21, size = 3) +
    ggplot2::scale_fill_manual(values = c("TRUE" = "black", "FALSE" = "white"), guide = "none") +
    ggplot2::scale_x_continuous(breaks = object$table$k, minor_breaks = NULL) +
    ggplot2::coord_cartesian(ylim = c(0, 1)) +
    do.call(ggplot2::labs, c(choice_labels, title = paste("Recommended: k =", object$best))) +
    ggplot2::theme_bw()
}
