// The kernels for AVX-512. set_portable.h says what each operation does.
//
// Full masks stand in for the plain intrinsics, in which GCC 12 sees uninitialised values.
#pragma once

#include "base/base.h"

#include <immintrin.h>

#include "kernels/jobs.h"

namespace kmed::avx512 {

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

KMED_TARGET inline void store_some(const Doubles values, const Index count, double* const to) {
  _mm512_mask_storeu_pd(to, static_cast<__mmask8>((1U << std::min<Index>(count, 8)) - 1), values);
}

KMED_TARGET inline Index split_vector(const Doubles keys, const Doubles values, const double pivot,
                                      double* const low, double* const high) {
  const __mmask8 below = _mm512_cmp_pd_mask(keys, _mm512_set1_pd(pivot), _CMP_LT_OQ);
  _mm512_storeu_pd(low, _mm512_mask_compress_pd(values, below, values));
  _mm512_storeu_pd(high, _mm512_mask_compress_pd(values, _knot_mask8(below), values));
  return __builtin_popcount(below);
}

template <class Place>
KMED_TARGET inline Doubles pick(const double* const from, const Place* const places) {
  return Doubles{from[places[0]], from[places[1]], from[places[2]], from[places[3]],
                 from[places[4]], from[places[5]], from[places[6]], from[places[7]]};
}

// A shuffle serves 16 entries, and a few shuffles are quicker than eight loads.
KMED_TARGET inline Doubles look_up(const Lookup table, const int* const places) {
  if (table.size > 4 * kLookupStep) return pick(table.values, places);
  const __m512i index = _mm512_maskz_cvtepi32_epi64(
      0xff, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(places)));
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

#include "kernels/kernel_all.h"

}  // namespace kmed::avx512
