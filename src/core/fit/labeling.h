// The labeling step: each row's nearest centre, and its distance when that is wanted.
#pragma once

#include "base/executor.h"
#include "fit/scalar_fallback.h"
#include "kernels/kernels.h"
#include "medians/select.h"

namespace kmed {

struct LabelingRule {
  Metric metric = Metric::euclidean;
  Kernel kernel = available_kernels().front();
  Shapes shapes;
};

// What scales each row's distance over some columns up to all of them, so that rows can be
// compared.
inline std::vector<double> missing_inflations(const Data& data, const Metric metric,
                                              const RowSet rows) {
  std::vector<double> observed(rows.count, 0);
  double* const sums = observed.data();
  double whole = 0;
  for (Index j = 0; j < data.x.n_cols; ++j) {
    const double weight = data.indicator_weights.is_empty() ? 1 : data.indicator_weights[j];
    const double* const column = data.x.colptr(j);
    whole += weight;
    if (rows.list != nullptr) {
      for (Index i = 0; i < rows.count; ++i) sums[i] += std::isnan(column[rows[i]]) ? 0 : weight;
      continue;
    }
    KMED_SIMD
    for (Index i = 0; i < rows.count; ++i)
      sums[i] += column[rows.first + i] <= kInfinity ? weight : 0;
  }
  for (double& part : observed) {
    const double ratio = part > 0 ? whole / part : whole;
    part = metric == Metric::euclidean ? std::sqrt(ratio) : ratio;
  }
  return observed;
}

class Labeler {
 public:
  // `centers` has one centre a row. `distance` may be null.
  Labeler(const Data& data, const LabelingRule& rule, const arma::mat& centers, int* const label,
          double* const distance)
      : kernel_(rule.kernel),
        centers_(centers),
        packed_(pack(centers, data.factor, rule.shapes)),
        job_{data, packed_, rule.metric, rule.shapes, label, distance} {
    if (filter_pays()) filter_ = filter_centers();
  }

  void run(const Executor& executor) const {
    const Index n = job_.data.x.n_rows;
    // Few enough rows that an interrupt is answered soon.
    const Index terms = packed_.n_elem + job_.shapes.whitening.n_elem / 2;
    const Index size = std::clamp<Index>(32000000 / terms, 64, 16384);
    const double work = static_cast<double>(n) * static_cast<double>(terms) / 8;
    executor.run(shared_out(n, size), work, [&](const Chunk chunk) {
      const RowSet rows{chunk.first, chunk.size()};
      filter_ ? label_listed(label_clear(rows)) : label_exactly(rows);
    });
  }

  // From now on, label_clear() adds `offsets` to the squared distances, and leaves open each row
  // that has a second cluster within `reach`.
  void widen_borders(const arma::vec& offsets, const double reach) {
    const arma::vec raised = offsets - offsets.min();
    // The filter passes over a repeated centre, which an offset can make the cheapest.
    if (filter_ &&
        !(filter_->offset.head(raised.n_elem).is_finite() && raised.max() + reach < 1e36))
      filter_.reset();
    if (!filter_) return;
    filter_->offset.head(raised.n_elem) += arma::conv_to<arma::fvec>::from(raised / 2);
    filter_->least_lead +=
        static_cast<float>(0.501 * reach + 2 * filter_->error_rate * raised.max());
  }

  // Labels those of some contiguous rows that the filter can, and returns the others.
  std::vector<Index> label_clear(const RowSet rows) const {
    if (filter_) return kernel_.label_clear_rows(job_, *filter_, rows);
    std::vector<Index> all(rows.count);
    std::iota(all.begin(), all.end(), rows.first);
    return all;
  }

  // Labels rows without the filter, which needs them to be contiguous.
  void label_listed(const std::vector<Index>& list) const {
    label_exactly({0, list.size(), list.data()});
  }

 private:
  static arma::mat pack(const arma::mat& centers, const arma::vec& factor, const Shapes& shapes) {
    const Index k = centers.n_rows;
    arma::mat packed(centers.n_cols, ceil_div(k, kCenterGroup) * kCenterGroup);
    for (Index h = 0; h < packed.n_cols; ++h) {
      for (Index j = 0; j < packed.n_rows; ++j) {
        packed.at(j, h) = centers.at(std::min(h, k - 1), j) * factor[j];
      }
      shapes.whiten(std::min(h, k - 1), packed.colptr(h));
    }
    return packed;
  }

  // With few centres the filter saves nothing.
  // The upper limits keep the error rate small and cluster numbers exact in single precision.
  bool filter_pays() const {
    const Index k = centers_.n_rows;
    const Index d = centers_.n_cols;
    return job_.metric == Metric::euclidean && job_.shapes.is_round() &&
           job_.data.x.n_rows >= 1024 && k > 4 && d < 100000 && k < 1000000 && is_mostly_complete();
  }

  // The filter hands back every row that has a missing cell. A few rows show how many do.
  bool is_mostly_complete() const {
    constexpr Index kLooks = 16;
    const arma::mat& x = job_.data.x;
    Index incomplete = 0;
    for (Index look = 0; job_.data.has_missing && look < kLooks; ++look)
      incomplete += static_cast<Index>(x.row(mix_bits(look + 1) % x.n_rows).has_nan());
    return incomplete < kLooks / 4;
  }

  std::optional<FilterCenters> filter_centers() const {
    const Index k = centers_.n_rows;
    const Index d = centers_.n_cols;
    FilterCenters filter{arma::vec(d), arma::fmat(d, packed_.n_cols, arma::fill::zeros),
                         arma::fvec(packed_.n_cols),
                         arma::resize(packed_.t(), kLookupStep * ceil_div(k, kLookupStep), d)};
    filter.error_rate = static_cast<float>(d + 8) * std::numeric_limits<float>::epsilon();
    filter.offset.fill(std::numeric_limits<float>::infinity());
    std::vector<double> coordinates(k);
    for (Index j = 0; j < d; ++j) {
      for (Index h = 0; h < k; ++h) coordinates[h] = packed_.at(j, h);
      filter.origin[j] = median(span_of(coordinates));
    }
    // A repeated centre would tie for all its rows, and ties go to the first. Sparse data has many.
    std::set<std::vector<double>> distinct;
    for (Index h = 0; h < k; ++h) {
      if (!distinct.emplace(packed_.begin_col(h), packed_.end_col(h)).second) continue;
      double norm = 0;
      for (Index j = 0; j < d; ++j) {
        const double coordinate = packed_.at(j, h) - filter.origin[j];
        norm += coordinate * coordinate;
        if (!(norm < 1e36)) return std::nullopt;  // A score could overflow.
        filter.negated.at(j, h) = static_cast<float>(-coordinate);
      }
      filter.offset[h] = static_cast<float>(norm * (0.5 - filter.error_rate));
      filter.largest = std::max(filter.largest, static_cast<float>(norm));
    }
    return filter;
  }

  void label_exactly(const RowSet rows) const {
    kernel_.label_exactly(job_, rows);
    std::vector<Index> open;
    for (Index i = 0; i < rows.count; ++i) {
      if (job_.label[rows[i]] == kNoCluster) open.push_back(rows[i]);
    }
    const Chunks batches{open.size(), 256};
    for (Index b = 0; b < batches.count(); ++b)
      label_by_fallback(&open[batches[b].first], batches[b].size());
    if (job_.distance == nullptr || !job_.data.has_missing) return;
    const std::vector<double> inflation = missing_inflations(job_.data, job_.metric, rows);
    for (Index i = 0; i < rows.count; ++i) job_.distance[rows[i]] *= inflation[i];
  }

  void label_by_fallback(const Index* const rows, const Index count) const {
    std::call_once(has_marginals_, [&] {
      for (Index h = 0; h < job_.shapes.whitening.n_slices; ++h)
        marginals_.emplace_back(job_.shapes, h, kernel_);
    });
    const std::vector<Placement> found = place_by_fallback(
        {job_.data, rows, count}, centers_, job_.data.factor, job_.metric, marginals_);
    for (Index i = 0; i < count; ++i) {
      job_.label[rows[i]] = found[i].label;
      if (job_.distance != nullptr) job_.distance[rows[i]] = found[i].distance;
    }
  }

  const Kernel& kernel_;
  arma::mat centers_;
  arma::mat packed_;
  ExactJob job_;
  std::optional<FilterCenters> filter_;
  // Made when the first row needs them.
  mutable std::once_flag has_marginals_;
  mutable std::vector<Marginal> marginals_;
};

}  // namespace kmed
