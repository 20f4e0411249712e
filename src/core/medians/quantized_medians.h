// One cluster's medians in a band of quantized columns.
//
// A median's code is the median of the codes, which vectors find for a whole panel in a few passes.
// The median itself is then selected among the few values that have that code.
#pragma once

#include "base/base.h"

#include "medians/membership.h"
#include "medians/quantized_table.h"
#include "medians/select.h"

namespace kmed {

// Each thread has one, and keeps its memory between steps.
class QuantizedMedians {
 public:
  // Counts have 16 bits.
  static constexpr Index kMostRows = UINT16_MAX;

  // Weights go with neither missing values nor an interpolated median.
  QuantizedMedians(const Data& data, const Membership& members, const Estimator estimator,
                   const Kernel& kernel)
      : data_(data), members_(members), estimator_(estimator), kernel_(kernel), selector_(kernel) {}

  // Moves centre h to its cluster's medians, in the columns where that has values.
  void update(const Band& band, const Index h, arma::mat& centers) {
    rows_.resize(members_.size(h));
    std::uint32_t* next = rows_.data();
    members_.for_each_row(h, [&](const Index row) { *next++ = static_cast<std::uint32_t>(row); });
    if (is_weighted()) weigh_rows();
    for (const Panel& panel : band) {
      gather(panel);
      const Values found =
          estimator_ == Estimator::interpolated_median ? interpolated(panel) : medians(panel);
      for (Index c = 0; c < panel.width; ++c) {
        if (!std::isnan(found[c])) centers.at(h, panel.columns[c].number) = found[c];
      }
    }
  }

 private:
  using Values = std::array<double, kPanelColumns>;

  // Each column's quantile is among the values whose codes match in `bits`, at `mass` of theirs.
  struct Sought {
    CodeRow code;
    Code bits;
    Values mass;
  };

  bool is_weighted() const { return !data_.weights.is_empty(); }

  // Whole numbers that add up to about 2^63. Their sums are exact, and rounding all of them stays
  // within kWeightTolerance.
  void weigh_rows() {
    Mass total;
    for (const Index row : rows_) total.add(data_.weights[row]);
    masses_.resize(rows_.size());
    std::transform(rows_.begin(), rows_.end(), masses_.begin(), [&](const Index row) {
      return static_cast<std::uint64_t>(std::rint(data_.weights[row] / total.value() * 0x1p63));
    });
  }

  // The rows are scattered, so each is asked for well before its turn.
  void gather(const Panel panel) {
    constexpr Index kLead = 128;
    const Index count = rows_.size();
    if (codes_.size() < count + kCodePadding) codes_.resize(count + kCodePadding);
    CodeRow* const codes = codes_.data();
    const std::uint32_t* const rows = rows_.data();
#pragma GCC unroll 4
    for (Index i = 0; i < count; ++i) {
      if (i + kLead < count) __builtin_prefetch(&panel[rows[i + kLead]]);
      codes[i] = panel[rows[i]];
    }
    std::fill_n(codes + count, kCodePadding, CodeRow{} + kNoCode);
  }

  // Here and below, NaN for a column without values.
  Values medians(const Panel& panel) {
    const Middle middle(1, estimator_);
    const auto at_share = [&](const double share) {
      return quantiles(
          panel, is_weighted() ? seek_by_weight(share) : seek_by_rank(ranks(counts(), share)));
    };
    Values upper = at_share(middle.upper);
    const Values lower = middle.lower < middle.upper ? at_share(middle.lower) : upper;
    std::transform(lower.begin(), lower.end(), upper.begin(), upper.begin(), midpoint);
    return upper;
  }

  Values interpolated(const Panel& panel) {
    const CountRow count = counts();
    CountRow rank = count / 2;
    const auto middle = levels(panel, rank);
    bool leans = false;
    for (Index c = 0; c < panel.width; ++c) {
      const Interpolation line(count[c], middle[c]);
      if (line.leans()) rank[c] = static_cast<std::uint16_t>(line.neighbour_mass());
      leans = leans || line.leans();
    }
    const auto neighbour = leans ? levels(panel, rank) : middle;
    Values values{};
    for (Index c = 0; c < panel.width; ++c) {
      const Interpolation line(count[c], middle[c]);
      values[c] = line.leans() ? line.towards(neighbour[c]) : middle[c].value;
    }
    return values;
  }

  std::array<Level, kPanelColumns> levels(const Panel& panel, const CountRow rank) {
    const Sought sought = seek_by_rank(rank);
    const Values values = quantiles(panel, sought);
    std::array<Level, kPanelColumns> found{};
    for (Index c = 0; c < panel.width; ++c) {
      const Level within = selector_.level_of(span_of(values_[c]), values[c]);
      const double before = rank[c] - sought.mass[c];
      found[c] = {values[c], before + within.below, before + within.upto};
    }
    return found;
  }

  Values quantiles(const Panel& panel, const Sought& sought) {
    fetch_candidates(panel, sought);
    Values values{};
    for (Index c = 0; c < panel.width; ++c) {
      const Span candidates{values_[c].data(), values_[c].size(),
                            is_weighted() ? weights_[c].data() : nullptr};
      values[c] =
          candidates.size == 0 ? arma::datum::nan : selector_.at_mass(candidates, sought.mass[c]);
    }
    return values;
  }

  CountRow counts() const {
    return data_.has_missing ? kernel_.count_codes(codes_.data(), rows_.size())
                             : CountRow{} + static_cast<std::uint16_t>(rows_.size());
  }

  static CountRow ranks(CountRow count, const double share) {
    for (Index c = 0; c < kPanelColumns; ++c)
      count[c] = static_cast<std::uint16_t>(share * count[c]);
    return count;
  }

  Sought seek_by_rank(const CountRow rank) const {
    const RankedCodes found = kernel_.select_codes(codes_.data(), rows_.size(), rank);
    Sought sought{found.code, ~0, {}};
    for (Index c = 0; c < kPanelColumns; ++c) sought.mass[c] = rank[c] - found.below[c];
    return sought;
  }

  // Vectors of weights would be four times as long, so one pass weighs bins of codes instead.
  Sought seek_by_weight(const double share) {
    constexpr unsigned kBinCodes = 32;
    bins_.assign(kCodeCount / kBinCodes, {});
    for (Index i = 0; i < rows_.size(); ++i) {
      const std::uint64_t mass = masses_[i];
#pragma GCC unroll 8
      for (Index c = 0; c < kPanelColumns; ++c)
        bins_[static_cast<std::uint16_t>(codes_[i][c]) / kBinCodes][c] += mass;
    }
    Sought sought{{}, static_cast<Code>(-kBinCodes), {}};
    for (Index c = 0; c < kPanelColumns; ++c) {
      auto mass = static_cast<std::uint64_t>(share * 0x1p63);
      Index bin = 0;
      while (bins_[bin][c] <= mass) mass -= bins_[bin++][c];
      sought.code[c] = static_cast<Code>(bin * kBinCodes);
      sought.mass[c] = static_cast<double>(mass);
    }
    return sought;
  }

  void fetch_candidates(const Panel& panel, const Sought& sought) {
    kernel_.find_codes(codes_.data(), rows_.size(), sought.code, sought.bits, cells_);
    for (Index c = 0; c < panel.width; ++c) {
      values_[c].clear();
      weights_[c].clear();
    }
    for (const std::uint32_t cell : cells_) {
      const Index i = cell / kPanelColumns;
      const Index c = cell % kPanelColumns;
      if (c >= panel.width) continue;
      values_[c].push_back(data_.x.at(rows_[i], panel.columns[c].number));
      if (is_weighted()) weights_[c].push_back(static_cast<double>(masses_[i]));
    }
  }

  const Data& data_;
  const Membership& members_;
  Estimator estimator_;
  const Kernel& kernel_;
  Selector selector_;
  // The cluster's rows.
  RowList rows_;
  std::vector<std::uint64_t> masses_;
  std::vector<CodeRow> codes_;
  std::vector<std::array<std::uint64_t, kPanelColumns>> bins_;
  // The candidates.
  std::vector<std::uint32_t> cells_;
  std::array<std::vector<double>, kPanelColumns> values_;
  std::array<std::vector<double>, kPanelColumns> weights_;
};

}  // namespace kmed
