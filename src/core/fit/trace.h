// The record of a fit's steps.
#pragma once

#include "base/base.h"

namespace kmed {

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

}  // namespace kmed
