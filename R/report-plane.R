# Where a plot puts the rows and the centres
# @return A list of two-column matrices `points` and `centers`, and the titles of the `axes`.
view_plane <- function(fit, sample) {
  d <- ncol(sample$x)
  fit$centers <- matched_centers(fit)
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
  space <- columnwise(fit$space)
  rescale <- rows_in_space(space, fit$centers)$rescale
  centers <- coordinates(space, fit$centers) / rescale
  if (has_unit_rows(space)) {
    # A centre of length 1 lies beyond its rows, so it is drawn where they are along its direction.
    along <- rowSums(coordinates(space, x) * centers[cluster, , drop = FALSE])
    lengths <- tapply(along, factor(cluster, seq_len(nrow(centers))), mean, default = 1)
    centers <- centers * c(lengths)
  }
  title <- function(loadings, share) {
    terms <- space$columns$terms
    if (is.null(terms)) {
      axis_title(loadings, names, share)
    } else {
      term_axis_title(terms, loadings, share)
    }
  }
  principal_plane(coordinates(space, x) / rescale, centers, cluster, typical, title)
}

# @param x,centers Double matrices, in the coordinates of the distances.
# @param title Function of an axis' loadings and its share of the spread.
principal_plane <- function(x, centers, cluster, typical, title) {
  origin <- colMeans(x[typical, , drop = FALSE])
  x <- x - rep(origin, each = nrow(x))
  size <- max(abs(x[typical, ]), .Machine$double.xmin)
  centers <- centers - rep(origin, each = nrow(centers))
  some <- which(typical)[spread_indices(sum(typical), max(40, 50000 %/% ncol(x)))]
  # Shrinking each row towards its centre lets the centres choose the plane, and the spread within
  # clusters fill in when there are fewer than three. Two rows of zeros keep the basis thin.
  own <- centers[cluster[some], , drop = FALSE]
  basis <- svd(rbind(own + (x[some, , drop = FALSE] - own) / 10, 0, 0) / size, nu = 0, nv = 2)$v
  basis <- apply(basis, 2, function(axis) axis * sign(axis[which.max(abs(axis))]))
  points <- x %*% basis
  shares <- colSums((points[typical, , drop = FALSE] / size)^2) / sum((x[typical, ] / size)^2)
  list(
    points = points, centers = centers %*% basis,
    axes = vapply(1:2, function(a) title(basis[, a], shares[a]), "")
  )
}

# The rows that a fit keeps of a wide table are too few for a picture. It gets this many.
least_drawn_rows <- 100

# So such a fit keeps the plane of more `rows`, and whether each `has_outlying` cells.
# @param result List of the clean rows' `cluster` and `outlier`.
kept_plane <- function(fit, rows, result) {
  some <- spread_indices(nrow(rows$x), least_drawn_rows)
  cluster <- result$cluster[some]
  typical <- !result$outlier[some] | all(result$outlier[some])
  x <- with_lengths(fit$space, clean_cells(fit$space, unname(rows$original[some, , drop = FALSE])))
  if (anyNA(x)) x[is.na(x)] <- fit$centers[cluster, , drop = FALSE][is.na(x)]
  if (ncol(x) > 2 && all(abs(c(range(fit$centers), range(x[typical, ]))) < max_reach)) {
    numbers <- if (is.null(rows$used)) some else which(rows$used)[some]
    plane <- project_rows(fit, x, cluster, typical, drawn_names(fit))
    c(plane, list(rows = numbers, typical = typical, has_outlying = some %in% rows$masked$touched))
  }
}

# An axis by its leading columns and its share of the spread, as in "income - age (40%)"
# @param loadings Double vector whose largest element is positive.
axis_title <- function(loadings, names, share) {
  leading <- order(-abs(loadings))[seq_len(sum(abs(loadings) >= max(loadings) / 2))]
  terms <- paste(ifelse(loadings[leading] > 0, "+", "-"), shorten(one_line(names[leading]), 22))
  fits <- seq_along(terms) <= 3 & cumsum(nchar(terms)) <= 44
  title <- substring(paste(c(terms[fits], if (!all(fits)) "..."), collapse = " "), 3)
  if (is.finite(share)) paste0(title, " (", format_percent(share), ")") else title
}
