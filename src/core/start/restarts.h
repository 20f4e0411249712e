// Where no density gap separates them, the pruned groups are one partition among many, and a few
// rows can tip it. So the best of several restarts of k-means takes its place. The outliers are
// gone by then.
#pragma once

#include "base/random.h"
#include "start/refine.h"

namespace kmed::start {

struct Restart {
  Restart() = default;

  // Among many groups, partitions of nearly the same sum of squares abound, and the tightest spends
  // centres on tiny groups and leaves the bulk in one piece. So there, uneven sizes count against
  // it.
  Restart(Partition found, const Groups& groups)
      : partition(std::move(found)),
        cost(groups.squares()),
        smallest(groups.sizes.min()),
        largest(groups.sizes.max()) {
    const double unevenness = arma::mean(arma::square(groups.sizes / arma::mean(groups.sizes)));
    if (groups.count() >= kManyOverlapping) cost *= 1 + kUnevennessCost * (unevenness - 1);
  }

  Partition partition;
  double cost = 0;
  // The sizes of its smallest and largest groups.
  double smallest = 0;
  double largest = 0;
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

// The fewest points that a group may have, if it is to replace groups of these sizes.
inline double least_restart_size(const arma::vec& sizes) {
  return std::min(kLeastRestartSize * sizes.min(), kSmallGroup * arma::mean(sizes));
}

// The tightest of `given` and some runs from it and from drawn groups. They end early once
// enough of them have come to the same.
inline Partition best_restart(const arma::mat& points, const Partition& given, const double effort,
                              const Engine& engine) {
  // Choosing among the groups costs about as much as 16 more columns.
  const auto visits = static_cast<double>(points.n_cols * given.count * (points.n_rows + 16));
  const auto runs = static_cast<Index>(
      effort * std::clamp<double>(kRestartWork / visits, kFewestRestarts, kMostRestarts));
  const double enough = effort * kAgreeingRestarts;
  const PointBlocks blocks(points, engine);
  const Groups pruned(points, given);
  Restart best(given, pruned);
  // The cheapest way to tighten skewed data is to give its tail a group, and where the groups are
  // very unequal it is to split the largest. That one may be split only if it is the wide remainder
  // of many groups.
  const double average = arma::mean(pruned.sizes);
  const double least_size = least_restart_size(pruned.sizes);
  const bool is_catch_all =
      given.count >= kManyOverlapping &&
      pruned.variances[pruned.sizes.index_max()] > arma::median(pruned.variances);
  const double least_largest =
      best.largest > kLargeGroup * average && !is_catch_all ? kLeastRestartSize * best.largest : 0;
  std::vector<double> found;
  const auto is_best = [&](const double cost) {
    return std::abs(cost / best.cost - 1) < kLeastRestartGain;
  };
  while (found.size() < runs &&
         static_cast<double>(std::count_if(found.begin(), found.end(), is_best)) < enough) {
    std::vector<Restart> batch(std::min(kFewestRestarts, runs - found.size()));
    const auto work = static_cast<double>(points.n_elem * given.count * batch.size());
    engine.run(batch.size(), work, [&](const Index b) {
      const Index run = found.size() + b;
      Partition partition = run == 0 ? given : draw_partition(points, given.count, Random(run));
      run_kmeans(blocks, partition, engine.kernel);
      batch[b] = {partition, Groups(points, partition)};
    });
    for (const Restart& run : batch) {
      found.push_back(run.cost);
      if (run.smallest >= least_size && run.largest >= least_largest && run.cost < best.cost)
        best = run;
    }
  }
  return best.partition;
}

// Pruning trims closely, and which rows it has left out would then decide between the restarts. So
// every point comes back that the fit itself would keep.
// Returns each point's nearest group.
inline std::vector<int> readmit(const arma::mat& points, Partition& partition,
                                const Engine& engine) {
  const Groups groups(points, partition, engine);
  arma::vec distance;
  std::vector<int> nearest = nearest_means(points, groups.means, distance, engine);
  std::vector<std::vector<double>> cells(groups.count());
  for (Index i = 0; i < points.n_cols; ++i) cells[nearest[i]].push_back(distance[i]);
  arma::vec fences(groups.count());
  engine.run(groups.count(), 32 * static_cast<double>(points.n_cols),
             [&](const Index h) { fences[h] = fence_of(cells[h], points.n_rows); });
  for (Index i = 0; i < points.n_cols; ++i) {
    if (partition.label[i] == kNoCluster && distance[i] <= fences[nearest[i]])
      partition.label[i] = nearest[i];
  }
  return nearest;
}

// Divides the points of the `open` groups anew. `effort` multiplies the number of runs.
inline void restart(const arma::mat& points, const std::vector<int>& open, const double effort,
                    const Engine& engine, Partition& partition) {
  if (effort == 0) return;
  readmit(points, partition, engine);
  std::vector<arma::uword> members;
  Partition given{{}, open.size()};
  for (Index i = 0; i < points.n_cols; ++i) {
    const auto at = std::lower_bound(open.begin(), open.end(), partition.label[i]);
    if (at == open.end() || *at != partition.label[i]) continue;
    members.push_back(i);
    given.label.push_back(static_cast<int>(at - open.begin()));
  }
  if (members.size() <= open.size()) return;
  const Partition best = best_restart(points.cols(arma::uvec(members)), given, effort, engine);
  for (Index m = 0; m < members.size(); ++m) partition.label[members[m]] = open[best.label[m]];
}

}  // namespace kmed::start
