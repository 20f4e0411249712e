// Distances that no labeling asks for: to a given centre, or to all.
#pragma once

#include "fit/labeling.h"
#include "table/inspect.h"

namespace kmed {

// The rows' distances to the centres that `cluster` gives them.
inline void measure_to_own(const Data& data, const LabelingRule& rule, const arma::mat& centers,
                           const int* const cluster, double* const distance,
                           const Executor& executor) {
  const Index count = data.x.n_rows;
  arma::Col<int> unused(count, arma::fill::none);
  std::deque<LabelingRule> rules;
  std::deque<Labeler> labelers;
  for (Index h = 0; h < centers.n_rows; ++h) {
    if (h == 0 || rule.shapes.are_own())
      rules.push_back({rule.metric, rule.kernel, rule.shapes.of(h)});
    labelers.emplace_back(data, rules.back(), centers.row(h), unused.memptr(), distance);
  }
  // Every cluster takes its turn while a chunk's rows are in the cache.
  const Chunks chunks{count, std::max<Index>(32768 / data.x.n_cols, 64 * centers.n_rows)};
  executor.run(chunks, static_cast<double>(count * data.x.n_cols), [&](const Chunk chunk) {
    std::vector<std::vector<Index>> lists(centers.n_rows);
    for (Index i = chunk.first; i < chunk.last; ++i) lists[cluster[i]].push_back(i);
    for (Index h = 0; h < lists.size(); ++h) labelers[h].label_listed(lists[h]);
  });
}

// Writes every row's distance to every centre, with a column a centre.
inline void measure_to_all(const Data& data, const LabelingRule& rule, const arma::mat& centers,
                           double* const out, const Executor& executor) {
  const Index n = data.x.n_rows;
  if (!rule.shapes.is_round()) {
    std::vector<int> unused(n);
    for (Index h = 0; h < centers.n_rows; ++h) {
      const LabelingRule own{rule.metric, rule.kernel, rule.shapes.of(h)};
      Labeler(data, own, centers.row(h), unused.data(), out + h * n).run(executor);
    }
    return;
  }
  const bool is_squared = rule.metric == Metric::euclidean;
  const arma::mat points = centers.t().eval().each_col() % data.factor;
  const double work = static_cast<double>(n) * static_cast<double>(points.n_elem) / 4;
  executor.run(Chunks{n, 512}, work, [&](const Chunk chunk) {
    const RowSet rows{chunk.first, chunk.size()};
    rule.kernel.pair_rows(data, rows, {points.memptr(), points.n_cols, points.n_rows},
                          is_squared ? Pairing::lengths : Pairing::absolute_gaps, out + chunk.first,
                          n);
    const std::vector<double> inflation =
        data.has_missing ? missing_inflations(data, rule.metric, rows) : std::vector<double>();
    for (Index h = 0; h < centers.n_rows; ++h) {
      arma::vec column(out + h * n + chunk.first, rows.count, false, true);
      if (!all_finite(column)) {
        for (const Index i : arma::find_nonfinite(column).eval())
          column[i] =
              scalar_distance(scaled_gap(centers, h, data.x, rows[i], data.factor), rule.metric);
      }
      for (Index i = 0; i < inflation.size(); ++i) column[i] *= inflation[i];
    }
  });
}

}  // namespace kmed
