// Weighted quantiles that equal the plain ones of the data with its rows repeated.
#pragma once

#include "base/base.h"

#include "medians/select.h"

namespace kmed {

// Sums of weights this close, relative to the total, are equal: multiplying all weights by a
// constant rounds them, and must not break a tie.
inline constexpr double kWeightTolerance = 1e-14;

// Kahan's compensated sum keeps the error inside that tolerance for any number of rows.
inline double total_weight(const Weighted* first, const Weighted* last) {
  double sum = 0;
  double lost = 0;
  for (; first != last; ++first) {
    const double term = first->weight - lost;
    const double next = sum + term;
    lost = (next - sum) - term;
    sum = next;
  }
  return sum;
}

inline double total_weight(const std::vector<Weighted>& items) {
  return total_weight(items.data(), items.data() + items.size());
}

// The smallest value that has more than `mass` of the weight at or below it.
inline double weighted_select(std::vector<Weighted>& items, double mass) {
  Weighted* first = items.data();
  Weighted* last = first + items.size();
  while (last - first > 1) {
    Weighted* const middle = first + (last - first) / 2;
    std::nth_element(first, middle, last,
                     [](const Weighted& a, const Weighted& b) { return by_value(a, b); });
    const double left = total_weight(first, middle);
    if (left > mass) {
      last = middle;
    } else {
      mass -= left;
      first = middle;
    }
  }
  return first->value;
}

inline double weighted_median(std::vector<Weighted>& items,
                              const Estimator estimator = Estimator::upper_median) {
  const double total = total_weight(items);
  const double upper = weighted_select(items, total * (0.5 + kWeightTolerance));
  if (estimator != Estimator::midpoint_median) return upper;
  return midpoint(weighted_select(items, total * (0.5 - kWeightTolerance)), upper);
}

}  // namespace kmed
