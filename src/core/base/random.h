// Random numbers that are the same on every platform, unlike the <random> distributions.
#pragma once

#include "base/base.h"

namespace kmed {

// The output function of SplitMix64 (Steele, Lea and Flood 2014), which also serves as a hash.
inline std::uint64_t mix_bits(std::uint64_t z) {
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31U);
}

// Folds `value` into `hash`. Zero and minus zero hash alike, and so do all NaNs.
inline std::uint64_t hash_value(const std::uint64_t hash, const double value) {
  const std::uint64_t bits = std::isnan(value) ? 0 : bits_of(value + 0.0);
  return mix_bits(hash + 0x9e3779b97f4a7c15ULL + bits);
}

// The hash of a row's values, in at most so many of its first columns.
inline std::uint64_t hash_row(const arma::mat& x, const Index row, const Index columns = SIZE_MAX) {
  std::uint64_t hash = 0;
  for (Index j = 0; j < std::min<Index>(x.n_cols, columns); ++j)
    hash = hash_value(hash, x.at(row, j));
  return hash;
}

class Random {
 public:
  explicit Random(const std::uint64_t seed) : state_(mix_bits(seed)) {}

  // Uniform on [0, 1).
  double uniform() {
    state_ += 0x9e3779b97f4a7c15ULL;
    return static_cast<double>(mix_bits(state_) >> 11U) * 0x1p-53;
  }

  // An index drawn in proportion to `mass`, which must have a positive entry.
  Index draw(const arma::vec& mass) {
    const arma::vec sums = arma::cumsum(mass);
    return std::upper_bound(sums.begin(), sums.end() - 1, uniform() * sums.back()) - sums.begin();
  }

 private:
  std::uint64_t state_;
};

}  // namespace kmed
