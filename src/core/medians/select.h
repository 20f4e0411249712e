// Exact quantiles and medians. With weights they equal those of the data with its rows repeated.
//
// A quantile is asked for by mass: it is the smallest value that has more than that mass at or
// below it. Without weights each value has mass 1, and a whole mass is a rank from 0.
#pragma once

#include "kernels/kernels.h"

namespace kmed {

// Sums of weights this close, relative to the total, are equal: multiplying all weights by a
// constant rounds them, and must not break a tie.
inline constexpr double kWeightTolerance = 1e-14;

// Kahan's compensated sum keeps the error inside that tolerance for any number of terms.
class Mass {
 public:
  void add(const double mass) {
    const double term = mass - lost_;
    const double next = sum_ + term;
    lost_ = (next - sum_) - term;
    sum_ = next;
  }

  // Short runs are summed plainly, which is many times as fast.
  void add(const Span values) {
    constexpr Index kRun = 64;
    if (values.weights == nullptr) return add(static_cast<double>(values.size));
    for (Index first = 0; first < values.size; first += kRun) {
      const double* const run = values.weights + first;
      add(sum_terms(std::min(kRun, values.size - first), [run](const Index i) { return run[i]; }));
    }
  }

  double value() const { return sum_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

inline double mass_of(const Span values) {
  Mass mass;
  mass.add(values);
  return mass.value();
}

// A value, with the masses below it and up to it.
struct Level {
  double value;
  double below;
  double upto;
};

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
  // An empty group has no such value, and gets NaN.
  double operator()(const Span values, const Index rank, const Span removed = {}) {
    if (values.size == 0) return arma::datum::nan;
    make_room(select_room(values.size, removed.size));
    return select_value_(values, removed, rank, scratch_.data());
  }

  // The same by mass. Weighted values are taken out by listing them again with negative weights.
  double at_mass(Span values, double mass, const Span removed = {}) {
    if (values.weights == nullptr || values.size == 0)
      return (*this)(values, static_cast<Index>(mass), removed);
    // The pivot is one of the values, so each turn returns or leaves fewer of them, but never none.
    for (std::uint64_t salt = values.size;; ++salt) {
      const double pivot = choose_pivot(values, salt);
      Split parts = split(values, pivot);
      // When nothing is below the pivot, step over all its ties at once.
      const bool at_minimum = parts.below.size == 0;
      if (at_minimum) parts = split(parts.rest, std::nextafter(pivot, kInfinity));
      const double left = mass_of(parts.below);
      if (at_minimum && (left > mass || parts.rest.size == 0 || parts.below.size == 0))
        return pivot;
      values = left > mass ? parts.below : parts.rest;
      mass -= left > mass ? 0 : left;
    }
  }

  Level level_of(const Span values, const double value) {
    const Split parts = split(values, value);
    const double below = mass_of(parts.below);
    return {value, below,
            below + mass_of(split(parts.rest, std::nextafter(value, kInfinity)).below)};
  }

  // The parts last until the next call, to which one of them may be passed.
  Split split(const Span values, const double pivot) {
    const bool weighted = values.weights != nullptr;
    make_room(select_room(values.size, 0) * (weighted ? 2 : 1));
    const Index side = scratch_.size() / 2;
    const Index shift = side / 2;
    double* const low = scratch_.data();
    double* const high = low + side;
    const Index below = split_values_(values, pivot, low, high, shift);
    return {{low, below, weighted ? low + shift : nullptr},
            {high, values.size - below, weighted ? high + shift : nullptr}};
  }

 private:
  void make_room(const Index size) {
    if (scratch_.size() < size) scratch_.resize(size);
  }

  decltype(Kernel::select_value) select_value_ = portable::select_value;
  decltype(Kernel::split_values) split_values_ = portable::split_values;
  std::vector<double> scratch_;
};

// The masses whose values are averaged to give a median. They differ only for a midpoint.
struct Middle {
  double lower;
  double upper;

  explicit Middle(const double mass) : lower(mass), upper(mass) {}
  Middle(const double total, const Estimator estimator)
      : lower(total * (estimator == Estimator::midpoint_median ? 0.5 - kWeightTolerance
                                                               : 0.5 + kWeightTolerance)),
        upper(total * (0.5 + kWeightTolerance)) {}
};

inline double midpoint(const double a, const double b) {
  const double sum = a + b;
  return std::isfinite(sum) ? sum / 2 : a / 2 + b / 2;
}

// The median of a `total` mass, given a function from a mass to its value.
template <class ValueAt>
double median_by_mass(const double total, const Estimator estimator, const ValueAt& value_at) {
  const Middle middle(total, estimator);
  const double upper = value_at(middle.upper);
  return middle.lower == middle.upper ? upper : midpoint(value_at(middle.lower), upper);
}

// Parzen's mid-quantile. Each value stands at the middle of its own mass, and a line joins it to
// the next. Without ties that is the usual median; of 0s and 1s, it is the share of 1s.
class Interpolation {
 public:
  // `middle` is the level at the upper median's mass.
  Interpolation(const double total, const Level middle)
      : total_(total), middle_(middle), lean_(total - middle.below - middle.upto) {}

  // Whether the median lies between the middle value and a neighbour, and which.
  bool leans() const { return std::abs(lean_) > 4 * kWeightTolerance * total_; }
  bool leans_up() const { return lean_ > 0; }
  double neighbour_mass() const {
    return leans_up() ? middle_.upto + kWeightTolerance * total_
                      : middle_.below - kWeightTolerance * total_;
  }

  double towards(const Level neighbour) const {
    const Level low = leans_up() ? middle_ : neighbour;
    const Level high = leans_up() ? neighbour : middle_;
    // Shards and copies add weights in other orders, which the last bits must not show.
    constexpr double kGrain = 1e10;
    const double share =
        std::rint((total_ - low.below - low.upto) / (high.upto - low.below) * kGrain) / kGrain;
    if (share == 0.5) return midpoint(low.value, high.value);
    const double gap = high.value - low.value;
    return std::isfinite(gap) ? low.value + share * gap
                              : (1 - share) * low.value + share * high.value;
  }

 private:
  double total_;
  Level middle_;
  double lean_;
};

// `level_at` gives the level of a mass, or nothing if it cannot say; and then so does this.
template <class LevelAt>
std::optional<double> interpolated_median(const double total, const LevelAt& level_at) {
  const std::optional<Level> middle = level_at(Middle(total, Estimator::upper_median).upper);
  if (!middle) return std::nullopt;
  const Interpolation line(total, *middle);
  if (!line.leans()) return middle->value;
  const std::optional<Level> neighbour = level_at(line.neighbour_mass());
  return neighbour ? std::optional(line.towards(*neighbour)) : std::nullopt;
}

inline double median(const Span values, const Estimator estimator, Selector& selector) {
  const auto value_at = [&](const double mass) { return selector.at_mass(values, mass); };
  if (estimator != Estimator::interpolated_median)
    return median_by_mass(mass_of(values), estimator, value_at);
  const auto level_at = [&](const double mass) {
    return selector.level_of(values, value_at(mass));
  };
  return interpolated_median(mass_of(values), level_at).value_or(0);
}

inline double median(const Span values) { return Selector()(values, values.size / 2); }

inline double weighted_median(const std::vector<Weighted>& items) {
  std::vector<double> flat(2 * items.size());
  for (Index i = 0; i < items.size(); ++i) {
    flat[i] = items[i].value;
    flat[items.size() + i] = items[i].weight;
  }
  Selector selector;
  return median({flat.data(), items.size(), flat.data() + items.size()}, Estimator::upper_median,
                selector);
}

}  // namespace kmed
