// The two steps of Algorithm 1 as the paper states them, in plain Armadillo. A fit computes the
// same numbers with the vector kernels, and the tests hold those against this file.
#pragma once

#include "base/base.h"

namespace kmed::reference {

// Each row's squared Euclidean distance to each centre. Both matrices have one point a row.
inline arma::mat squared_distances(const arma::mat& x, const arma::mat& centers) {
  arma::mat squares(x.n_rows, centers.n_rows);
  for (Index h = 0; h < centers.n_rows; ++h) {
    for (Index j = 0; j < x.n_cols; ++j) squares.col(h) += arma::square(x.col(j) - centers(h, j));
  }
  return squares;
}

// Labeling step: each row joins its nearest centre, or the first of several that are equally near.
inline arma::uvec nearest_centers(const arma::mat& x, const arma::mat& centers) {
  return arma::index_min(squared_distances(x, centers), 1);
}

// Estimation step: each centre moves to the coordinatewise median of its rows. The median of m
// values is the ceiling(m / 2)-th largest. An empty cluster keeps its centre.
inline arma::mat coordinatewise_medians(const arma::mat& x, const arma::uvec& labels,
                                        arma::mat centers) {
  for (Index h = 0; h < centers.n_rows; ++h) {
    const arma::mat sorted = arma::sort(x.rows(arma::find(labels == h)));
    if (!sorted.is_empty()) centers.row(h) = sorted.row(sorted.n_rows / 2);
  }
  return centers;
}

}  // namespace kmed::reference
