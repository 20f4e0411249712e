// A whole fit: Algorithm 1, then the rows measured against its centres and the clusters numbered.
#pragma once

#include "fit/algorithm1.h"

namespace kmed {

struct Result {
  arma::mat centers;
  arma::vec sizes;
  // Rows farther than this from their centre are outliers. Empty without trimming.
  arma::vec cutoffs;
  Trace trace;
  // The start's number for each cluster.
  arma::uvec order;
  Stop stop = Stop::max_iter;
};

// Numbers the clusters by decreasing size. Returns whether that handed tied rows to other clusters.
inline bool sort_by_size(Rows& rows, Trimming& trimming, Result& result) {
  const arma::uvec order = arma::stable_sort_index(result.sizes, "descend");
  const arma::vec expected = result.sizes(order);
  result.centers = arma::mat(result.centers.rows(order));
  result.trace.reorder(order);
  trimming.reorder(order);
  rows.renumber(order);
  result.order = arma::uvec(result.order(order));
  result.sizes = rows.measure(result.centers);
  return !std::equal(expected.begin(), expected.end(), result.sizes.begin());
}

// Leaves the rows measured against the returned centres.
inline Result fit(Rows& rows, const Options& options, const arma::mat& start) {
  Result result{start, {}, {}, {{}, {start}}, arma::regspace<arma::uvec>(0, start.n_rows - 1)};
  Trimming trimming(options);
  StoppingRule stopping(options, rows.geometry(), trimming, result.trace);
  const auto converge = [&](const bool labelled) {
    algorithm1(rows, result.centers, labelled, trimming, stopping, options);
    result.sizes = rows.measure(result.centers);
    trimming.update(rows, result.centers);
  };
  if (options.from_labels && options.max_iter == 0) rows.estimate({}, result.centers);
  if (options.unit_centers) give_unit_length(result.centers, start, rows.geometry().factor);
  converge(options.from_labels);
  // Ties go to the lower number, so a turn or two usually settles the order. But where rounding
  // breaks the ties, as it does for rows with missing cells, no order need be stable.
  constexpr int kMostTurns = 10;
  for (int turn = 0; options.renumber && turn < kMostTurns && !result.sizes.is_sorted("descend");
       ++turn) {
    // Automatic trimming promises that centres are the medians of their rows, so it iterates on.
    const bool rows_moved = sort_by_size(rows, trimming, result);
    if (rows_moved && options.trim_auto && result.trace.steps() < options.max_iter) converge(false);
  }
  result.cutoffs = trimming.cutoffs();
  result.stop = stopping.reason();
  return result;
}

}  // namespace kmed
