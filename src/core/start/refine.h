// k-means on the sample, which refines a partition.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "fit/fence.h"
#include "kernels/kernels.h"
#include "start/groups.h"

namespace kmed::start {

// What each point knows of the groups that it is not in.
struct Alternatives {
  explicit Alternatives(const Partition& partition) : rival(partition.label.size()) {
    if (partition.count > kManyGroups) shortlist.zeros(kShortlisted, rival.size());
  }

  // Its second cheapest group.
  std::vector<int> rival;
  // Its cheapest groups when it last saw them all, with a column a point. Empty among few groups.
  arma::Mat<int> shortlist;
  // For how many more steps every point sees all groups.
  int full_steps = kFullSteps;
};

// Whether a step sets aside the points beyond their group's fence.
enum class Refinement { trimmed, untrimmed };

// Moves points between groups by Hartigan's rule, which counts how the means would move too.
// Without that, in many dimensions, every group would hold on to the points that it started with.
class HartiganStep {
 public:
  HartiganStep(const arma::mat& points, const Groups& groups, const Refinement kind,
               const Kernel& kernel, const Executor& executor)
      : points_(points),
        groups_(groups),
        kernel_(kernel),
        executor_(executor),
        means_(groups.means.t()),
        joining_(groups.sizes / (groups.sizes + 1)),
        leaving_(groups.sizes / arma::clamp(groups.sizes - 1, 1, kInfinity)),
        fences_(groups.count(), arma::fill::value(kInfinity)) {
    // An empty group is out of reach.
    joining_.replace(0, arma::datum::nan);
    if (kind == Refinement::untrimmed) return;
    executor.run(groups.count(), 32 * static_cast<double>(points.n_cols),
                 [&](const Index h) { fences_[h] = fence(h); });
  }

  // Gives each point its cheapest group, or none if it is beyond that group's fence.
  // Returns whether any label changed.
  bool run(std::vector<int>& label, Alternatives& others) const {
    const bool sees_all = others.full_steps-- > 0 || groups_.count() <= kManyGroups;
    constexpr Index kChunk = 256;
    const std::vector<int> before = label;
    const auto work =
        static_cast<double>(points_.n_cols * (points_.n_rows + 16) * groups_.count()) / 4;
    executor_.run(Chunks{points_.n_cols, kChunk}, work, [&](const Chunk chunk) {
      if (sees_all) return choose_among_all(chunk, label, others);
      for (Index i = chunk.first; i < chunk.last; ++i) choose_listed(i, label[i], others);
    });
    return label != before;
  }

 private:
  // The two cheapest groups. Which they are is hard to predict, so there is no branch: the bits of
  // a cost are in its order, with NaN last, and the lowest of them give way to the group's number.
  class Choice {
   public:
    void offer(const int h, const double cost) {
      const std::uint64_t key = (bits_of(cost) & ~kNumberBits) | static_cast<std::uint64_t>(h);
      second_ = std::min(second_, std::max(key, least_));
      least_ = std::min(least_, key);
    }

    int best() const { return number_in(least_); }
    int rival() const { return number_in(second_); }
    double least() const {
      const std::uint64_t bits = least_ & ~kNumberBits;
      double cost = 0;
      std::memcpy(&cost, &bits, sizeof cost);
      return cost;
    }

   private:
    static constexpr std::uint64_t kNumberBits = (1U << 24U) - 1;
    static constexpr std::uint64_t kInfinite = 0x7ffULL << 52U;

    static int number_in(const std::uint64_t key) {
      return key < kInfinite ? static_cast<int>(key & kNumberBits) : kNoCluster;
    }

    std::uint64_t least_ = kInfinite;
    std::uint64_t second_ = kInfinite;
  };

  // Squared, and from the group's own points, so that a crowd of outliers cannot widen it.
  double fence(const Index h) const {
    std::vector<Weighted> distances;
    distances.reserve(groups_.members[h].size());
    for (const double residual : groups_.residuals[h])
      distances.push_back({std::sqrt(residual * leaving_[h]), 1});
    const double reach =
        DistanceProfile(std::move(distances)).fence(points_.n_rows, 1, kSearchDeviations);
    return std::isinf(reach) ? 0 : square(reach);
  }

  void choose_among_all(const Chunk chunk, std::vector<int>& label, Alternatives& others) const {
    const auto count = static_cast<int>(groups_.count());
    arma::mat distances(groups_.count(), chunk.size(), arma::fill::none);
    kernel_.pair_rows(data_view(means_), {0, groups_.count()},
                      {points_.colptr(chunk.first), chunk.size(), points_.n_rows},
                      Pairing::squared_gaps, distances.memptr(), distances.n_rows);
    for (Index i = chunk.first; i < chunk.last; ++i) {
      double* const costs = distances.colptr(i - chunk.first);
      const int own = label[i];
      const double staying = own == kNoCluster ? 0 : costs[own] * leaving_[own];
      const double* const joining = joining_.memptr();
      KMED_SIMD
      for (int h = 0; h < count; ++h) costs[h] *= joining[h];
      if (own != kNoCluster) costs[own] = staying;
      Choice choice;
      for (int h = 0; h < count; ++h) choice.offer(h, costs[h]);
      decide(choice, label[i], others.rival[i]);
      if (!others.shortlist.is_empty()) list_cheapest(costs, others.shortlist.colptr(i));
    }
  }

  void list_cheapest(const double* const costs, int* const list) const {
    std::array<std::pair<double, int>, kShortlisted> cheapest;
    cheapest.fill({kInfinity, 0});
    for (int h = 0; h < static_cast<int>(groups_.count()); ++h) {
      if (!(costs[h] < cheapest.back().first)) continue;
      cheapest.back() = {costs[h], h};
      std::sort(cheapest.begin(), cheapest.end());
    }
    for (Index place = 0; place < kShortlisted; ++place) list[place] = cheapest[place].second;
  }

  void choose_listed(const Index i, int& label, Alternatives& others) const {
    const int* const list = others.shortlist.colptr(i);
    const auto distance = [&](const int h) {
      return squared_distance(points_.colptr(i), groups_.means.colptr(h), points_.n_rows);
    };
    Choice choice;
    if (label != kNoCluster) choice.offer(label, distance(label) * leaving_[label]);
    for (const int* h = list; h < list + kShortlisted; ++h) {
      if (*h != label && std::find(list, h, *h) == h) choice.offer(*h, distance(*h) * joining_[*h]);
    }
    decide(choice, label, others.rival[i]);
  }

  void decide(const Choice& choice, int& label, int& rival) const {
    const int best = choice.best();
    label = best != kNoCluster && choice.least() <= fences_[best] ? best : kNoCluster;
    rival = choice.rival();
  }

  const arma::mat& points_;
  const Groups& groups_;
  const Kernel& kernel_;
  const Executor& executor_;
  // One a row, so that the kernel gives each point's distances together.
  arma::mat means_;
  arma::vec joining_;
  arma::vec leaving_;
  arma::vec fences_;
};

// A few trimmed steps. Returns the groups of the refined partition.
inline Groups refine(const arma::mat& points, Partition& partition, Alternatives& others,
                     const Kernel& kernel, const Executor& executor) {
  Groups groups(points, partition, executor);
  for (int step = 0; step < kRefiningSteps; ++step) {
    const HartiganStep moves(points, groups, Refinement::trimmed, kernel, executor);
    if (!moves.run(partition.label, others)) break;
    groups = Groups(points, partition, executor);
  }
  return groups;
}

// Steps on all points, until they gain next to nothing.
inline void run_kmeans(const arma::mat& points, Partition& partition, const Kernel& kernel,
                       const Executor& executor) {
  Alternatives others(partition);
  Groups groups(points, partition, executor);
  double squares = groups.squares();
  for (bool is_first = true;; is_first = false) {
    const std::vector<int> before = partition.label;
    const HartiganStep moves(points, groups, Refinement::untrimmed, kernel, executor);
    if (!moves.run(partition.label, others)) return;
    const double gain = groups.follow(points, before, partition.label);
    if (is_first && std::count(before.begin(), before.end(), kNoCluster) > 0) {
      // Points have joined, so the sum of squares starts afresh.
      squares = Groups(points, partition, executor).squares();
    } else if (gain > kLeastRestartGain * squares) {
      squares -= gain;
    } else {
      return;
    }
  }
}

}  // namespace kmed::start
