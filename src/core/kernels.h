// Compiles the labeling kernels once for each instruction set, and chooses one at run time.
#pragma once

#include "base.h"

#include <string>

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
  // Scaled centres, one a column, padded to whole groups with copies of the last.
  const arma::mat& centers;
  Metric metric;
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

namespace portable {
#define KMED_TARGET
inline constexpr Index kBytes = 16;
inline constexpr Index kVectors = 2;
using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));
inline Floats multiply_add(const Floats a, const float b, const Floats c) { return a * b + c; }
#include "kernel_exact.h"
#include "kernel_filter.h"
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
#include "kernel_exact.h"
#include "kernel_filter.h"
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
#include "kernel_exact.h"
#include "kernel_filter.h"
#undef KMED_TARGET
}  // namespace avx512
#endif

struct Kernel {
  std::string name;
  void (*label_exactly)(const ExactJob&, RowSet);
  std::vector<Index> (*label_clear_rows)(const ExactJob&, const FilterCenters&, RowSet);
};

// The kernels that this processor can run, fastest first.
inline std::vector<Kernel> available_kernels() {
  std::vector<Kernel> kernels;
#ifdef KMED_WIDE_KERNELS
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    kernels.push_back({"avx512", avx512::label_exactly, avx512::label_clear_rows});
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    kernels.push_back({"avx2", avx2::label_exactly, avx2::label_clear_rows});
  }
#endif
  kernels.push_back({"portable", portable::label_exactly, portable::label_clear_rows});
  return kernels;
}

}  // namespace kmed
