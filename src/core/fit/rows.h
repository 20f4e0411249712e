// What the iteration is given: its options, and the rows, wherever they are held.
#pragma once

#include "base/executor.h"
#include "fit/geometry.h"
#include "medians/select.h"

namespace kmed {

// What a caller may ask of a fit.
struct Options {
  int max_iter = 100;
  // The paper's epsilon. Without it, one step also measures distances, to find a spread.
  std::optional<double> tol;
  // Whether that default lets a run stop while a few border rows still move.
  bool may_settle = false;
  // Either kind of trimming makes steps measure distances, unless the stopping rule spares them.
  double trim_share = 0;
  bool trim_auto = false;
  // The step between each coarse column's values, and 0 for any other. Empty if none is coarse.
  arma::vec resolution;
  // Whether the rows already carry labels, from which the first step estimates.
  bool from_labels = false;
  // Whether to number clusters by decreasing size. Costs one more labeling.
  bool renumber = false;
  // Whether centres have length 1, as the rows then do, so that the nearest has the largest cosine.
  bool unit_centers = false;
  // Called after every step.
  std::function<void()> on_step;
};

// For each cluster, some of its rows' distances.
using DistanceSample = std::vector<std::vector<Weighted>>;

// The mass at the cutoff that leaves at most `share` of a `total` beyond it.
inline double kept_mass(const double total, const double share) {
  return total * (1 - share - kWeightTolerance);
}

class Rows {
 public:
  virtual ~Rows() = default;

  virtual const Geometry& geometry() const = 0;

  // The threads of this process.
  virtual const Executor& executor() const = 0;

  // Labels each row by its nearest centre.
  virtual void label(const arma::mat& centers) = 0;

  // Labels the rows and records their distances. Returns the clusters' sizes.
  virtual arma::vec measure(const arma::mat& centers) = 0;

  // The measured distances of the rows that have weight, thinned in a large cluster.
  virtual DistanceSample sample_distances() = 0;

  // Moves the fences out to cover the rows that bounds on the sizes have put far from a centre.
  virtual void widen(arma::vec& /*fences*/) const {}

  // The least distance that leaves at most `share` of the weight beyond it.
  virtual double distance_cutoff(double share) = 0;

  // Moves each centre to the estimate from its rows within the cutoff. Empty `cutoffs` keep all.
  virtual void estimate(const arma::vec& cutoffs, arma::mat& centers) = 0;

  // Cluster order[h] becomes cluster h. The rows are labelled afresh before they are next used.
  virtual void renumber(const arma::uvec& order) = 0;
};

}  // namespace kmed
