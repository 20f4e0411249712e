// Compiles the kernels once for each instruction set, and chooses one at run time.
#pragma once

#include "base/base.h"

#include <string>

#include "base/random.h"
#include "kernels/shapes.h"

// GCC on Windows misaligns wide vectors on the stack, so it gets the 128-bit kernel alone.
#if defined(__x86_64__) && !defined(_WIN32)
#define KMED_WIDE_KERNELS
#include <immintrin.h>
#endif

namespace kmed {

// Kernels take centres in groups of this many, so that each loaded row serves several.
inline constexpr Index kCenterGroup = 4;

struct ExactJob {
  const Data& data;
  // Scaled and whitened centres, one a column, padded to whole groups with copies of the last.
  const arma::mat& centers;
  Metric metric;
  const Shapes& shapes;
  int* label;
  // May be null.
  double* distance;
};

// The centres as kernel_filter.h needs them.
struct FilterCenters {
  // Subtracted from rows and centres, so that an offset in the data costs no precision.
  arma::vec origin;
  // One a column, padded to whole groups with centres that cannot win.
  arma::fmat negated;
  // Half the squared norm, less the centre's part of the rounding error.
  arma::fvec offset;
  // A score is off by less than this times the squared norms of its row and centre.
  float error_rate = 0;
};

// Rows first, ..., first + count - 1; or, with a list, the rows at those places in it.
struct RowSet {
  Index first;
  Index count;
  const Index* list = nullptr;

  Index operator[](const Index i) const { return list != nullptr ? list[first + i] : first + i; }
};

// Lists the rows from `first` on that have kNoCluster. They are rare, and the only negative labels,
// so most runs are passed over at a glance.
inline void find_unlabelled(const int* const label, Index first, const Index count,
                            std::vector<Index>& rows) {
  constexpr Index kRun = 16;
  for (const Index last = first + count; first < last; first += kRun) {
    int signs = first + kRun > last ? kNoCluster : 0;
    if (signs == 0) {
      for (Index i = 0; i < kRun; ++i) signs |= label[first + i];
    }
    for (Index row = first; signs < 0 && row < std::min(first + kRun, last); ++row) {
      if (label[row] == kNoCluster) rows.push_back(row);
    }
  }
}

// A number of rows, rounded up to whole vectors of the widest kernel.
inline Index padded(const Index count) { return 8 * ceil_div(count, 8); }

// The scratch that selection needs: two sides, each with a spare vector after either list.
inline Index select_room(const Index values, const Index removed) {
  return 2 * (values + removed + 16);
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

// Each instruction set supplies its vector types and a few operations. store_as() converts a vector
// as it writes it; GCC 8 has no generic way to. load_padded() reads 1 to a vector of values and
// fills up with infinity. split_vector() writes the lanes whose keys are below `pivot` to `low` and
// the others to `high`, followed by junk, and counts the first.
namespace portable {
#define KMED_TARGET
inline constexpr Index kBytes = 16;
inline constexpr Index kVectors = 2;
using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));
inline Floats multiply_add(const Floats a, const float b, const Floats c) { return a * b + c; }
inline Floats lesser(const Floats a, const Floats b) { return a < b ? a : b; }
inline Floats greater(const Floats a, const Floats b) { return a > b ? a : b; }
inline Doubles square_root(const Doubles a) { return Doubles{std::sqrt(a[0]), std::sqrt(a[1])}; }
template <class Vector, class Number>
inline void store_as(const Vector values, Number* const to) {
  std::array<Number, sizeof values / sizeof values[0]> lanes;
#pragma GCC unroll 4
  for (Index i = 0; i < lanes.size(); ++i) lanes[i] = static_cast<Number>(values[i]);
  std::memcpy(to, lanes.data(), sizeof lanes);
}
inline Doubles load_padded(const double* const from, const Index count) {
  return Doubles{from[0], count > 1 ? from[1] : kInfinity};
}
inline Index split_vector(const Doubles keys, const Doubles values, const double pivot,
                          double* const low, double* const high) {
  const auto first = static_cast<Index>(keys[0] < pivot);
  low[0] = high[0] = values[0];
  low[first] = high[1 - first] = values[1];
  return first + static_cast<Index>(keys[1] < pivot);
}
#include "kernels/kernel_exact.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_pairs.h"
#include "kernels/kernel_select.h"
#undef KMED_TARGET
}  // namespace portable

#ifdef KMED_WIDE_KERNELS
namespace avx2 {
#define KMED_TARGET __attribute__((target("avx2,fma")))
inline constexpr Index kBytes = 32;
inline constexpr Index kVectors = 2;
using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));
KMED_TARGET inline Floats multiply_add(const Floats a, const float b, const Floats c) {
  return _mm256_fmadd_ps(a, _mm256_set1_ps(b), c);
}
KMED_TARGET inline Floats lesser(const Floats a, const Floats b) { return _mm256_min_ps(a, b); }
KMED_TARGET inline Floats greater(const Floats a, const Floats b) { return _mm256_max_ps(a, b); }
KMED_TARGET inline Doubles square_root(const Doubles a) { return _mm256_sqrt_pd(a); }
KMED_TARGET inline void store_as(const Doubles values, float* const to) {
  _mm_storeu_ps(to, _mm256_cvtpd_ps(values));
}
KMED_TARGET inline void store_as(const Doubles values, int* const to) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(to), _mm256_cvttpd_epi32(values));
}
KMED_TARGET inline void store_as(const Floats values, int* const to) {
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), _mm256_cvttps_epi32(values));
}
KMED_TARGET inline Doubles load_padded(const double* const from, const Index count) {
  const __m256i wanted = _mm256_cmpgt_epi64(_mm256_set1_epi64x(static_cast<std::int64_t>(count)),
                                            _mm256_setr_epi64x(0, 1, 2, 3));
  return _mm256_blendv_pd(_mm256_set1_pd(kInfinity), _mm256_maskload_pd(from, wanted),
                          _mm256_castsi256_pd(wanted));
}
// For each set of lanes, the shuffle of 32-bit halves that brings those lanes to the front.
inline constexpr auto kToFront = [] {
  std::array<std::array<int, 8>, 16> shuffles{};
  for (unsigned set = 0; set < 16; ++set) {
    for (unsigned half = 0, place = 0; half < 8; ++half) {
      if (((set >> (half / 2)) & 1U) != 0) shuffles[set][place++] = static_cast<int>(half);
    }
  }
  return shuffles;
}();
KMED_TARGET inline void store_lanes(const Doubles values, const unsigned set, double* const to) {
  const __m256i shuffle = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&kToFront[set]));
  _mm256_storeu_pd(to,
                   _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(values), shuffle)));
}
KMED_TARGET inline Index split_vector(const Doubles keys, const Doubles values, const double pivot,
                                      double* const low, double* const high) {
  const unsigned below = _mm256_movemask_pd(_mm256_cmp_pd(keys, _mm256_set1_pd(pivot), _CMP_LT_OQ));
  store_lanes(values, below, low);
  store_lanes(values, below ^ 15U, high);
  return __builtin_popcount(below);
}
#include "kernels/kernel_exact.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_pairs.h"
#include "kernels/kernel_select.h"
#undef KMED_TARGET
}  // namespace avx2

namespace avx512 {
#define KMED_TARGET __attribute__((target("avx512f,avx512dq")))
inline constexpr Index kBytes = 64;
inline constexpr Index kVectors = 4;
using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));
KMED_TARGET inline Floats multiply_add(const Floats a, const float b, const Floats c) {
  return _mm512_fmadd_ps(a, _mm512_set1_ps(b), c);
}
KMED_TARGET inline Floats lesser(const Floats a, const Floats b) {
  return _mm512_maskz_min_ps(0xffff, a, b);
}
KMED_TARGET inline Floats greater(const Floats a, const Floats b) {
  return _mm512_maskz_max_ps(0xffff, a, b);
}
KMED_TARGET inline Doubles square_root(const Doubles a) { return _mm512_maskz_sqrt_pd(0xff, a); }
KMED_TARGET inline void store_as(const Doubles values, float* const to) {
  _mm256_storeu_ps(to, _mm512_maskz_cvtpd_ps(0xff, values));
}
KMED_TARGET inline void store_as(const Doubles values, int* const to) {
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), _mm512_maskz_cvttpd_epi32(0xff, values));
}
KMED_TARGET inline void store_as(const Floats values, int* const to) {
  _mm512_storeu_si512(to, _mm512_maskz_cvttps_epi32(0xffff, values));
}
KMED_TARGET inline Doubles load_padded(const double* const from, const Index count) {
  return _mm512_mask_loadu_pd(_mm512_set1_pd(kInfinity), static_cast<__mmask8>((1U << count) - 1),
                              from);
}
KMED_TARGET inline Index split_vector(const Doubles keys, const Doubles values, const double pivot,
                                      double* const low, double* const high) {
  const __mmask8 below = _mm512_cmp_pd_mask(keys, _mm512_set1_pd(pivot), _CMP_LT_OQ);
  _mm512_storeu_pd(low, _mm512_mask_compress_pd(values, below, values));
  _mm512_storeu_pd(high, _mm512_mask_compress_pd(values, _knot_mask8(below), values));
  return __builtin_popcount(below);
}
#include "kernels/kernel_exact.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_pairs.h"
#include "kernels/kernel_select.h"
#undef KMED_TARGET
}  // namespace avx512
#endif

struct Kernel {
  std::string name;
  void (*label_exactly)(const ExactJob&, RowSet);
  std::vector<Index> (*label_clear_rows)(const ExactJob&, const FilterCenters&, RowSet);
  double (*select_value)(Span, Span, Index, double*);
  Index (*split_values)(Span, double, double*, double*, Index);
  void (*distances_to_rows)(const arma::mat&, Index, const double*, double*);
};

// The kernels that this processor can run, fastest first.
inline std::vector<Kernel> available_kernels() {
  std::vector<Kernel> kernels;
#ifdef KMED_WIDE_KERNELS
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    kernels.push_back({"avx512", avx512::label_exactly, avx512::label_clear_rows,
                       avx512::select_value, avx512::split_values, avx512::distances_to_rows});
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    kernels.push_back({"avx2", avx2::label_exactly, avx2::label_clear_rows, avx2::select_value,
                       avx2::split_values, avx2::distances_to_rows});
  }
#endif
  kernels.push_back({"portable", portable::label_exactly, portable::label_clear_rows,
                     portable::select_value, portable::split_values, portable::distances_to_rows});
  return kernels;
}

}  // namespace kmed
