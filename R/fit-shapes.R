# Some clusters' shapes, in the given order
select_shapes <- function(shapes, clusters) {
  if (!is.null(shapes) && dim(shapes$whitening)[3] > 1) {
    for (name in intersect(c("whitening", "scatter"), names(shapes))) {
      shapes[[name]] <- shapes[[name]][, , clusters, drop = FALSE]
    }
    shapes$handicap <- shapes$handicap[clusters]
  }
  shapes
}

# @param scatter Array from the core, in scaled units: a slice a shape, with one row if diagonal.
# @param fit List: the fit so far.
scatter_in_user_units <- function(scatter, fit) {
  factor <- fit_factors(fit)
  size <- dim(scatter)
  is_diagonal <- size[1] < size[2]
  scatter <- scatter / rep(factor, each = size[1]) / factor
  dimensions <- c(if (!is_diagonal) 1, 2, if (fit$settings$shape == "own") 3)
  if (length(dimensions) == 1) {
    return(stats::setNames(as.vector(scatter), colnames(fit$centers)))
  }
  columns <- colnames(fit$centers)
  array(scatter, size[dimensions], if (!is.null(columns)) list(columns, columns, NULL)[dimensions])
}

# What scaled rows are multiplied by to make cluster h round: a matrix, or a vector if diagonal
# @param fit A `"kmed"` object with a learned shape.
whitening_of <- function(fit, h) select_shapes(fit$shapes, h)$whitening[, , 1]

# Rows in the coordinates where a fit's first cluster is round
whitened_rows <- function(fit, x) {
  if (is.null(fit$shapes)) {
    return(x)
  }
  whitening <- whitening_of(fit, 1) * fit_factors(fit)
  within_reach(if (is.matrix(whitening)) x %*% whitening else x * rep(whitening, each = nrow(x)))
}
