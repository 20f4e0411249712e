// A partition of some of the sample's points.
#pragma once

#include "fit/labeling.h"
#include "start/constants.h"
#include "table/points.h"

namespace kmed::start {

struct Partition {
  // kNoCluster for a point that is set aside.
  std::vector<int> label;
  Index count;
};

// A point's two cheapest groups, and what it costs in the first.
struct Shortlist {
  int best = kNoCluster;
  int rival = kNoCluster;
  double cost = kInfinity;
};

// Both matrices have one point a column. Each one's `distance` to its mean is written too.
inline std::vector<int> nearest_means(const arma::mat& points, const arma::mat& means,
                                      arma::vec& distance, const Engine& engine) {
  const arma::mat rows = points.t();
  std::vector<int> nearest(points.n_cols);
  distance.set_size(points.n_cols);
  Labeler(data_view(rows), {Metric::euclidean, engine.kernel, {}}, means.t(), nearest.data(),
          distance.memptr())
      .run(engine);
  return nearest;
}

// The groups of a partition, in the coordinates of some points.
struct Groups {
  Groups(const arma::mat& points, const Partition& partition, const Executor& executor = Executor())
      : members(partition.count),
        means(points.n_rows, partition.count),
        sizes(partition.count),
        variances(partition.count),
        residuals(partition.count) {
    for (std::vector<Index>& own : members) own.reserve(2 * points.n_cols / count());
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

  // Moves each point to its best group, and keeps up the sizes and means, but nothing else. Returns
  // by how much the sum of squares has fallen.
  double follow(const arma::mat& points, std::vector<int>& label,
                const std::vector<Shortlist>& lists) {
    const double before = arma::dot(sizes, squared_norms(means));
    means.each_row() %= sizes.t();
    const auto add = [&](const Index i, const int h, const double times) {
      add_scaled(means.colptr(h), times, points.colptr(i), points.n_rows);
      sizes[h] += times;
    };
    for (Index i = 0; i < label.size(); ++i) {
      if (label[i] == lists[i].best || lists[i].best == kNoCluster) continue;
      add(i, std::exchange(label[i], lists[i].best), -1);
      add(i, label[i], 1);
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
    for (const Index i : own) add_scaled(mean.memptr(), 1, points.colptr(i), d);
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
