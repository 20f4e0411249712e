// Which rows are left out of estimation: those farther from their centre than its cutoff.
#pragma once

#include "fit/fence.h"
#include "fit/rows.h"

namespace kmed {

class Trimming {
 public:
  explicit Trimming(const Options& options) : options_(options) {}

  bool is_on() const { return options_.trim_auto || options_.trim_share > 0; }

  // One a cluster. Empty without trimming, and before the first update.
  const arma::vec& cutoffs() const { return cutoffs_; }

  // Sets the cutoffs from rows that have just been measured against `centers`.
  void update(Rows& rows, const arma::mat& centers) {
    if (options_.trim_auto && !frozen_) {
      set_fences(rows.sample_distances(), centers, rows.geometry(), rows.executor());
      rows.widen(cutoffs_);
    } else if (options_.trim_share > 0) {
      cutoffs_.set_size(centers.n_rows);
      cutoffs_.fill(rows.distance_cutoff(options_.trim_share));
    }
  }

  // A row near a fence can move it to and fro for ever. Holding the fences still ends that cycle.
  // Returns whether any were moving.
  bool freeze() { return options_.trim_auto && !std::exchange(frozen_, true); }

  void reorder(const arma::uvec& order) {
    if (is_on()) cutoffs_ = arma::vec(cutoffs_(order));
  }

 private:
  void set_fences(DistanceSample sample, const arma::mat& centers, const Geometry& geometry,
                  const Executor& executor) {
    std::vector<DistanceProfile> profiles(sample.size());
    arma::vec gaps(sample.size());
    cutoffs_.set_size(sample.size());
    // Sorting a distance costs about as much as visiting thirty values.
    Index work = centers.n_rows * centers.n_elem;
    for (const std::vector<Weighted>& distances : sample) work += 30 * distances.size();
    executor.run(sample.size(), static_cast<double>(work), [&](const Index h) {
      const DistanceProfile& profile = profiles[h] = DistanceProfile(std::move(sample[h]));
      // Rows of discrete data often lie at exactly this distance, where rounding must not decide.
      gaps[h] = geometry.to_next_center(centers, h) * (1 + 1e-6);
      cutoffs_[h] = profile.fence(centers.n_cols, kFenceStart);
      // One step in a column of few values makes no outlier, however tight the other columns are.
      if (!options_.resolution.is_empty())
        cutoffs_[h] = geometry.with_step(cutoffs_[h], options_.resolution, h);
      // Identical rows have no spread to judge by; the gap to the next centre stands in for it.
      if (profile.is_point()) cutoffs_[h] = std::min(cutoffs_[h], gaps[h]);
      // With one cluster, a few outliers would inflate the cutoff that should exclude them.
      if (std::isinf(gaps[h]) && profile.is_point(kRareShare)) cutoffs_[h] = profile.nearest() / 2;
    });
    open_closed_fences(profiles, gaps + median({cutoffs_.memptr(), cutoffs_.n_elem}));
  }

  // A fence grows from the nearest rows, so it can close around a mere part of its cluster: a tight
  // mass at the centre, or the rows that share one value of a coded column. It then shuts out too
  // many of the rows within `reach`, the far side of the next cluster, and is moved out to there.
  void open_closed_fences(const std::vector<DistanceProfile>& profiles, const arma::vec& reach) {
    // The most that one cluster may shut out, and the clusters on average. Neither is a ratio of
    // small counts, so that the rounding of weights cannot decide.
    constexpr double kMostOfOne = 0.401;
    constexpr double kMostOnAverage = 0.251;
    arma::vec shut_out(reach.n_elem);
    for (const arma::uword h : arma::find_finite(reach).eval()) {
      shut_out[h] = profiles[h].share_between(cutoffs_[h], reach[h]);
    }
    const arma::uvec closed =
        arma::find(shut_out > (arma::mean(shut_out) > kMostOnAverage ? 0 : kMostOfOne));
    cutoffs_(closed) = reach(closed);
  }

  const Options& options_;
  arma::vec cutoffs_;
  bool frozen_ = false;
};

}  // namespace kmed
