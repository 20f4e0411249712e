// The sums from which means, standard deviations and sums of squares follow.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "kernels/kernels.h"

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
inline arma::mat tally_column(const Data& data, const Index j, const arma::mat& limits,
                              const std::vector<int>& label, const Index k) {
  arma::mat tally(4, k);
  const double low = limits.at(0, j);
  const double high = limits.at(1, j);
  for (Index row = 0; row < label.size(); ++row) {
    const double value = data.x.at(row, j);
    if (label[row] == kNoCluster || !(value >= low && value <= high)) continue;
    const double weight = data.weight(row);
    double* const sums = tally.colptr(label[row]);
    sums[0] += weight;
    sums[1] += weight * value;
    sums[2] += weight * static_cast<double>(value == 0);
    sums[3] += weight * static_cast<double>(value > 0);
  }
  return tally;
}

struct Selection {
  // Each row's cluster, from 1.
  const int* cluster;
  // Rows where this is not 0 are passed over.
  const int* skipped;
};

// Some rows, listed cluster by cluster so that each cluster's sums can stay in registers. Rows of
// no weight fill each list up to whole vectors.
class ClusterLists {
 public:
  ClusterLists(const Chunk rows, const Data& data, const Selection& selection, const Index k)
      : starts_(k + 2) {
    const auto cluster_of = [&](const Index row) -> Index {
      const bool counts = selection.skipped[row] == 0 && data.weight(row) > 0;
      return counts ? selection.cluster[row] - 1 : k;
    };
    for (Index row = rows.first; row < rows.last; ++row) ++starts_[cluster_of(row) + 1];
    for (Index h = 0; h <= k; ++h)
      starts_[h + 1] = starts_[h] + portable::kLanes * ceil_div(starts_[h + 1], portable::kLanes);
    rows_.resize(starts_.back(), rows.first);
    weights_.resize(starts_.back(), 0);
    std::vector<Index> next = starts_;
    for (Index row = rows.first; row < rows.last; ++row) {
      const Index place = next[cluster_of(row)]++;
      rows_[place] = row;
      weights_[place] = data.weight(row);
    }
  }

  // Cluster h's three sums over the cells of a column that are not missing.
  std::array<double, 3> sums(const Index h, const double* const column, const double factor,
                             const double origin) const {
    using portable::Doubles;
    Doubles mass{};
    Doubles sum{};
    Doubles squares{};
    for (Index place = starts_[h]; place < starts_[h + 1]; place += portable::kLanes) {
      const Doubles values = portable::pick(column, &rows_[place]);
      const Doubles given = portable::load(&weights_[place]);
      const Doubles weight = values <= kInfinity ? given : Doubles{};
      const Doubles gap = weight > 0 ? values * factor - origin : Doubles{};
      mass += weight;
      sum += weight * gap;
      squares += weight * gap * gap;
    }
    return {mass[0] + mass[1], sum[0] + sum[1], squares[0] + squares[1]};
  }

 private:
  std::vector<Index> starts_;
  std::vector<Index> rows_;
  std::vector<double> weights_;
};

// The part of moments() that some rows give.
inline arma::cube moments_of(const Chunk rows, const Data& data, const Selection& selection,
                             const arma::mat& origins) {
  const ClusterLists lists(rows, data, selection, origins.n_rows);
  arma::cube sums(origins.n_rows, data.x.n_cols, 3);
  for (Index j = 0; j < data.x.n_cols; ++j) {
    const double* const column = data.x.colptr(j);
    bring_to_cache(column + rows.first, rows.size());
    const double factor = data.factor[j];
    for (Index h = 0; h < origins.n_rows; ++h) {
      const auto own = lists.sums(h, column, factor, origins.at(h, j) * factor);
      for (Index slice = 0; slice < own.size(); ++slice) sums.at(h, j, slice) = own[slice];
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
