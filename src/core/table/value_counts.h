// Counts how often each value occurs.
#pragma once

#include "base/random.h"

namespace kmed {

// A hash table in one block of memory, which is many times as quick as the standard maps.
class ValueCounts {
 public:
  // It starts with room for `expected` different values, and grows. None may be NaN.
  explicit ValueCounts(const Index expected = 64) {
    Index size = 4;
    while (size <= 4 * expected) size *= 2;
    slots_.resize(size, {0, 0});
  }

  // Returns the new count.
  double add(const double value, const double amount = 1) {
    if (4 * kinds_ >= slots_.size()) grow();
    Weighted& slot = slots_[place_of(value)];
    kinds_ += static_cast<Index>(slot.weight == 0);
    slot = {value, slot.weight + amount};
    return slot.weight;
  }

  double count(const double value) const { return slots_[place_of(value)].weight; }
  Index kinds() const { return kinds_; }

  // The values that occur at least so often, with their counts, in ascending order.
  std::vector<Weighted> sorted(const double least = 1) const {
    std::vector<Weighted> found;
    std::copy_if(slots_.begin(), slots_.end(), std::back_inserter(found),
                 [=](const Weighted& slot) { return slot.weight >= least; });
    std::sort(found.begin(), found.end(),
              [](const Weighted& a, const Weighted& b) { return a.value < b.value; });
    return found;
  }

 private:
  void grow() {
    for (const Weighted& slot : std::exchange(slots_, std::vector<Weighted>(4 * slots_.size()))) {
      if (slot.weight > 0) slots_[place_of(slot.value)] = slot;
    }
  }

  // Most slots stay empty, so the probing ends.
  Index place_of(const double value) const {
    const Index mask = slots_.size() - 1;
    Index place = mix_bits(bits_of(value + 0.0)) & mask;
    while (slots_[place].weight > 0 && slots_[place].value != value) place = (place + 1) & mask;
    return place;
  }

  std::vector<Weighted> slots_;
  Index kinds_ = 0;
};

}  // namespace kmed
