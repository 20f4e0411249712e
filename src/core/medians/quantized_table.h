// A copy of the data as codes, stored row by row, at two bytes a cell. A lower code means a lower
// value.
//
// Columns come in panels of eight, and a band of four panels fills a line of the cache. So reading
// one cluster's rows of a band wastes no memory traffic, however the rows are scattered.
#pragma once

#include "base/base.h"

#include <memory>
#include <optional>

#include "base/executor.h"
#include "base/random.h"
#include "medians/select.h"

namespace kmed {

// A quantizer is chosen from this many of a column's values.
inline constexpr Index kQuantizerSample = 128;

inline std::vector<double> quantizer_sample(const Span column) {
  std::vector<double> sample;
  sample.reserve(kQuantizerSample);
  const Index stride = column.size / kQuantizerSample;
  for (Index i = 0; i < kQuantizerSample; ++i) {
    const double value = column.data[i * stride + mix_bits(i) % stride];
    if (!std::isnan(value)) sample.push_back(value);
  }
  return sample;
}

// The chance that two values of a sample have the same code.
inline double clash_rate(const std::vector<double>& sample, const Quantizer quantizer,
                         const Kernel& kernel) {
  std::array<int, kQuantizerSample> codes;
  kernel.encode_values(span_of(sample), quantizer, codes.data());
  std::array<std::uint8_t, kCodeCount> seen{};
  double pairs = 0;
  for (Index i = 0; i < sample.size(); ++i) pairs += seen[codes[i]]++;
  return 2 * pairs / static_cast<double>(sample.size() * sample.size());
}

// Spreads the codes evenly over twice the span of a sample's middle 90%, which outliers don't
// stretch. Nothing if many values would share a code, since those are each fetched from memory.
// The column has at least kQuantizerSample values.
inline std::optional<Quantizer> choose_quantizer(const Span column, const Kernel& kernel) {
  constexpr double kMostClashes = 0.01;
  const std::vector<double> sample = quantizer_sample(column);
  if (sample.empty()) return std::nullopt;
  Selector selector(kernel);
  const Index tail = sample.size() / 20;
  const double low = selector(span_of(sample), tail);
  const double span = selector(span_of(sample), sample.size() - 1 - tail) - low;
  const Quantizer quantizer{low - span / 2, kCodeCount / (2 * span)};
  const bool is_usable = std::isfinite(quantizer.origin) && std::isnormal(quantizer.scale);
  if (!is_usable || clash_rate(sample, quantizer, kernel) > kMostClashes) return std::nullopt;
  return quantizer;
}

struct QuantizedColumn {
  // Its number in the data.
  Index number;
  Quantizer quantizer;
};

struct Panel {
  const QuantizedColumn* columns;
  Index width;
  CodeRow* codes;
  Index stride;

  CodeRow& operator[](const Index row) const { return codes[row * stride]; }
};

using Band = std::vector<Panel>;

class QuantizedTable {
 public:
  // Leaves out the columns that codes would not tell apart.
  QuantizedTable(const arma::mat& x, const Kernel& kernel, const Executor& executor)
      : has_(x.n_cols, false) {
    choose_columns(x, kernel, executor);
    lay_out(x.n_rows);
    executor.run(shared_out(x.n_rows, kChunkRows), static_cast<double>(x.n_elem),
                 [&](const Chunk rows) {
                   for (const Band& band : bands_) {
                     for (const Panel& panel : band) encode(x, rows, panel, kernel);
                   }
                 });
  }

  bool has(const Index j) const { return has_[j]; }
  const std::vector<Band>& bands() const { return bands_; }

 private:
  static constexpr Index kBandPanels = 4;
  static constexpr Index kChunkRows = 1024;

  struct alignas(kBandPanels * sizeof(CodeRow)) Line {
    CodeRow parts[kBandPanels];
  };

  void choose_columns(const arma::mat& x, const Kernel& kernel, const Executor& executor) {
    std::vector<std::optional<Quantizer>> quantizers(x.n_cols);
    executor.run(x.n_cols, static_cast<double>(x.n_cols) * 1e4, [&](const Index j) {
      quantizers[j] = choose_quantizer({x.colptr(j), x.n_rows}, kernel);
    });
    for (Index j = 0; j < x.n_cols; ++j) {
      has_[j] = quantizers[j].has_value();
      if (has_[j]) columns_.push_back({j, *quantizers[j]});
    }
  }

  void lay_out(const Index n) {
    const Index panels = ceil_div(columns_.size(), kPanelColumns);
    const Index lines = ceil_div(panels * n, kBandPanels);
    lines_.reset(new Line[lines]);
    prefer_huge_pages(lines_.get(), lines * sizeof(Line));
    bands_.resize(ceil_div(panels, kBandPanels));
    for (Index p = 0; p < panels; ++p) {
      const Index band = p / kBandPanels;
      bands_[band].push_back({&columns_[p * kPanelColumns],
                              std::min(kPanelColumns, columns_.size() - p * kPanelColumns),
                              reinterpret_cast<CodeRow*>(&lines_[band * n]) + p % kBandPanels,
                              std::min(kBandPanels, panels - band * kBandPanels)});
    }
  }

  // A short panel repeats its last column.
  static void encode(const arma::mat& x, const Chunk rows, const Panel panel,
                     const Kernel& kernel) {
    std::array<std::array<int, kChunkRows + kLineValues>, kPanelColumns> codes;
    for (Index c = 0; c < kPanelColumns; ++c) {
      const QuantizedColumn column = panel.columns[std::min(c, panel.width - 1)];
      kernel.encode_values({x.colptr(column.number) + rows.first, rows.size()}, column.quantizer,
                           codes[c].data());
    }
    for (Index i = 0; i < rows.size(); ++i) {
      const auto at = [&](const Index c) { return static_cast<Code>(codes[c][i]); };
      panel[rows.first + i] = CodeRow{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
    }
  }

  std::vector<bool> has_;
  std::vector<QuantizedColumn> columns_;
  std::unique_ptr<Line[]> lines_;
  std::vector<Band> bands_;
};

}  // namespace kmed
