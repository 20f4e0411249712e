// The kernels on 128-bit vectors, which the compiler maps to any processor. These definitions also
// say what the wider sets' operations do.
#pragma once

#include "kernels/jobs.h"

namespace kmed::portable {

#define KMED_TARGET

inline constexpr Index kBytes = 16;
inline constexpr Index kVectors = 2;
using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));

inline Floats multiply_add(const Floats a, const float b, const Floats c) { return a * b + c; }

inline Floats lesser(const Floats a, const Floats b) { return a < b ? a : b; }

inline Floats greater(const Floats a, const Floats b) { return a > b ? a : b; }

inline Doubles square_root(const Doubles a) { return Doubles{std::sqrt(a[0]), std::sqrt(a[1])}; }

// Converts a vector as it writes it; GCC 8 has no generic way to.
template <class Vector, class Number>
inline void store_as(const Vector values, Number* const to) {
  std::array<Number, sizeof values / sizeof values[0]> lanes;
#pragma GCC unroll 4
  for (Index i = 0; i < lanes.size(); ++i) lanes[i] = static_cast<Number>(values[i]);
  std::memcpy(to, lanes.data(), sizeof lanes);
}

inline Floats narrow(const Doubles a, const Doubles b) {
  return Floats{static_cast<float>(a[0]), static_cast<float>(a[1]), static_cast<float>(b[0]),
                static_cast<float>(b[1])};
}

inline bool any_negative(const Floats a) { return std::min({a[0], a[1], a[2], a[3]}) < 0; }

// Reads 1 to a vector of values, and fills up with infinity.
inline Doubles load_padded(const double* const from, const Index count) {
  return Doubles{from[0], count > 1 ? from[1] : kInfinity};
}

// Writes the first `count` lanes, or all if there are no more.
inline void store_some(const Doubles values, const Index count, double* const to) {
  to[0] = values[0];
  if (count > 1) to[1] = values[1];
}

// Writes the lanes whose keys are below `pivot` to `low` and the others to `high`, followed by
// junk, and counts the first.
inline Index split_vector(const Doubles keys, const Doubles values, const double pivot,
                          double* const low, double* const high) {
  const auto first = static_cast<Index>(keys[0] < pivot);
  low[0] = high[0] = values[0];
  low[first] = high[1 - first] = values[1];
  return first + static_cast<Index>(keys[1] < pivot);
}

template <class Place>
inline Doubles pick(const double* const from, const Place* const places) {
  return Doubles{from[places[0]], from[places[1]]};
}

// The same from a short table, which some sets can do faster.
inline Doubles look_up(const Lookup table, const int* const places) {
  return pick(table.values, places);
}

#include "kernels/kernel_all.h"

}  // namespace kmed::portable
