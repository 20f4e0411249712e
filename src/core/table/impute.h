// Completes a sample for the starts, which need whole rows.
//
// A missing value is taken from the nearest row that has one. A column's median would pull rows
// away from their clusters; a neighbour's value does not.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "table/points.h"

namespace kmed {

// The mean squared difference over the columns that both points have.
inline double shared_gap(const double* const a, const double* const b, const Index d) {
  double sum = 0;
  double shared = 0;
  for (Index j = 0; j < d; ++j) {
    const double gap = square(a[j] - b[j]);
    sum += std::isnan(gap) ? 0 : gap;
    shared += std::isnan(gap) ? 0 : 1;
  }
  return shared > 0 ? sum / shared : std::numeric_limits<double>::max();
}

// `rows` has one point a row. A value that no donor has becomes 0.
inline arma::mat fill_from_neighbours(const arma::mat& rows, const Executor& executor) {
  constexpr Index kMostDonors = 2000;
  const arma::mat points = rows.t();
  const Index donors = std::min<Index>(kMostDonors, points.n_cols);
  arma::mat filled = rows;
  filled.replace(arma::datum::nan, 0);
  const auto work = static_cast<double>(points.n_elem * donors);
  executor.run(points.n_cols, work, [&](const Index i) {
    const arma::uvec missing = arma::find_nonfinite(points.col(i));
    std::vector<double> least(missing.n_elem, kInfinity);
    for (Index turn = 0; turn < donors && !missing.is_empty(); ++turn) {
      const double* const donor = points.colptr(turn * points.n_cols / donors);
      const double gap = shared_gap(points.colptr(i), donor, points.n_rows);
      for (Index m = 0; m < missing.n_elem; ++m) {
        if (gap >= least[m] || std::isnan(donor[missing[m]])) continue;
        least[m] = gap;
        filled.at(i, missing[m]) = donor[missing[m]];
      }
    }
  });
  return filled;
}

}  // namespace kmed
