# The step that takes a wide table to its leading principal components, among which a covariance can
# be estimated.

# A table with more columns is projected, on at most so many components.
most_components <- 30

# @return A list: the `origin` in scaled units, a `basis` with orthonormal columns, and the `factor`
#   that the columns were multiplied by before.
learn_projection <- function(sample, request) {
  if (!learns_transforms(request) || !suits_projection(sample, request$engine$threads)) {
    return(NULL)
  }
  k <- expected_k(request)
  clean <- clean_cells_of(sample, request)
  # The leading components of more rows are much the same.
  x <- t(clean$x[spread_indices(nrow(clean$x), max(2000, 30 * k)), , drop = FALSE])
  x[which(x < clean$bounds[1, ] | x > clean$bounds[2, ])] <- NA
  x <- completed_values(new_points(t(x), factor = sample$factor), k, request$engine)
  origin <- unname(colMeans(x))
  count <- min(count_components(k), most_components)
  basis <- principal_directions(x - rep(origin, each = nrow(x)), count, request$engine)
  if (ncol(basis) > 0) list(origin = origin, basis = basis, factor = sample$factor)
}

# k clusters span k - 1 directions. The others are for the main variation within them.
count_components <- function(k) 2 * k + 6

# Categories, places and ratings stay as they are. Pixels and counts are tied too, but of one kind.
suits_projection <- function(sample, threads) {
  ncol(sample$x) > most_components && is.null(sample$space$columns$coding) &&
    !has_places(sample$space) &&
    (any(sample$space$logs$in_one_unit) || !find_ties(sample, NULL, threads)$are_heavy)
}

# Up to `count` leading principal directions of centred rows, by subspace iteration (Halko,
# Martinsson and Tropp 2011)
principal_directions <- function(x, count, engine) {
  x <- x / max(abs(x), .Machine$double.xmin)
  across <- t(x)
  width <- min(count + 10, ncol(x))
  basis <- matrix(golden_fraction(seq_len(ncol(x) * width)^2 %% 1000003) - 0.5, ncol(x))
  for (pass in 1:8) {
    basis <- core_orthonormal(core_product(across, core_product(x, basis, engine), engine))
  }
  places <- core_product(x, basis, engine)
  axes <- eigen(core_product(t(places), places, engine), symmetric = TRUE)
  kept <- utils::head(which(axes$values > 1e-12 * axes$values[1]), count)
  basis <- core_product(basis, axes$vectors[, kept, drop = FALSE], engine)
  peaks <- basis[cbind(max.col(t(abs(basis)), "first"), seq_along(kept))]
  basis * rep(sign(peaks), each = nrow(basis))
}

apply_projection <- function(points, projection, threads) {
  x <- core_project(points, projection$origin, projection$basis, threads)
  replace(points, c("x", "factor", "has_missing"), list(x, rep(1, ncol(x)), FALSE))
}

describe_projection <- function(account, projection) {
  account$where <- paste(" in the first", count_of(ncol(projection$basis), "principal component"))
  account
}

# The nearest point in the components' span
undo_projection <- function(x, projection) {
  t((tcrossprod(projection$basis, x) + projection$origin) / projection$factor)
}
