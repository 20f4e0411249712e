// The kernels are compiled once for each instruction set. This chooses one set at run time.
#pragma once

#include "base/executor.h"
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
  decltype(&portable::pair_rows) pair_rows;
  decltype(&portable::cheapest_node) cheapest_node;
  decltype(&portable::cheapest_groups) cheapest_groups;
};

#define KMED_FUNCTIONS(set)                                                                        \
  set::label_exactly, set::label_clear_rows, set::select_value, set::split_values, set::pair_rows, \
      set::cheapest_node, set::cheapest_groups

// Threads, and the kernel that they use. A kernel alone makes an engine of one thread.
struct Engine : Executor {
  Engine(Kernel chosen, Executor threads = Executor())
      : Executor(std::move(threads)), kernel(std::move(chosen)) {}

  Kernel kernel;
};

// The kernels that this processor can run, fastest first.
inline std::vector<Kernel> available_kernels() {
  std::vector<Kernel> kernels;
#ifdef KMED_WIDE_KERNELS
  if (__builtin_cpu_supports("avx512dq")) kernels.push_back({"avx512", KMED_FUNCTIONS(avx512)});
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    kernels.push_back({"avx2", KMED_FUNCTIONS(avx2)});
#endif
  kernels.push_back({"portable", KMED_FUNCTIONS(portable)});
  return kernels;
}

}  // namespace kmed
