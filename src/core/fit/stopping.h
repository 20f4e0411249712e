// When Algorithm 1 stops: the centres have settled, they go round in circles, or the steps have run
// out.
#pragma once

#include "base/random.h"
#include "fit/rows.h"
#include "fit/trimming.h"

namespace kmed {

enum class Stop { tolerance, cycle, max_iter };

// The record of a fit's steps.
struct Trace {
  // The mean squared shift of the centres at each step.
  std::vector<double> shifts;
  // The start, then the centres after each step for as long as they take little room.
  std::vector<arma::mat> path;

  int steps() const { return static_cast<int>(shifts.size()); }

  void add(const double shift, const arma::mat& centers) {
    constexpr Index kMostPathValues = 50000;
    shifts.push_back(shift);
    if (path.size() * centers.n_elem < kMostPathValues) path.push_back(centers);
  }

  void reorder(const arma::uvec& order) {
    for (arma::mat& centers : path) centers = arma::mat(centers.rows(order));
  }
};

class StoppingRule {
 public:
  // Steps are counted in `trace`, so they add up over several runs of the loop.
  StoppingRule(const Options& options, const Geometry& geometry, Trimming& trimming, Trace& trace)
      : options_(options),
        geometry_(geometry),
        trimming_(trimming),
        trace_(trace),
        tol_(options.tol) {}

  void begin(const arma::mat& centers) {
    reason_ = Stop::max_iter;
    visited_.clear();
    recurs(centers);
    last_ = lap_start_ = centers;
    lap_first_step_ = trace_.steps();
  }

  bool is_met() const { return reason_ != Stop::max_iter || trace_.steps() >= options_.max_iter; }
  Stop reason() const { return reason_; }

  // The default tolerance comes from the distances of the second step.
  bool wants_distances() const { return !tol_ && trace_.steps() == 1; }

  // While only border rows trade places, distances hardly change: such a row is as far from its new
  // centre as from its old one. So a large table's later steps mostly trim by the last distances.
  bool may_reuse_distances() const {
    constexpr int kStepsApart = 4;
    return settles_early_ && trace_.steps() > kStepsApart && trace_.steps() % kStepsApart != 0;
  }

  // Centres have settled when they move a small share of the median distance to a centre.
  void calibrate(Rows& rows, const arma::vec& sizes) {
    if (!wants_distances()) return;
    DistanceSample sample = rows.sample_distances();
    std::vector<Weighted> spreads;
    for (Index h = 0; h < sample.size(); ++h) {
      if (!sample[h].empty()) spreads.push_back({weighted_median(sample[h]), sizes[h]});
    }
    settles_early_ = options_.may_settle && arma::accu(sizes) > kLargeTable;
    const double shift = (settles_early_ ? kEarlyShift : kFinalShift) * weighted_median(spreads);
    tol_ = std::isfinite(shift * shift) ? shift * shift : 0;
  }

  // Judges the step that has led to `centers`. As in the paper, the first never ends a run.
  void record(const arma::mat& centers) {
    trace_.add(mean_squared_shift(last_, centers), centers);
    last_ = centers;
    if (options_.on_step) options_.on_step();
    const bool is_cycle = recurs(centers) || wanders(centers);
    if (trace_.steps() < 2) return;
    if (trace_.shifts.back() <= *tol_) {
      reason_ = Stop::tolerance;
    } else if (is_cycle && trimming_.freeze()) {
      visited_.clear();
    } else if (is_cycle) {
      reason_ = Stop::cycle;
    }
  }

 private:
  // Where clusters overlap, border rows of a large table go on trading places long after that has
  // ceased to matter. Under 1% of the rows cause a shift of kEarlyShift.
  static constexpr double kLargeTable = 5000;
  static constexpr double kEarlyShift = 5e-3;
  static constexpr double kFinalShift = 1e-4;

  double mean_squared_shift(const arma::mat& from, const arma::mat& centers) const {
    arma::mat gaps(centers.n_cols, centers.n_rows);
    for (Index h = 0; h < centers.n_rows; ++h) gaps.col(h) = geometry_.gap(from, h, centers, h);
    double sum = 0;
    for (const double gap : gaps.t().eval()) sum += gap * gap;
    return sum / static_cast<double>(centers.n_rows);
  }

  // The centres determine all later steps, so centres that recur mean a cycle.
  bool recurs(const arma::mat& centers) {
    const std::uint64_t hash =
        std::accumulate(centers.begin(), centers.end(), std::uint64_t{0}, hash_value);
    return !visited_.insert(hash).second;
  }

  // Medians need not lower a Mahalanobis distance, so among closely correlated columns the centres
  // can jump about one place and never recur. Steps that lead somewhere go further than a random
  // walk of the same steps would, and these go less than half as far.
  bool wanders(const arma::mat& centers) {
    constexpr int kLapSteps = 10;
    if (!options_.may_settle || options_.tol || trace_.steps() < lap_first_step_ + kLapSteps)
      return false;
    const auto first = trace_.shifts.begin() + std::exchange(lap_first_step_, trace_.steps());
    const double walk = std::accumulate(first, trace_.shifts.end(), 0.0);
    return mean_squared_shift(std::exchange(lap_start_, centers), centers) < walk / 4;
  }

  const Options& options_;
  const Geometry& geometry_;
  Trimming& trimming_;
  Trace& trace_;
  std::optional<double> tol_;
  bool settles_early_ = false;
  arma::mat last_;
  // The centres a few steps ago, and the number of that step.
  arma::mat lap_start_;
  int lap_first_step_ = 0;
  std::unordered_set<std::uint64_t> visited_;
  Stop reason_ = Stop::max_iter;
};

}  // namespace kmed
