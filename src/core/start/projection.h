// A wide sample in its leading principal directions, where the search is many times as fast.
//
// They are found by subspace iteration (Halko, Martinsson and Tropp 2011). No row pulls harder than
// the median row, so outliers cannot take them over.
#pragma once

#include "fit/fence.h"
#include "start/sample.h"
#include "table/algebra.h"

namespace kmed::start {

class Projection {
 public:
  // `rows` has one point a row.
  Projection(const arma::mat& rows, const Engine& engine)
      : rows_(rows),
        engine_(engine),
        origin_(middle_of(rows, engine)),
        norms_(squared_gaps(rows, origin_, engine.kernel)) {}

  // The rows in `width` directions.
  arma::mat run(const Index width) const {
    arma::mat random(rows_.n_cols, width, arma::fill::none);
    random.imbue([draws = Random(0)]() mutable { return draws.uniform() - 0.5; });
    const arma::mat sketch = along(random);
    arma::mat places = sketch;
    arma::mat basis;
    for (int pass = 0; pass < kProjectionPasses; ++pass) {
      basis = orthonormal(pull(capped(places.t())));
      places = along(basis);
    }
    restore_scatter(sketch - product(places, basis.t() * random, engine_), places);
    return places;
  }

  // The means of k groups of the rows in all columns, one a row, after some trimmed steps.
  //
  // Where the signal is weak, principal directions miss part of it. The fit could not make that
  // good: among many columns, a row's own pull on its centre holds it there. Hartigan's rule can.
  arma::mat refined_means(std::vector<int> label, const Index k, const int steps) const {
    for (int step = 0;; ++step) {
      arma::mat members(k, label.size());
      for (Index i = 0; i < label.size(); ++i) {
        if (label[i] != kNoCluster) members.at(label[i], i) = 1;
      }
      const arma::vec sizes = arma::sum(members, 1);
      arma::mat means = pull(members.each_col() / arma::clamp(sizes, 1, kInfinity));
      const std::vector<int> before = label;
      if (step < steps) label = cheapest_groups(means, members, sizes);
      if (label == before) return (means.each_col() + origin_).t();
    }
  }

 private:
  std::vector<int> cheapest_groups(const arma::mat& means, const arma::mat& members,
                                   const arma::vec& sizes) const {
    arma::mat costs = -2 * along(means).t();
    arma::vec fences(sizes.n_elem);
    for (Index h = 0; h < sizes.n_elem; ++h) {
      const arma::rowvec squares =
          costs.row(h) + norms_.t() + arma::dot(means.col(h), means.col(h));
      costs.row(h) = arma::clamp(squares, 0, kInfinity) * sizes[h] /
                     arma::clamp(sizes[h] + 1 - 2 * members.row(h), 1, kInfinity);
      const arma::vec own = costs.row(h).eval()(arma::find(members.row(h)));
      fences[h] = square(fence_of(arma::sqrt(own), means.n_rows, 1, kSearchDeviations));
      if (sizes[h] == 0) costs.row(h).fill(kInfinity);
    }
    std::vector<int> label(costs.n_cols, kNoCluster);
    for (Index i = 0; i < label.size(); ++i) {
      const Index h = costs.col(i).index_min();
      if (costs.at(h, i) <= fences[h]) label[i] = static_cast<int>(h);
    }
    return label;
  }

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
    arma::mat places = product(rows_, basis, engine_);
    places.each_row() -= origin_.t() * basis;
    return places;
  }

  static arma::mat capped(const arma::mat& places) {
    const arma::vec norms = squared_norms(places);
    return places.each_row() / arma::clamp(norms, positive_median(norms), kInfinity).t();
  }

  // Sums of the rows about their middle, one a column, with each row of `weights`.
  arma::mat pull(const arma::mat& weights) const {
    return product(weights, rows_, engine_).t() - origin_ * arma::sum(weights, 1).t();
  }

  const arma::mat& rows_;
  const Engine& engine_;
  arma::vec origin_;
  arma::vec norms_;
};

// The sample in which k groups are sought among some `rows`, and the projection if it has one.
inline std::pair<Sample, std::optional<Projection>> searched_sample(
    const arma::mat& rows, const arma::vec& indicator_weights, const Index k,
    const Engine& engine) {
  const Index width = std::clamp<Index>(2 * k + 8, kFewestDirections, kMostDirections);
  if (!indicator_weights.is_empty() || rows.n_elem < kLeastProjectedCells ||
      std::min(rows.n_rows, rows.n_cols) < kLeastNarrowing * width)
    return {Sample(rows, indicator_weights, engine), std::nullopt};
  const Projection projection(rows, engine);
  Sample sample(projection.run(width), {}, engine);
  sample.is_round = true;
  return {std::move(sample), projection};
}

}  // namespace kmed::start
