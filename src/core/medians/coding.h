// A column's values as short codes in the same order: a lower code means a lower value.
#pragma once

#include "base/base.h"

#include <optional>

#include "base/random.h"
#include "kernels/kernels.h"

namespace kmed {

class Coding {
 public:
  static constexpr Index kSampled = 128;

  // Spreads the codes evenly over twice the span of a sample's middle 90%, which outliers don't
  // stretch. Nothing if many values would share a code, since those are each fetched from memory.
  // The column has at least kSampled values.
  static std::optional<Coding> of(const Span column) {
    constexpr double kMostClashes = 0.01;
    const std::vector<double> sample = sorted_sample(column);
    if (sample.empty()) return std::nullopt;
    const Index tail = sample.size() / 20;
    const double span = sample[sample.size() - 1 - tail] - sample[tail];
    const Coding coding(sample[tail] - span / 2, kCodeCount / (2 * span));
    const bool is_sound = std::isfinite(coding.origin_) && std::isnormal(coding.scale_);
    if (!is_sound || coding.clash_rate(sample) > kMostClashes) return std::nullopt;
    return coding;
  }

  // No step of this can reverse an order, however it rounds.
  Code operator()(const double value) const {
    const double place = std::min(std::max(0.0, (value - origin_) * scale_), kCodeCount - 1.0);
    return std::isnan(value) ? kNoCode : static_cast<Code>(place);
  }

 private:
  Coding(const double origin, const double scale) : origin_(origin), scale_(scale) {}

  static std::vector<double> sorted_sample(const Span column) {
    std::vector<double> sample;
    const Index stride = column.size / kSampled;
    for (Index i = 0; i < kSampled; ++i) {
      const double value = column.data[i * stride + mix_bits(i) % stride];
      if (!std::isnan(value)) sample.push_back(value);
    }
    std::sort(sample.begin(), sample.end());
    return sample;
  }

  // The chance that two values have the same code.
  double clash_rate(const std::vector<double>& sorted) const {
    Index pairs = 0;
    for (Index i = 1, run = 0; i < sorted.size(); ++i, pairs += run)
      run = (*this)(sorted[i]) == (*this)(sorted[i - 1]) ? run + 1 : 0;
    return 2 * static_cast<double>(pairs) / static_cast<double>(sorted.size() * sorted.size());
  }

  double origin_;
  double scale_;
};

}  // namespace kmed
