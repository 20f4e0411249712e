// Exact medians of values that are spread over workers.
//
// A worker answers with landmarks: a few of its values in an interval, each with exact counts of
// its values below and up to it. Summed over workers, they bound any value's overall rank, which
// gives a far narrower interval that surely holds the median. The interval closes in a few rounds,
// and ties only help, since a tied value is one landmark.
#pragma once

#include "medians/bracket.h"

namespace kmed {

// In ascending order, from minus to plus infinity.
using Landmarks = std::vector<Level>;

struct Interval {
  double low;
  double high;
};

inline double inside_middle(const Bracket& bracket) {
  return (bracket.upto_low() + bracket.below_high()) / 2;
}

// Appends the inside value at `mass`, and to either side those that halve the rest in turn.
inline void mark_inside(const Bracket& bracket, const double mass, const int levels,
                        Selector& selector, Landmarks& marks) {
  if (levels == 0 || !(bracket.upto_low() < bracket.below_high())) return;
  const bool is_inside = mass >= bracket.upto_low() && mass < bracket.below_high();
  const double value = bracket.at(is_inside ? mass : inside_middle(bracket), selector);
  if (value == bracket.high()) return;
  const Bracket left = bracket.narrowed(bracket.low(), value, selector);
  const Bracket right = bracket.narrowed(value, bracket.high(), selector);
  mark_inside(left, inside_middle(left), levels - 1, selector, marks);
  marks.push_back(right.low_end());
  mark_inside(right, inside_middle(right), levels - 1, selector, marks);
}

// A worker's answer for a bracket on its values.
inline Landmarks find_landmarks(const Bracket& bracket, const double first_mass, const int levels,
                                Selector& selector) {
  Landmarks marks{{-kInfinity, 0, 0}, bracket.low_end()};
  mark_inside(bracket, first_mass, levels, selector, marks);
  if (bracket.high() > bracket.low()) marks.push_back(bracket.high_end());
  marks.push_back({kInfinity, bracket.total(), bracket.total()});
  return marks;
}

// All workers' answers about one cluster and column.
class RankBounds {
 public:
  // A worker's later answers join its earlier ones.
  void add(const Index worker, const Landmarks& marks) {
    for (const Level& mark : marks) values_.push_back(mark.value);
    if (worker == answers_.size()) {
      total_ += marks.back().upto;
      return answers_.push_back(marks);
    }
    Landmarks joined;
    std::set_union(marks.begin(), marks.end(), answers_[worker].begin(), answers_[worker].end(),
                   std::back_inserter(joined),
                   [](const Level& a, const Level& b) { return a.value < b.value; });
    answers_[worker] = std::move(joined);
  }

  double total() const { return total_; }

  // The narrowest interval known to hold the value of this mass.
  Interval locate(const double target) {
    std::sort(values_.begin(), values_.end());
    const auto past_low =
        std::partition_point(values_.begin(), values_.end(),
                             [&](const double value) { return most_below(value) <= target; });
    const auto high = std::partition_point(values_.begin(), values_.end(), [&](const double value) {
      return least_upto(value) <= target;
    });
    return {*(past_low - 1), *high};
  }

  // Nothing if some worker has not said how much of its mass is below the value and up to it.
  std::optional<Level> level_of(const double value) const {
    for (const Landmarks& marks : answers_) {
      const auto next = first_from(marks, value);
      if (next->value > value && next->below > next[-1].upto) return std::nullopt;
    }
    return Level{value, most_below(value), least_upto(value)};
  }

 private:
  // The first landmark at or above a value. The last is infinite, so there is one.
  static Landmarks::const_iterator first_from(const Landmarks& marks, const double value) {
    return std::partition_point(marks.begin(), marks.end(),
                                [=](const Level& mark) { return mark.value < value; });
  }

  double most_below(const double value) const {
    double count = 0;
    for (const Landmarks& marks : answers_) count += first_from(marks, value)->below;
    return count;
  }

  double least_upto(const double value) const {
    double count = 0;
    for (const Landmarks& marks : answers_) {
      const auto above = std::partition_point(
          marks.begin(), marks.end(), [=](const Level& mark) { return mark.value <= value; });
      count += above[-1].upto;
    }
    return count;
  }

  std::vector<Landmarks> answers_;
  std::vector<double> values_;
  double total_ = 0;
};

}  // namespace kmed
