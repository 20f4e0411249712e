// Exact order statistics and medians of plain values.
#pragma once

#include "base/base.h"

#include "kernels/kernels.h"

namespace kmed {

struct Split {
  Span below;
  Span rest;
};

// Selects and splits with one kernel, in scratch memory that it keeps from call to call.
class Selector {
 public:
  Selector() = default;
  explicit Selector(const Kernel& kernel)
      : select_value_(kernel.select_value), split_values_(kernel.split_values) {}

  // The value of the given rank (0 is the smallest) once `removed` is taken out of `values`.
  double operator()(const Span values, const Index rank, const Span removed = {}) {
    make_room(values.size, removed.size);
    return select_value_(values, removed, rank, scratch_.data());
  }

  // The parts last until the next call, to which one of them may be passed.
  Split split(const Span values, const double pivot) {
    make_room(values.size, 0);
    double* const low = scratch_.data();
    double* const high = low + scratch_.size() / 2;
    const Index below = split_values_(values, pivot, low, high);
    return {{low, below}, {high, values.size - below}};
  }

 private:
  void make_room(const Index values, const Index removed) {
    if (scratch_.size() < select_room(values, removed))
      scratch_.resize(select_room(values, removed));
  }

  decltype(Kernel::select_value) select_value_ = portable::select_value;
  decltype(Kernel::split_values) split_values_ = portable::split_values;
  std::vector<double> scratch_;
};

inline double select(const Span values, const Index rank) { return Selector()(values, rank); }

// The ranks whose values are averaged to give a median. They differ only for a midpoint.
struct MiddleRanks {
  Index lower;
  Index upper;

  MiddleRanks(const Index count, const Estimator estimator)
      : lower(estimator == Estimator::midpoint_median ? (count - 1) / 2 : count / 2),
        upper(count / 2) {}
};

inline double midpoint(const double a, const double b) {
  const double sum = a + b;
  return std::isfinite(sum) ? sum / 2 : a / 2 + b / 2;
}

// The median of `count` values, given a function from a rank to its value.
template <class ValueAt>
double median_by_rank(const Index count, const Estimator estimator, const ValueAt& value_at) {
  const MiddleRanks ranks(count, estimator);
  const double upper = value_at(ranks.upper);
  return ranks.lower == ranks.upper ? upper : midpoint(value_at(ranks.lower), upper);
}

inline double median(const Span values, const Estimator estimator, Selector& selector) {
  return median_by_rank(values.size, estimator,
                        [&](const Index rank) { return selector(values, rank); });
}

inline double median(const Span values) { return select(values, values.size / 2); }

}  // namespace kmed
