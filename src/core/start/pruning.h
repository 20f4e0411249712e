// Drops the groups with the lowest scores until k are left.
//
// Groups that a density gap sets apart come first, by their size; the others follow by the squared
// distance that they save.
#pragma once

#include "start/pruning_score.h"
#include "start/refine.h"
#include "start/remote.h"

namespace kmed::start {

class Pruning {
 public:
  Pruning(const Sample& sample, Partition partition, const Engine& engine)
      : sample_(sample), partition_(std::move(partition)), engine_(engine), view_(sample) {}

  // Leaves k groups, or all if there are fewer. Every turn drops at least one.
  void prune(const Index k) {
    // The groups as they would be if remote ones gave way to all those since dropped.
    std::optional<Partition> without_remote;
    while (partition_.count > k) {
      const auto [unwhitened, scores] = refine_and_score();
      const std::vector<Index> remote = remote_groups(sample_, unwhitened);
      const Index surplus = partition_.count - k;
      if (surplus <= remote.size())
        weigh_remote(unwhitened, scores, remote, surplus, without_remote);
      drop_weakest(scores, (surplus - std::min(surplus, remote.size())) / 2);
    }
    if (without_remote) {
      partition_ = *without_remote;
      runner_up_ = kInfinity;
    }
  }

  // Refines the groups a last time, and returns those that no firm density gap sets apart.
  std::vector<int> open_groups() {
    if (partition_.count < 2) return {};
    const auto [unwhitened, scores] = refine_and_score();
    const double least_share =
        sample_.is_partial || !sample_.indicators.is_empty() ? kFirmGapShare : 0;
    std::vector<int> open;
    for (Index g = 0; g < scores.size(); ++g) {
      // There is a density gap between any two levels of a category.
      const arma::vec gap =
          arma::square(unwhitened.means.col(g) - unwhitened.means.col(scores[g].neighbour));
      const bool is_by_levels = 2 * arma::accu(gap(sample_.indicators)) > arma::accu(gap);
      const Gap dip = scores[g].gap;
      if (is_by_levels || dip.errors < kFirmGapErrors || dip.share < least_share)
        open.push_back(static_cast<int>(g));
    }
    return open;
  }

  const Partition& partition() const { return partition_; }
  const WhitenedSample& view() const { return view_; }

  // The size of the largest distinct group that was dropped.
  double runner_up() const { return runner_up_; }

  // Refines the groups under their pooled covariance. Returns them in the sample's own coordinates,
  // with their scores.
  std::pair<Groups, std::vector<PruningScore>> refine_and_score() {
    const Groups groups = refine(view_.fit(partition_, engine_), partition_, lists_, engine_);
    Groups unwhitened = view_.is_identity() ? groups : Groups(sample_.points, partition_, engine_);
    const arma::vec offsets = squared_norms(unwhitened.means);
    const double usual_variance = median_variance(groups);
    std::vector<PruningScore> scores(groups.count());
    const auto work = static_cast<double>(sample_.points.n_cols * (sample_.points.n_rows + 32));
    engine_.run(groups.count(), work, [&](const Index g) {
      const bool is_no_group =
          unwhitened.sizes[g] == 0 || sample_.is_scatter(unwhitened.variances[g], offsets[g]);
      scores[g] = is_no_group ? PruningScore{g, false, -1, true}
                              : pruning_score(view_, groups, g, lists_, usual_variance,
                                              sample_.is_tail(offsets[g]));
    });
    return {std::move(unwhitened), std::move(scores)};
  }

  // Drops the weakest group, or up to `count`. Their neighbours are spared until judged again.
  void drop_weakest(const std::vector<PruningScore>& scores, const Index count) {
    std::vector<Index> order(scores.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index g, Index h) { return scores[g] < scores[h]; });
    order.resize(std::max<Index>(count, 1));
    std::vector<bool> gone(scores.size(), false);
    std::vector<bool> spared = gone;
    for (const Index g : order) {
      if (spared[g] || gone[scores[g].neighbour]) continue;
      gone[g] = spared[scores[g].neighbour] = true;
      if (scores[g].is_distinct) runner_up_ = std::max(runner_up_, scores[g].value);
    }
    for (Index i = 0; i < lists_.size(); ++i) {
      int& label = partition_.label[i];
      if (label == kNoCluster || !gone[label] || scores[label].discards_points) continue;
      const int rival = lists_[i].rival;
      const bool has_rival = rival != kNoCluster && !gone[rival];
      label = has_rival ? rival : static_cast<int>(scores[label].neighbour);
    }
    partition_ = without(partition_, gone);
  }

 private:
  // A remote group gives way to a larger one even without a density gap, if that one and its
  // neighbour are too long to be one cluster. Pieces of one round cluster can look long too, but
  // its last two don't, so a later score against overrules the earlier ones.
  void weigh_remote(const Groups& unwhitened, const std::vector<PruningScore>& scores,
                    const std::vector<Index>& remote, const Index surplus,
                    std::optional<Partition>& without_remote) const {
    const Index weakest = std::min_element(scores.begin(), scores.end()) - scores.begin();
    if (std::find(remote.begin(), remote.end(), weakest) != remote.end()) return;
    const PruningScore& score = scores[weakest];
    const Index largest = remote[surplus - 1];
    const bool outranks = unwhitened.sizes[weakest] > unwhitened.sizes[largest] &&
                          (score.is_distinct ||
                           is_long(sample_.points, unwhitened, weakest, score.neighbour, largest));
    if (!outranks) without_remote.reset();
    if (!outranks || without_remote) return;
    std::vector<bool> gone(partition_.count, false);
    for (Index r = 0; r < surplus; ++r) gone[remote[r]] = true;
    without_remote = without(partition_, gone);
  }

  // Sets aside the points of the groups that are gone, and numbers the others afresh.
  static Partition without(Partition partition, const std::vector<bool>& gone) {
    std::vector<int> number(gone.size());
    partition.count = 0;
    for (Index h = 0; h < gone.size(); ++h)
      number[h] = gone[h] ? kNoCluster : static_cast<int>(partition.count++);
    for (int& label : partition.label) label = label == kNoCluster ? label : number[label];
    return partition;
  }

  const Sample& sample_;
  Partition partition_;
  const Engine& engine_;
  WhitenedSample view_;
  std::vector<Shortlist> lists_;
  double runner_up_ = 0;
};

}  // namespace kmed::start
