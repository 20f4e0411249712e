# One colour of Okabe and Ito's for each method, and a shape too for readers without colour.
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
  name <- if (is.data.frame(results)) unique(results[["experiment"]])
  if (!is_string(name) || !name %in% names(experiments)) {
    abort(
      "{.arg results} must hold one experiment's results.",
      "Get them from {.fn run_experiment} or {.fn stored_experiment}."
    )
  }
  design <- utils::modifyList(list(y_label = "Mislabeling", log = ""), experiments[[name]])
  curves <- experiment_curves(results, grepl("y", design$log))
  styles <- method_styles[method_styles$label %in% curves$method, ]
  style <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(
      aesthetic,
      name = NULL, values = stats::setNames(values, styles$label)
    )
  }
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
      if (grepl("x", design$log)) ggplot2::scale_x_log10(),
      if (grepl("y", design$log)) ggplot2::scale_y_log10(),
      if (nlevels(curves$facet) > 1) {
        ggplot2::facet_wrap("facet", scales = if (name == "authors") "free" else "fixed")
      }
    ) +
    ggplot2::labs(x = design$x_label, y = design$y_label) +
    ggplot2::theme_bw() +
    ggplot2::theme(legend.position = "bottom")
}

# The default call needs no start, so its curve is repeated in the facet of each.
experiment_curves <- function(results, log_y) {
  own <- results$start == "robust"
  starts <- unique(results$start[!own])
  repeated <- lapply(
    starts, function(start) replace(results[own, ], "start", list(rep(start, sum(own))))
  )
  curves <- do.call(rbind, c(list(results[!own, ]), repeated))
  facet <- curves$panel
  if (length(starts) > 1) {
    facet <- paste0(facet, ifelse(nzchar(facet), ", ", ""), curves$start, " start")
  }
  curves$facet <- factor(facet, unique(facet))
  curves$method <- droplevels(factor(curves$method, method_styles$method, method_styles$label))
  curves$low <- pmax(curves$mean - curves$half_width, if (log_y) curves$mean / 10 else 0)
  curves$high <- curves$mean + curves$half_width
  if (log_y) curves[curves$mean > 0, ] else curves
}
