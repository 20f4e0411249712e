// Whether the rows of some far cells are associated with another column.
//
// A fault strikes rows at random. A real cluster or a real tail does not: its rows lean one way
// elsewhere too.
#pragma once

#include "limits/column.h"

namespace kmed::limits {

// Of a wider table, the columns nearest in order are compared.
inline constexpr Index kMostPartners = 64;
// Faults pass for an association about once in this many columns.
inline constexpr double kAssociationOdds = 200;

// The log likelihood ratio of `hits` in `count` against a `chance`, if they are more than usual.
inline double surplus(const double hits, const double count, const double chance) {
  const double share = hits / count;
  if (share <= chance) return 0;
  return hits * std::log(share / chance) +
         (hits < count ? (count - hits) * std::log((1 - share) / (1 - chance)) : 0);
}

class Association {
 public:
  // `rows` has one point a row.
  Association(const arma::mat& rows, const std::vector<Column>& columns)
      : zones_(rows.n_rows, rows.n_cols), totals_(rows.n_cols) {
    for (Index j = 0; j < rows.n_cols; ++j) {
      for (Index i = 0; i < rows.n_rows; ++i)
        ++totals_[j][zones_.at(i, j) = zone(rows.at(i, j), columns[j])];
    }
  }

  // How many of the first `suspects`, which are far in column j, are most clearly associated; or 0.
  Index leading(const std::vector<Index>& suspects, const Index j) const {
    const Index partners = std::min<Index>(zones_.n_cols, kMostPartners);
    const Index first = std::min<Index>(j - std::min(j, partners / 2), zones_.n_cols - partners);
    std::pair<double, Index> best{std::log(kAssociationOdds * 6 * static_cast<double>(partners)),
                                  0};
    for (Index other = first; other < first + partners; ++other) {
      if (other == j) continue;
      Counts counts{};
      for (Index m = 1, next = kLeastGroup; m <= suspects.size(); ++m) {
        ++counts[zones_.at(suspects[m - 1], other)];
        if (m < std::min(next, suspects.size())) continue;
        best = std::max(best, {lean(counts, totals_[other], m), m});
        next += 1 + m / 8;
      }
    }
    return best.second;
  }

 private:
  // Beyond the low limit, below the bulk, below the middle; at it or missing; and the same above.
  using Counts = std::array<double, 7>;

  static std::uint8_t zone(const double value, const Column& column) {
    if (!column.bulk) return 3;
    const Bulk& bulk = *column.bulk;
    return 3 + (value > bulk.middle) + (value > bulk.high) + (value > column.high) -
           (value < bulk.middle) - (value < bulk.low) - (value < column.low);
  }

  // Scattered rows are far on both sides of every column, so only the difference is evidence.
  double lean(const Counts& counts, const Counts& totals, const Index size) const {
    const auto count = static_cast<double>(size);
    const auto all = static_cast<double>(zones_.n_rows);
    Weighted low{0, 0};
    Weighted high{0, 0};
    double most = 0;
    for (Index depth = 0; depth < 3; ++depth) {
      low = {low.value + counts[depth], low.weight + totals[depth] / all};
      high = {high.value + counts[6 - depth], high.weight + totals[6 - depth] / all};
      const double difference = std::sqrt(surplus(high.value, count, high.weight)) -
                                std::sqrt(surplus(low.value, count, low.weight));
      most = std::max(most, difference * difference);
    }
    return most;
  }

  arma::Mat<std::uint8_t> zones_;
  std::vector<Counts> totals_;
};

}  // namespace kmed::limits
