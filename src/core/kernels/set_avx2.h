// The kernels for AVX2. set_portable.h says what each operation does.
#pragma once

#include "base/base.h"

#include <immintrin.h>

#include "kernels/jobs.h"

namespace kmed::avx2 {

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

KMED_TARGET inline void store_some(const Doubles values, const Index count, double* const to) {
  if (count >= 4) return _mm256_storeu_pd(to, values);
  for (Index i = 0; i < count; ++i) to[i] = values[i];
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

template <class Place>
KMED_TARGET inline Doubles pick(const double* const from, const Place* const places) {
  return Doubles{from[places[0]], from[places[1]], from[places[2]], from[places[3]]};
}

KMED_TARGET inline Doubles look_up(const Lookup table, const int* const places) {
  return pick(table.values, places);
}

#include "kernels/kernel_all.h"

}  // namespace kmed::avx2
