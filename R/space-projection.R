# The step that takes a wide table to its leading principal components, among which a covariance can
# be estimated.

# A table with more columns is projected, on at most so many components.
most_components <- 30

# @param origin Double vector, in scaled units.
# @param basis Double matrix with orthonormal columns.
# @param factor Double vector: what the columns were multiplied by before.
new_projection <- function(origin, basis, factor) {
  list(origin = origin, basis = basis, factor = factor)
}

is_valid_projection <- function(projection, d) {
  is.list(projection) && is_finite_array(projection$basis, 2) && nrow(projection$basis) == d &&
    is_numbers(projection$origin, d) && is_numbers(projection$factor, d)
}

count_components <- function(space) ncol(space$projection$basis)

# Categories and ratings stay as they are. Pixels and counts are tied too, but all of one kind.
suits_projection <- function(rows, threads) {
  ncol(rows$x) > most_components && is.null(rows$coding) &&
    (is_one_unit(rows$space) || !find_ties(rows, threads)$are_heavy)
}

learn_projection <- function(rows, request) {
  if (!isTRUE(request$projection) || !suits_projection(rows, request$engine$threads)) {
    return(NULL)
  }
  clean <- clean_sample(rows, request)
  # The leading components of more rows are much the same.
  kept <- spread_indices(nrow(clean$x), max(2000, 30 * request$k))
  x <- t(clean$x[kept, , drop = FALSE])
  x[which(x < clean$bounds[1, ] | x > clean$bounds[2, ])] <- NA
  x <- t(within_reach(x * rows$factor))
  if (anyNA(x)) x <- core_fill_from_neighbours(x, request$k, request$engine)
  origin <- unname(colMeans(x))
  # k clusters span k - 1 directions. The others are for the main variation within them.
  count <- min(2 * request$k + 6, most_components)
  basis <- principal_directions(x - rep(origin, each = nrow(x)), count, request$engine)
  if (ncol(basis) > 0) new_projection(origin, basis, rows$factor)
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

apply_projection <- function(rows, projection, threads) {
  rows$x <- core_project(rows, projection$origin, projection$basis, threads)
  rows[c("factor", "has_missing")] <- list(rep(1, ncol(rows$x)), FALSE)
  rows
}

# The nearest point in the components' span
undo_projection <- function(x, projection) {
  t((tcrossprod(projection$basis, x) + projection$origin) / projection$factor)
}
