# A constant, a copy or a total says nothing new, and would give a shape a direction of no width.
# So shapes are learned on the other columns, which are called free.

# A column is not free if those before it leave less than this share of its spread within clusters.
least_free_spread <- 0.02

# @param x Double matrix: the scaled sample, which may have missing cells.
# @param labels Integer vector, with 0 for an outlier.
# @return `NULL` if all columns are free. Otherwise a list: which are `free`, the `weights` that
#   give the others from those, and each column's `spread`.
find_free_columns <- function(x, labels) {
  clean <- labels > 0 & stats::complete.cases(x)
  if (ncol(x) > core_most_full_columns() || sum(clean) < 2 * ncol(x) + max(labels)) {
    return(NULL)
  }
  x <- x[clean, , drop = FALSE]
  # The first step leaves a constant exactly 0.
  x <- within_clusters(x - rep(x[1, ], each = nrow(x)), rep(1L, nrow(x)))
  within <- within_clusters(x, as.integer(factor(labels[clean])))
  # A column that the others fix within each cluster may still tell the clusters apart.
  parts <- qr(within + (x - within) / 10, tol = least_free_spread)
  free <- seq_len(ncol(x)) %in% parts$pivot[seq_len(parts$rank)]
  if (all(free) || !any(free)) {
    return(NULL)
  }
  weights <- vapply(which(!free), function(j) {
    earlier <- which(free & seq_along(free) < j)
    replace(numeric(ncol(x)), earlier, qr.coef(qr(x[, earlier, drop = FALSE]), x[, j]))[free]
  }, numeric(sum(free)))
  spread <- sqrt(colMeans(x^2))
  # A constant has no spread of its own, so it gets that of a typical column within the clusters.
  spread[spread == 0] <- stats::median(sqrt(colMeans(within^2))[free])
  if (all(is.finite(c(weights, spread^2, 1 / spread^2)))) {
    list(free = free, weights = matrix(weights, sum(free)), spread = spread)
  }
}

# Shapes for all columns. One that is not free counts by how far it is from what the others make
# it, against its whole spread: enough to flag a wrong total, and too little to move a label.
# @param shapes List from `core_learn_shapes()`, for the free columns.
add_fixed_columns <- function(shapes, columns) {
  free <- columns$free
  d <- length(free)
  from_free <- diag(d)[, free, drop = FALSE]
  from_free[!free, ] <- t(columns$weights)
  misfit <- diag(ifelse(free, 0, 1 / columns$spread), d)
  misfit[free, !free] <- -columns$weights / rep(columns$spread[!free], each = sum(free))
  slices <- function(parts, widen) {
    array(apply(parts, 3, widen), c(d, d, dim(parts)[3]))
  }
  shapes$whitening <- slices(shapes$whitening, function(part) {
    replace(misfit, outer(free, free, "&"), part)
  })
  shapes$scatter <- slices(shapes$scatter, function(part) {
    from_free %*% tcrossprod(part, from_free) + diag((!free) * columns$spread^2, d)
  })
  shapes
}
