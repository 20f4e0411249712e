# The step of `metric = "cosine"`, which gives every row length 1. Euclidean distance between such
# rows is sqrt(2 (1 - cosine)), so the rest of the fit needs no other kernel.

learn_lengths <- function(sample, request) if (request$engine$metric == "cosine") TRUE

apply_lengths <- function(points, learned, threads) {
  points$x <- core_unit_rows(points, threads)
  points
}

# A matrix in the user's columns, with the lengths that the space gives its rows
with_lengths <- function(space, x) {
  if (!is.null(space$lengths)) x[] <- matrix_in_space(space, x)$x
  x
}
