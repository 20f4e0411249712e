// The test for a dip in density between a group and its neighbour.
#pragma once

#include "base/base.h"

#include "start/whitened_sample.h"

namespace kmed::start {

inline Index neighbour_of(const Groups& groups, const Index g) {
  // Any larger group comes before all others.
  const auto rank = [&](const Index h) {
    const bool is_larger = std::pair(groups.sizes[h], g) > std::pair(groups.sizes[g], h);
    const double cost = groups.gap(g, h) / (1 / groups.sizes[g] + 1 / groups.sizes[h]);
    return is_larger ? std::pair(0, cost) : std::pair(1, -groups.sizes[h]);
  };
  std::pair<std::pair<int, double>, Index> best{{2, 0}, g};
  for (Index h = 0; h < groups.count(); ++h) {
    if (h != g) best = std::min(best, {rank(h), h});
  }
  return best.second;
}

struct Gap {
  // How far the density dips: in standard errors, and as a share of the lower peak.
  double errors = 0;
  double share = 0;
};

// The density gap between two groups. Points are counted at seven stations from one mean to the
// other, with Epanechnikov's kernel. Each is placed as if it had no part in its own mean, and
// repeats of a row count as one.
inline Gap density_gap(const WhitenedSample& view, const Groups& groups, const Index g,
                       const Index h) {
  const arma::mat& points = view.smooth();
  const double length = std::max(groups.gap(g, h), 1e-100);
  const arma::vec origin = groups.means.col(g);
  const arma::vec direction = (groups.means.col(h) - origin) / length;
  std::array<double, 7> count{};
  for (const Index side : {g, h}) {
    const double held_out = square(groups.sizes[side] / std::max(groups.sizes[side] - 1, 1.0)) - 1;
    const double pull = (side == g ? held_out : -held_out) / (2 * length);
    for (Index m = 0; m < groups.members[side].size(); ++m) {
      const Index i = groups.members[side][m];
      const double place =
          project(points.colptr(i), origin, direction) + pull * groups.residuals[side][m];
      const double weight = view.weight(i);
#pragma GCC unroll 7
      for (int station = 0; station < 7; ++station) {
        const double height = 1 - std::min(square(3 * place - station / 2.0), 1.0);
        count[station] += weight * height;
      }
    }
  }
  const double peak = std::min(std::max(count[0], count[1]), std::max(count[5], count[6]));
  const double floor = std::min({count[2], count[3], count[4]});
  // With this kernel, a count's variance is 0.8 of its mean.
  return floor < peak ? Gap{(peak - floor) / std::sqrt(0.8 * (peak + floor)), 1 - floor / peak}
                      : Gap{};
}

// By how many standard errors each cluster's density gap is deeper than it needs to be.
// `label` has one entry a row of `rows`.
inline arma::vec gap_clarity(const arma::mat& rows, const arma::vec& indicator_weights,
                             const std::vector<int>& label, const Index k, const Kernel& kernel,
                             const Executor& executor) {
  const Sample sample(rows, indicator_weights, kernel, executor);
  Partition partition{{}, k};
  for (const arma::uword row : sample.order) partition.label.push_back(label.at(row));
  WhitenedSample view(sample);
  view.fit(partition, kernel, executor);
  const Groups groups(view.points(), partition, executor);
  arma::vec depths(k);
  for (Index g = 0; g < k; ++g)
    depths[g] = density_gap(view, groups, g, neighbour_of(groups, g)).errors;
  return depths - kGapErrors;
}

}  // namespace kmed::start
