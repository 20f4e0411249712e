// The labeling step with an offset for each cluster: a row joins the one of least cost plus offset.
#pragma once

#include "base/base.h"

#include "fit/distances.h"

namespace kmed {

// Each row's cost in each cluster, with a column a cluster. It is the squared distance, or with own
// shapes minus twice the log likelihood.
inline arma::mat costs_of(arma::mat some_rows, const Data& data, const LabelingRule& rule,
                          const arma::mat& centers, const arma::vec& offsets) {
  const Data part{std::move(some_rows), {}, data.factor, data.has_missing, data.indicator_weights};
  arma::mat costs(part.x.n_rows, centers.n_rows, arma::fill::none);
  measure_to_all(part, rule, centers, costs.memptr(), Executor());
  for (Index h = 0; h < costs.n_cols; ++h) {
    double* const cost = costs.colptr(h);
    const double offset = rule.shapes.are_own() ? 0 : offsets[h];
    KMED_SIMD
    for (Index i = 0; i < costs.n_rows; ++i) {
      const double square = cost[i] * cost[i];
      cost[i] = (square < 1e300 ? square : 1e300) + offset;
    }
    if (!rule.shapes.are_own()) continue;
    const double freedom = kTail + static_cast<double>(centers.n_cols);
    costs.col(h) =
        freedom * arma::log(rule.shapes.prior_factor[h] * (kTail + costs.col(h))) + offsets[h];
  }
  return costs;
}

inline Chunks cost_chunks(const Data& data, const arma::mat& centers) {
  return {data.x.n_rows,
          std::clamp<Index>(16384 / (centers.n_rows + centers.n_cols) / 64 * 64, 64, 1024)};
}

// Calls task(chunk, costs) for a few rows at a time, so that no n x k matrix is ever held.
template <class Task>
void for_costs(const Data& data, const LabelingRule& rule, const arma::mat& centers,
               const arma::vec& offsets, const Executor& executor, const Task& task) {
  const double work = static_cast<double>(data.x.n_rows) * static_cast<double>(centers.n_elem) / 4;
  executor.run(cost_chunks(data, centers), work, [&](const Chunk chunk) {
    task(chunk, costs_of(data.x.rows(chunk.first, chunk.last - 1), data, rule, centers, offsets));
  });
}

// A tie goes to the lower number.
inline void label_cheapest(const arma::mat& costs, int* const label) {
  arma::vec least = costs.col(0);
  arma::vec cheapest(costs.n_rows);
  double* const best = least.memptr();
  double* const number = cheapest.memptr();
  for (Index h = 1; h < costs.n_cols; ++h) {
    const double* const cost = costs.colptr(h);
    const auto own = static_cast<double>(h);
    KMED_SIMD
    for (Index i = 0; i < costs.n_rows; ++i) {
      number[i] += (cost[i] < best[i] ? 1.0 : 0.0) * (own - number[i]);
      best[i] = cost[i] < best[i] ? cost[i] : best[i];
    }
  }
  std::transform(cheapest.begin(), cheapest.end(), label,
                 [](const double h) { return static_cast<int>(h); });
}

}  // namespace kmed
