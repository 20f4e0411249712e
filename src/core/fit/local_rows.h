// Rows held in this process: a whole matrix, or one worker's part of sharded data.
#pragma once

#include "fit/labeling.h"
#include "fit/rows.h"
#include "fit/size_bounds.h"
#include "fit/subsample.h"
#include "medians/estimation.h"

namespace kmed {

class LocalRows final : public Rows {
 public:
  // `label` and `distance` have room for every row. `rows_before` counts the rows of positive
  // weight that precede these in the whole data.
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
        sampler_(data, label, distance, rows_before, executor),
        has_weightless_(!data.weights.is_empty() && data.weights.min() == 0) {}

  const Geometry& geometry() const override { return geometry_; }
  const Executor& executor() const override { return executor_; }

  // From now on, labels meet these bounds. The clusters must then keep their numbers.
  SizeBounds& bound_sizes(const arma::mat& bounds, const int* const was_outlier) {
    return bounds_.emplace(data_, rule_, bounds, was_outlier, executor_, label_);
  }

  void label(const arma::mat& centers) override {
    if (bounds_) return bounds_->label(centers);
    Labeler(data_, rule_, centers, label_, nullptr).run(executor_);
  }

  arma::vec measure(const arma::mat& centers) override {
    if (bounds_) {
      bounds_->label(centers);
      measure_to_own(data_, rule_, centers, label_, distance_, executor_);
    } else {
      Labeler(data_, rule_, centers, label_, distance_).run(executor_);
    }
    const arma::vec sizes = sampler_.count(centers.n_rows, false);
    weighted_sizes_ = has_weightless_ ? sampler_.count(centers.n_rows, true) : sizes;
    return sizes;
  }

  // Each cluster's rows of positive weight, when they were last measured.
  const arma::vec& weighted_sizes() const { return weighted_sizes_; }

  DistanceSample sample_distances() override { return sample_among(weighted_sizes_); }

  // `sizes` are the weighted_sizes() of the whole data.
  DistanceSample sample_among(const arma::vec& sizes) { return sampler_.sample(sizes); }

  void widen(arma::vec& fences) const override {
    if (bounds_) bounds_->widen(fences, distance_);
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
    if (cutoffs.is_empty() && !has_weightless_) {
      return state_->members.assign([label](const Index row) { return label[row]; }, executor_);
    }
    // All ones is kNoCluster, which spares a branch that outliers would make hard to predict.
    const auto unless_trimmed = [label, distance = distance_,
                                 limit = cutoffs.memptr()](const Index row) {
      return label[row] | -static_cast<int>(distance[row] > limit[label[row]]);
    };
    if (!has_weightless_) return state_->members.assign(unless_trimmed, executor_);
    const auto cluster_of = [&](const Index row) {
      const int cluster = cutoffs.is_empty() ? label[row] : unless_trimmed(row);
      return cluster | -static_cast<int>(data_.weights[row] == 0);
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
  DistanceSampler sampler_;
  bool has_weightless_;
  arma::vec weighted_sizes_;
  std::optional<State> state_;
  std::optional<SizeBounds> bounds_;
};

}  // namespace kmed
