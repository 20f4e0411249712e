// A partition of some of the sample's points.
#pragma once

#include "base/base.h"

#include "start/constants.h"
#include "table/points.h"

namespace kmed::start {

struct Partition {
  // kNoCluster for a point that is set aside.
  std::vector<int> label;
  Index count;
};

// A partition of its first `size` points, or of further ones that are in no group yet.
inline Partition resized(Partition partition, const Index size) {
  partition.label.resize(size, kNoCluster);
  return partition;
}

// The sample is shuffled, so its first points are a smaller one. This many suffice to search among
// k groups.
inline Index search_size(const Index k) {
  return std::max<Index>(kSearchedPoints, kSearchedPerCluster * k);
}

// The groups of a partition, in the coordinates of some points.
struct Groups {
  Groups(const arma::mat& points, const Partition& partition, const Executor& executor = Executor())
      : members(partition.count),
        means(points.n_rows, partition.count),
        sizes(partition.count),
        variances(partition.count),
        residuals(partition.count) {
    for (Index i = 0; i < points.n_cols; ++i) {
      if (partition.label[i] != kNoCluster) members[partition.label[i]].push_back(i);
    }
    executor.run(count(), 2 * static_cast<double>(points.n_elem),
                 [&](const Index h) { describe(points, h); });
  }

  Index count() const { return members.size(); }
  double squares() const { return arma::dot(variances, arma::clamp(sizes - 1, 0, kInfinity)); }
  double gap(const Index g, const Index h) const {
    return squared_distance(means.colptr(g), means.colptr(h), means.n_rows);
  }

  // Keeps up the sizes and means, and nothing else, as points change groups. Returns by how much
  // the sum of squares has fallen.
  double follow(const arma::mat& points, const std::vector<int>& from, const std::vector<int>& to) {
    const double before = arma::dot(sizes, squared_norms(means));
    means.each_row() %= sizes.t();
    const auto add = [&](const Index i, const int h, const double times) {
      if (h == kNoCluster) return;
      add_scaled(means.colptr(h), times, points.colptr(i), points.n_rows);
      sizes[h] += times;
    };
    for (Index i = 0; i < from.size(); ++i) {
      if (from[i] == to[i]) continue;
      add(i, from[i], -1);
      add(i, to[i], 1);
    }
    means.each_row() /= arma::clamp(sizes, 1, kInfinity).t();
    return arma::dot(sizes, squared_norms(means)) - before;
  }

  std::vector<std::vector<Index>> members;
  // One a column.
  arma::mat means;
  arma::vec sizes;
  // Summed over the columns, like the gaps and each member's squared distance to its mean.
  arma::vec variances;
  std::vector<arma::vec> residuals;

 private:
  // It sums in memory of its own, since threads that write side by side slow each other down.
  void describe(const arma::mat& points, const Index h) {
    const std::vector<Index>& own = members[h];
    const Index d = points.n_rows;
    const auto size = static_cast<double>(own.size());
    arma::vec mean(d);
    add_points(points, own, mean.memptr());
    mean /= std::max(size, 1.0);
    arma::vec squares(own.size(), arma::fill::none);
    for (Index m = 0; m < own.size(); ++m)
      squares[m] = squared_distance(points.colptr(own[m]), mean.memptr(), d);
    means.col(h) = mean;
    sizes[h] = size;
    variances[h] = arma::accu(squares) / std::max(size - 1, 1.0);
    residuals[h] = std::move(squares);
  }
};

}  // namespace kmed::start
