// k-means on the sample, which refines a partition.
#pragma once

#include "base/base.h"

#include <memory>

#include "base/executor.h"
#include "fit/fence.h"
#include "kernels/kernels.h"
#include "start/groups.h"

namespace kmed::start {

// Points, with a copy in single precision from which the kernel chooses their groups.
class PointBlocks {
 public:
  PointBlocks(const arma::mat& points, const Executor& executor)
      : points_(points), lines_(new NodeLine[blocks().count() * points.n_rows]) {
    prefer_huge_pages(lines_.get(), blocks().count() * points.n_rows * sizeof(NodeLine));
    executor.run(blocks(), 4 * static_cast<double>(points.n_elem), [&](const Chunk some) {
      // A short block repeats its last point.
      for (Index i = 0; i < kLineNodes; ++i) {
        const double* const point = points.colptr(std::min(some.first + i, some.last - 1));
        NodeLine* const lines = &lines_[some.number * points.n_rows];
        for (Index j = 0; j < points.n_rows; ++j) lines[j].of[i] = narrowed(point[j]);
      }
    });
  }

  const arma::mat& points() const { return points_; }
  Chunks blocks() const { return {points_.n_cols, kLineNodes}; }
  const NodeLine* lines(const Chunk block) const { return &lines_[block.number * points_.n_rows]; }

 private:
  const arma::mat& points_;
  std::unique_ptr<NodeLine[]> lines_;
};

// A point's two cheapest groups.
struct Shortlist {
  int best = kNoCluster;
  int rival = kNoCluster;
};

// Whether a step sets aside the points beyond their group's fence.
enum class Refinement { trimmed, untrimmed };

// Moves points between groups by Hartigan's rule, which counts how the means would move too.
// Without that, in many dimensions, every group would hold on to the points that it started with.
class HartiganStep {
 public:
  HartiganStep(const PointBlocks& blocks, const Groups& groups, const Refinement kind,
               const Kernel& kernel, const Executor& executor)
      : blocks_(blocks),
        groups_(groups),
        kernel_(kernel),
        executor_(executor),
        joining_(groups.sizes / (groups.sizes + 1)),
        leaving_(groups.sizes / arma::clamp(groups.sizes - 1, 1, kInfinity)),
        is_too_tight_(groups.variances < kTooTightForFloats * squared_norms(groups.means)) {
    if (kind == Refinement::untrimmed) return;
    fences_.set_size(groups.count());
    executor.run(groups.count(), 32 * static_cast<double>(blocks.points().n_cols),
                 [&](const Index h) { fences_[h] = fence(h); });
  }

  // Gives each point its cheapest group, or none if it is beyond that group's fence. Without
  // `sees_all`, it chooses within its shortlist. Returns whether any label changed.
  bool run(std::vector<int>& label, std::vector<Shortlist>& lists, const bool sees_all) const {
    const std::vector<int> before = label;
    const Offers all = offers();
    const auto work = static_cast<double>(label.size() * (all.means.n_rows + 4) * all.means.n_cols);
    lists.resize(label.size());
    executor_.run(blocks_.blocks(), work / 8, [&](const Chunk block) {
      if (sees_all) list_cheapest(block, all, label, lists);
      for (Index i = block.first; i < block.last; ++i) {
        auto& [best, rival] = lists[i];
        if (!sees_all && cost(i, label[i], rival) < cost(i, label[i], best)) std::swap(best, rival);
        const bool is_within =
            fences_.is_empty() || (best != kNoCluster && cost(i, label[i], best) <= fences_[best]);
        label[i] = is_within ? best : kNoCluster;
      }
    });
    return label != before;
  }

 private:
  void list_cheapest(const Chunk block, const Offers& all, const std::vector<int>& label,
                     std::vector<Shortlist>& lists) const {
    Choices choices{};
    std::copy_n(&label[block.first], block.size(), choices.own.of);
    kernel_.cheapest_groups(blocks_.lines(block), all, choices);
    for (Index i = block.first; i < block.last; ++i) {
      lists[i] = {choices.best[i - block.first], choices.rival[i - block.first]};
      if (lists[i].best != kNoCluster && is_too_tight_[lists[i].best])
        lists[i] = list_exactly(i, label[i]);
    }
  }

  // Empty groups, and those that only fill up the kernel's last few, are out of reach.
  Offers offers() const {
    const Index count = kCenterGroup * ceil_div(groups_.count(), kCenterGroup);
    Offers offers{arma::fmat(groups_.means.n_rows, count),
                  arma::conv_to<arma::fvec>::from(arma::resize(joining_, count, 1)),
                  arma::conv_to<arma::fvec>::from(arma::resize(leaving_, count, 1))};
    std::transform(groups_.means.begin(), groups_.means.end(), offers.means.begin(), narrowed);
    offers.joining.replace(0, arma::fdatum::nan);
    return offers;
  }

  // Squared, and from the group's own points, so that a crowd of outliers cannot widen it.
  double fence(const Index h) const {
    std::vector<Weighted> distances;
    distances.reserve(groups_.members[h].size());
    for (const double residual : groups_.residuals[h])
      distances.push_back({std::sqrt(residual * leaving_[h]), 1});
    const double reach =
        DistanceProfile(std::move(distances)).fence(groups_.means.n_rows, 1, kSearchDeviations);
    return std::isinf(reach) ? 0 : square(reach);
  }

  // What point i, of group `own`, costs in group h.
  double cost(const Index i, const int own, const int h) const {
    if (h == kNoCluster || groups_.sizes[h] == 0) return kInfinity;
    const double distance =
        squared_distance(blocks_.points().colptr(i), groups_.means.colptr(h), groups_.means.n_rows);
    return distance * (h == own ? leaving_ : joining_)[h];
  }

  Shortlist list_exactly(const Index i, const int own) const {
    std::pair<double, int> best{kInfinity, kNoCluster};
    std::pair<double, int> rival = best;
    for (int h = 0; h < static_cast<int>(groups_.count()); ++h) {
      rival = std::min(rival, {cost(i, own, h), h});
      if (rival < best) std::swap(best, rival);
    }
    return {best.second, rival.second};
  }

  const PointBlocks& blocks_;
  const Groups& groups_;
  const Kernel& kernel_;
  const Executor& executor_;
  arma::vec joining_;
  arma::vec leaving_;
  // Whether single precision cannot tell a group's points apart.
  arma::uvec is_too_tight_;
  // Empty if no point is set aside.
  arma::vec fences_;
};

// A few trimmed steps. Returns the groups of the refined partition.
inline Groups refine(const arma::mat& points, Partition& partition, std::vector<Shortlist>& lists,
                     const Kernel& kernel, const Executor& executor) {
  const PointBlocks blocks(points, executor);
  Groups groups(points, partition, executor);
  for (int step = 0; step < kRefiningSteps; ++step) {
    const HartiganStep moves(blocks, groups, Refinement::trimmed, kernel, executor);
    if (!moves.run(partition.label, lists, step == 0 || groups.count() <= kManyGroups)) break;
    groups = Groups(points, partition, executor);
  }
  return groups;
}

// Steps on all points, until they gain next to nothing.
inline void run_kmeans(const PointBlocks& blocks, Partition& partition, const Kernel& kernel,
                       const Executor& executor) {
  const arma::mat& points = blocks.points();
  std::vector<Shortlist> lists;
  Groups groups(points, partition, executor);
  double squares = groups.squares();
  for (bool is_first = true;; is_first = false) {
    const std::vector<int> before = partition.label;
    const HartiganStep moves(blocks, groups, Refinement::untrimmed, kernel, executor);
    if (!moves.run(partition.label, lists, true)) return;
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
