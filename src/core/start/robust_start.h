// The robust start: cut the rows into too many groups, drop all but k, and cut anew where no valley
// decides. vignette("robust-start") gives the reasons.
#pragma once

#include "base/base.h"

#include "start/branches.h"
#include "start/projection.h"
#include "start/recut.h"
#include "start/search.h"

namespace kmed::start {

// In a tiny table a pair of rows is a branch, and so is one row if nothing else gives k of them.
inline Partition first_partition(const Sample& sample, const Index k, const Kernel& kernel,
                                 const Executor& executor) {
  const Index n = sample.points.n_cols;
  const double width =
      std::max(1.0, static_cast<double>(sample.points.n_rows) / kMostEllipseColumns);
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
  // That of recut(). At 0 the search is a first look, which counts only if the groups are plain.
  double effort = 0;
  // As in Data.
  arma::vec breadth = {};
};

struct Found {
  // One a row. Those that the search cannot supply are put in the middle of the data.
  arma::mat centers;
  // Whether more rows would give the same: firm valleys set all k groups apart, none could be a
  // clump of outliers that stands in for two close clusters, and no dropped one came close in size.
  bool is_plain;
};

inline bool is_plain(const Sample& sample, const Groups& groups, const Index k,
                     const double runner_up) {
  return groups.count() == k && groups.sizes.min() >= kLeastPlainSize * arma::mean(groups.sizes) &&
         groups.sizes.min() >= 2 * runner_up && remote_groups(sample, groups).empty();
}

struct Outcome {
  Partition partition;
  Groups groups;
  // As in Found.
  bool is_plain;
};

inline Outcome search_groups(const Sample& sample, const Request& request, const Kernel& kernel,
                             const Executor& executor) {
  const Index k = request.k;
  Search search(sample, first_partition(sample, k, kernel, executor), kernel, executor);
  search.prune(k);
  const std::vector<int> open = search.open_groups();
  Partition partition = search.partition();
  // Two groups have one cut between them, and their ellipse places it better than k-means would.
  // Indicators have no ellipse to speak of.
  if (open.size() > (sample.indicators.is_empty() ? 2 : 1))
    recut(sample.points, open, request.effort, kernel, executor, partition);
  Groups groups(sample.points, partition, executor);
  const bool is_settled = open.empty() && is_plain(sample, groups, k, search.runner_up());
  return {std::move(partition), std::move(groups), is_settled};
}

// Where the signal is weak, principal directions miss part of it. The fit could not make that good:
// among many columns, a row's own pull on its centre holds it there. Hartigan's rule can.
inline Groups settle_in_full(const arma::mat& points, Partition partition, const int steps,
                             const Kernel& kernel, const Executor& executor) {
  Groups groups(points, partition, executor);
  Alternatives others{std::vector<int>(points.n_cols), {}};
  for (int step = 0; step < steps; ++step) {
    if (!Step(points, groups, kernel, executor).run(partition.label, others, true)) break;
    groups = Groups(points, partition, executor);
  }
  return groups;
}

// Each of k centres from its group's mean, in the data's units.
inline arma::mat centers_of(const Groups& groups, const Frame& frame, const Index k) {
  const arma::mat means = frame.leave(arma::resize(groups.means, groups.means.n_rows, k));
  // Clusters of equal size keep this order.
  return means.rows(arma::stable_sort_index(means.col(0)));
}

inline Found projected_start(const arma::mat& rows, const Index width, const Request& request,
                             const Kernel& kernel, const Executor& executor) {
  const Frame frame(rows, kernel, executor);
  Sample sample(Projection(rows, frame, kernel, executor).run(width), {}, kernel, executor);
  sample.is_round = true;
  const Outcome outcome = search_groups(sample, request, kernel, executor);
  const int steps = request.effort > 0 ? kSettlingSteps : 0;
  const Groups groups = settle_in_full(frame.enter(rows, sample.order, executor), outcome.partition,
                                       steps, kernel, executor);
  return {centers_of(groups, frame, request.k), outcome.is_plain};
}

// `rows` has one point a row.
inline Found robust_start(const arma::mat& rows, const Request& request, const Kernel& kernel,
                          const Executor& executor) {
  const Index width = request.breadth.is_empty() ? projected_width(rows, request.k) : 0;
  if (width > 0) return projected_start(rows, width, request, kernel, executor);
  const Sample sample(rows, request.breadth, kernel, executor);
  const Outcome outcome = search_groups(sample, request, kernel, executor);
  return {centers_of(outcome.groups, sample.frame, request.k), outcome.is_plain};
}

}  // namespace kmed::start
