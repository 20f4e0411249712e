// Algorithm 1: label, estimate, repeat. The rows supply the labeling rule and the estimator.
#pragma once

#include "base.h"

#include <functional>
#include <optional>
#include <unordered_set>
#include <utility>

#include "cutoffs.h"
#include "random.h"
#include "rows.h"

namespace kmed {

struct Options {
  int max_iter = 100;
  // The paper's epsilon. Without it, one step also measures distances, to find a spread.
  std::optional<double> tol;
  // Either kind of trimming makes every step measure distances, which rules out the filter.
  double trim_share = 0;
  bool trim_auto = false;
  // Whether the rows already carry labels, from which the first step estimates.
  bool from_labels = false;
  // Whether to number clusters by decreasing size. Costs one more labeling.
  bool renumber = false;
  Metric metric = Metric::euclidean;
  // The data's column factors, in whose units shifts and cutoffs are measured.
  arma::vec factor;
  // Called after every step.
  std::function<void()> on_step;
};

enum class Stop { tolerance, cycle, max_iter };

struct Result {
  arma::mat centers;
  arma::vec sizes;
  // Rows farther than this from their centre are outliers. Empty without trimming.
  arma::vec cutoffs;
  // The mean squared shift of the centres at each step.
  std::vector<double> shifts;
  // The start, then the centres after each step for as long as they take little room.
  std::vector<arma::mat> path;
  Stop stop = Stop::max_iter;
};

class Iteration {
 public:
  Iteration(Rows& rows, const Options& options, arma::mat start)
      : rows_(rows), options_(options), tol_(options.tol) {
    result_.centers = std::move(start);
    result_.path.push_back(result_.centers);
  }

  // Leaves the rows measured against the returned centres.
  Result run() && {
    if (options_.from_labels && options_.max_iter == 0) rows_.estimate({}, result_.centers);
    converge();
    // Renumbering hands tied rows to other clusters. Automatic trimming promises that centres are
    // the medians of their rows, so it then iterates on.
    while (options_.renumber && !result_.sizes.is_sorted("descend")) {
      if (sort_by_size() && options_.trim_auto && steps() < options_.max_iter) converge();
    }
    return std::move(result_);
  }

 private:
  static constexpr Index kMostPathValues = 50000;

  int steps() const { return static_cast<int>(result_.shifts.size()); }
  bool trims() const { return options_.trim_auto || options_.trim_share > 0; }

  void converge() {
    result_.stop = Stop::max_iter;
    visited_.clear();
    is_new_state();
    while (steps() < options_.max_iter && result_.stop == Stop::max_iter) {
      step();
      if (options_.on_step) options_.on_step();
      if (steps() >= 2 && result_.shifts.back() <= *tol_) {
        result_.stop = Stop::tolerance;
      } else if (!is_new_state() && steps() >= 2 && !freeze_cutoffs()) {
        result_.stop = Stop::cycle;
      }
    }
    measure();
  }

  void step() {
    const bool labelled = options_.from_labels && steps() == 0;
    const bool needs_tol = !tol_ && steps() == 1;
    if (!labelled && (trims() || needs_tol)) {
      measure();
    } else if (!labelled) {
      rows_.label(result_.centers);
    }
    if (needs_tol) tol_ = relative_tolerance();
    const arma::mat before = result_.centers;
    rows_.estimate(result_.cutoffs, result_.centers);
    result_.shifts.push_back(mean_squared_shift(before));
    if (result_.path.size() * before.n_elem < kMostPathValues)
      result_.path.push_back(result_.centers);
  }

  void measure() {
    result_.sizes = rows_.measure(result_.centers);
    if (options_.trim_auto && !frozen_) {
      set_automatic_cutoffs();
    } else if (options_.trim_share > 0) {
      result_.cutoffs.set_size(result_.centers.n_rows);
      result_.cutoffs.fill(rows_.distance_cutoff(options_.trim_share));
    }
  }

  void set_automatic_cutoffs() {
    constexpr double kStartingShare = 0.25;
    DistanceSample sample = rows_.sample_distances(result_.sizes);
    result_.cutoffs.set_size(sample.size());
    for (Index h = 0; h < sample.size(); ++h) {
      const DistanceProfile profile(std::move(sample[h]));
      result_.cutoffs[h] = profile.fence(result_.centers.n_cols, kStartingShare);
      // Identical rows have no spread to judge by; the gap to the next centre stands in for it.
      if (profile.is_point()) result_.cutoffs[h] = std::min(result_.cutoffs[h], gap_from(h));
    }
  }

  double gap_from(const Index h) const {
    double least = kInfinity;
    for (Index g = 0; g < result_.centers.n_rows; ++g) {
      double sum = 0;
      for (Index j = 0; j < result_.centers.n_cols; ++j) {
        const double gap =
            (result_.centers.at(g, j) - result_.centers.at(h, j)) * options_.factor[j];
        sum += options_.metric == Metric::euclidean ? gap * gap : std::abs(gap);
      }
      if (sum > 0) least = std::min(least, sum);
    }
    // Rows of discrete data often lie at exactly this distance, where rounding must not decide.
    return (options_.metric == Metric::euclidean ? std::sqrt(least) : least) * (1 + 1e-6);
  }

  // A row near a fence can move it to and fro for ever. Holding the fences still ends that cycle.
  bool freeze_cutoffs() {
    if (!options_.trim_auto || frozen_) return false;
    frozen_ = true;
    visited_.clear();
    return true;
  }

  // Centres have settled when they move a ten-thousandth of the typical distance to a centre.
  double relative_tolerance() {
    DistanceSample sample = rows_.sample_distances(result_.sizes);
    std::vector<Weighted> spreads;
    for (Index h = 0; h < sample.size(); ++h) {
      if (!sample[h].empty()) spreads.push_back({weighted_median(sample[h]), result_.sizes[h]});
    }
    const double shift = 1e-4 * weighted_median(spreads);
    return std::isfinite(shift * shift) ? shift * shift : 0;
  }

  double mean_squared_shift(const arma::mat& before) const {
    double sum = 0;
    for (Index j = 0; j < before.n_cols; ++j) {
      for (Index h = 0; h < before.n_rows; ++h) {
        const double gap = (result_.centers.at(h, j) - before.at(h, j)) * options_.factor[j];
        sum += gap * gap;
      }
    }
    return sum / static_cast<double>(before.n_rows);
  }

  // The centres determine all later steps, so centres that recur mean a cycle.
  bool is_new_state() {
    const arma::mat& centers = result_.centers;
    const std::uint64_t hash =
        std::accumulate(centers.begin(), centers.end(), std::uint64_t{0}, hash_value);
    return visited_.insert(hash).second;
  }

  // Returns whether ties changed the sizes.
  bool sort_by_size() {
    const arma::uvec order = arma::stable_sort_index(result_.sizes, "descend");
    const arma::vec expected = result_.sizes(order);
    result_.centers = arma::mat(result_.centers.rows(order));
    for (arma::mat& centers : result_.path) centers = arma::mat(centers.rows(order));
    if (trims()) result_.cutoffs = arma::vec(result_.cutoffs(order));
    rows_.forget();
    result_.sizes = rows_.measure(result_.centers);
    return !std::equal(expected.begin(), expected.end(), result_.sizes.begin());
  }

  Rows& rows_;
  const Options& options_;
  std::optional<double> tol_;
  Result result_;
  std::unordered_set<std::uint64_t> visited_;
  bool frozen_ = false;
};

}  // namespace kmed
