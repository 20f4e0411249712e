// Facts about a matrix that the input checks need, found without copying it.
#pragma once

#include "base/executor.h"
#include "base/random.h"
#include "medians/select.h"
#include "table/value_counts.h"

namespace kmed {

// Whether all values are numbers, and smaller in size than 2 to the power `exponent`.
inline bool all_below(const arma::mat& x, const int exponent, const Executor& executor) {
  constexpr Index kChunk = 1 << 16;
  constexpr std::uint64_t kExponent = 0x7ffULL << 52U;
  // Adding this to an exponent that is too large, and to no other, carries into the sign bit.
  const std::uint64_t lift = static_cast<std::uint64_t>(1025 - exponent) << 52U;
  std::atomic<bool> holds{true};
  executor.run(Chunks{x.n_elem, kChunk}, static_cast<double>(x.n_elem), [&](const Chunk chunk) {
    std::uint64_t carries = 0;
    const double* const values = x.memptr();
    KMED_SIMD_OR(carries)
    for (Index i = chunk.first; i < chunk.last; ++i)
      carries |= (bits_of(values[i]) & kExponent) + lift;
    if ((carries >> 63U) != 0) holds = false;
  });
  return holds;
}

inline bool all_finite(const arma::mat& x, const Executor& executor = Executor()) {
  return all_below(x, std::numeric_limits<double>::max_exponent, executor);
}

// A power of two that brings a median of extreme size near 1, so that their squares neither
// overflow nor vanish. It is 1 for ordinary data, and being a power of two it rounds nothing.
inline double overflow_rescale(const arma::mat& x) {
  constexpr Index kLooks = 64;
  std::vector<double> sizes;
  for (Index look = 0; look < kLooks; ++look) {
    // Evenly spaced cells would all lie in one row at some widths.
    const Index first = look * x.n_elem / kLooks;
    const Index count = (look + 1) * x.n_elem / kLooks - first;
    for (Index i = 0; i < count; ++i) {
      const double size = std::abs(x[first + (mix_bits(look + 1) % count + i) % count]);
      if (!(size > 0)) continue;
      sizes.push_back(size);
      break;
    }
  }
  if (sizes.empty()) return 1;
  const int exponent = std::ilogb(median(span_of(sizes)));
  return std::abs(exponent) < 200 ? 1 : std::ldexp(1.0, -std::clamp(exponent, -1000, 1000));
}

// For each of the `rows`, a number that it shares with its copies; or nothing if all differ. The
// first few columns tell most rows apart, and the others are then not read.
inline std::vector<Index> row_kinds(const arma::mat& x, const std::vector<Index>& rows) {
  std::vector<std::uint64_t> hashes(rows.size());
  std::vector<Index> kinds(rows.size());
  for (Index j = 0, last = 3; j < x.n_cols; last *= 16) {
    for (; j < std::min<Index>(last, x.n_cols); ++j) {
      for (Index i = 0; i < rows.size(); ++i) hashes[i] = hash_value(hashes[i], x.at(rows[i], j));
    }
    ValueCounts numbers(rows.size() / 2);
    for (Index i = 0; i < rows.size(); ++i) {
      const auto key = static_cast<double>(hashes[i] >> 11U);
      const double next = numbers.count(key) == 0 ? static_cast<double>(numbers.kinds() + 1) : 0;
      kinds[i] = static_cast<Index>(numbers.add(key, next)) - 1;
    }
    if (numbers.kinds() == rows.size()) return {};
  }
  return kinds;
}

// A column is coarse if two of its rows agree this often, as among ten even levels.
inline constexpr double kCoarseRate = 0.1;

struct Ties {
  // The chance that two of a column's values are the same.
  double rate = 0;
  // The distance from its commonest value to the nearest other that is not rare, or 0.
  double gap = 0;
  // How many values it has, or infinity if none repeats.
  double levels = kInfinity;
};

// Of the values that are not missing. The rate of a constant is NaN.
template <class ValueAt>
Ties ties_of(const Index size, const ValueAt& value_at) {
  // A look at some values, from all over the column, spares an untied one the full count.
  constexpr Index kLooks = 128;
  const auto count = [&](const Index looks, double& total) {
    ValueCounts counts;
    for (Index i = 0; i < looks; ++i) {
      const double value = value_at(looks == size ? i : i * size / looks);
      if (std::isnan(value)) continue;
      counts.add(value);
      ++total;
    }
    return counts;
  };
  double seen = 0;
  const auto kinds = static_cast<double>(count(std::min(size, kLooks), seen).kinds());
  if (kinds == seen && 2 * seen > kLooks) return {};
  double total = 0;
  const ValueCounts table = count(size, total);
  if (table.kinds() < 2) return {arma::datum::nan, 0};
  const std::vector<Weighted> counts = table.sorted(2);
  Ties ties{0, 0, static_cast<double>(table.kinds())};
  const auto mode =
      std::max_element(counts.begin(), counts.end(),
                       [](const auto& a, const auto& b) { return a.weight < b.weight; });
  for (const auto& [value, copies] : counts) {
    ties.rate += copies * (copies - 1) / (total * (total - 1));
    const bool is_rare = copies <= std::max(1.0, kRareShare * total);
    const double gap = is_rare ? 0 : std::abs(value - mode->value);
    if (gap > 0 && (ties.gap == 0 || gap < ties.gap)) ties.gap = gap;
  }
  return ties;
}

}  // namespace kmed
