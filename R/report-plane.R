# Where a plot puts the rows and the centres
# @return A list of two-column matrices `points` and `centers`, and the titles of the `axes`.
view_plane <- function(fit, sample) {
  d <- ncol(sample$x)
  cluster <- sample$result$cluster
  # A projection would spread an outlying value over both axes, so there the row goes by its other
  # cells.
  x <- if (d > 2) sample$clean else sample$x
  x[is.na(x)] <- fit$centers[cluster, , drop = FALSE][is.na(x)]
  names <- drawn_names(fit)
  if (d == 1) {
    height <- cluster + 0.6 * (golden_fraction(seq_along(cluster)) - 0.5)
    centers <- cbind(fit$centers, seq_along(fit$size))
    list(points = cbind(x, height), centers = centers, axes = c(names, "cluster"))
  } else if (d == 2) {
    list(points = x, centers = fit$centers, axes = names)
  } else {
    project_rows(fit, x, cluster, sample$typical, names)
  }
}

# The same for the plane that spreads the clusters most
# @param x Double matrix, complete.
project_rows <- function(fit, x, cluster, typical, names) {
  x <- coordinates(fit$space, x)
  origin <- colMeans(x[typical, , drop = FALSE])
  x <- t(t(x) - origin)
  centers <- t(t(coordinates(fit$space, fit$centers)) - origin)
  rescale <- rows_in_space(fit$space, fit$centers)$rescale
  some <- which(typical)[spread_indices(sum(typical), max(100, 50000 %/% ncol(x)))]
  # Shrinking each row towards its centre lets the centres choose the plane, and the spread within
  # clusters fill in when there are fewer than three.
  own <- centers[cluster[some], , drop = FALSE]
  basis <- svd(own + (x[some, , drop = FALSE] - own) / 10, nu = 0, nv = 2)$v
  basis <- apply(basis, 2, function(axis) axis * sign(axis[which.max(abs(axis))]))
  points <- x %*% basis
  shares <- colSums(points[typical, , drop = FALSE]^2) / sum(x[typical, ]^2)
  list(
    points = points / rescale, centers = centers %*% basis / rescale,
    axes = vapply(1:2, function(a) axis_title(basis[, a], names, shares[a]), "")
  )
}

# An axis by its leading columns and its share of the spread, as in "income - age (40%)"
# @param loadings Double vector whose largest element is positive.
axis_title <- function(loadings, names, share) {
  leading <- order(-abs(loadings))[seq_len(sum(abs(loadings) >= max(loadings) / 2))]
  terms <- paste(ifelse(loadings[leading] > 0, "+", "-"), shorten(names[leading], 22))
  fits <- seq_along(terms) <= 3 & cumsum(nchar(terms)) <= 44
  title <- substring(paste(c(terms[fits], if (!all(fits)) "..."), collapse = " "), 3)
  if (is.finite(share)) paste0(title, " (", format_percent(share), ")") else title
}
