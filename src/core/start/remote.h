// Groups that lie far from the data as a whole, and what it takes to deny them a centre.
#pragma once

#include "base/base.h"

#include "start/groups.h"
#include "start/sample.h"

namespace kmed::start {

// Smallest first. Here and below, `groups` are in the sample's own coordinates.
inline std::vector<Index> remote_groups(const Sample& sample, const Groups& groups) {
  const arma::vec offsets = squared_norms(groups.means);
  std::vector<Index> remote;
  for (const Index h : arma::stable_sort_index(groups.sizes).eval()) {
    if (offsets[h] > square(kRemote) * sample.bulk) remote.push_back(h);
  }
  return remote;
}

// The variance within some groups along a direction of length 1, and in the average other one.
inline std::pair<double, double> along_and_across(const arma::mat& points, const Groups& groups,
                                                  const std::vector<Index>& some, const arma::vec& direction) {
  double along = 0;
  double total = 0;
  double freedom = 0;
  for (const Index h : some) {
    const arma::vec mean = groups.means.col(h);
    for (const Index i : groups.members[h]) along += square(project(points.colptr(i), mean, direction));
    total += groups.variances[h] * (groups.sizes[h] - 1);
    freedom += std::max(groups.sizes[h] - 1, 1.0);
  }
  return {along / freedom, (total - along) / freedom / static_cast<double>(points.n_rows - 1)};
}

// Whether groups g and h together are too long for their width to be one cluster, even one of the
// shape of the group `other`. The noise in their means is taken off.
inline bool is_long(const arma::mat& points, const Groups& groups, const Index g, const Index h,
                    const Index other) {
  const double gap = groups.gap(g, h);
  if (points.n_rows == 1 || gap == 0) return false;
  const arma::vec direction = (groups.means.col(h) - groups.means.col(g)) / std::sqrt(gap);
  const double noise = groups.variances[g] / groups.sizes[g] + groups.variances[h] / groups.sizes[h];
  const double share = groups.sizes[g] / (groups.sizes[g] + groups.sizes[h]);
  const auto [along, across] = along_and_across(points, groups, {other}, direction);
  const double usual = groups.variances[other] > kNoVariance && along > across ? along / across : 1;
  return (gap - noise) * share * (1 - share) > kLong * usual * along_and_across(points, groups, {g, h}, direction).second;
}

}  // namespace kmed::start
