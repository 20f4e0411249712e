// The test for a dip in density between a group and its neighbour.
#pragma once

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
  // By how many standard errors the dip is shallower than half of that peak.
  double shallowness = 0;
  // By how many standard errors the groups lie further apart than pieces of one cluster can.
  double excess = 0;
  // The first group's points, without repeats.
  double rows = 0;

  // Counts show a shallow dip among many points, and the excess a wide one among few.
  double evidence() const { return std::max(errors, excess); }
};

// Sums for the mean and the variance of a group's places on a line.
struct Places {
  double weight = 0;
  double sum = 0;
  double squares = 0;

  void add(const double place, const double times) {
    weight += times;
    sum += times * place;
    squares += times * square(place);
  }
  void add(const Places& more) {
    *this = {weight + more.weight, sum + more.sum, squares + more.squares};
  }

  double mean() const { return sum / weight; }
  double variance() const { return (squares - sum * mean()) / (weight - 1); }
};

// Ashman's D is the distance between two means in pooled standard deviations.
inline double excess_separation(const Places& a, const Places& b) {
  if (a.weight < 2 || b.weight < 2) return 0;
  const double spread = std::sqrt(std::max((a.variance() + b.variance()) / 2, 1e-12));
  const double rows = 2 / (1 / a.weight + 1 / b.weight);
  return ((b.mean() - a.mean()) / spread - kLeastSeparation) * std::sqrt(rows) / kSeparationError;
}

// The places of the points of group `side` on the line from g's mean, at 0, to h's, at 6. They are
// summed by whole numbers, from below -2 to above 8. Each is placed as if it had no part in its own
// mean, and repeats of a row count as one.
inline std::array<Places, 12> places_between(const WhitenedSample& view, const Groups& groups,
                                             const Index g, const Index h, const Index side) {
  const arma::mat& points = view.sample().smooth();
  const double scale = 6 / std::max(groups.gap(g, h), 1e-100);
  const arma::vec step = scale * (groups.means.col(h) - groups.means.col(g));
  const arma::vec direction = view.unwhitened(step);
  const double origin = arma::dot(groups.means.col(g), step);
  const double held_out = square(groups.sizes[side] / std::max(groups.sizes[side] - 1, 1.0)) - 1;
  const double pull = (side == g ? held_out : -held_out) * scale / 2;
  std::array<Places, 12> bins;
  for (Index m = 0; m < groups.members[side].size(); ++m) {
    const Index i = groups.members[side][m];
    const double place = dot(points.colptr(i), direction.memptr(), points.n_rows) - origin +
                         pull * groups.residuals[side][m];
    bins[static_cast<int>(std::min(11.0, std::max(0.0, place + 3)))].add(place,
                                                                         view.sample().weights[i]);
  }
  return bins;
}

// The density gap between two groups. Points are counted at the seven whole numbers from one mean
// to the other, with Epanechnikov's kernel of half-width 2.
inline Gap density_gap(const WhitenedSample& view, const Groups& groups, const Index g,
                       const Index h) {
  std::array<double, 7> count{};
  std::array<Places, 2> places;
  for (const Index side : {g, h}) {
    const std::array<Places, 12> bins = places_between(view, groups, g, h, side);
    for (const Places& bin : bins) places[side == g ? 0 : 1].add(bin);
    for (int at = 0; at < 7; ++at) {
      Places near;
      for (int b = at + 1; b <= at + 4; ++b) near.add(bins[b]);
      count[at] += near.weight - (near.squares - 2 * at * near.sum + at * at * near.weight) / 4;
    }
  }
  const double peak = std::min(std::max(count[0], count[1]), std::max(count[5], count[6]));
  const double floor = std::min({count[2], count[3], count[4]});
  // With this kernel, a count's variance is 0.8 of its mean.
  const auto in_errors = [](const double gap, const double sum) {
    return gap / std::sqrt(std::max(0.8 * sum, 1e-300));
  };
  const double dip = std::max(peak - floor, 0.0);
  return {in_errors(dip, peak + floor), dip > 0 ? dip / peak : 0,
          in_errors(floor - peak / 2, floor + peak / 4), excess_separation(places[0], places[1]),
          places[0].weight};
}

// The groups of some labels, with an entry for each row of the sample, and the view in which they
// are round.
struct LabelledGroups {
  LabelledGroups(const Sample& sample, const std::vector<int>& label, const Index k,
                 const Engine& engine)
      : partition{arma::conv_to<std::vector<int>>::from(arma::Col<int>(label)(sample.order).eval()),
                  k},
        view(sample),
        groups(view.fit(partition, engine), partition, engine) {}

  Gap gap(const Index g, const Index h) const { return density_gap(view, groups, g, h); }

  Partition partition;
  WhitenedSample view;
  Groups groups;
};

// Whether a significant density gap sets each cluster apart from its neighbour.
inline bool have_gaps(const arma::mat& rows, const std::vector<int>& label, const Index k,
                      const Engine& engine) {
  const Sample sample(rows, {}, engine);
  const LabelledGroups found(sample, label, k, engine);
  for (Index g = 0; g < k; ++g) {
    if (!(found.gap(g, neighbour_of(found.groups, g)).errors > kGapErrors)) return false;
  }
  return true;
}

}  // namespace kmed::start
