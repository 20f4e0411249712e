// How far apart two centres are, in the units of the rows' distances.
#pragma once

#include "kernels/shapes.h"

namespace kmed {

// From row h of `from` to row g of `to`, with each column multiplied by its factor.
inline arma::vec scaled_gap(const arma::mat& from, const Index h, const arma::mat& to,
                            const Index g, const arma::vec& factor) {
  arma::vec gap(factor.n_elem, arma::fill::none);
  for (Index j = 0; j < gap.n_elem; ++j) gap[j] = (to.at(g, j) - from.at(h, j)) * factor[j];
  return gap;
}

// A centre of zeros has no direction, and stays as it was `before`. One of length 1 keeps its bits,
// so that a run can settle.
inline void give_unit_length(arma::mat& centers, const arma::mat& before, const arma::vec& factor) {
  for (Index h = 0; h < centers.n_rows; ++h) {
    const double length = std::sqrt(arma::accu(arma::square(centers.row(h) % factor.t())));
    if (length == 0) {
      centers.row(h) = before.row(h);
    } else if (std::abs(length - 1) > 1e-13) {
      centers.row(h) /= length;
    }
  }
}

struct Geometry {
  Metric metric = Metric::euclidean;
  // The data's column factors.
  arma::vec factor;
  Shapes shapes;

  // From row h of `centers` to row g of `others`, in coordinates where cluster h is round.
  arma::vec gap(const arma::mat& centers, const Index h, const arma::mat& others,
                const Index g) const {
    arma::vec gap = scaled_gap(centers, h, others, g, factor);
    shapes.whiten(h, gap.memptr());
    return gap;
  }

  // A distance in cluster h, lengthened by the longest of the columns' steps.
  double with_step(const double distance, const arma::vec& steps, const Index h) const {
    arma::vec squares(steps.n_elem, arma::fill::value(shapes.is_round() ? 1 : 0));
    for (Index a = 0; a < shapes.whitening.n_cols; ++a) {
      const double* weight = shapes.weights(h, a);
      for (Index j = shapes.first(a); j <= a; ++j, ++weight) squares[j] += *weight * *weight;
    }
    const double step = arma::max(steps % factor % arma::sqrt(squares));
    return metric == Metric::euclidean ? std::hypot(distance, step) : distance + step;
  }

  // From centre h to the nearest that differs from it, or infinity.
  double to_next_center(const arma::mat& centers, const Index h) const {
    const bool is_squared = metric == Metric::euclidean;
    const auto term = [is_squared](const double gap) {
      return is_squared ? gap * gap : std::abs(gap);
    };
    arma::vec sums(centers.n_rows);
    if (shapes.is_round()) {
      // With many centres, going column by column is several times as fast.
      for (Index j = 0; j < centers.n_cols; ++j) {
        const double* const column = centers.colptr(j);
        const double own = column[h];
        const double scale = factor[j];
        for (Index g = 0; g < sums.n_elem; ++g) sums[g] += term((column[g] - own) * scale);
      }
    } else {
      for (Index g = 0; g < sums.n_elem; ++g) {
        for (const double part : gap(centers, h, centers, g)) sums[g] += term(part);
      }
    }
    double least = kInfinity;
    for (const double sum : sums) least = sum > 0 ? std::min(least, sum) : least;
    return is_squared ? std::sqrt(least) : least;
  }
};

}  // namespace kmed
