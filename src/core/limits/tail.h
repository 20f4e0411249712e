// How far one column's own values reach.
//
// Past the column's bulk, values are of two kinds. Its own tail thins out steadily, like that of a
// Gaussian or as slowly as a power. Faults are about as common at any order of size. Both are
// fitted, and the limit stands where faults become the likelier kind. So it is far out in a clean
// or skewed column, and moves in as faults grow many.
#pragma once

#include "medians/select.h"

namespace kmed::limits {

// The bulk leaves out this share at each end.
inline constexpr double kTailShare = 0.15;
// No limit is nearer to the bulk than this many of its widths: 4.1 deviations for a Gaussian.
inline constexpr double kLeastReach = 1.5;
// The faults that a column is taken to have when it shows none.
inline constexpr double kLeastFaults = 0.05;
// The log likelihood that the first fault must gain over a heavier tail.
inline constexpr double kFaultCost = 2;

// A table of more cells than this has so many more chances to reach a limit by itself. Its columns
// are taken to have fewer faults, by the square of the ratio: the fitted tail has its own error.
inline constexpr double kUsualCells = 1e5;

struct Bulk {
  // `values` are at least one, and none is missing.
  Bulk(const std::vector<double>& values, Selector& selector) : count(values.size()) {
    const auto skipped =
        static_cast<Index>(std::lround(kTailShare * static_cast<double>(values.size())));
    low = selector(span_of(values), skipped);
    middle = selector(span_of(values), values.size() / 2);
    high = selector(span_of(values), values.size() - 1 - skipped);
    width = high - low;
    if (width > 0) return;
    // Where the bulk is one value, the nearer of the others show the size of a step.
    std::vector<double> gaps;
    for (const double value : values) {
      if (value != middle) gaps.push_back(std::abs(value - middle));
    }
    if (!gaps.empty()) width = selector(span_of(gaps), (gaps.size() - 1) / 4);
  }

  // `side` is 1 for the upper end, and -1 for the lower.
  double end(const int side) const { return side > 0 ? high : low; }

  Index count;
  double low;
  double middle;
  double high;
  double width;
};

// The values past the bulk on one side, as z: 1 plus the number of widths past it.
struct Tail {
  Tail(const std::vector<double>& values, const Bulk& bulk, const int side, Selector& selector) {
    const double end = bulk.end(side);
    const Span past = side > 0
                          ? selector.split(span_of(values), std::nextafter(end, kInfinity)).rest
                          : selector.split(span_of(values), end).below;
    double count = 0;
    double logs = 0;
    double product = 1;
    double roots = 0;
    double steps = 0;
    double squares = 0;
    for (Index i = 0; i < past.size; ++i) {
      const double z = 1 + std::min(std::abs(past.data[i] - end) / bulk.width, 1e40);
      if (z > 1 + kLeastReach) {
        far_logs.push_back(std::log(z));
        continue;
      }
      ++count;
      roots += 2 * (std::sqrt(z) - 1);
      steps += z - 1;
      squares += (z * z - 1) / 2;
      if ((product *= z) > 1e200) logs += std::log(std::exchange(product, 1));
    }
    near = count;
    sums = {logs + std::log(product), roots, steps, squares};
  }

  static constexpr std::array<double, 4> kPowers{0, 0.5, 1, 2};

  std::vector<double> far_logs;
  // The values within the least reach: their number, and for each of kPowers their sum of
  // (z^power - 1) / power, which at 0 is log z.
  double near = 0;
  std::array<double, 4> sums{};
};

// A tail in which (z^power - 1) / power is exponential, among faults that are even in log z.
class TailMixture {
 public:
  // It is fitted by expectation-maximisation, with one of Tail::kPowers.
  TailMixture(const Tail& tail, const Index kind) : power_(Tail::kPowers[kind]) {
    const std::vector<double>& far = tail.far_logs;
    const double near = tail.near;
    const double near_sum = tail.sums[kind];
    for (const double log_z : far) span_ = std::max(span_, 1 + log_z - nearest());
    set(near, near_sum, static_cast<double>(far.size()));
    std::vector<double> places(far.size());
    std::transform(far.begin(), far.end(), places.begin(), [&](double z) { return box_cox(z); });
    for (int step = 0; step < kSteps && !far.empty(); ++step) {
      const double before = faults_;
      refit(far, places, near, near_sum);
      if (std::abs(faults_ - before) < kLeastChange * std::max(faults_, kLeastFaults)) break;
    }
    evidence_ = near * std::log(count_ / mean_) - near_sum / mean_ + power_ * tail.sums[0] -
                kFaultCost * std::min(faults_, 1.0);
    for (const double log_z : far) evidence_ += std::log(own_density(log_z) + fault_density());
  }

  double evidence() const { return evidence_; }

  // The limit, in widths past the bulk. In a large table, a far value or two are no evidence.
  double reach(const double cells) const {
    constexpr double kStride = 0.02;
    const double rarity = std::min(1.0, kUsualCells / cells);
    const double faults = std::max(faults_ + std::log10(rarity), kLeastFaults * rarity * rarity);
    double log_z = nearest();
    while (own_density(log_z) > faults / span_ && log_z < 100) log_z += kStride;
    return std::expm1(log_z);
  }

 private:
  static constexpr int kSteps = 20;
  static constexpr double kLeastChange = 0.003;

  static double nearest() { return std::log1p(kLeastReach); }

  double box_cox(const double log_z) const {
    return power_ == 0 ? log_z : (std::exp(power_ * log_z) - 1) / power_;
  }

  // Both count values for each unit of log z.
  double own_density(const double log_z) const {
    return count_ / mean_ * std::exp(power_ * log_z - box_cox(log_z) / mean_);
  }
  double fault_density() const { return std::max(faults_, kLeastFaults) / span_; }

  // One imaginary value of a Gaussian's tail steadies the fit of a few.
  void set(const double count, const double sum, const double faults) {
    constexpr double kGaussianExcess = 0.25;
    count_ = count + 1;
    mean_ = (sum + box_cox(std::log1p(kGaussianExcess))) / count_;
    faults_ = faults;
  }

  // `places` are the box_cox() of the `far` values.
  void refit(const std::vector<double>& far, const std::vector<double>& places, double count,
             double sum) {
    const double odds = fault_density() * mean_ / count_;
    double faults = 0;
    for (Index i = 0; i < far.size(); ++i) {
      const double share =
          1 / (1 + odds * std::exp(std::min(places[i] / mean_ - power_ * far[i], 50.0)));
      count += share;
      sum += share > 1e-15 ? share * places[i] : 0;
      faults += 1 - share;
    }
    set(count, sum, faults);
  }

  double power_;
  double span_ = 1;
  double count_ = 0;
  double mean_ = 0;
  double faults_ = 0;
  double evidence_ = 0;
};

// The limit on one side of some values, in a table of so many cells. That of a constant is
// infinite.
inline double tail_limit(const std::vector<double>& values, const Bulk& bulk, const int side,
                         Selector& selector, const double cells = 1) {
  if (!(bulk.width > 0 && bulk.width < kInfinity)) return side * kInfinity;
  const Tail tail(values, bulk, side, selector);
  TailMixture best(tail, 0);
  for (Index kind = 1; kind < Tail::kPowers.size(); ++kind) {
    const TailMixture other(tail, kind);
    if (other.evidence() > best.evidence()) best = other;
  }
  // A handful of values can have a narrow bulk by chance.
  const double widening = 1 + std::pow(8 / static_cast<double>(bulk.count), 2);
  return bulk.end(side) + side * best.reach(cells) * widening * bulk.width;
}

}  // namespace kmed::limits
