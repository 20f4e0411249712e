// How far apart two centres are, in the units of the rows' distances.
#pragma once

#include "base/base.h"

#include "kernels/shapes.h"

namespace kmed {

struct Geometry {
  Metric metric = Metric::euclidean;
  // The data's column factors.
  arma::vec factor;
  Shapes shapes;

  // From row h of `centers` to row g of `others`, in coordinates where cluster h is round.
  arma::vec gap(const arma::mat& centers, const Index h, const arma::mat& others,
                const Index g) const {
    arma::vec gap(factor.n_elem, arma::fill::none);
    for (Index j = 0; j < gap.n_elem; ++j)
      gap[j] = (others.at(g, j) - centers.at(h, j)) * factor[j];
    shapes.whiten(h, gap.memptr());
    return gap;
  }
};

}  // namespace kmed
