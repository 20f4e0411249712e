// Groups that lie far from the data as a whole, and what it takes to deny them a centre.
#pragma once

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

// The sum of group h's squared distances from its mean along a direction of length 1.
inline double squares_along(const arma::mat& points, const Groups& groups, const Index h,
                            const arma::vec& direction) {
  const arma::mat own = points.cols(arma::conv_to<arma::uvec>::from(groups.members[h]));
  return arma::accu(arma::square(direction.t() * (own.each_col() - groups.means.col(h))));
}

// Whether groups g and h together are too long to be one cluster: longer than they are wide, and
// than the group `other` is in that direction. The noise in their means is taken off.
inline bool is_long(const arma::mat& points, const Groups& groups, const Index g, const Index h,
                    const Index other) {
  const double gap = groups.gap(g, h);
  if (points.n_rows == 1 || gap == 0) return false;
  const arma::vec direction = (groups.means.col(h) - groups.means.col(g)) / std::sqrt(gap);
  const auto along = [&](const Index side) {
    return squares_along(points, groups, side, direction);
  };
  const double total = groups.sizes[g] + groups.sizes[h];
  double between = gap;
  double across = 0;
  for (const Index side : {g, h}) {
    between -= groups.variances[side] / groups.sizes[side];
    across += groups.variances[side] * (groups.sizes[side] - 1) - along(side);
  }
  between *= groups.sizes[g] * groups.sizes[h] / square(total);
  across /= (total - 2) * static_cast<double>(points.n_rows - 1);
  return between > kLong * std::max(across, along(other) / std::max(groups.sizes[other] - 1, 1.0));
}

}  // namespace kmed::start
