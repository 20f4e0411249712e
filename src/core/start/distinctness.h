// How surely a group is a cluster of its own, and not part of a larger neighbour.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "start/mixture.h"

namespace kmed {

struct Verdict {
  // The nearest larger group, or kNoCluster.
  int neighbour = kNoCluster;
  // Squared distance to it, in variances of the wider of the two.
  double gap = kInfinity;
  // From 0 to 1.
  double distinctness = 1;
  // The same for Pair::valley().
  double valley = 1;
};

inline double logistic(const double log_odds) {
  return 1 / (1 + std::exp(std::min(-log_odds, 700.0)));
}

// A smaller group and its larger neighbour, seen along the line from one mean (0) to the other (1).
class Pair {
 public:
  Pair(const Mixture& mixture, const int small, const int large)
      : mixture_(mixture),
        small_(mixture.groups[small]),
        large_(mixture.groups[large]),
        length_(std::max(
            squared_distance(small_.mean.memptr(), large_.mean.memptr(), small_.mean.n_elem),
            1e-100)),
        border_(
            std::max(0.3, 0.5 - std::log(large_.size / small_.size) * large_.variance / length_)) {
    members_.reserve(mixture.count());
    const arma::vec direction = (large_.mean - small_.mean) / length_;
    for (Index i = 0; i < mixture.count(); ++i) add_point(i, small, large, direction);
  }

  // Is the pair longer than it is wide? Cutting any round cloud in two leaves halves that are thin
  // along the cut, which is taken off their separation, as is the noise in their means. Two equal
  // Gaussians have two modes from a separation of 2 standard deviations on; below that, trust falls
  // steeply.
  double separation(const double gap) const {
    const double d = mixture_.dimension();
    double squared = gap - d * (1 / small_.size + 1 / large_.size);
    const double across = (total_ - along_) / std::max(d - 1, 1.0);
    if (d > 1 && across > along_)
      squared = squared * total_ / (d * across) + 4 * (along_ / across - 1);
    const double ratio = std::clamp(squared / 4, 0.0, 1.0);
    return ratio * ratio * ratio;
  }

  // Do the points thin out from the smaller group towards the larger as the model says? They don't
  // when it has cut up one skewed or flat cluster. Doubt sets in at two standard errors. No dip
  // deeper than 40% is demanded, since real clusters often have a bridge.
  double dip() const {
    const double expected = std::clamp(density(border_) / density(0), 0.6, 1.0);
    const double error = std::sqrt(0.8 * (square(expected) * near_small_ + near_border_) + 1);
    return logistic(3 * ((expected * near_small_ - near_border_) / error + 2));
  }

  // Is there surely a valley between the two? This is stricter than dip(), which only asks that
  // the points don't contradict one, and serves where k itself is in question.
  double valley() const {
    const double peak = std::min(near_small_, near_large_);
    return logistic(3 * ((peak - near_border_) / std::sqrt(0.8 * (peak + near_border_) + 1) - 2));
  }

  // Does the group beat both simpler accounts of its points? One hands its size to the neighbour,
  // and saves its parameters. The other is a single, longer cluster.
  double evidence() const {
    double gain = 0;
    for (const Member& member : members_) gain -= std::log(member.density_without);
    return logistic(std::min(gain - mixture_.group_cost(), gain_over_one_bump()));
  }

 private:
  struct Member {
    double place;
    double share;
    // The part of its density that would remain without the smaller group.
    double density_without;
  };

  // Points are counted with Epanechnikov's kernel, which reaches a third of the line each way.
  static constexpr double kReach = 1.0 / 3;

  static double kernel(const double offset) { return std::max(0.0, 1 - square(offset / kReach)); }

  void add_point(const Index i, const int small, const int large, const arma::vec& direction) {
    Link own;
    Link other;
    double others = mixture_.background[i];
    for (const Link& link : mixture_.links[i]) {
      if (link.group == small) own = link;
      if (link.group == large) other = link;
      if (link.group != small) others += link.share;
    }
    const double share = own.share + other.share;
    if (share == 0) return;
    const double place = project(mixture_.points.colptr(i), small_.mean, direction);
    along_ += length_ * (own.pull * square(place) + other.pull * square(place - 1));
    const double to_small = mixture_.distance(i, small);
    total_ += own.pull * to_small + other.pull * (to_small + length_ * (1 - 2 * place));
    near_small_ += share * kernel(place);
    near_large_ += share * kernel(place - 1);
    near_border_ += share * kernel(place - border_);
    halves_ += own.share * square(place) + other.share * square(place - 1);
    members_.push_back({place, share, others + other.share * small_.size / large_.size});
  }

  // The log likelihood ratio, along the line, of two equally wide Gaussians against one.
  double gain_over_one_bump() const {
    const double count = small_.size + large_.size;
    const double share = small_.size / count;
    const double variance = std::max(halves_ / count, 1e-100);
    double sum = 0;
    double squares = 0;
    double gain = 0;
    for (const Member& member : members_) {
      const double place = member.place;
      const double weight = member.share;
      sum += weight * place;
      squares += weight * square(place);
      // With the nearer bump's density factored out, the other's cannot overflow.
      const double nearer = place < 0.5 ? share : 1 - share;
      const double other = (1 - nearer) * std::exp(-std::abs(place - 0.5) / variance);
      gain += weight * (std::log(nearer + other) -
                        std::min(square(place), square(place - 1)) / (2 * variance));
    }
    const double joint_variance = std::max(squares / count - square(sum / count), 1e-100);
    return gain + count * (std::log(joint_variance / variance) + 1) / 2;
  }

  // What two Gaussians would give for the kernel's count at `place`, up to a factor.
  double density(const double place) const {
    const auto part = [&](const Group& group, const double offset) {
      const double variance = group.variance / length_ + square(kReach) / 5;
      return group.size / std::sqrt(variance) * std::exp(-square(offset) / (2 * variance));
    };
    return part(small_, place) + part(large_, place - 1);
  }

  const Mixture& mixture_;
  const Group& small_;
  const Group& large_;
  // Squared, like the sums of residuals below.
  double length_;
  // Where the two densities cross.
  double border_;
  std::vector<Member> members_;
  double halves_ = 0;
  double along_ = 0;
  double total_ = 0;
  double near_small_ = 0;
  double near_large_ = 0;
  double near_border_ = 0;
};

// Whether a group is no cluster at all: a single point, or a copy of the background, being wider
// than the data and centred on it.
inline bool is_void(const Mixture& mixture, const Group& group) {
  if (group.size < 1.5) return true;
  if (group.variance < 2) return false;
  const arma::vec mean = mixture.shape.from_round(group.mean);
  const double gap = sum_terms(mean.n_elem, [&](const Index j) { return square(mean[j]); });
  return gap / group.variance < 4 + 2 * mixture.dimension() / group.size;
}

inline std::vector<Verdict> judge_groups(const Mixture& mixture, const Executor& executor) {
  const std::vector<Group>& groups = mixture.groups;
  std::vector<bool> is_cluster(groups.size());
  for (Index h = 0; h < groups.size(); ++h) is_cluster[h] = !is_void(mixture, groups[h]);
  std::vector<Verdict> verdicts(groups.size());
  for (Index h = 0; h < groups.size(); ++h) {
    Verdict& verdict = verdicts[h];
    verdict.distinctness = is_cluster[h] ? 1 : 0;
    for (Index g = 0; g < groups.size() && is_cluster[h]; ++g) {
      if (!is_cluster[g] || std::pair(groups[g].size, h) <= std::pair(groups[h].size, g)) continue;
      const double gap = squared_distance(groups[h].mean.memptr(), groups[g].mean.memptr(),
                                          mixture.points.n_rows) /
                         std::max(groups[h].variance, groups[g].variance);
      if (gap < verdict.gap) verdict = {static_cast<int>(g), gap, 1, 1};
    }
    if (verdict.neighbour == kNoCluster) continue;
    const Pair pair(mixture, static_cast<int>(h), verdict.neighbour);
    verdict.distinctness = pair.separation(verdict.gap) * pair.dip();
    // The last test is the dearest, and cannot save a group that has failed.
    verdict.distinctness *= verdict.distinctness < 1e-3 ? 0 : pair.evidence();
    verdict.valley = pair.valley();
    executor.poll();
  }
  return verdicts;
}

}  // namespace kmed
