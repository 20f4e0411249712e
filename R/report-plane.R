# Where the map puts the rows and the prototypes
# @param prototypes List of `centers` and each one's `cluster`. Unless a fit is connected, a
#   cluster's only prototype is its centre.
# @return A list of two-column matrices `points` and `centers`, and the titles of the `axes`. A
#   map of places also has the list from `only_place()` as `place`.
view_plane <- function(fit, sample, prototypes) {
  d <- ncol(sample$x)
  cluster <- sample$result$cluster
  centers <- prototypes$centers
  space <- columnwise(fit$space)
  # A projection would spread an outlying cell over both axes, so there it counts as missing.
  x <- if (d > 2) sample$clean else sample$x
  own <- match(cluster, prototypes$cluster)
  if (has_prototypes(fit$model)) {
    own <- nearest_owned(fit$model, matrix_in_space(fit$space, x), cluster, model_engine(fit$model))
  }
  x[is.na(x)] <- centers[own, , drop = FALSE][is.na(x)]
  names <- filled_names(colnames(fit$centers) %||% character(ncol(fit$centers)))
  if (d == 1) {
    x <- cbind(x, cluster + 0.6 * (golden_fraction(seq_along(cluster)) - 0.5))
    centers <- cbind(centers, prototypes$cluster)
  }
  if (d <= 2) {
    place <- only_place(space)
    axes <- if (is.null(place)) 1:2 else c(place$east, place$north)
    flat <- function(x) without_seams(space, x)[, axes, drop = FALSE]
    return(list(
      points = flat(x), centers = flat(centers), axes = c(names, "cluster")[axes], place = place
    ))
  }
  x <- coordinates(space, x)
  centers <- coordinates(space, centers)
  if (fit$settings$metric == "cosine") {
    # A centre of length 1 lies beyond its rows, so it is drawn where they are along its direction.
    along <- rowSums(x * centers[own, , drop = FALSE])
    centers <- centers * c(tapply(along, factor(own, seq_len(nrow(centers))), mean, default = 1))
  }
  principal_plane(x, centers, own, sample$is_inlier, function(loadings) {
    if (is_documents(fit)) term_axis_title(fit, loadings) else axis_title(loadings, names)
  })
}

# The same for the plane that spreads the prototypes most
# @param own Integer vector: each row's prototype.
# @param title Function from an axis' loadings to its name.
principal_plane <- function(x, centers, own, is_inlier, title) {
  origin <- colMeans(x[is_inlier, , drop = FALSE])
  x <- x - rep(origin, each = nrow(x))
  size <- max(abs(x[is_inlier, ]), .Machine$double.xmin)
  centers <- centers - rep(origin, each = nrow(centers))
  some <- which(is_inlier)[spread_indices(sum(is_inlier), max(40, 50000 %/% ncol(x)))]
  # Shrinking each row towards its prototype lets those choose the plane, and the spread within
  # clusters fill in when there are fewer than three. Two rows of zeros keep the basis thin.
  shrunk <- 0.9 * centers[own[some], , drop = FALSE] + 0.1 * x[some, , drop = FALSE]
  basis <- svd(rbind(shrunk, 0, 0) / size, nu = 0, nv = 2)$v
  basis <- apply(basis, 2, function(axis) axis * sign(axis[which.max(abs(axis))]))
  points <- x %*% basis
  shares <- colSums((points[is_inlier, , drop = FALSE] / size)^2) / sum((x[is_inlier, ] / size)^2)
  shares <- ifelse(is.finite(shares), paste0(" (", format_percent(shares), ")"), "")
  list(points = points, centers = centers %*% basis, axes = paste0(apply(basis, 2, title), shares))
}

# An axis by its leading columns, as in "income - age"
# @param loadings Double vector whose largest element is positive.
axis_title <- function(loadings, names) {
  leading <- order(-abs(loadings))[seq_len(sum(abs(loadings) >= max(loadings) / 2))]
  terms <- paste(ifelse(loadings[leading] > 0, "+", "-"), shorten(one_line(names[leading]), 22))
  fits <- seq_along(terms) <= 3 & cumsum(nchar(terms)) <= 44
  substring(paste(c(terms[fits], if (!all(fits)) "..."), collapse = " "), 3)
}
