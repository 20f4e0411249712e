// A summary of many values that answers rank queries near their middle.
//
// It counts the values below an interval and on its two ends, and keeps those strictly inside.
// The counts are exact, so any rank that falls in the interval is answered exactly, and a rank
// outside it is known to be outside. Ties on an end cost no memory.
#pragma once

#include "base/base.h"

#include "medians/select.h"

namespace kmed {

class Bracket {
 public:
  // An unset bracket covers no rank.
  Bracket() = default;
  Bracket(const double low, const double high)
      : low_(low),
        high_(high),
        past_low_(std::nextafter(low, kInfinity)),
        past_high_(std::nextafter(high, kInfinity)) {}

  bool is_set() const { return low_ <= high_; }
  double low() const { return low_; }
  double high() const { return high_; }

  // The numbers of values under the low end, up to it, under the high end and up to it.
  Index below_low() const { return added_.below - removed_.below; }
  Index upto_low() const { return below_low() + added_.at_low - removed_.at_low; }
  Index below_high() const { return upto_low() + added_.inside.size() - removed_.inside.size(); }
  Index upto_high() const { return below_high() + added_.at_high - removed_.at_high; }

  bool covers(const Index rank) const { return rank >= below_low() && rank < upto_high(); }
  Index stored() const { return added_.inside.size() + removed_.inside.size(); }
  void reserve(const Index count) { added_.inside.reserve(count); }

  // The value of a covered rank.
  double at(const Index rank, Selector& selector) const {
    if (rank < upto_low()) return low_;
    if (rank >= below_high()) return high_;
    return selector(span_of(added_.inside), rank - upto_low(), span_of(removed_.inside));
  }

  void add(const Span values, Selector& selector) { record(values, selector, added_); }

  // Takes out values that were added.
  void remove(const Span values, Selector& selector) { record(values, selector, removed_); }

  // The same values summarised over an interval within this one.
  Bracket narrowed(const double low, const double high, Selector& selector) const {
    Bracket part(low, high);
    part.added_.below = low == low_ ? below_low() : upto_low();
    if (low == low_) part.added_.at_low = upto_low() - below_low();
    if (high == high_)
      (low == high ? part.added_.at_low : part.added_.at_high) += upto_high() - below_high();
    part.add(span_of(added_.inside), selector);
    part.remove(span_of(removed_.inside), selector);
    return part;
  }

 private:
  struct Tally {
    Index below = 0;
    Index at_low = 0;
    Index at_high = 0;
    std::vector<double> inside;
  };

  void record(const Span values, Selector& selector, Tally& tally) const {
    const Split by_low = selector.split(values, low_);
    const Span covered = selector.split(by_low.rest, past_high_).below;
    const Split by_tie = selector.split(covered, past_low_);
    const Split by_high = selector.split(by_tie.rest, high_);
    tally.below += by_low.below.size;
    tally.at_low += by_tie.below.size;
    tally.at_high += by_high.rest.size;
    const Span inside = by_high.below;
    // Growing by an eighth, where std::vector would double, keeps the promised peak memory.
    const Index needed = tally.inside.size() + inside.size;
    if (needed > tally.inside.capacity()) tally.inside.reserve(needed + needed / 8 + 16);
    tally.inside.insert(tally.inside.end(), inside.data, inside.data + inside.size);
  }

  double low_ = 0;
  double high_ = -1;
  double past_low_ = 0;
  double past_high_ = 0;
  Tally added_;
  Tally removed_;
};

}  // namespace kmed
