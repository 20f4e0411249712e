// Large blocks of fresh memory.
#pragma once

#include "base/base.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace kmed {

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
