#' List the cells that were set aside
#'
#' A cell beyond its column's limits is *wild*, and the fit treats it as missing; see
#' `vignette("bad-cells")`. A row that is mostly wild is judged whole instead: look for it in
#' [explain_outliers()].
#'
#' @inheritParams explain_outliers
#' @return A data frame with a line for each such cell, in the order of the rows. It has no lines if
#'   the fit has no limits.
#' \describe{
#'   \item{`row`}{Its row's number in `data`.}
#'   \item{`column`}{The column's name, or its number if the fit has no names.}
#'   \item{`value`, `typical`}{The cell's value, and the centre of its row's cluster there.}
#' }
#' @examples
#' flowers <- iris[1:4]
#' flowers$Sepal.Width[7] <- 34
#' flowers$Petal.Length[c(20, 60, 130)] <- -999
#' fit <- kmed_hybrid(flowers, 3)
#' wild_cells(fit)
#' plot(fit, show = "cells")
#' @export
wild_cells <- function(fit, data = NULL) {
  check_is_fit(fit)
  bind_lines(map_parts(data_or_kept(fit, data, "data"), "list_wild_cells", portable_fit(fit)))
}

list_wild_cells <- function(x, before, fit) {
  engine <- fit_engine(fit, getOption("kmedhybrid.threads", 2))
  rows <- sound_rows(fit, rows_for(fit, x, fit$settings$na_action, engine, "data"), engine$threads)
  touched <- as.integer(rows$wild$rows)
  cells <- by_blocks(length(touched), ncol(rows$x), function(some) {
    sound <- rows$x[touched[some], , drop = FALSE]
    cluster <- core_label(new_rows(sound, factor = rows$factor), fit$centers, NULL, engine)$cluster
    gaps <- arrayInd(which(t(is.na(sound))), rev(dim(sound)))
    cbind(touched[some][gaps[, 2]], gaps[, 1], cluster[gaps[, 2]])
  })
  if (!is.null(rows$used)) cells[, 1] <- which(rows$used)[cells[, 1]]
  value <- rows$input[cells[, 1:2, drop = FALSE]]
  is_wild <- !is.na(value)
  cells <- cells[is_wild, , drop = FALSE]
  coding <- fit_coding(fit)
  data.frame(
    row = before + cells[, 1], column = coding$names[coding$source[cells[, 2]]],
    value = value[is_wild], typical = fit$centers[cells[, 3:2, drop = FALSE]]
  )
}
