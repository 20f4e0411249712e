// A summary of many values that answers rank queries near their middle.
//
// It counts the values below an interval and on its two ends, and keeps those strictly inside.
// The counts are exact, so any rank that falls in the interval is answered exactly, and a rank
// outside it is known to be outside. Ties on an end cost no memory.
#pragma once

#include "base.h"

#include "membership.h"
#include "select.h"

namespace kmed {

class Bracket {
 public:
  // An unset bracket covers no rank, and ignores updates.
  Bracket() = default;
  Bracket(const double low, const double high) : low_(low), high_(high) {}

  bool is_set() const { return low_ <= high_; }
  double low() const { return low_; }
  double high() const { return high_; }

  // The numbers of values under the low end, up to it, under the high end and up to it.
  Index below_low() const { return below_; }
  Index upto_low() const { return below_ + at_low_; }
  Index below_high() const { return upto_low() + inside_.size() - removed_.size(); }
  Index upto_high() const { return below_high() + at_high_; }

  bool covers(const Index rank) const { return is_set() && rank >= below_low() && rank < upto_high(); }
  Index stored() const { return inside_.size() + removed_.size(); }
  void reserve(const Index count) { inside_.reserve(count); }

  // The value of a covered rank.
  double at(const Index rank) {
    if (rank < upto_low()) return low_;
    if (rank >= below_high()) return high_;
    return select(span_of(inside_), rank - upto_low(), span_of(removed_));
  }

  // Adds a run of a column. `scratch` has room for the run.
  void add(const double* const column, const Run run, double* const scratch) {
    const double* const values = column + run.base;
    const double low = low_;
    const double high = high_;
    Index from_low = 0;
    Index kept = 0;
    for (Index i = 0; i < run.count; ++i) {
      const double value = values[run.offsets[i]];
      const auto reaches_low = static_cast<Index>(value >= low);
      scratch[kept] = value;
      from_low += reaches_low;
      kept += reaches_low - static_cast<Index>(value > high);
    }
    below_ += run.count - from_low;
    add_covered({scratch, kept});
  }

  void add(const double value) { update(value, 1, inside_); }

  // Takes out a value that was added.
  void remove(const double value) { update(value, std::numeric_limits<Index>::max(), removed_); }

  // The same values summarised over an interval within this one.
  Bracket narrowed(const double low, const double high) const {
    Bracket part(low, high);
    part.below_ = below_;
    part.count(low_, at_low_);
    for (const double value : inside_) part.add(value);
    for (const double value : removed_) part.remove(value);
    part.count(high_, at_high_);
    return part;
  }

 private:
  void add_covered(const Span values) {
    Index at_low = 0;
    Index inside = 0;
    for (Index i = 0; i < values.size; ++i) {
      const double value = values.data[i];
      const auto over_low = static_cast<Index>(value > low_);
      values.data[inside] = value;
      at_low += 1 - over_low;
      inside += over_low & static_cast<Index>(value < high_);
    }
    at_low_ += at_low;
    at_high_ += values.size - inside - at_low;
    inside_.insert(inside_.end(), values.data, values.data + inside);
  }

  // Counts a value that is not strictly inside. Unsigned sums wrap, so the largest Index is -1.
  void count(const double value, const Index times) {
    below_ += value < low_ ? times : 0;
    at_low_ += value == low_ ? times : 0;
    at_high_ += value == high_ && value != low_ ? times : 0;
  }

  void update(const double value, const Index times, std::vector<double>& list) {
    const auto reaches_low = static_cast<Index>(value >= low_);
    below_ += times & (reaches_low - 1);
    if ((reaches_low & static_cast<Index>(value <= high_)) == 0) return;
    if (value == low_ || value == high_) return count(value, times);
    // Growing by an eighth, where std::vector would double, keeps the promised peak memory.
    if (list.size() == list.capacity()) list.reserve(list.size() + list.size() / 8 + 16);
    list.push_back(value);
  }

  double low_ = 0;
  double high_ = -1;
  Index below_ = 0;
  Index at_low_ = 0;
  Index at_high_ = 0;
  std::vector<double> inside_;
  std::vector<double> removed_;
};

}  // namespace kmed
