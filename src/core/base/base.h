// The types and standard headers that the whole core shares. They come after the pragma below, so
// every other header reaches this one first.
#pragma once

// A fused multiply-add rounds once where R rounds twice, so it would make results depend on the
// processor.
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off")
#endif

// R compiles at -O2, where GCC leaves most loops scalar unless it is asked.
#ifdef _OPENMP
#define KMED_PRAGMA(text) _Pragma(#text)
#define KMED_SIMD KMED_PRAGMA(omp simd)
#define KMED_SIMD_OR(bits) KMED_PRAGMA(omp simd reduction(| : bits))
// Only for whole numbers, whose sums are the same in any order.
#define KMED_SIMD_SUM(...) KMED_PRAGMA(omp simd reduction(+ : __VA_ARGS__))
#else
#define KMED_SIMD
#define KMED_SIMD_SUM(...)
#define KMED_SIMD_OR(bits)
#endif

// The core needs neither BLAS nor a console, and starts its own threads.
#define ARMA_DONT_USE_WRAPPER
#define ARMA_DONT_USE_BLAS
#define ARMA_DONT_USE_LAPACK
#define ARMA_DONT_USE_OPENMP
#define ARMA_DONT_PRINT_EXCEPTIONS
#define ARMA_WARN_LEVEL 0
// RcppArmadillo 15.0.1-1 has the header only in a subfolder.
#if __has_include(<armadillo>)
#include <armadillo>
#else
#include <current/armadillo>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <deque>
#include <exception>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <unordered_set>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

// An R condition gets the class of its exception, which makes this one of the package's errors.
struct kmedhybrid_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

namespace kmed {

using Index = std::size_t;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The doubles in a line of the cache.
inline constexpr Index kLineValues = 8;

// The cluster of a row that takes no part in estimation.
inline constexpr int kNoCluster = -1;

// Values that make up less than this share of a column or a cluster are rare.
inline constexpr double kRareShare = 0.02;

enum class Metric { euclidean, manhattan };
enum class Estimator { upper_median, midpoint_median, interpolated_median, mean };

// The rows to cluster. `x` and `weights` view memory that the caller owns.
struct Data {
  arma::mat x;
  // One per row; empty when all rows count alike.
  arma::vec weights;
  // Distances multiply column j by factor[j], which spares a scaled copy of `x`.
  arma::vec factor;
  // Whether `x` holds NaN.
  bool has_missing = false;
  // How much of one of the user's columns each column is: less than 1 for a category's indicators.
  // Empty without categories.
  arma::vec indicator_weights = {};

  double weight(const Index row) const { return weights.is_empty() ? 1.0 : weights[row]; }
};

// A matrix as rows that count alike, without a copy.
inline Data data_view(const arma::mat& x) {
  return {arma::mat(const_cast<double*>(x.memptr()), x.n_rows, x.n_cols, false, true),
          {},
          arma::ones(x.n_cols)};
}

struct Span {
  const double* data = nullptr;
  Index size = 0;
  // Null when all values count alike.
  const double* weights = nullptr;
};

inline Span span_of(const std::vector<double>& values) { return {values.data(), values.size()}; }

struct Weighted {
  double value;
  double weight;
};

inline std::uint64_t bits_of(const double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// Memory is several times as fast in order as at random, so this reads it in order first.
inline void bring_to_cache(const volatile double* const values, const Index count) {
  for (Index i = 0; i < count; i += kLineValues) static_cast<void>(values[i] + 0);
}

inline Index ceil_div(const Index a, const Index b) { return (a + b - 1) / b; }

// Four running sums, in a fixed order, keep the processor busy and the result portable.
template <class Term>
__attribute__((always_inline)) inline double sum_terms(const Index count, const Term& term) {
  std::array<double, 4> sums{};
  Index j = 0;
  for (; j + 4 <= count; j += 4) {
#pragma GCC unroll 4
    for (Index lane = 0; lane < 4; ++lane) sums[lane] += term(j + lane);
  }
  for (; j < count; ++j) sums[0] += term(j);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// The first touch of each small page is a fault, which costs many times what filling it does. Only
// huge pages that lie wholly inside the block are asked for, so no more memory is used.
inline void prefer_huge_pages([[maybe_unused]] void* const block,
                              [[maybe_unused]] const Index bytes) {
#ifdef MADV_HUGEPAGE
  constexpr Index kPage = 1 << 21;
  const Index skipped = (kPage - reinterpret_cast<std::uintptr_t>(block) % kPage) % kPage;
  if (bytes < skipped + kPage) return;
  madvise(static_cast<char*>(block) + skipped, (bytes - skipped) / kPage * kPage, MADV_HUGEPAGE);
#endif
}

}  // namespace kmed
