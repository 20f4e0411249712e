// Algorithm 1 of Jana, Yang and Kulkarni.
//
// The rows supply the labeling rule and the estimator, so this one loop also runs the paper's two
// baselines, in memory and on shards.
#pragma once

#include "fit/rows.h"
#include "fit/stopping.h"
#include "fit/trimming.h"

namespace kmed {

// Moves `centers` until the rule stops it. If the rows are `labelled` already, the first step
// estimates from those labels. Without trimming there are no cutoffs, and every row counts.
inline void algorithm1(Rows& rows, arma::mat& centers, bool labelled, Trimming& trimming,
                       StoppingRule& stopping, const Options& options) {
  for (stopping.begin(centers); !stopping.is_met(); stopping.record(centers)) {
    // Labeling step: each row joins its nearest centre.
    if (!std::exchange(labelled, false)) {
      if (stopping.wants_distances() || (trimming.is_on() && !stopping.may_reuse_distances())) {
        const arma::vec sizes = rows.measure(centers);
        trimming.update(rows, centers);
        stopping.calibrate(rows, sizes);
      } else {
        rows.label(centers);
      }
    }
    // Estimation step: each centre becomes the coordinatewise median of its rows.
    const arma::mat before = centers;
    rows.estimate(trimming.cutoffs(), centers);
    if (options.unit_centers) give_unit_length(centers, before, rows.geometry().factor);
  }
}

}  // namespace kmed
