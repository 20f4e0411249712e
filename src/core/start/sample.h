// The rows that the start searches, shuffled, standardized and jittered, so that their order,
// units and rounding cannot affect it.
#pragma once

#include "base/random.h"
#include "start/constants.h"
#include "table/points.h"
#include "table/value_counts.h"

namespace kmed::start {

// In standardized units, a smaller variance is only the rounding error of identical rows.
inline constexpr double kNoVariance = 1e-12;

// A quick upper bound on the repeats, by hashing, which spares most columns an exact count.
inline bool may_be_rounded(const arma::vec& values) {
  std::vector<bool> taken(std::min<Index>(1 << 18, 32 * values.n_elem), false);
  double repeats = 0;
  for (const double value : values) {
    const Index bucket = (hash_value(0, value) >> 32U) * taken.size() >> 32U;
    repeats += static_cast<double>(taken[bucket]);
    taken[bucket] = true;
  }
  return repeats >= kRoundedShare * static_cast<double>(values.n_elem);
}

// The values that occur more than once, if a column is rounded; in ascending order.
inline std::vector<Weighted> levels_of(const arma::vec& values) {
  if (!may_be_rounded(values)) return {};
  ValueCounts counts;
  for (const double value : values) counts.add(value);
  const auto repeats = static_cast<double>(values.n_elem - counts.kinds());
  if (repeats < kRoundedShare * static_cast<double>(values.n_elem)) return {};
  return counts.sorted(2);
}

// Both matrices have one point a column, in the coordinates of `standardizer`.
struct Sample {
  // `rows` has one point a row, and `indicator_weights` is as in Data.
  Sample(const arma::mat& rows, const arma::vec& indicator_weights, const Engine& engine)
      : standardizer(rows, engine),
        indicators(arma::find(indicator_weights < 1)),
        is_round(rows.n_cols == 1 || rows.n_cols > kMostCovarianceColumns) {
    Random random(0);
    const arma::uvec kinds = shuffle(rows, random);
    points = standardizer.enter(rows, order, engine);
    const arma::uvec repeated = arma::find(weights < 1);
    // If many rows are unique, repeated rows act as weights and are no sign of rounding.
    const bool has_singles = arma::accu(weights == 1) > kRoundedShare * points.n_cols;
    const auto levels = find_levels(rows, has_singles ? kinds : order, engine);
    for (Index j = 0; j < points.n_rows; ++j) {
      if (is_indicator(j)) {
        jitter_indicator(j, random);
      } else {
        jitter_rounded(j, levels[j], random);
      }
    }
    if (!jittered.is_empty()) weights.ones();
    for (Index j = 0; j < jittered.n_rows; ++j) {
      // Groups that cut through an indicator's jitter would have gaps that the rows do not have.
      if (is_indicator(j)) continue;
      for (const Index i : repeated) points.at(j, i) = jittered.at(j, i);
    }
    bulk = quantile(squared_norms(points), kBulkShare);
    has_tail = are_far_rows_a_tail();
  }

  // Whether rows with this variance, and this squared norm of their mean, are far wider than the
  // data and reach over their middle.
  bool is_scatter(const double variance, const double offset) const {
    return variance > std::max(square(kDiffuse) * bulk, offset / square(kDiffuse));
  }

  // Whether rows whose mean has this squared norm lie in the long tail of skewed data.
  bool is_tail(const double offset) const {
    return has_tail && offset > bulk && offset < square(kRemote) * bulk;
  }

  // The points' labels in the order of their rows.
  std::vector<int> by_row(const std::vector<int>& label) const {
    std::vector<int> rows(label.size());
    for (Index i = 0; i < label.size(); ++i) rows[order[i]] = label[i];
    return rows;
  }

  const arma::mat& smooth() const { return jittered.is_empty() ? points : jittered; }

  Standardizer standardizer;
  // The row that each point came from.
  arma::uvec order;
  // Repeated rows are spread over the cell that they were rounded from, to give them a width.
  arma::mat points;
  // The columns that come from categories.
  arma::uvec indicators;
  // The points with every rounded value spread in that way, so that the step from one level to the
  // next is no density gap. Empty if no column is rounded.
  arma::mat jittered;
  // Repeats that could not be spread share a weight of 1, so that they count as one row.
  arma::vec weights;
  // Whether groups are taken as round, whatever their covariance.
  bool is_round;
  // Whether the rows are many, or only some of those that a fit has sampled.
  bool is_partial = false;
  // The data's squared radius.
  double bulk;
  // Whether the rows outside that radius are the long tail of skewed data.
  bool has_tail;

 private:
  // Scattered outliers surround the data, or lie remote. A tail leaves them on one side only.
  bool are_far_rows_a_tail() const {
    const arma::vec norms = squared_norms(points);
    const arma::uvec far = arma::find(norms > square(kDiffuse) * bulk);
    if (far.n_elem < kLeastTail || quantile(norms(far), 0.5) > square(kRemote) * bulk) return false;
    const arma::vec direction = points.cols(far) * (1 / arma::sqrt(norms(far)));
    return std::sqrt(arma::dot(direction, direction)) > kOneSided * static_cast<double>(far.n_elem);
  }

  bool is_indicator(const Index j) const {
    return std::binary_search(indicators.begin(), indicators.end(), j);
  }

  // Sorting first makes the result the same for any order of the rows. Returns one row of each
  // kind.
  arma::uvec shuffle(const arma::mat& rows, Random& random) {
    const auto precedes = [&](const Index a, const Index b) {
      Index j = 0;
      while (j + 1 < rows.n_cols && rows.at(a, j) == rows.at(b, j)) ++j;
      return rows.at(a, j) < rows.at(b, j);
    };
    order = arma::regspace<arma::uvec>(0, rows.n_rows - 1);
    std::sort(order.begin(), order.end(), precedes);
    weights.set_size(order.n_elem);
    arma::uvec is_first(order.n_elem);
    for (auto first = order.begin(); first != order.end();) {
      const auto last =
          std::find_if(first, order.end(), [&](Index i) { return precedes(*first, i); });
      std::fill_n(weights.begin() + (first - order.begin()), last - first,
                  1 / static_cast<double>(last - first));
      is_first[*first] = 1;
      first = last;
    }
    for (Index i = 1; i < order.n_elem; ++i) {
      const auto other = static_cast<Index>(random.uniform() * static_cast<double>(i + 1));
      std::swap(order[i], order[other]);
      std::swap(weights[i], weights[other]);
    }
    return arma::find(is_first);
  }

  // Each column's levels among some of the rows.
  std::vector<std::vector<Weighted>> find_levels(const arma::mat& rows, const arma::uvec& chosen,
                                                 const Executor& executor) const {
    std::vector<std::vector<Weighted>> levels(rows.n_cols);
    executor.run(rows.n_cols, 4.0 * static_cast<double>(rows.n_elem), [&](const Index j) {
      if (is_indicator(j)) return;
      arma::vec values = rows.unsafe_col(j)(chosen);
      levels[j] =
          levels_of(values.transform([&](double value) { return standardizer.enter(value, j); }));
    });
    return levels;
  }

  // Two levels of a category differ in two indicators, and jittering each by itself would leave a
  // density gap between them. Stretching a row's own indicator from 0 to 2 leaves none.
  void jitter_indicator(const Index j, Random& random) {
    if (jittered.is_empty()) jittered = points;
    const double zero = points.row(j).min();
    for (Index i = 0; i < points.n_cols; ++i)
      jittered.at(j, i) = zero + (points.at(j, i) - zero) * 2 * random.uniform();
  }

  // A level's cell reaches halfway to each neighbour. A far one says nothing of the rounding, and
  // counts as twice as far as the other.
  void jitter_rounded(const Index j, const std::vector<Weighted>& levels, Random& random) {
    if (levels.size() < 2) return;
    if (jittered.is_empty()) jittered = points;
    // A level's count serves as its number, from 1.
    ValueCounts numbers(levels.size());
    std::vector<std::pair<double, double>> cells(levels.size() + 1);
    for (Index l = 0; l < levels.size(); ++l) {
      const double level = levels[l].value;
      const double below = l == 0 ? kInfinity : level - levels[l - 1].value;
      const double above = l + 1 == levels.size() ? kInfinity : levels[l + 1].value - level;
      cells[l + 1] = {std::min(below, std::isinf(below) ? above : 2 * above) / 2,
                      std::min(above, std::isinf(above) ? below : 2 * below) / 2};
      numbers.add(level, static_cast<double>(l + 1));
    }
    for (Index i = 0; i < points.n_cols; ++i) {
      const auto number = static_cast<Index>(numbers.count(jittered.at(j, i)));
      const auto [down, up] = cells[number];
      if (number > 0) jittered.at(j, i) += (down + up) * random.uniform() - down;
    }
  }
};

}  // namespace kmed::start
