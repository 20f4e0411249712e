// The labeling step with an offset for each cluster: a row joins the one of least cost plus offset.
#pragma once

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

// Labels each row by its least cost plus offset, with a tie for the lower number. Rows are taken a
// few at a time, so that no n x k matrix is ever held.
class OffsetLabeler {
 public:
  // Rows that have a second cluster within `reach` are sure to be among those that run() shows.
  OffsetLabeler(const Data& data, const LabelingRule& rule, const arma::mat& centers,
                const arma::vec& offsets, const double reach, int* const label)
      : data_(data),
        rule_(rule),
        centers_(centers),
        offsets_(offsets),
        label_(label),
        filter_(data, rule, centers, label, nullptr),
        chunks_(shared_out(data.x.n_rows,
                           std::min<Index>(262144 / (centers.n_rows + centers.n_cols), 4096))) {
    filter_.widen_borders(offsets, reach);
  }

  Index count_chunks() const { return chunks_.count(); }

  // Calls show(chunk number, rows, costs) for the rows near a border, once they are labelled.
  template <class Show>
  void run(const Executor& executor, const Show& show) const {
    const double work =
        static_cast<double>(data_.x.n_rows) * static_cast<double>(centers_.n_elem) / 4;
    executor.run(chunks_, work, [&](const Chunk chunk) {
      const std::vector<Index> open = filter_.label_clear({chunk.first, chunk.size()});
      if (open.empty()) return;
      const arma::uvec rows = arma::conv_to<arma::uvec>::from(open);
      const arma::mat costs = costs_of(data_.x.rows(rows), data_, rule_, centers_, offsets_);
      const arma::uvec cheapest = arma::index_min(costs, 1);
      for (Index i = 0; i < rows.n_elem; ++i) label_[rows[i]] = static_cast<int>(cheapest[i]);
      show(chunk.number, rows, costs);
    });
  }

 private:
  const Data& data_;
  const LabelingRule& rule_;
  const arma::mat& centers_;
  const arma::vec& offsets_;
  int* label_;
  Labeler filter_;
  Chunks chunks_;
};

}  // namespace kmed
