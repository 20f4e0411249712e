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

// A number for each cluster, padded to a multiple of kLookupStep.
struct Lookup {
  const double* values;
  Index size;
};

inline constexpr Index kLookupStep = 16;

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
  // The scaled centres, one a row, padded to a multiple of kLookupStep.
  arma::mat exact;
  // A score is off by less than this times |x|^2 / 4 + |c|^2 / 2.
  float error_rate = 0;
  // The largest squared norm.
  float largest = 0;
};

// A code stands for a value, and is below kCodeCount. A panel holds the codes of some columns.
using Code = std::int16_t;
inline constexpr Code kCodeCount = 1 << 14;
inline constexpr Code kNoCode = INT16_MAX;
inline constexpr Index kPanelColumns = 8;
using CodeRow = Code __attribute__((vector_size(16)));
using CountRow = std::uint16_t __attribute__((vector_size(16)));
// The rows of kNoCode that follow a list of codes: one vector of the widest kernel.
inline constexpr Index kCodePadding = 4;

struct RankedCodes {
  CodeRow code;
  // How many codes are lower.
  CountRow below;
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

// How an interval divides some values: the masses below it and on its ends, and how many lie
// inside.
struct Sifted {
  double below;
  double at_low;
  double at_high;
  Index inside;
};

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
using Codes = Code __attribute__((vector_size(kBytes)));
using Counts = std::uint16_t __attribute__((vector_size(kBytes)));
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
inline Floats narrow(const Doubles a, const Doubles b) {
  return Floats{static_cast<float>(a[0]), static_cast<float>(a[1]), static_cast<float>(b[0]),
                static_cast<float>(b[1])};
}
inline bool any_negative(const Floats a) { return std::min({a[0], a[1], a[2], a[3]}) < 0; }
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
inline Doubles look_up(const Lookup table, const int* const places) {
  return Doubles{table.values[places[0]], table.values[places[1]]};
}
inline Codes repeat(const CodeRow row) { return row; }
inline Counts count_less(const Counts counts, const Codes a, const Codes b) {
  return counts - reinterpret_cast<Counts>(a < b);
}
inline std::uint32_t equal_lanes(const Codes a, const Codes b) {
  const Codes bits = (a == b) & Codes{1, 2, 4, 8, 16, 32, 64, 128};
  std::array<std::uint64_t, 2> halves;
  std::memcpy(halves.data(), &bits, sizeof bits);
  // The product's top quarter is the sum of the four quarters.
  return static_cast<std::uint32_t>(((halves[0] | halves[1]) * 0x0001000100010001U) >> 48U);
}
#include "kernels/kernel_codes.h"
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
using Codes = Code __attribute__((vector_size(kBytes)));
using Counts = std::uint16_t __attribute__((vector_size(kBytes)));
KMED_TARGET inline Floats multiply_add(const Floats a, const float b, const Floats c) {
  return _mm256_fmadd_ps(a, _mm256_set1_ps(b), c);
}
KMED_TARGET inline Floats lesser(const Floats a, const Floats b) { return _mm256_min_ps(a, b); }
KMED_TARGET inline Floats greater(const Floats a, const Floats b) { return _mm256_max_ps(a, b); }
KMED_TARGET inline Doubles square_root(const Doubles a) { return _mm256_sqrt_pd(a); }
KMED_TARGET inline Floats narrow(const Doubles a, const Doubles b) {
  return _mm256_set_m128(_mm256_cvtpd_ps(b), _mm256_cvtpd_ps(a));
}
KMED_TARGET inline bool any_negative(const Floats a) { return _mm256_movemask_ps(a) != 0; }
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
KMED_TARGET inline Doubles look_up(const Lookup table, const int* const places) {
  return Doubles{table.values[places[0]], table.values[places[1]], table.values[places[2]],
                 table.values[places[3]]};
}
KMED_TARGET inline Codes repeat(const CodeRow row) {
  return reinterpret_cast<Codes>(_mm256_broadcastsi128_si256(reinterpret_cast<__m128i>(row)));
}
KMED_TARGET inline Counts count_less(const Counts counts, const Codes a, const Codes b) {
  return counts - reinterpret_cast<Counts>(a < b);
}
KMED_TARGET inline std::uint32_t equal_lanes(const Codes a, const Codes b) {
  const auto equal = reinterpret_cast<__m256i>(a == b);
  return _mm_movemask_epi8(
      _mm_packs_epi16(_mm256_castsi256_si128(equal), _mm256_extracti128_si256(equal, 1)));
}
#include "kernels/kernel_codes.h"
#include "kernels/kernel_exact.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_pairs.h"
#include "kernels/kernel_select.h"
#undef KMED_TARGET
}  // namespace avx2

namespace avx512 {
#define KMED_TARGET __attribute__((target("avx512f,avx512dq,avx512bw")))
inline constexpr Index kBytes = 64;
inline constexpr Index kVectors = 4;
using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));
using Codes = Code __attribute__((vector_size(kBytes)));
using Counts = std::uint16_t __attribute__((vector_size(kBytes)));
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
KMED_TARGET inline Floats narrow(const Doubles a, const Doubles b) {
  return _mm512_maskz_insertf32x8(0xffff, _mm512_castps256_ps512(_mm512_maskz_cvtpd_ps(0xff, a)),
                                  _mm512_maskz_cvtpd_ps(0xff, b), 1);
}
KMED_TARGET inline bool any_negative(const Floats a) {
  return _mm512_movepi32_mask(reinterpret_cast<__m512i>(a)) != 0;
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
// A shuffle serves 16 entries, and a few shuffles are quicker than eight loads.
KMED_TARGET inline Doubles look_up(const Lookup table, const int* const places) {
  const __m512i index = _mm512_maskz_cvtepi32_epi64(
      0xff, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(places)));
  if (table.size > 4 * kLookupStep) {
    const double* const at = table.values;
    return Doubles{at[places[0]], at[places[1]], at[places[2]], at[places[3]],
                   at[places[4]], at[places[5]], at[places[6]], at[places[7]]};
  }
  Doubles found = _mm512_permutex2var_pd(_mm512_loadu_pd(table.values), index,
                                         _mm512_loadu_pd(table.values + 8));
  for (Index first = kLookupStep; first < table.size; first += kLookupStep) {
    const Doubles next = _mm512_permutex2var_pd(_mm512_loadu_pd(table.values + first), index,
                                                _mm512_loadu_pd(table.values + first + 8));
    found =
        _mm512_mask_mov_pd(found, _mm512_cmpge_epi64_mask(index, _mm512_set1_epi64(first)), next);
  }
  return found;
}
KMED_TARGET inline Codes repeat(const CodeRow row) {
  return reinterpret_cast<Codes>(
      _mm512_maskz_broadcast_i32x4(0xffff, reinterpret_cast<__m128i>(row)));
}
KMED_TARGET inline Counts count_less(const Counts counts, const Codes a, const Codes b) {
  return a < b ? counts + 1 : counts;
}
KMED_TARGET inline std::uint32_t equal_lanes(const Codes a, const Codes b) {
  return _mm512_cmpeq_epi16_mask(reinterpret_cast<__m512i>(a), reinterpret_cast<__m512i>(b));
}
#include "kernels/kernel_codes.h"
#include "kernels/kernel_exact.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_pairs.h"
#include "kernels/kernel_select.h"
#undef KMED_TARGET
}  // namespace avx512
#endif

#define KMED_KERNEL(set)                                                                   \
  Kernel {                                                                                 \
#set, set::label_exactly, set::label_clear_rows, set::select_value, set::split_values, \
        set::sift_values, set::distances_to_rows, set::count_codes, set::select_codes,     \
        set::find_codes                                                                    \
  }
struct Kernel {
  std::string name;
  decltype(&portable::label_exactly) label_exactly;
  decltype(&portable::label_clear_rows) label_clear_rows;
  decltype(&portable::select_value) select_value;
  decltype(&portable::split_values) split_values;
  decltype(&portable::sift_values) sift_values;
  decltype(&portable::distances_to_rows) distances_to_rows;
  decltype(&portable::count_codes) count_codes;
  decltype(&portable::select_codes) select_codes;
  decltype(&portable::find_codes) find_codes;
};

// The kernels that this processor can run, fastest first.
inline std::vector<Kernel> available_kernels() {
  std::vector<Kernel> kernels;
#ifdef KMED_WIDE_KERNELS
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
    kernels.push_back(KMED_KERNEL(avx512));
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    kernels.push_back(KMED_KERNEL(avx2));
#endif
  kernels.push_back(KMED_KERNEL(portable));
  return kernels;
}

}  // namespace kmed
