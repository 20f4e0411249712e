// The kernels are compiled once for each instruction set. This chooses one set at run time.
#pragma once

#include "base/base.h"

#include <string>

#include "kernels/set_portable.h"

// GCC on Windows misaligns wide vectors on the stack, so it gets the 128-bit kernel alone.
#if defined(__x86_64__) && !defined(_WIN32)
#define KMED_WIDE_KERNELS
#include "kernels/set_avx2.h"
#include "kernels/set_avx512.h"
#endif

namespace kmed {

struct Kernel {
  std::string name;
  decltype(&portable::label_exactly) label_exactly;
  decltype(&portable::label_clear_rows) label_clear_rows;
  decltype(&portable::select_value) select_value;
  decltype(&portable::split_values) split_values;
  decltype(&portable::distances_to_rows) distances_to_rows;
  decltype(&portable::pair_rows) pair_rows;
  decltype(&portable::cheapest_node) cheapest_node;
  decltype(&portable::cheapest_groups) cheapest_groups;
  decltype(&portable::encode_values) encode_values;
  decltype(&portable::count_codes) count_codes;
  decltype(&portable::select_codes) select_codes;
  decltype(&portable::find_codes) find_codes;
};

#define KMED_FUNCTIONS(set)                                                             \
  set::label_exactly, set::label_clear_rows, set::select_value, set::split_values,      \
      set::distances_to_rows, set::pair_rows, set::cheapest_node, set::cheapest_groups, \
      set::encode_values, set::count_codes, set::select_codes, set::find_codes

// The kernels that this processor can run, fastest first.
inline std::vector<Kernel> available_kernels() {
  std::vector<Kernel> kernels;
#ifdef KMED_WIDE_KERNELS
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
    kernels.push_back({"avx512", KMED_FUNCTIONS(avx512)});
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    kernels.push_back({"avx2", KMED_FUNCTIONS(avx2)});
#endif
  kernels.push_back({"portable", KMED_FUNCTIONS(portable)});
  return kernels;
}

}  // namespace kmed
