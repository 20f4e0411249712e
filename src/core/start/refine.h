// k-means on the sample, which refines a partition.
#pragma once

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

// Moves points between groups by Hartigan's rule, which counts how the means would move too.
// Without that, in many dimensions, every group would hold on to the points that it started with.
class HartiganStep {
 public:
  HartiganStep(const PointBlocks& blocks, const Groups& groups, const Kernel& kernel)
      : blocks_(blocks),
        groups_(groups),
        kernel_(kernel),
        joining_(groups.sizes / (groups.sizes + 1)),
        leaving_(groups.sizes / arma::clamp(groups.sizes - 1, 1, kInfinity)),
        is_too_tight_(groups.variances < kTooTightForFloats * squared_norms(groups.means)) {}

  // Brings each point's shortlist up to date. Without `sees_all`, it only reorders that.
  void run(const std::vector<int>& label, std::vector<Shortlist>& lists, const bool sees_all,
           const Executor& executor) const {
    const Offers all = offers();
    const auto work = static_cast<double>(label.size() * (all.means.n_rows + 4) * all.means.n_cols);
    lists.resize(label.size());
    executor.run(blocks_.blocks(), work / 4, [&](const Chunk block) {
      if (sees_all) return list_cheapest(block, all, label, lists);
      for (Index i = block.first; i < block.last; ++i) {
        const auto [best, rival, unused] = lists[i];
        const double first = cost(i, label[i], best);
        const double second = cost(i, label[i], rival);
        lists[i] = second < first ? Shortlist{rival, best, second} : Shortlist{best, rival, first};
      }
    });
  }

 private:
  void list_cheapest(const Chunk block, const Offers& all, const std::vector<int>& label,
                     std::vector<Shortlist>& lists) const {
    Choices choices{};
    std::copy_n(&label[block.first], block.size(), choices.own.of);
    kernel_.cheapest_groups(blocks_.lines(block), all, choices);
    for (Index i = block.first, place = 0; i < block.last; ++i, ++place) {
      const int best = choices.best[place];
      lists[i] = best != kNoCluster && is_too_tight_[best] != 0
                     ? list_exactly(i, label[i])
                     : Shortlist{best, choices.rival[place], choices.least.of[place]};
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
    return {best.second, rival.second, best.first};
  }

  const PointBlocks& blocks_;
  const Groups& groups_;
  const Kernel& kernel_;
  arma::vec joining_;
  arma::vec leaving_;
  // Whether single precision cannot tell a group's points apart.
  arma::uvec is_too_tight_;
};

// Gives each point its cheapest group, or none if it is beyond that group's fence. A fence comes
// from the group's own points, so that a crowd of outliers cannot widen it.
inline std::vector<int> trimmed_labels(const Groups& groups, const std::vector<Shortlist>& lists,
                                       const Executor& executor) {
  arma::vec fences(groups.count());
  executor.run(groups.count(), 64 * arma::accu(groups.sizes), [&](const Index h) {
    const double leaving = groups.sizes[h] / std::max(groups.sizes[h] - 1, 1.0);
    const double reach = fence_of(arma::sqrt(groups.residuals[h] * leaving), groups.means.n_rows, 1,
                                  kSearchDeviations);
    fences[h] = std::isinf(reach) ? 0 : square(reach);
  });
  std::vector<int> label(lists.size());
  std::transform(lists.begin(), lists.end(), label.begin(), [&](const Shortlist& list) {
    return list.best != kNoCluster && list.cost <= fences[list.best] ? list.best : kNoCluster;
  });
  return label;
}

// A few trimmed steps. Returns the groups of the refined partition.
inline Groups refine(const arma::mat& points, Partition& partition, std::vector<Shortlist>& lists,
                     const Engine& engine) {
  const PointBlocks blocks(points, engine);
  Groups groups(points, partition, engine);
  for (int step = 0; step < kRefiningSteps; ++step) {
    const bool sees_all = step == 0 || groups.count() <= kManyGroups;
    HartiganStep(blocks, groups, engine.kernel).run(partition.label, lists, sees_all, engine);
    const auto before = std::exchange(partition.label, trimmed_labels(groups, lists, engine));
    if (partition.label == before) break;
    groups = Groups(points, partition, engine);
  }
  return groups;
}

// Steps on points that all have a group, until they gain next to nothing.
inline void run_kmeans(const PointBlocks& blocks, Partition& partition, const Kernel& kernel) {
  std::vector<Shortlist> lists;
  Groups groups(blocks.points(), partition);
  double squares = groups.squares();
  for (int step = 0; step < kMostRestartSteps; ++step) {
    HartiganStep(blocks, groups, kernel).run(partition.label, lists, true, Executor());
    const double gain = groups.follow(blocks.points(), partition.label, lists);
    if (!(gain > kLeastRestartGain * std::abs(squares))) return;
    squares -= gain;
  }
}

}  // namespace kmed::start
