// What the iteration asks of the rows, wherever they are held.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "fit/geometry.h"
#include "medians/select.h"

namespace kmed {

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

  // The least distance that leaves at most `share` of the weight beyond it.
  virtual double distance_cutoff(double share) = 0;

  // Moves each centre to the estimate from its rows within the cutoff. Empty `cutoffs` keep all.
  virtual void estimate(const arma::vec& cutoffs, arma::mat& centers) = 0;

  // Cluster order[h] becomes cluster h. The rows are labelled afresh before they are next used.
  virtual void renumber(const arma::uvec& order) = 0;
};

}  // namespace kmed
