// The elliptical shape that all clusters share, as a change of coordinates that makes it round.
#pragma once

#include "base/base.h"

#include "table/points.h"

namespace kmed::start {

class Shape {
 public:
  // A round shape.
  Shape() = default;

  // From the upper triangle of a scatter matrix of `count` residuals. It is shrunk towards round,
  // by as much as its noise calls for (Chen, Wiesel, Eldar and Hero 2010) and by at least `least`.
  Shape(const arma::mat& scatter, const double count, const double least) {
    const auto d = static_cast<double>(scatter.n_rows);
    const double trace = arma::trace(scatter);
    if (!(trace > 0) || count < 1) return;
    const arma::mat relative = arma::symmatu(scatter) * (d / trace);
    const double squares =
        sum_terms(relative.n_elem, [&](const Index i) { return square(relative[i]); });
    const double noise = (squares + d * d) / std::max(count * (squares - d), 1e-300);
    const double shrinkage = std::clamp(noise, least, 1.0);
    factorise(relative * (1 - shrinkage) + shrinkage * arma::eye(arma::size(relative)));
  }

  // Changes each column of `points`. A point's coordinates depend on each other in turn, so
  // several points advance together.
  arma::mat to_round(arma::mat points) const {
    constexpr Index kTogether = 32;
    for (Index first = 0; first < points.n_cols; first += kTogether) {
      const Index last = std::min<Index>(first + kTogether, points.n_cols);
      for (Index a = 0; a < factor_.n_cols; ++a) {
        const double* const column = factor_.colptr(a);
        for (Index i = first; i < last; ++i) {
          double* const point = points.colptr(i);
          point[a] -= sum_terms(a, [=](const Index b) { return column[b] * point[b]; });
          point[a] /= column[a];
        }
      }
    }
    return points;
  }

 private:
  // Cholesky's method, written out so that no BLAS can change the result or start threads.
  void factorise(const arma::mat& matrix) {
    factor_.zeros(arma::size(matrix));
    for (Index a = 0; a < matrix.n_cols; ++a) {
      for (Index b = 0; b <= a; ++b) {
        const auto product = [&](const Index c) { return factor_.at(c, a) * factor_.at(c, b); };
        const double rest = matrix.at(b, a) - sum_terms(b, product);
        factor_.at(b, a) = a == b ? std::sqrt(rest) : rest / factor_.at(b, b);
      }
    }
  }

  // Upper triangular; empty when round.
  arma::mat factor_;
};

}  // namespace kmed::start
