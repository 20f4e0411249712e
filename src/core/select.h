// Exact order statistics by quickselect. Partitioning has no branch on the data, which makes it
// several times faster than std::nth_element.
#pragma once

#include "base.h"

#include <array>

#include "random.h"

namespace kmed {

// A run of values that selection may reorder.
struct Span {
  double* data = nullptr;
  Index size = 0;

  Span first(const Index count) const { return {data, count}; }
  Span after(const Index count) const { return {data + count, size - count}; }
};

inline Span span_of(std::vector<double>& values) { return {values.data(), values.size()}; }

// Moves the values that pass `test` to the front, and counts them.
template <class Test>
Index partition(const Span values, const Test& test) {
  Index count = 0;
  for (Index i = 0; i < values.size; ++i) {
    const double value = values.data[i];
    values.data[i] = values.data[count];
    values.data[count] = value;
    count += static_cast<Index>(test(value));
  }
  return count;
}

// The median of three values at scattered places, so that no ordering of the input is slow.
inline double choose_pivot(const Span values, const std::uint64_t salt) {
  const std::uint64_t bits = mix_bits(salt);
  const auto pick = [&](const unsigned shift) {
    return values.data[(((bits >> shift) & 0xfffffU) * values.size) >> 20U];
  };
  const double a = pick(0);
  const double b = pick(20);
  return std::max(std::min(a, b), std::min(std::max(a, b), pick(40)));
}

// Counting each value's rank is quadratic, but beats partitioning on a handful.
inline double select_by_counting(const Span values, const Span removed, const Index rank) {
  double answer = -kInfinity;
  for (Index i = 0; i < values.size; ++i) {
    const double value = values.data[i];
    Index below = 0;
    for (Index j = 0; j < values.size; ++j) below += static_cast<Index>(values.data[j] < value);
    for (Index j = 0; j < removed.size; ++j) below -= static_cast<Index>(removed.data[j] < value);
    const std::array<double, 2> choice = {-kInfinity, value};
    answer = std::max(answer, choice[static_cast<Index>(below <= rank)]);
  }
  return answer;
}

// The value of the given rank (0 is the smallest) once `removed` is taken out of `values`.
// Both are split around the same pivots, so the removed values never have to be found.
inline double select(Span values, Index rank, Span removed = {}) {
  constexpr Index kHandful = 6;
  for (std::uint64_t round = 1; values.size > kHandful; ++round) {
    const double pivot = choose_pivot(values, values.size * 64 + round);
    const auto below = [pivot](const double value) { return value < pivot; };
    Index left = partition(values, below);
    Index left_removed = partition(removed, below);
    if (rank < left - left_removed) {
      values = values.first(left);
      removed = removed.first(left_removed);
      continue;
    }
    if (left == 0) {  // The pivot is the minimum: step over all its ties at once.
      const auto tied = [pivot](const double value) { return value <= pivot; };
      left = partition(values, tied);
      left_removed = partition(removed, tied);
      if (rank < left - left_removed) return pivot;
    }
    rank -= left - left_removed;
    values = values.after(left);
    removed = removed.after(left_removed);
  }
  return select_by_counting(values, removed, rank);
}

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

inline double median(const Span values, const Estimator estimator = Estimator::upper_median) {
  return median_by_rank(values.size, estimator,
                        [&](const Index rank) { return select(values, rank); });
}

}  // namespace kmed
