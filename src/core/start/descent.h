// The search for the number of clusters: one descent from many groups to one, which notes at each
// count how well the groups are separated. vignette("choosing-k") gives the reasons.
#pragma once

#include "start/robust_start.h"

namespace kmed::start {

// The evidence that each of k groups needs. Chance gives one group 2.33 standard errors once in a
// hundred, and the largest of k chance deviations is about sqrt(2 log k).
inline double least_evidence(const Index k) {
  return std::max(2.33, std::sqrt(2 * std::log(static_cast<double>(k))));
}

struct Descent {
  // It starts from about twice this many groups.
  Index most;
  // From this count down, none is skipped.
  Index every;
  // A group is too small to count if it has under both this share of the points, and this share of
  // the average size.
  double least_share;
  double least_of_average;

  double least_rows(const Index n, const Index k) const {
    constexpr double kFewestRows = 5;
    const double average = static_cast<double>(n) / static_cast<double>(k);
    return std::max(std::min(kFewestRows, average / 2),
                    std::min(least_share * static_cast<double>(n), least_of_average * average));
  }
};

struct Level {
  // For each searched point. An outlier has its nearest group.
  std::vector<int> label;
  // Of each group's gap to its neighbour. It is -1 for one that is too small or diffuse to count.
  arma::vec evidence;
};

// Whether group g is a piece of scattered outliers: much smaller than its neighbour h, much wider
// than most groups, and wide beside the distance between the two.
inline bool is_diffuse(const Groups& groups, const Index g, const Index h,
                       const double usual_variance) {
  const double allowed =
      std::max(square(kDiffuse) * usual_variance, groups.gap(g, h) / square(kDiffuse));
  return groups.variances[g] > allowed && kDiffuse * groups.sizes[g] < groups.sizes[h];
}

// Pruning trims closely, and the bare cores of any groups look well separated. So the gaps are
// measured with every point that a fit would keep.
inline Level judge_level(const Pruning& pruning, const std::vector<PruningScore>& scores,
                         const double least_rows, const Engine& engine) {
  const arma::mat& points = pruning.view().points();
  Partition partition = pruning.partition();
  const std::vector<int> nearest = readmit(points, partition, engine);
  const Groups groups(points, partition, engine);
  const double usual_variance = median_variance(groups);
  Level level{partition.label, arma::vec(groups.count())};
  engine.run(groups.count(), 4 * static_cast<double>(points.n_elem), [&](const Index g) {
    const Index h = scores[g].neighbour;
    const Gap gap = h == g ? Gap() : density_gap(pruning.view(), groups, g, h);
    const bool counts = gap.rows >= least_rows && !is_diffuse(groups, g, h, usual_variance);
    level.evidence[g] = counts ? gap.evidence() : -1;
  });
  for (Index i = 0; i < points.n_cols; ++i) {
    if (level.label[i] == kNoCluster) level.label[i] = nearest[i];
  }
  return level;
}

// Groups without enough evidence merge first, so one weak pair cannot hide the others. Every turn
// drops at least one group.
inline std::vector<Level> descend(const Sample& sample, const Descent& descent,
                                  const Engine& engine) {
  Pruning pruning(sample, first_partition(sample, descent.most, kDescentSeeds, engine), engine);
  std::vector<Level> levels;
  bool was_supported = false;
  for (Index k = pruning.partition().count; k > 1; k = pruning.partition().count) {
    auto [groups, scores] = pruning.refine_and_score();
    const double least_rows = descent.least_rows(sample.points.n_cols, k);
    const Level& level = levels.emplace_back(judge_level(pruning, scores, least_rows, engine));
    const arma::vec& evidence = level.evidence;
    for (Index g = 0; g < k; ++g) {
      PruningScore& score = scores[g];
      // A group that stands apart and does not count is outliers, so its points are set aside.
      const bool is_outliers = evidence[g] < 0;
      if (evidence[g] > least_evidence(k)) {
        score = {score.neighbour, true, groups.sizes[g], false};
      } else if (score.is_distinct) {
        score = {score.neighbour, false, is_outliers ? 0 : kInfinity, is_outliers};
      }
    }
    const Index weak = arma::accu(evidence <= least_evidence(k));
    was_supported |= weak == 0;
    // Half the groups go at a time, but neither `most` nor any count from `every` down is skipped.
    const Index surplus =
        k - std::min(k, k > descent.most && was_supported ? descent.most : descent.every);
    pruning.drop_weakest(scores, std::min(surplus, (was_supported ? k : weak) / 2));
  }
  return levels;
}

// The evidence and the shallowness of the gaps between clusters, in two slices with a column for
// each cluster. A gap to itself or to a lone row is NaN. `label` is for the sample's rows.
inline arma::cube all_gaps(const Sample& sample, const std::vector<int>& label, const Index k,
                           const Engine& engine) {
  const LabelledGroups found(sample, label, k, engine);
  arma::cube gaps(k, k, 2, arma::fill::value(arma::datum::nan));
  engine.run(k, static_cast<double>(2 * k * sample.points.n_elem), [&](const Index g) {
    for (Index h = 0; h < k; ++h) {
      if (h == g || found.groups.sizes[h] < 2) continue;
      const Gap gap = found.gap(g, h);
      gaps.at(h, g, 0) = gap.evidence();
      gaps.at(h, g, 1) = gap.shallowness;
    }
  });
  return gaps;
}

}  // namespace kmed::start
