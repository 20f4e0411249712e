// The robust start: divide the rows into too many groups, prune all but k, and restart k-means on
// those that overlap. vignette("robust-start") gives the reasons.
#pragma once

#include "base/base.h"

#include "start/branches.h"
#include "start/projection.h"
#include "start/pruning.h"
#include "start/restarts.h"

namespace kmed::start {

// In a tiny table a pair of rows is a branch, and so is one row if nothing else gives k of them.
inline Partition first_partition(const Sample& sample, const Index k, const Kernel& kernel,
                                 const Executor& executor) {
  const Index n = sample.points.n_cols;
  const double width =
      std::max(1.0, static_cast<double>(sample.points.n_rows) / kMostCovarianceColumns);
  const double most =
      std::max(kMostLeaves / std::sqrt(width), kLeavesPerCluster * static_cast<double>(k));
  const Index leaves = std::min(n, static_cast<Index>(most));
  const Tree tree = Ward(sample.points.head_cols(leaves), kernel).grow(executor);
  const Index count = std::max(k, std::min(2 * k + kSpareBranches, leaves / kLeastBranch));
  std::vector<Index> branches;
  for (Index least = std::clamp<Index>(leaves / k / 2, 2, kLeastBranch);
       least > 0 && branches.size() < k; --least) {
    branches = cut(tree, sample, count, least);
  }
  return {label_leaves(tree, branches, n), branches.size()};
}

struct Request {
  Index k;
  // That of restart(). At 0 the search is a pilot, which counts only if the groups are well
  // separated.
  double effort = 0;
  // As in Data.
  arma::vec indicator_weights = {};
  // Those of a pilot whose groups all overlap, which then stand in for the pruning. One a row.
  arma::mat centers = {};
};

struct Found {
  // One a row. Those that the search cannot supply are put in the middle of the data.
  arma::mat centers;
  // Whether more rows would give the same: firm density gaps set all k groups apart, none could be
  // a clump of outliers that stands in for two close clusters, and no dropped one came close in
  // size.
  bool is_well_separated;
  // Whether no firm density gap sets any group apart, so that restarts decide them all.
  bool all_overlap = false;
};

inline bool is_well_separated(const Sample& sample, const Groups& groups, const Index k,
                              const double runner_up) {
  return groups.count() == k && groups.sizes.min() >= kSmallGroup * arma::mean(groups.sizes) &&
         groups.sizes.min() >= 2 * runner_up && remote_groups(sample, groups).empty();
}

struct Outcome {
  Partition partition;
  Groups groups;
  // As in Found.
  bool is_well_separated;
  bool all_overlap;
};

// Amid many groups that overlap, a speck of nearly equal rows has a density gap and so outranks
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

// The k groups, and the size of the largest distinct one that was dropped. The sample's first
// points decide them, unless a rare cluster could need all to show its density gap.
inline std::pair<Partition, double> first_groups(const Sample& sample, const Request& request,
                                                 const Kernel& kernel, const Executor& executor) {
  if (!request.centers.is_empty()) {
    const arma::uvec in_order = arma::regspace<arma::uvec>(0, request.k - 1);
    const arma::mat centers = sample.standardizer.enter(request.centers, in_order, executor);
    return {{nearest_means(sample.points, centers, kernel, executor), request.k}, 0};
  }
  const Sample first = sample.head(search_size(request.k));
  const Index n = sample.points.n_cols;
  const Partition branches = first_partition(first, request.k, kernel, executor);
  Pruning quick(first, branches, kernel, executor);
  quick.prune(request.k);
  if (first.points.n_cols == n || !quick.lacked_points())
    return {resized(quick.partition(), n), quick.runner_up()};
  Pruning whole(sample, resized(branches, n), kernel, executor);
  whole.prune(request.k);
  return {whole.partition(), whole.runner_up()};
}

inline Outcome search_groups(const Sample& sample, const Request& request, const Kernel& kernel,
                             const Executor& executor) {
  const Index k = request.k;
  const auto [pruned, runner_up] = first_groups(sample, request, kernel, executor);
  Pruning search(sample, pruned, kernel, executor);
  const bool is_pilot = request.effort == 0 || !request.centers.is_empty();
  std::vector<int> open = search.open_groups(is_pilot || sample.points.n_cols > search_size(k));
  const bool all_overlap = open.size() == k && k > 2 && sample.indicators.is_empty();
  Partition partition = search.partition();
  // A few close pairs among hundreds of distinct groups are not that case.
  const bool many_overlap = open.size() >= std::max(kManyOverlapping, k / 3);
  if (many_overlap) open = with_inner_groups(sample, partition, open, executor);
  // Two groups have one border between them, and their covariance places it better than k-means
  // would. Indicators have no covariance to speak of.
  if (open.size() > (sample.indicators.is_empty() ? 2 : 1))
    restart(sample.points, open, request.effort, kernel, executor, partition);
  Groups groups(sample.points, partition, executor);
  const bool is_settled = open.empty() && is_well_separated(sample, groups, k, runner_up);
  return {std::move(partition), std::move(groups), is_settled, all_overlap};
}

// Each of k centres from its group's mean, in the data's units.
inline arma::mat centers_of(const Groups& groups, const Standardizer& standardizer, const Index k) {
  const arma::mat means = standardizer.leave(arma::resize(groups.means, groups.means.n_rows, k));
  // Clusters of equal size keep this order.
  return means.rows(arma::stable_sort_index(means.col(0)));
}

inline Found projected_start(const arma::mat& rows, const Index width, const Request& request,
                             const Kernel& kernel, const Executor& executor) {
  const Standardizer standardizer(rows, kernel, executor);
  Sample sample(Projection(rows, standardizer, kernel, executor).run(width), {}, kernel, executor);
  sample.is_round = true;
  Outcome outcome = search_groups(sample, request, kernel, executor);
  const arma::mat points = standardizer.enter(rows, sample.order, executor);
  // Where the signal is weak, principal directions miss part of it. The fit could not make that
  // good: among many columns, a row's own pull on its centre holds it there. Hartigan's rule can.
  std::vector<Shortlist> lists;
  const Groups groups = request.effort > 0
                            ? refine(points, outcome.partition, lists, kernel, executor)
                            : Groups(points, outcome.partition, executor);
  return {centers_of(groups, standardizer, request.k), outcome.is_well_separated};
}

// `rows` has one point a row.
inline Found robust_start(const arma::mat& rows, const Request& request, const Kernel& kernel,
                          const Executor& executor) {
  const Index width = request.indicator_weights.is_empty() ? projected_width(rows, request.k) : 0;
  if (width > 0) return projected_start(rows, width, request, kernel, executor);
  const Sample sample(rows, request.indicator_weights, kernel, executor);
  const Outcome outcome = search_groups(sample, request, kernel, executor);
  return {centers_of(outcome.groups, sample.standardizer, request.k), outcome.is_well_separated,
          outcome.all_overlap};
}

}  // namespace kmed::start
