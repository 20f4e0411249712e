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
  // The size of its smallest group.
  double smallest;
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
  return {std::move(partition), groups.squares(), groups.sizes.min()};
}

// The tightest of `given` and some runs from it and from drawn groups. They end early once
// `enough` of them have come to the same.
inline Partition best_restart(const arma::mat& points, const Partition& given, const Index runs,
                              const double enough, const Kernel& kernel, const Executor& executor) {
  constexpr Index kTogether = 4;
  const Groups pruned(points, given);
  Restart best{given, pruned.squares(), pruned.sizes.min()};
  // The cheapest way to tighten skewed data is to give its tail a group.
  const double least_size = kLeastRestartSize * best.smallest;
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
      if (run.smallest >= least_size && run.squares < best.squares) best = run;
    }
  }
  return best.partition;
}

// Divides the points of the `open` groups anew. `effort` multiplies the number of runs.
inline void restart(const arma::mat& points, const std::vector<int>& open, const double effort,
                    const Kernel& kernel, const Executor& executor, Partition& partition) {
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
