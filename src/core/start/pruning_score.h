// The score by which groups are pruned: whether a density gap sets one apart, and what it would
// cost to dissolve it.
#pragma once

#include "start/constants.h"
#include "start/density_gap.h"
#include "start/refine.h"

namespace kmed::start {

struct PruningScore {
  // The larger group that it would join most cheaply; for the largest, the next in size.
  Index neighbour = 0;
  bool is_distinct = false;
  // Its size if it is distinct, and otherwise the squared distance that it saves.
  double value = 0;
  // Whether its points are set aside when it goes, and not handed to their rivals.
  bool discards_points = false;
  Gap gap = {};

  bool operator<(const PruningScore& other) const {
    return std::pair(is_distinct, value) < std::pair(other.is_distinct, other.value);
  }
};

// How much the sum of squares would grow if group g's points went to their rivals.
inline double saving(const arma::mat& points, const Groups& groups, const Index g,
                     const std::vector<Shortlist>& lists) {
  std::vector<arma::vec> sums(groups.count());
  arma::vec counts(groups.count());
  for (const Index i : groups.members[g]) {
    const int rival = lists[i].rival;
    if (rival == kNoCluster) continue;
    if (counts[rival]++ == 0) sums[rival].zeros(points.n_rows);
    add_scaled(sums[rival].memptr(), 1, points.colptr(i), points.n_rows);
  }
  double total = 0;
  for (const Index h : arma::find(counts).eval()) {
    const double count = counts[h];
    const arma::vec mean = sums[h] / count;
    const auto gap = [&](const Index to) {
      return squared_distance(mean.memptr(), groups.means.colptr(to), mean.n_elem);
    };
    total += count * (gap(h) * groups.sizes[h] / (groups.sizes[h] + count) - gap(g));
  }
  return std::max(total, 0.0);
}

// The variance of the group that the median point is in.
inline double median_variance(const Groups& groups) {
  std::vector<Weighted> variances;
  for (Index h = 0; h < groups.count(); ++h)
    variances.push_back({groups.variances[h], groups.sizes[h]});
  return std::max(weighted_median(variances), 1e-100);
}

// Outliers save the more the farther and the more scattered they are, so neither is rewarded: the
// saving has a ceiling, and a group that is wider than it has reason to be counts for less.
// A group `is_tail` if it lies in the long tail of skewed data.
inline PruningScore pruning_score(const WhitenedSample& view, const Groups& groups, const Index g,
                                  const std::vector<Shortlist>& lists, const double usual_variance,
                                  const bool is_tail) {
  const Index h = neighbour_of(groups, g);
  const auto discount = [&](const double allowed) {
    return std::sqrt(allowed / std::max(allowed, groups.variances[g]));
  };
  const Gap gap = density_gap(view, groups, g, h);
  // In a part of the sample, a rare cluster's few points may show its gap only by their distance.
  const bool is_rare = view.sample().is_partial && gap.rows >= kLeastRare &&
                       groups.sizes[g] < kSmallGroup * arma::mean(groups.sizes);
  if (gap.errors > kGapErrors ||
      (is_rare && gap.errors > kHintedGapErrors && gap.excess > kGapErrors)) {
    const double allowed = std::max(usual_variance, groups.gap(g, h) / square(kDiffuse));
    return {h, true, groups.sizes[g] * discount(allowed), true, gap};
  }
  const double saved = saving(view.points(), groups, g, lists);
  // In skewed data, spread grows with size, so width is no sign of outliers in the tail.
  if (is_tail && groups.variances[g] > square(kApart) * usual_variance)
    return {h, false, saved, false, gap};
  const double most =
      square(kApart) * std::max(usual_variance, groups.variances[h]) * groups.sizes[g];
  const bool discards_points =
      !is_tail && (saved > most || groups.variances[g] > square(kDiffuse) * groups.variances[h]);
  return {h, false, std::min(saved, most) * discount(kUsualVariance * usual_variance),
          discards_points, gap};
}

}  // namespace kmed::start
