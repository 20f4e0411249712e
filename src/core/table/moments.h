// The sums from which means, standard deviations and sums of squares follow.
#pragma once

#include "base/executor.h"

namespace kmed {

// Of values that each stand for some `copies`; NaN if there are too few.
inline double standard_deviation(const arma::vec& values, const arma::vec& copies) {
  if (values.is_empty()) return arma::datum::nan;
  // Gaps to one of the values, in steps of their own size, neither cancel nor overflow.
  const arma::vec gaps = values / 2 - values[0] / 2;
  const double size = std::max(arma::abs(gaps).max(), 1e-300);
  const double count = arma::accu(copies);
  const double mean = arma::accu(copies % (gaps / size)) / count;
  return 2 * std::sqrt(arma::accu(copies % arma::square(gaps / size - mean)) / (count - 1)) * size;
}

// For each cluster, in a column of four: the weight of its cells within the limits of column j,
// their weighted sum, and the weights of those that are 0 and above 0.
inline arma::mat column_totals(const Data& data, const Index j, const arma::mat& limits,
                               const std::vector<int>& label, const Index k) {
  arma::mat totals(4, k);
  const double low = limits.at(0, j);
  const double high = limits.at(1, j);
  for (Index row = 0; row < label.size(); ++row) {
    const double value = data.x.at(row, j);
    if (label[row] == kNoCluster || !(value >= low && value <= high)) continue;
    const double weight = data.weight(row);
    double* const sums = totals.colptr(label[row]);
    sums[0] += weight;
    sums[1] += weight * value;
    sums[2] += weight * static_cast<double>(value == 0);
    sums[3] += weight * static_cast<double>(value > 0);
  }
  return totals;
}

struct Selection {
  // Each row's cluster, from 1.
  const int* cluster;
  // Rows where this is not 0 are passed over.
  const int* skipped;
};

// The part of moments() that some rows give.
inline arma::cube moments_of(const Chunk rows, const Data& data, const Selection& selection,
                             const arma::mat& origins) {
  const Index k = origins.n_rows;
  std::vector<std::vector<std::pair<Index, double>>> members(k);
  for (Index row = rows.first; row < rows.last; ++row) {
    if (selection.skipped[row] == 0 && data.weight(row) > 0)
      members[selection.cluster[row] - 1].emplace_back(row, data.weight(row));
  }
  arma::cube sums(k, data.x.n_cols, 3);
  for (Index j = 0; j < data.x.n_cols; ++j) {
    const double* const column = data.x.colptr(j);
    bring_to_cache(column + rows.first, rows.size());
    for (Index h = 0; h < k; ++h) {
      const double factor = data.factor[j];
      const double origin = origins.at(h, j) * factor;
      double mass = 0, sum = 0, squares = 0;
      for (const auto& [row, weight] : members[h]) {
        const double gap = column[row] * factor - origin;
        if (std::isnan(gap)) continue;
        mass += weight;
        sum += weight * gap;
        squares += weight * gap * gap;
      }
      sums.tube(h, j) = arma::vec{mass, sum, squares};
    }
  }
  return sums;
}

// For each cluster and column, in three slices: the weight of its cells, and the weighted sums of
// their scaled gaps to `origins` and of the squares of those. A near origin keeps them precise.
inline arma::cube moments(const Data& data, const Selection& selection, const arma::mat& origins,
                          const Executor& executor) {
  // The chunks' sums are few, and are added in order.
  const Chunks chunks{data.x.n_rows,
                      std::max<Index>({512, 128 * origins.n_rows, data.x.n_rows / 256})};
  std::vector<arma::cube> parts(chunks.count());
  executor.run(chunks, 2 * static_cast<double>(data.x.n_elem), [&](const Chunk rows) {
    parts[rows.number] = moments_of(rows, data, selection, origins);
  });
  arma::cube sums(origins.n_rows, data.x.n_cols, 3);
  for (const arma::cube& part : parts) sums += part;
  return sums;
}

}  // namespace kmed
