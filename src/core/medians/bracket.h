// A summary of many values that answers quantile queries near their middle.
//
// It weighs the values below an interval and on its two ends, and keeps those strictly inside.
// So any mass that falls in the interval is answered exactly, and one outside it is known to be
// outside. Ties on an end cost no memory.
#pragma once

#include "medians/select.h"

namespace kmed {

class Bracket {
 public:
  // An unset bracket covers no mass.
  Bracket() = default;
  Bracket(const double low, const double high)
      : low_(low),
        high_(high),
        past_low_(std::nextafter(low, kInfinity)),
        past_high_(std::nextafter(high, kInfinity)) {}

  bool is_set() const { return low_ <= high_; }
  double low() const { return low_; }
  double high() const { return high_; }

  // The masses under the low end, up to it, under the high end, up to it, and in all.
  double below_low() const { return below_.value(); }
  double upto_low() const { return below_low() + at_low_.value(); }
  double below_high() const { return upto_low() + inside_.value(); }
  double upto_high() const { return below_high() + at_high_.value(); }
  double total() const { return total_.value(); }

  bool covers(const double mass) const { return mass >= below_low() && mass < upto_high(); }
  bool has_inside() const { return !values_.empty(); }
  // How many numbers it holds.
  Index stored() const { return values_.size() + weights_.size() + removed_.size(); }
  // Taking weights out leaves rounding behind, which matters once most of the mass has gone.
  bool is_worn() const { return 4 * total() < most_; }
  void reserve(const Index count, const bool weighted) {
    values_.reserve(count);
    weights_.reserve(weighted ? count : 0);
  }

  // The value of a covered mass.
  double at(const double mass, Selector& selector) const {
    if (mass < upto_low()) return low_;
    if (mass >= below_high() || !has_inside()) return high_;
    return selector.at_mass(kept(), mass - upto_low(), span_of(removed_));
  }

  Level low_end() const { return {low_, below_low(), upto_low()}; }
  Level high_end() const {
    return low_ < high_ ? Level{high_, below_high(), upto_high()} : low_end();
  }

  // Nothing if the mass is not covered.
  std::optional<Level> level_at(const double mass, Selector& selector) const {
    if (!covers(mass)) return std::nullopt;
    const double value = at(mass, selector);
    if (value == low_ || value == high_) return value == low_ ? low_end() : high_end();
    const Level held = selector.level_of(kept(), value);
    const Level gone = selector.level_of(span_of(removed_), value);
    return Level{value, upto_low() + held.below - gone.below, upto_low() + held.upto - gone.upto};
  }

  // The end at which an interpolated median stands, if it leans on a value outside the interval.
  std::optional<Level> exposed_end() const {
    const double mass = Middle(total(), Estimator::upper_median).upper;
    if (!covers(mass) || (mass >= upto_low() && mass < below_high())) return std::nullopt;
    const Level end = mass < upto_low() ? low_end() : high_end();
    const Interpolation line(total(), end);
    return line.leans() && !covers(line.neighbour_mass()) ? std::optional(end) : std::nullopt;
  }

  void add(const Span values, Selector& selector) { record(values, 1, selector); }

  // Takes out values that were added.
  void remove(const Span values, Selector& selector) { record(values, -1, selector); }

  // The same values summarised over an interval within this one.
  Bracket narrowed(const double low, const double high, Selector& selector) const {
    Bracket part(low, high);
    part.below_ = below_;
    (low == low_ ? part.at_low_ : part.below_).add(at_low_.value());
    if (high == high_) (low == high ? part.at_low_ : part.at_high_).add(at_high_.value());
    part.add(kept(), selector);
    part.remove(span_of(removed_), selector);
    part.total_ = total_;
    part.most_ = most_;
    return part;
  }

  // Keeps at most this share of the mass on each side of the middle.
  void tighten(const double share, Selector& selector) {
    const double low = at(total() * (0.5 - share), selector);
    *this = narrowed(low, at(total() * (0.5 + share), selector), selector);
  }

 private:
  Span kept() const {
    return {values_.data(), values_.size(), weights_.empty() ? nullptr : weights_.data()};
  }

  void record(const Span values, const double sign, Selector& selector) {
    if (values.size == 0) return;
    total_.add(sign * mass_of(values));
    if (values.weights != nullptr) most_ = std::max(most_, total());
    const Split by_low = selector.split(values, low_);
    below_.add(sign * mass_of(by_low.below));
    const Span covered = selector.split(by_low.rest, past_high_).below;
    const Split by_tie = selector.split(covered, past_low_);
    at_low_.add(sign * mass_of(by_tie.below));
    const Split by_high = selector.split(by_tie.rest, high_);
    at_high_.add(sign * mass_of(by_high.rest));
    const Span inside = by_high.below;
    inside_.add(sign * mass_of(inside));
    if (inside.weights == nullptr)
      return append(sign > 0 ? values_ : removed_, inside.data, inside.size);
    append(values_, inside.data, inside.size);
    append(weights_, inside.weights, inside.size);
    std::for_each(weights_.end() - inside.size, weights_.end(),
                  [sign](double& weight) { weight *= sign; });
  }

  // Growing by an eighth, where std::vector would double, keeps the promised peak memory.
  static void append(std::vector<double>& list, const double* const from, const Index count) {
    const Index needed = list.size() + count;
    if (needed > list.capacity()) list.reserve(needed + needed / 8 + 16);
    list.insert(list.end(), from, from + count);
  }

  double low_ = 0;
  double high_ = -1;
  double past_low_ = 0;
  double past_high_ = 0;
  Mass below_;
  Mass at_low_;
  Mass inside_;
  Mass at_high_;
  Mass total_;
  // The greatest total so far, if there are weights. Counts don't round.
  double most_ = 0;
  // The values inside. Those taken out are in `removed_`, or here again with a negative weight.
  std::vector<double> values_;
  std::vector<double> weights_;
  std::vector<double> removed_;
};

}  // namespace kmed
