# The colours are Okabe and Ito's. Each method has a shape too, for readers who cannot see colour.
method_styles <- data.frame(
  method = c("hybrid", "l1", "kmeans", "default"),
  label = c("k-medians-hybrid", "k-medians (L1)", "k-means", "Our default call (not in the paper)"),
  colour = c("#0072B2", "#E69F00", "#CC79A7", "#000000"),
  shape = c(16, 17, 15, 4),
  linetype = c("solid", "solid", "solid", "dashed")
)

# ggplot2 supplies this pronoun when it evaluates a mapping.
utils::globalVariables(".data")

#' @rdname run_experiment
#' @export
plot_experiment <- function(results) {
  need_package("ggplot2", "`plot_experiment()`")
  columns <- c("experiment", "panel", "x", "method", "start", "mean", "half_width")
  is_summary <- is.data.frame(results) && all(columns %in% names(results))
  name <- if (is_summary) unique(as.character(results$experiment))
  duty <- "hold one experiment's results, from `run_experiment()` or `stored_experiment()`"
  check_argument(results, is_one_of(name, names(experiments)), duty)
  design <- experiments[[name]]
  curves <- experiment_curves(results, grepl("y", design$log))
  styles <- curve_styles(unique(as.character(curves$method)))
  curves$method <- factor(curves$method, styles$method, styles$label)
  style <- function(aesthetic, values) ggplot2::scale_discrete_manual(aesthetic, values = values)
  ggplot2::ggplot(curves, ggplot2::aes(.data$x, .data$mean, colour = .data$method)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, fill = .data$method),
      colour = NA, alpha = 0.25, show.legend = FALSE
    ) +
    ggplot2::geom_line(ggplot2::aes(linetype = .data$method)) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$method)) +
    list(
      style(c("colour", "fill"), styles$colour), style("shape", styles$shape),
      style("linetype", styles$linetype),
      if (nrow(styles) > 4) ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3, byrow = TRUE)),
      if (grepl("x", design$log)) ggplot2::scale_x_log10(),
      if (grepl("y", design$log)) ggplot2::scale_y_log10(),
      if (nlevels(curves$facet) > 1) {
        ggplot2::facet_wrap("facet", scales = if (name == "authors") "free" else "fixed")
      }
    ) +
    ggplot2::labs(x = design$x_label, y = design$y_label) +
    ggplot2::theme_bw() +
    ggplot2::theme(legend.position = "bottom", legend.title = ggplot2::element_blank())
}

# The rows of `method_styles` that are drawn, then one for each of the user's methods
curve_styles <- function(methods) {
  own <- setdiff(methods, method_styles$method)
  colours <- c("#009E73", "#D55E00", "#56B4E9", "#999999")
  if (length(own) > length(colours)) colours <- grDevices::hcl.colors(length(own), "Dark 2")
  rbind(method_styles[method_styles$method %in% methods, ], data.frame(
    method = own, label = own, colour = colours[seq_along(own)],
    shape = rep_len(c(1, 2, 0, 5, 6, 3, 8), length(own)), linetype = rep("dashed", length(own))
  ))
}

experiment_curves <- function(results, log_y) {
  # `read.csv()` reads a column of empty strings as NA.
  results$panel <- ifelse(is.na(results$panel), "", as.character(results$panel))
  if (!is.null(results$reps)) results <- results[order(-results$reps), ]
  curves <- results[!duplicated(results[c("panel", "x", "method", "start")]), ]
  facet <- curves$panel
  # A method that finds its own start is repeated in the facet of each given start.
  own <- curves$start %in% c("robust", "own")
  starts <- data.frame(start = unique(curves$start[!own]))
  if (nrow(starts) > 1) {
    curves <- rbind(curves[!own, ], merge(curves[own, names(curves) != "start"], starts))
    facet <- paste0(curves$panel, ifelse(nzchar(curves$panel), ", ", ""), curves$start, " start")
  }
  curves$facet <- factor(facet, unique(facet))
  curves$low <- pmax(curves$mean - curves$half_width, if (log_y) curves$mean / 10 else 0)
  curves$high <- curves$mean + curves$half_width
  if (log_y) curves[curves$mean > 0, ] else curves
}
