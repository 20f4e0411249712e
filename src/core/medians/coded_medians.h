// One cluster's medians in a band of coded columns.
//
// A median's code is the median of the codes, which vectors find for a whole panel in a few passes.
// The median itself is then selected among the few values that have that code.
#pragma once

#include "base/base.h"

#include "medians/coded_table.h"
#include "medians/membership.h"
#include "medians/select.h"

namespace kmed {

// Each thread has one, and keeps its memory between steps.
class CodedMedians {
 public:
  // Counts have 16 bits.
  static constexpr Index kMostRows = UINT16_MAX;

  CodedMedians(const Data& data, const Membership& members, const Estimator estimator,
               const Kernel& kernel)
      : data_(data), members_(members), estimator_(estimator), kernel_(kernel), selector_(kernel) {}

  // Moves centre h to its cluster's medians, in the columns where that has values.
  void update(const Band& band, const Index h, arma::mat& centers) {
    rows_.resize(members_.size(h));
    std::uint32_t* next = rows_.data();
    members_.for_each_row(h, [&](const Index row) { *next++ = static_cast<std::uint32_t>(row); });
    for (const Panel& panel : band) {
      gather(panel);
      const CountRow total = data_.has_missing
                                 ? kernel_.count_codes(codes_.data(), rows_.size())
                                 : CountRow{} + static_cast<std::uint16_t>(rows_.size());
      const Values upper = at_ranks(panel, total / 2, total);
      const Values lower = estimator_ == Estimator::midpoint_median
                               ? at_ranks(panel, (total - 1) / 2, total)
                               : upper;
      for (Index c = 0; c < panel.width; ++c) {
        if (total[c] == 0) continue;
        centers.at(h, panel.columns[c].number) =
            lower[c] == upper[c] ? upper[c] : midpoint(lower[c], upper[c]);
      }
    }
  }

 private:
  using Values = std::array<double, kPanelColumns>;

  void gather(const Panel panel) {
    const Index count = rows_.size();
    if (codes_.size() < count + kCodePadding) codes_.resize(count + kCodePadding);
    CodeRow* const codes = codes_.data();
    const std::uint32_t* const rows = rows_.data();
#pragma GCC unroll 4
    for (Index i = 0; i < count; ++i) codes[i] = panel[rows[i]];
    std::fill_n(codes + count, kCodePadding, CodeRow{} + kNoCode);
  }

  // Columns whose `total` is 0 get 0.
  Values at_ranks(const Panel& panel, const CountRow rank, const CountRow total) {
    const RankedCodes found = kernel_.select_codes(codes_.data(), rows_.size(), rank);
    kernel_.find_codes(codes_.data(), rows_.size(), found.code, cells_);
    for (std::vector<double>& list : candidates_) list.clear();
    for (const std::uint32_t cell : cells_) {
      const Index c = cell % kPanelColumns;
      if (c < panel.width)
        candidates_[c].push_back(data_.x.at(rows_[cell / kPanelColumns], panel.columns[c].number));
    }
    Values values{};
    for (Index c = 0; c < panel.width; ++c) {
      if (total[c] > 0) values[c] = selector_(span_of(candidates_[c]), rank[c] - found.below[c]);
    }
    return values;
  }

  const Data& data_;
  const Membership& members_;
  Estimator estimator_;
  const Kernel& kernel_;
  Selector selector_;
  RowList rows_;
  std::vector<CodeRow> codes_;
  std::vector<std::uint32_t> cells_;
  std::array<std::vector<double>, kPanelColumns> candidates_;
};

}  // namespace kmed
