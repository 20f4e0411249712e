# The last step of a space with a learned shape. Like scaling, it is done inside the kernels.

# @param whitening,prior_factor As in src/core/kernels/shapes.h.
new_shapes <- function(whitening, prior_factor) {
  list(whitening = whitening, prior_factor = prior_factor)
}

# The glue checks their sizes.
are_valid_shapes <- function(shapes, d) {
  is.list(shapes) && is_finite_array(shapes$whitening, 3) && is.double(shapes$prior_factor) &&
    all(shapes$prior_factor > 0, apply(shapes$whitening, 3, diagonal_of) > 0)
}

diagonal_of <- function(slice) if (nrow(slice) > 1) diag(slice) else slice

has_shapes <- function(space) !is.null(space$shapes)

has_own_shapes <- function(space) has_shapes(space) && dim(space$shapes$whitening)[3] > 1

# Mahalanobis distances have no unit, so they need no rescaling.
apply_shapes <- function(rows, shapes, threads) {
  rows[c("shapes", "distance_unit")] <- list(shapes, 1)
  rows
}

# The rows with a run's shapes, which replace any that they had
# @param learned List from `learn_shapes()`, or `NULL` for round clusters.
with_shapes <- function(rows, learned) {
  if (is.null(learned)) {
    return(rows)
  }
  enter_space(rows, list(shapes = new_shapes(learned$whitening, learned$prior_factor)), 1)
}

# Some clusters' shapes, in the given order
select_shapes <- function(shapes, clusters) {
  if (!is.null(shapes) && dim(shapes$whitening)[3] > 1) {
    for (name in intersect(c("whitening", "scatter"), names(shapes))) {
      shapes[[name]] <- shapes[[name]][, , clusters, drop = FALSE]
    }
    shapes$prior_factor <- shapes$prior_factor[clusters]
  }
  shapes
}

# A fit's `scatter`
# @param scatter Array from the core, in scaled units: a slice a shape, with one row if diagonal.
# @param is_own Flag: has each cluster its own?
unscaled_scatter <- function(scatter, rows, is_own) {
  size <- dim(scatter)
  is_diagonal <- size[1] < size[2]
  scatter <- scatter / rep(rows$factor, each = size[1]) / rows$factor
  dimensions <- c(if (!is_diagonal) 1, 2, if (is_own) 3)
  names <- if (size[2] == ncol(rows$input)) colnames(rows$input)
  if (length(dimensions) == 1) {
    return(stats::setNames(as.vector(scatter), names))
  }
  array(scatter, size[dimensions], if (!is.null(names)) list(names, names, NULL)[dimensions])
}

# What `coordinates()` are multiplied by to make cluster h round: a matrix, or a vector if diagonal
whitening_of <- function(space, h) select_shapes(space$shapes, h)$whitening[, , 1]

# A matrix in the coordinates where the first cluster is round
whitened_rows <- function(space, x) {
  if (!has_shapes(space)) {
    return(x)
  }
  within_reach(whiten(coordinates(space, x), whitening_of(space, 1)))
}

whiten <- function(x, whitening) {
  if (is.matrix(whitening)) x %*% whitening else x * rep(whitening, each = nrow(x))
}
