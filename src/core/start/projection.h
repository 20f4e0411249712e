// A wide sample in its leading principal directions, where the search is many times as fast.
//
// They are found by subspace iteration (Halko, Martinsson and Tropp 2011). No row pulls harder than
// the median row, so outliers cannot take them over.
#pragma once

#include "base/base.h"

#include "base/random.h"
#include "start/constants.h"
#include "table/algebra.h"
#include "table/points.h"

namespace kmed::start {

// How many directions k clusters get; or 0 if the sample is searched as it is.
inline Index projected_width(const arma::mat& rows, const Index k) {
  const Index width = std::clamp<Index>(2 * k + 8, kFewestDirections, kMostDirections);
  const bool pays = rows.n_elem >= kLeastProjectedCells &&
                    std::min(rows.n_rows, rows.n_cols) >= kLeastNarrowing * width;
  return pays ? width : 0;
}

class Projection {
 public:
  // `rows` has one point a row, and `standardizer` is theirs.
  Projection(const arma::mat& rows, const Standardizer& standardizer, const Kernel& kernel,
             const Executor& executor)
      : rows_(rows),
        kernel_(kernel),
        executor_(executor),
        origin_(standardizer.origin()),
        norms_(standardizer.norms()) {}

  // The rows in `width` directions.
  arma::mat run(const Index width) const {
    arma::mat random(rows_.n_cols, width, arma::fill::none);
    random.imbue([draws = Random(0)]() mutable { return draws.uniform() - 0.5; });
    const arma::mat sketch = along(random);
    arma::mat places = sketch;
    arma::mat basis;
    for (int pass = 0; pass < kProjectionPasses; ++pass) {
      basis = orthonormal(pull(places));
      places = along(basis);
    }
    restore_scatter(sketch - product(places, basis.t() * random, kernel_, executor_), places);
    return places;
  }

 private:
  // Scattered rows lie mostly outside the principal directions, where they would pass for a tight
  // group. So a row that has lost more than a diffuse spread gets that length back, along the
  // random `sketch` of what it lost. Rows that were close stay close.
  void restore_scatter(const arma::mat& sketch, arma::mat& places) const {
    const arma::vec lost = norms_ - squared_norms(places.t());
    const arma::vec lengths = squared_norms(sketch.t());
    const double most = square(kDiffuse) * quantile(norms_, kBulkShare);
    for (Index i = 0; i < places.n_rows; ++i) {
      if (lost[i] > most && lengths[i] > 0)
        places.row(i) += sketch.row(i) * std::sqrt(lost[i] / lengths[i]);
    }
  }

  arma::mat along(const arma::mat& basis) const {
    arma::mat places = product(rows_, basis, kernel_, executor_);
    places.each_row() -= origin_.t() * basis;
    return places;
  }

  // The directions in which rows at these places pull.
  arma::mat pull(const arma::mat& places) const {
    arma::mat weighted = places.t();
    const arma::vec norms = squared_norms(weighted);
    weighted.each_row() /= arma::clamp(norms, positive_median(norms), kInfinity).t();
    return product(weighted, rows_, kernel_, executor_).t() - origin_ * arma::sum(weighted, 1).t();
  }

  const arma::mat& rows_;
  const Kernel& kernel_;
  const Executor& executor_;
  const arma::vec& origin_;
  const arma::vec& norms_;
};

}  // namespace kmed::start
