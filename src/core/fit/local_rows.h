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
    std::vector<Index> counts(centers.n_rows, 0);
    for (Index row = 0; row < data_.x.n_rows; ++row) ++counts[label_[row]];
    return arma::conv_to<arma::vec>::from(counts);
  }

  // A large cluster is thinned by a hash of each row's place in the whole data. So the sample is
  // the same however the rows are sharded, and holds still while other rows change cluster.
  DistanceSample sample_distances(const arma::vec& sizes) override {
    constexpr double kMostSampled = 4096;
    std::vector<std::uint64_t> mask(sizes.n_elem, 0);
    for (Index h = 0; h < sizes.n_elem && data_.weights.is_empty(); ++h) {
      while (sizes[h] > kMostSampled * static_cast<double>(mask[h] + 1)) mask[h] = 2 * mask[h] + 1;
    }
    DistanceSample sample(sizes.n_elem);
    for (Index row = 0; row < data_.x.n_rows; ++row) {
      if ((mix_bits(rows_before_ + row) & mask[label_[row]]) == 0 && data_.weight(row) > 0) {
        sample[label_[row]].push_back({distance_[row], data_.weight(row)});
      }
    }
    return sample;
  }

  double distance_cutoff(const double share) override {
    const Index n = data_.x.n_rows;
    if (data_.weights.is_empty()) {
      const auto beyond = static_cast<Index>(static_cast<double>(n) * (share + kWeightTolerance));
      return Selector(rule_.kernel)({distance_, n}, n - 1 - beyond);
    }
    std::vector<Weighted> negated;
    for (Index row = 0; row < n; ++row) {
      if (data_.weights[row] > 0) negated.push_back({-distance_[row], data_.weights[row]});
    }
    return -weighted_select(negated, total_weight(negated) * (share + kWeightTolerance));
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
    const auto cluster_of = [&](const Index row) {
      const bool trimmed = !cutoffs.is_empty() && distance_[row] > cutoffs[label[row]];
      return trimmed || data_.weight(row) == 0 ? kNoCluster : label[row];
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

  const Data& data_;
  LabelingRule rule_;
  Geometry geometry_;
  Estimator estimator_;
  const Executor& executor_;
  int* label_;
  double* distance_;
  Index rows_before_;
  std::optional<State> state_;
};

}  // namespace kmed
