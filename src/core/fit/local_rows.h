// Rows held in this process: a whole matrix, or one worker's part of sharded data.
#pragma once

#include "base/base.h"

#include <optional>
#include <utility>

#include "fit/labeling.h"
#include "fit/rows.h"
#include "medians/estimation.h"

namespace kmed {

class LocalRows final : public Rows {
 public:
  // `label` and `distance` have room for every row. `rows_before` counts the rows that precede
  // these in the whole data.
  LocalRows(const Data& data, LabelingRule rule, const Estimator estimator,
            const Executor& executor, int* const label, double* const distance,
            const Index rows_before = 0)
      : data_(data),
        rule_(std::move(rule)),
        geometry_{rule_.metric, data.factor, rule_.shapes},
        estimator_(estimator),
        executor_(executor),
        label_(label),
        distance_(distance),
        rows_before_(rows_before) {}

  const Geometry& geometry() const override { return geometry_; }

  void label(const arma::mat& centers) override {
    Labeler(data_, rule_, centers, label_, nullptr).run(executor_);
  }

  arma::vec measure(const arma::mat& centers) override {
    Labeler(data_, rule_, centers, label_, distance_).run(executor_);
    const Index k = centers.n_rows;
    // The first k count the rows that have weight, and the others those that have none.
    std::vector<arma::Col<Index>> counts(chunks());
    for_each_chunk([&](const Index c, const Index first, const Index last) {
      arma::Col<Index> own(2 * k);
      for (Index row = first; row < last; ++row)
        ++own[label_[row] + (data_.weight(row) > 0 ? 0 : k)];
      counts[c] = own;
    });
    arma::vec total(2 * k);
    for (const arma::Col<Index>& part : counts) total += arma::conv_to<arma::vec>::from(part);
    weighted_sizes_ = total.head(k);
    return total.head(k) + total.tail(k);
  }

  // Each cluster's rows of positive weight, when they were last measured.
  const arma::vec& weighted_sizes() const { return weighted_sizes_; }

  DistanceSample sample_distances() override { return sample_among(weighted_sizes_); }

  // A large cluster is thinned by a hash of each row's place in the whole data. So the sample is
  // the same however the rows are sharded, and holds still while other rows change cluster.
  // `sizes` are the weighted_sizes() of the whole data.
  DistanceSample sample_among(const arma::vec& sizes) {
    constexpr double kMostSampled = 4096;
    std::vector<std::uint8_t> halvings(sizes.n_elem, 0);
    for (Index h = 0; h < sizes.n_elem; ++h) {
      while (sizes[h] > std::ldexp(kMostSampled, halvings[h])) ++halvings[h];
    }
    if (luck_.empty()) draw_luck();
    std::vector<RowList> lucky(chunks());
    for_each_chunk([&](const Index c, const Index first, const Index last) {
      RowList rows(last - first);
      Index count = 0;
      for (Index row = first; row < last; ++row) {
        rows[count] = static_cast<std::uint32_t>(row);
        count += static_cast<Index>(luck_[row] >= halvings[label_[row]]);
      }
      lucky[c].assign(rows.begin(), rows.begin() + count);
    });
    DistanceSample sample(sizes.n_elem);
    for (const RowList& rows : lucky) {
      for (const Index row : rows) {
        if (data_.weight(row) > 0)
          sample[label_[row]].push_back({distance_[row], data_.weight(row)});
      }
    }
    return sample;
  }

  double distance_cutoff(const double share) override {
    const Span distances{distance_, data_.x.n_rows,
                         data_.weights.is_empty() ? nullptr : data_.weights.memptr()};
    return Selector(rule_.kernel).at_mass(distances, kept_mass(mass_of(distances), share));
  }

  void estimate(const arma::vec& cutoffs, arma::mat& centers) override {
    assign(cutoffs, centers.n_rows);
    state_->estimator.update(centers, executor_);
  }

  void renumber(const arma::uvec& order) override {
    rule_.shapes.reorder(order);
    geometry_.shapes = rule_.shapes;
    forget();
  }

  // Frees whatever was kept from earlier steps.
  void forget() { state_.reset(); }

  // The first half of estimate(): decides which rows count towards which of k centres.
  void assign(const arma::vec& cutoffs, const Index k) {
    if (!state_) state_.emplace(data_, k, estimator_, rule_.kernel);
    const int* const label = label_;
    if (cutoffs.is_empty() && data_.weights.is_empty()) {
      return state_->members.assign([label](const Index row) { return label[row]; }, executor_);
    }
    const double* const limit = cutoffs.memptr();
    const double* const distance = cutoffs.is_empty() ? nullptr : distance_;
    const double* const weight = data_.weights.is_empty() ? nullptr : data_.weights.memptr();
    // All ones is kNoCluster, which spares a branch that outliers would make hard to predict.
    const auto cluster_of = [=](const Index row) {
      const bool trimmed = distance != nullptr && distance[row] > limit[label[row]];
      const bool weightless = weight != nullptr && weight[row] == 0;
      return label[row] | -static_cast<int>(trimmed) | -static_cast<int>(weightless);
    };
    state_->members.assign(cluster_of, executor_);
  }

  const Membership& members() const { return state_->members; }
  CenterEstimator& estimator() { return state_->estimator; }

 private:
  struct State {
    State(const Data& data, const Index k, const Estimator kind, const Kernel& kernel)
        : members(data.x.n_rows, k), estimator(data, members, kind, kernel) {}

    Membership members;
    CenterEstimator estimator;
  };

  static constexpr Index kChunk = 1 << 15;

  Index chunks() const { return ceil_div(data_.x.n_rows, kChunk); }

  // Calls task(chunk, its first row, the row after its last) on the threads.
  template <class Task>
  void for_each_chunk(const Task& task) const {
    const Index n = data_.x.n_rows;
    executor_.run(chunks(), static_cast<double>(n),
                  [&](const Index c) { task(c, c * kChunk, std::min(n, (c + 1) * kChunk)); });
  }

  void draw_luck() {
    luck_.resize(data_.x.n_rows);
    for_each_chunk([&](Index, const Index first, const Index last) {
      for (Index row = first; row < last; ++row)
        luck_[row] = __builtin_ctzll(mix_bits(rows_before_ + row) | (1ULL << 63U));
    });
  }

  const Data& data_;
  LabelingRule rule_;
  Geometry geometry_;
  Estimator estimator_;
  const Executor& executor_;
  int* label_;
  double* distance_;
  Index rows_before_;
  arma::vec weighted_sizes_;
  // How many halvings of its cluster each row survives.
  std::vector<std::uint8_t> luck_;
  std::optional<State> state_;
};

}  // namespace kmed
