// Means of rows that are spread over workers. A reply holds k x d means, then their masses.
#pragma once

#include "base/base.h"

#include "shards/sharded_medians.h"

namespace kmed {

// A worker's reply. `rows` must have been assigned just before.
inline Reply answer_means(LocalRows& rows, const Data& data, const Executor& executor) {
  const Membership& members = rows.members();
  arma::mat means(members.clusters(), data.x.n_cols);
  rows.estimator().update(means, executor);
  arma::mat masses(arma::size(means));
  for (Index j = 0; j < masses.n_cols; ++j) {
    for (Index row = 0; row < data.x.n_rows; ++row) {
      const int h = members.cluster(row);
      if (h != kNoCluster && !std::isnan(data.x.at(row, j))) masses.at(h, j) += data.weight(row);
    }
  }
  return arma::conv_to<Reply>::from(arma::vectorise(arma::join_rows(means, masses)));
}

// A coordinate that no worker has a value for stays as it is.
inline void combine_means(const std::vector<Reply>& replies, arma::mat& centers) {
  for (Index cell = 0; cell < centers.n_elem; ++cell) {
    double total = 0;
    for (const Reply& reply : replies) total += reply.at(centers.n_elem + cell);
    if (total == 0) continue;
    centers[cell] = 0;
    for (const Reply& reply : replies)
      centers[cell] += reply[centers.n_elem + cell] / total * reply[cell];
  }
}

}  // namespace kmed
