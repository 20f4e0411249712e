// The rule behind trim = "auto": how far from its centre a cluster's own rows reach.
//
// Distances to the power 2/3 are close to normal (Wilson and Hilferty 1931), so a fence is set some
// standard deviations above their median. Outliers may be half of the rows nearest a centre, which
// would inflate that fence. So it starts around the nearest rows and grows until it admits no more.
#pragma once

#include "fit/distance_sort.h"

namespace kmed {

// One Gaussian row in 4,000 lies beyond this many standard deviations.
inline constexpr double kFenceDeviations = 3.5;

// A cluster's fence starts around this share of its rows.
inline constexpr double kFenceStart = 0.25;

// Positive distances in ascending order, without repeats. Merging ties makes a weight and a
// repeated row the same thing.
class DistanceProfile {
 public:
  DistanceProfile() = default;
  explicit DistanceProfile(std::vector<Weighted> distances) : steps_(std::move(distances)) {
    constexpr double kRounding = 1 + 1e-6;
    sort_distances(steps_);
    Index count = 0;
    Weighted last{0, 0};
    for (const Weighted item : steps_) {
      if (item.value == 0) {
        at_center_ += item.weight;
        continue;
      }
      if (count == 0 || item.value > last.value * kRounding) {
        last.value = item.value;
        ++count;
      }
      last.weight += item.weight;
      steps_[count - 1] = last;
    }
    steps_.resize(count);
  }

  // Whether at most this share of the weight is off the centre itself.
  bool is_point(const double share = 0.5) const {
    return at_center_ > 0 && at_center_ * share * (1 + 1e-9) >= weight() * (1 - share);
  }

  double nearest() const { return steps_.empty() ? kInfinity : steps_.front().value; }

  // The fence in `d` dimensions, grown from the nearest `share` of the weight.
  double fence(const Index d, const double share,
               const double deviations = kFenceDeviations) const {
    if (steps_.empty()) return kInfinity;
    // A few rows say little about a spread, so a small cluster starts from its nearer half.
    const Index least = std::min<Index>(10, place(0.5, steps_.size()) + 1);
    Index count = std::max(place(share, steps_.size()) + 1, least);
    // Each turn admits more of the distances, or returns.
    while (true) {
      const double limit = fence_around(count, d, deviations);
      const Index admitted = count_within(limit);
      if (admitted <= count) return limit;
      count = admitted;
    }
  }

  // Of the weight within `reach`, the share that lies beyond `fence`.
  double share_between(const double fence, const double reach) const {
    const auto within = [&](const double limit) {
      const Index count = count_within(limit);
      return at_center_ + (count == 0 ? 0 : steps_[count - 1].weight);
    };
    return count_within(reach) > count_within(fence) ? 1 - within(fence) / within(reach) : 0;
  }

 private:
  Index count_within(const double limit) const {
    return std::partition_point(steps_.begin(), steps_.end(),
                                [=](const Weighted& step) { return step.value <= limit; }) -
           steps_.begin();
  }

  double weight() const { return steps_.empty() ? 0 : steps_.back().weight; }

  // Where the given quantile of the first `count` distances stands.
  Index place(const double quantile, const Index count) const {
    const double mass = steps_[count - 1].weight * quantile * (1 - 1e-9);
    return std::partition_point(steps_.begin(), steps_.end(),
                                [=](const Weighted& step) { return step.weight < mass; }) -
           steps_.begin();
  }

  double fence_around(const Index count, const Index d, const double deviations) const {
    constexpr double kNormalIqr = 1.349;
    const double middle = steps_[place(0.5, count)].value;
    if (std::isinf(middle)) return kInfinity;
    const auto powered = [&](const double quantile) {
      const double root = std::cbrt(steps_[place(quantile, count)].value / middle);
      return root * root;
    };
    // No Gaussian's distances vary less than a round one's, which is the floor for the estimate.
    const double variance = 2 / (9 * static_cast<double>(d));
    const double deviation = std::max((powered(0.75) - powered(0.25)) / kNormalIqr,
                                      std::sqrt(variance) / (1 - variance));
    // As with Student's t, few rows call for a wider fence.
    const double height = 1 + deviations * (1 + 5 / static_cast<double>(count)) * deviation;
    return middle * height * std::sqrt(height);
  }

  double at_center_ = 0;
  // Each distance, with the weight up to it.
  std::vector<Weighted> steps_;
};

// The fence of distances that count alike.
inline double fence_of(const arma::vec& distances, const Index d, const double share = kFenceStart,
                       const double deviations = kFenceDeviations) {
  std::vector<Weighted> items(distances.n_elem);
  for (Index i = 0; i < items.size(); ++i) items[i] = {distances[i], 1};
  return DistanceProfile(std::move(items)).fence(d, share, deviations);
}

}  // namespace kmed
