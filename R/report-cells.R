#' List the cells that were set aside
#'
#' Lists the cellwise outliers: the cells beyond their column's limits, which the fit treats as
#' missing; see `vignette("bad-cells")`. A row in which most cells are outlying is judged as a whole
#' instead, so look for it in [explain_outliers()].
#'
#' @inheritParams explain_outliers
#' @return A data frame with a line for each such cell, by row, and none if the fit has no limits.
#'   `row`, `column`, `value` and `typical` are as in [explain_outliers()].
#' @examples
#' flowers <- iris[1:4]
#' flowers$Sepal.Width[7] <- 34
#' flowers$Petal.Length[c(20, 60, 130)] <- -999
#' fit <- kmed_hybrid(flowers, 3)
#' wild_cells(fit)
#' plot(fit, show = "cells")
#' @export
wild_cells <- function(fit, data = NULL) {
  fit <- check_fit(fit, FALSE)
  bind_lines(map_parts(data_or_fitted(fit, data), "list_outlying_cells", portable_fit(fit)))
}

list_outlying_cells <- function(x, before, fit) {
  if (is_connected(fit)) fit <- by_prototypes(fit)
  engine <- model_engine(fit$model)
  rows <- read_points(fit$space, x, fit$settings$na_action, engine, "data")
  touched <- as.integer(rows$masked$rows)
  cluster <- if (length(touched) > 0) assign_points(fit$model, rows, engine)$cluster
  numbers <- if (is.null(rows$used)) touched else which(rows$used)[touched]
  cells <- by_blocks(length(touched), ncol(rows$input), function(some) {
    block <- rows$input[numbers[some], , drop = FALSE]
    places <- arrayInd(which(t(is_outlying(fit$space, block))), rev(dim(block)))
    cbind(some[places[, 2]], places[, 1])
  })
  row <- numbers[cells[, 1]]
  coding <- fit_coding(fit)
  lines <- data.frame(
    row = before + row, column = coding$names[coding$source[cells[, 2]]],
    value = rows$input[cbind(row, cells[, 2])],
    typical = usual_values(fit)[cbind(as.integer(cluster[touched[cells[, 1]]]), cells[, 2])]
  )
  with_times(lines, lines$value, coding$source[cells[, 2]], coding)
}
