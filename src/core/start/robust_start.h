// The robust start: divide the rows into too many groups, prune all but k, and restart k-means on
// those that overlap. vignette("robust-start") gives the reasons.
#pragma once

#include "start/branches.h"
#include "start/projection.h"
#include "start/pruning.h"
#include "start/restarts.h"

namespace kmed::start {

// A tree costs leaves^2 x columns, so close points share a leaf: each joins the nearest of the
// first few. Those that are far from all of these, as rare clusters and outliers are, stay alone.
inline Partition gather_leaves(const arma::mat& points, const Index seeds, const Engine& engine) {
  const Index n = points.n_cols;
  Partition leaves{std::vector<int>(n), n <= 3 * seeds ? 0 : seeds};
  arma::vec distance(n, arma::fill::value(kInfinity));
  double reach = 0;
  if (leaves.count > 0) {
    leaves.label = nearest_means(points, points.head_cols(seeds), distance, engine);
    std::iota(leaves.label.begin(), leaves.label.begin() + seeds, 0);
    reach = std::min(quantile(distance, 1 - static_cast<double>(seeds) / static_cast<double>(n)),
                     kDiffuse * positive_median(distance));
  }
  for (Index i = leaves.count; i < n; ++i) {
    if (distance[i] > reach) leaves.label[i] = static_cast<int>(leaves.count++);
  }
  return leaves;
}

// In a tiny table a pair of rows is a branch, and so is one row if nothing else gives k of them.
inline Partition first_partition(const Sample& sample, const Index k, const Index seeds,
                                 const Engine& engine) {
  const Index n = sample.points.n_cols;
  const Partition leaves =
      gather_leaves(sample.points, std::max(seeds, kSeedsPerCluster * k), engine);
  const Tree tree = Ward({sample.points, leaves}, engine.kernel).grow(engine);
  const Index count = std::max(k, std::min(2 * k + kSpareBranches, n / kLeastBranch));
  std::vector<Index> branches;
  for (Index least = std::clamp<Index>(n / k / 2, 2, kLeastBranch);
       least > 0 && branches.size() < k; --least) {
    branches = cut(tree, sample, count, least);
  }
  return {label_points(tree, branches, leaves.label), branches.size()};
}

struct Request {
  Index k;
  // Multiplies the number of restarts. At 0 the search is a pilot, whose result is used only if
  // the groups are well separated.
  double effort = 0;
  // The share of a category that each column is, as in Data.
  arma::vec indicator_weights = {};
  // As in Sample.
  bool is_partial = false;
};

struct Found {
  // One a row. Those that the search cannot supply are put in the middle of the data.
  arma::mat centers;
  // Whether more rows would give the same: firm density gaps set all k groups apart, none could be
  // a clump of outliers that stands in for two close clusters, and no dropped one came close in
  // size.
  bool is_well_separated;
};

inline bool is_well_separated(const Sample& sample, const Groups& groups, const Index k,
                              const double runner_up) {
  return groups.count() == k && groups.sizes.min() >= kSmallGroup * arma::mean(groups.sizes) &&
         groups.sizes.min() >= 2 * runner_up && remote_groups(sample, groups).empty();
}

// Among many groups that overlap, a handful of nearly equal rows has a density gap and so outranks
// them all. The restarts therefore take in every group that lies within the data's radius.
inline std::vector<int> with_inner_groups(const Sample& sample, const Partition& partition,
                                          const std::vector<int>& open, const Executor& executor) {
  const arma::vec offsets = squared_norms(Groups(sample.points, partition, executor).means);
  std::vector<int> all;
  for (int h = 0; h < static_cast<int>(partition.count); ++h) {
    if (offsets[h] < sample.bulk || std::binary_search(open.begin(), open.end(), h))
      all.push_back(h);
  }
  return all;
}

// Where groups overlap, restarts divide their rows anew.
inline Partition restarted(const Sample& sample, Partition partition, std::vector<int> open,
                           const Request& request, const Engine& engine) {
  // A few close pairs among hundreds of distinct groups are not the case of many that overlap.
  if (open.size() >= std::max(kManyOverlapping, request.k / 3))
    open = with_inner_groups(sample, partition, open, engine);
  // Two groups have one border between them, and their covariance places it better than k-means
  // would. Indicators have no covariance to speak of.
  if (open.size() > (sample.indicators.is_empty() ? 2 : 1))
    restart(sample.points, open, request.effort, engine, partition);
  return partition;
}

// `rows` has one point a row.
inline Found robust_start(const arma::mat& rows, const Request& request, const Engine& engine) {
  const Index k = request.k;
  auto [sample, projection] = searched_sample(rows, request.indicator_weights, k, engine);
  sample.is_partial = request.is_partial;
  Pruning search(sample, first_partition(sample, k, kSeeds, engine), engine);
  search.prune(k);
  const std::vector<int> open = search.open_groups();
  const Partition partition = restarted(sample, search.partition(), open, request, engine);
  const Groups groups(sample.points, partition, engine);
  const int steps = request.effort > 0 ? kRefiningSteps : 0;
  const arma::mat means =
      projection ? projection->refined_means(sample.by_row(partition.label), k, steps)
                 : sample.standardizer.leave(arma::resize(groups.means, rows.n_cols, k));
  // Clusters of equal size keep this order.
  return {means.rows(arma::stable_sort_index(means.col(0))),
          open.empty() && is_well_separated(sample, groups, k, search.runner_up())};
}

}  // namespace kmed::start
