// Sorting is most of a fence's cost. Spreading the distances over buckets first leaves little to
// compare.
#pragma once

#include "base/base.h"

namespace kmed {

// Even steps in the logarithm of a distance, for which its bits serve.
class DistanceBuckets {
 public:
  // They cover three times the span of a few of the items, and the outermost take the rest.
  explicit DistanceBuckets(const std::vector<Weighted>& items) {
    std::array<std::int64_t, 16> few;
    for (Index i = 0; i < few.size(); ++i) few[i] = bits(items[i * items.size() / few.size()]);
    std::sort(few.begin(), few.end());
    const std::int64_t span = few[14] - few[1];
    origin_ = few[1] - span;
    while ((3 * span >> shift_) > 4 * static_cast<std::int64_t>(items.size())) ++shift_;
    last_ = 3 * span >> shift_;
  }

  Index count() const { return last_ + 1; }
  Index of(const Weighted& item) const {
    return std::min(std::max<std::int64_t>(bits(item) - origin_, 0) >> shift_, last_);
  }

 private:
  // Without the last few, so that no sum above overflows.
  static std::int64_t bits(const Weighted& item) {
    return static_cast<std::int64_t>(bits_of(item.value)) >> 4;
  }

  std::int64_t origin_;
  std::int64_t last_;
  int shift_ = 0;
};

// Quick for items that are nearly in order.
inline void insertion_sort(std::vector<Weighted>& items) {
  for (Index i = 1; i < items.size(); ++i) {
    const Weighted item = items[i];
    Index place = i;
    for (; place > 0 && item.value < items[place - 1].value; --place)
      items[place] = items[place - 1];
    items[place] = item;
  }
}

inline void sort_distances(std::vector<Weighted>& items) {
  constexpr Index kFew = 24;
  if (items.size() <= kFew) return insertion_sort(items);
  const DistanceBuckets buckets(items);
  std::vector<std::uint32_t> next(buckets.count(), 0);
  std::vector<Index> crowded;
  for (const Weighted& item : items) {
    if (next[buckets.of(item)]++ == kFew) crowded.push_back(buckets.of(item));
  }
  std::uint32_t total = 0;
  for (std::uint32_t& count : next) total += std::exchange(count, total);
  std::vector<Weighted> sorted(items.size());
  for (const Weighted& item : items) sorted[next[buckets.of(item)]++] = item;
  for (const Index b : crowded) {
    std::sort(sorted.begin() + (b == 0 ? 0 : next[b - 1]), sorted.begin() + next[b],
              [](const Weighted& left, const Weighted& right) { return left.value < right.value; });
  }
  insertion_sort(sorted);
  // Handing the vector over instead would strand the old one's memory with another thread.
  std::copy(sorted.begin(), sorted.end(), items.begin());
}

}  // namespace kmed
