// Expectation-maximisation for the mixture.
//
// A point is always compared with the mean that a group would have without it. Otherwise, in many
// dimensions, every group would hold on to the points that it started with.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "start/mixture.h"

namespace kmed {

// Stirling's series after a shift. std::lgamma() writes a global, so threads must not call it.
inline double log_gamma(double value) {
  double product = 1;
  for (; value < 8; value += 1) product *= value;
  return (value - 0.5) * std::log(value) - value + 1 / (12 * value) + 0.9189385332046727 -
         std::log(product);
}

// The log of a size times a round Student-t density, up to a constant, by squared distance.
class LogDensity {
 public:
  LogDensity(const double size, const double variance, const double tail, const double d)
      : rate_(1 / (tail * variance)),
        power_((tail + d) / 2),
        peak_(std::log(size + 1e-300) + log_gamma(power_) - log_gamma(tail / 2) +
              d / 2 * std::log(rate_)) {}

  double operator()(const double distance) const {
    return peak_ - power_ * std::log(1 + distance * rate_);
  }

  // A point's weight in the mean; 1 on average.
  double pull(const double distance, const double tail) const {
    return 2 * power_ / (tail * (1 + distance * rate_));
  }

 private:
  double rate_;
  double power_;
  double peak_;
};

// Links each point to its nearest groups. Pulls carry over, since the means still contain them.
inline void relink(Mixture& mixture, const Executor& executor) {
  for (Index i = 0; i < mixture.count(); ++i) {
    Links nearest;
    nearest.fill({kNoCluster, 0, 0, kInfinity});
    for (Index h = 0; h < mixture.groups.size(); ++h) {
      const double distance = mixture.distance(i, h);
      if (distance >= nearest.back().distance) continue;
      Index place = nearest.size() - 1;
      for (; place > 0 && nearest[place - 1].distance > distance; --place) {
        nearest[place] = nearest[place - 1];
      }
      nearest[place] = {static_cast<int>(h), 0, 0, distance};
    }
    for (Link& link : nearest) {
      for (const Link& old : mixture.links[i]) link.pull += old.group == link.group ? old.pull : 0;
    }
    mixture.links[i] = nearest;
    if (i % 256 == 0) executor.poll();
  }
}

inline double held_out_distance(const Mixture& mixture, const Index point, const Link& link) {
  if (link.pull == 0) return mixture.distance(point, link.group);
  const double others = 1 - link.pull / mixture.groups[link.group].mass;
  // A group that is little but this point cannot vouch for it.
  constexpr double kFarAway = 1e100;
  return others < 0.1 ? kFarAway : mixture.distance(point, link.group) / square(others);
}

// The three stages below share a point out among its groups and the background. Run one at a time
// over many points, their slow logarithms and divisions overlap in the processor.

// Sets the point's shares to log densities.
inline void score_links(Links& links, const std::vector<LogDensity>& densities) {
  for (Link& link : links) {
    link.share = link.group == kNoCluster ? -kInfinity : densities[link.group](link.distance);
  }
}

// Turns log densities into densities relative to the greatest, whose log it returns.
inline double exponentiate(Links& links, double& background) {
  double top = background;
  for (const Link& link : links) top = std::max(top, link.share);
  background = std::exp(std::max(background - top, -600.0));
  for (Link& link : links) {
    // A negligible share is set to 0, which spares the later sums.
    if (link.share < top - 10) {
      link.share = 0;
    } else {
      link.share = link.share == top ? 1 : std::exp(link.share - top);
    }
  }
  return top;
}

// Turns densities into shares and pulls, and returns their total.
inline double normalise(Links& links, double& background, const std::vector<LogDensity>& densities,
                        const double tail) {
  double total = background;
  for (const Link& link : links) total += link.share;
  background /= total;
  for (Link& link : links) {
    link.share /= total;
    link.pull = link.share == 0 ? 0 : link.share * densities[link.group].pull(link.distance, tail);
  }
  return total;
}

enum class Sharing { groups_only, with_background, scored };

// The expectation step. Returns the log likelihood if it is scored.
inline double share_points(Mixture& mixture, const Sharing sharing) {
  const Index n = mixture.count();
  const double d = mixture.dimension();
  std::vector<LogDensity> densities;
  densities.reserve(mixture.groups.size());
  for (const Group& group : mixture.groups) {
    densities.emplace_back(group.size, group.variance, mixture.tail, d);
  }
  const LogDensity background(mixture.background_size, mixture.background_variance, 1, d);
  for (Index i = 0; i < n; ++i) {
    for (Link& link : mixture.links[i]) {
      if (link.group != kNoCluster) link.distance = held_out_distance(mixture, i, link);
    }
  }
  for (Index i = 0; i < n; ++i) {
    score_links(mixture.links[i], densities);
    mixture.background[i] =
        sharing == Sharing::groups_only ? -kInfinity : background(mixture.norms[i]);
  }
  arma::vec tops(n);
  for (Index i = 0; i < n; ++i) tops[i] = exponentiate(mixture.links[i], mixture.background[i]);
  double likelihood = 0;
  for (Index i = 0; i < n; ++i) {
    const double total =
        normalise(mixture.links[i], mixture.background[i], densities, mixture.tail);
    if (sharing == Sharing::scored) likelihood += tops[i] + std::log(total);
  }
  return likelihood;
}

// Sizes and means from the links. A group that pulls nothing keeps its mean.
inline void update_means(Mixture& mixture) {
  const Index d = mixture.points.n_rows;
  arma::mat sums(d, mixture.groups.size(), arma::fill::zeros);
  for (Group& group : mixture.groups) group.size = group.mass = group.variety = 0;
  mixture.for_each_link([&](const Index i, const Link& link) {
    if (link.pull == 0) return;
    mixture.groups[link.group].size += link.share;
    mixture.groups[link.group].variety += mixture.repeats[i] ? 0 : link.share;
    mixture.groups[link.group].mass += link.pull;
    add_scaled(sums.colptr(link.group), link.pull, mixture.points.colptr(i), d);
  });
  for (Index h = 0; h < mixture.groups.size(); ++h) {
    Group& group = mixture.groups[h];
    if (group.mass > 1e-6) group.mean = sums.col(h) / group.mass;
  }
}

inline void update_variances(Mixture& mixture) {
  // Two imaginary points of the typical variance keep identical rows from having none.
  constexpr double kPriorPoints = 2;
  const double prior = kPriorPoints * std::max(mixture.typical_variance(), 1e-24);
  std::vector<double> sums(mixture.groups.size(), 0);
  mixture.for_each_link(
      [&](Index, const Link& link) { sums[link.group] += link.pull * link.distance; });
  for (Index h = 0; h < sums.size(); ++h) {
    Group& group = mixture.groups[h];
    group.variance = (sums[h] / mixture.dimension() + prior) / (group.mass + kPriorPoints);
  }
}

inline void update_background(Mixture& mixture) {
  double size = 0;
  double mass = 0;
  double sum = 0;
  for (Index i = 0; i < mixture.count(); ++i) {
    const double pull =
        mixture.background[i] / (1 + mixture.norms[i] / mixture.background_variance);
    size += mixture.background[i];
    mass += pull;
    sum += pull * mixture.norms[i];
  }
  mixture.background_size = size + 1;
  if (mass > 0) mixture.background_variance = std::max(1.0, sum / (mass * mixture.dimension()));
}

// Heavier tails make the points' pulls vary more. This moves the degrees of freedom to where the
// model predicts the variation that is seen, between 2 (very heavy) and 30 (as good as Gaussian).
inline void update_tail(Mixture& mixture) {
  double size = 0;
  double mass = 0;
  double squares = 0;
  mixture.for_each_link([&](Index, const Link& link) {
    size += link.share;
    mass += link.pull;
    if (link.share > 0) squares += square(link.pull) / link.share;
  });
  if (mass < 1) return;
  const double d = mixture.dimension();
  const double tail = mixture.tail;
  const double excess = squares * size / square(mass) - 1 - 2 * d / (tail * (tail + d + 2));
  mixture.tail = 1 / std::clamp(1 / tail + excess * square((tail + d) / d) / 2, 1.0 / 30, 0.5);
}

inline void update_shape(Mixture& mixture) {
  const Index d = mixture.points.n_rows;
  if (d == 1 || d > Shape::kMostColumns) return;
  double freedom = 0;
  for (Group& group : mixture.groups) {
    group.mean = mixture.shape.from_round(group.mean);
    freedom += group.size - 1;
  }
  arma::mat scatter(d, d, arma::fill::zeros);
  arma::vec residual(d);
  mixture.for_each_link([&](const Index i, const Link& link) {
    if (link.share < 0.01) return;
    const Group& group = mixture.groups[link.group];
    residual = mixture.original->unsafe_col(i) - group.mean;
    const double weight = link.pull / group.variance;
    for (Index a = 0; a < d; ++a) {
      add_scaled(scatter.colptr(a), weight * residual[a], residual.memptr(), a + 1);
    }
  });
  mixture.shape = Shape(scatter, freedom);
  mixture.points = *mixture.original;
  mixture.shape.to_round(mixture.points);
  for (Group& group : mixture.groups) mixture.shape.to_round(group.mean);
}

inline void fit_step(Mixture& mixture, const Sharing sharing = Sharing::with_background) {
  share_points(mixture, sharing);
  update_means(mixture);
  update_variances(mixture);
  if (sharing != Sharing::groups_only) update_background(mixture);
}

// Fits the groups under the current tail and shape.
inline void fit_groups(Mixture& mixture, const int steps, const Executor& executor) {
  relink(mixture, executor);
  for (int step = 0; step < steps; ++step) {
    fit_step(mixture);
    executor.poll();
  }
}

// Fits the tail and shape too. Use it only when the groups are whole clusters: halves of clusters
// would hide the very direction in which the clusters are long.
inline void fit_everything(Mixture& mixture, const Executor& executor) {
  relink(mixture, executor);
  for (int round = 0; round < 4; ++round) {
    for (int step = 0; step < 2; ++step) fit_step(mixture);
    executor.poll();
    update_tail(mixture);
    update_shape(mixture);
  }
}

// Starts the groups at the columns of `means`. At first the background stays out, since it would
// take the points from groups that have not yet moved to them.
inline void place_groups(Mixture& mixture, const arma::mat& means, const Executor& executor) {
  const double size = static_cast<double>(mixture.count()) / static_cast<double>(means.n_cols);
  for (Index h = 0; h < means.n_cols; ++h) mixture.groups.push_back({means.col(h), 1, size, 0});
  relink(mixture, executor);
  arma::vec nearest(mixture.count());
  for (Index i = 0; i < mixture.count(); ++i) nearest[i] = mixture.links[i][0].distance;
  const double variance = std::max(positive_median(nearest) / mixture.dimension(), 1e-24);
  for (Group& group : mixture.groups) group.variance = variance;
  for (int step = 0; step < 2; ++step) fit_step(mixture, Sharing::groups_only);
}

}  // namespace kmed
