// Where no density gap separates them, the pruned groups are one partition among many, and a few
// rows can tip it. So the best of several restarts of k-means takes its place. The outliers are
// gone by then.
#pragma once

#include "base/base.h"

#include "base/random.h"
#include "start/refine.h"

namespace kmed::start {

struct Restart {
  Partition partition;
  double squares;
  // The sizes of its smallest and largest groups.
  double smallest;
  double largest;
};

// The groups around k points, each drawn by its distance to those before it. Squared distances, as
// in k-means++, would favour the tails.
inline Partition draw_partition(const arma::mat& points, const Index k, Random random) {
  const Index n = points.n_cols;
  Partition partition{std::vector<int>(n, 0), k};
  arma::vec nearest(n, arma::fill::value(kInfinity));
  for (Index h = 0; h < k; ++h) {
    const bool is_even = h == 0 || nearest.max() == 0;
    const Index drawn =
        random.draw(is_even ? arma::vec(n, arma::fill::ones) : arma::vec(arma::sqrt(nearest)));
    const arma::vec distances = squared_distances(points, points.colptr(drawn));
    for (Index i = 0; i < n; ++i) {
      partition.label[i] = distances[i] < nearest[i] ? static_cast<int>(h) : partition.label[i];
      nearest[i] = std::min(nearest[i], distances[i]);
    }
  }
  return partition;
}

inline Restart converge(const arma::mat& points, Partition partition, const Kernel& kernel) {
  Alternatives others(partition);
  const Groups groups =
      refine(points, partition, others, Refinement::converged, kernel, Executor());
  return {std::move(partition), groups.squares(), groups.sizes.min(), groups.sizes.max()};
}

// The tightest of `given` and some runs from it and from drawn groups. They end early once
// `enough` of them have come to the same.
inline Partition best_restart(const arma::mat& points, const Partition& given, const Index runs,
                              const double enough, const Kernel& kernel, const Executor& executor) {
  constexpr Index kTogether = 4;
  const Groups pruned(points, given);
  Restart best{given, pruned.squares(), pruned.sizes.min(), pruned.sizes.max()};
  // The cheapest way to tighten skewed data is to give its tail a group, and where the groups are
  // very unequal it is to split the largest.
  const double average = arma::mean(pruned.sizes);
  const double least_size = std::min(kLeastRestartSize * best.smallest, kSmallGroup * average);
  const double least_largest =
      best.largest > kLargeGroup * average ? kLeastRestartSize * best.largest : 0;
  std::vector<double> found;
  const auto is_best = [&](const double squares) {
    return std::abs(squares / best.squares - 1) < kLeastRestartGain;
  };
  while (found.size() < runs &&
         static_cast<double>(std::count_if(found.begin(), found.end(), is_best)) < enough) {
    std::vector<Restart> batch(std::min(kTogether, runs - found.size()));
    const auto work = static_cast<double>(points.n_elem * given.count * batch.size());
    executor.run(batch.size(), work, [&](const Index b) {
      const Index run = found.size() + b;
      batch[b] = converge(
          points, run == 0 ? given : draw_partition(points, given.count, Random(run)), kernel);
    });
    for (const Restart& run : batch) {
      found.push_back(run.squares);
      if (run.smallest >= least_size && run.largest >= least_largest && run.squares < best.squares)
        best = run;
    }
  }
  return best.partition;
}

// Pruning trims closely, and which rows it has left out would then decide between the restarts. So
// every point comes back that the fit itself would keep.
inline void readmit(const arma::mat& points, Partition& partition, const Executor& executor) {
  const Groups groups(points, partition, executor);
  arma::mat squares(points.n_cols, groups.count());
  executor.run(
      groups.count(), static_cast<double>(points.n_elem * groups.count()),
      [&](const Index h) { squares.col(h) = squared_distances(points, groups.means.colptr(h)); });
  const arma::uvec nearest = arma::index_min(squares, 1);
  for (Index h = 0; h < groups.count(); ++h) {
    const arma::uvec own = arma::find(nearest == h);
    std::vector<Weighted> distances;
    for (const arma::uword i : own) distances.push_back({std::sqrt(squares(i, h)), 1});
    const double fence = DistanceProfile(std::move(distances)).fence(points.n_rows, kFenceStart);
    for (const arma::uword i : own) {
      if (partition.label[i] == kNoCluster && squares(i, h) <= square(fence))
        partition.label[i] = static_cast<int>(h);
    }
  }
}

// Divides the points of the `open` groups anew. `effort` multiplies the number of runs.
inline void restart(const arma::mat& points, const std::vector<int>& open, const double effort,
                    const Kernel& kernel, const Executor& executor, Partition& partition) {
  if (effort > 0) readmit(points, partition, executor);
  std::vector<arma::uword> members;
  Partition given{{}, open.size()};
  for (Index i = 0; i < points.n_cols; ++i) {
    const auto at = std::lower_bound(open.begin(), open.end(), partition.label[i]);
    if (at == open.end() || *at != partition.label[i]) continue;
    members.push_back(i);
    given.label.push_back(static_cast<int>(at - open.begin()));
  }
  if (members.size() <= open.size()) return;
  // Choosing among the groups costs about as much as 16 more columns.
  const auto work = static_cast<double>(members.size() * open.size() * (points.n_rows + 16));
  const auto runs =
      static_cast<Index>(effort * std::min<double>(kMostRestarts, kRestartWork / work));
  if (runs == 0) return;
  const Partition best = best_restart(points.cols(arma::uvec(members)), given, runs,
                                      effort * kAgreeingRestarts, kernel, executor);
  for (Index m = 0; m < members.size(); ++m) partition.label[members[m]] = open[best.label[m]];
}

}  // namespace kmed::start
