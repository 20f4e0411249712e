// One column's limits and the signs of faults, judged by its values alone.
#pragma once

#include "limits/tail.h"
#include "table/inspect.h"

namespace kmed::limits {

// Fewer cells than this are never a group.
inline constexpr Index kLeastGroup = 5;

struct Column {
  double& limit(const int side) { return side > 0 ? high : low; }
  double limit(const int side) const { return side > 0 ? high : low; }

  // Nothing if the column has no values.
  std::optional<Bulk> bulk;
  double low = -kInfinity;
  double high = kInfinity;
};

inline std::vector<double> all_but(std::vector<double> values, const double unwanted) {
  values.erase(std::remove(values.begin(), values.end(), unwanted), values.end());
  return values;
}

// A quick test of whether any one value may be a twentieth of them all.
inline bool may_have_code(const std::vector<double>& values) {
  std::array<Index, 256> counts{};
  for (const double value : values) ++counts[bits_of(value + 0.0) * 0x9e3779b97f4a7c15ULL >> 56U];
  return 20 * *std::max_element(counts.begin(), counts.end()) >= values.size();
}

// Codes are meant to be impossible: they are of another sign or order of size than the column's
// middle, or written in high digits, as 88 and 97 are. A flat fee is neither.
inline bool may_be_real(const double value, const double middle) {
  const bool is_low = std::to_string(value).find_first_of("123456") != std::string::npos;
  return is_low && std::abs(std::log10(value / middle)) < 1;
}

// A code for missing values can be common enough to pass for one end of the bulk, or for its tail.
// It shows itself by lying beyond the limit of all other values.
inline void drop_common_code(std::vector<double>& values, const int side, Selector& selector) {
  const Index last = values.size() - 1;
  for (const Index depth : {values.size() / 20, values.size() / 7}) {
    const double suspect = selector(span_of(values), side > 0 ? last - depth : depth);
    const auto count = static_cast<Index>(std::count(values.begin(), values.end(), suspect));
    if (count < kLeastGroup || 20 * count < values.size() || 2 * count >= values.size()) continue;
    std::vector<double> others = all_but(values, suspect);
    const Bulk bulk(others, selector);
    if (7 * count > values.size() && may_be_real(suspect, bulk.middle)) return;
    if (side * suspect <= side * tail_limit(others, bulk, side, selector)) continue;
    values = std::move(others);
    return;
  }
}

// Whether a column is one value but for a few cells, which would otherwise set its scale. Rare
// counts look the same, but their usual value is 0.
inline bool is_nearly_constant(const std::vector<double>& values, const Bulk& bulk) {
  if (bulk.low < bulk.high || bulk.middle == 0) return false;
  const std::vector<double> others = all_but(values, bulk.middle);
  const bool is_binary = bulk.middle == 1 && all_but(others, 0).empty();
  return !is_binary &&
         static_cast<double>(others.size()) < kRareShare * static_cast<double>(values.size());
}

// `table_cells` counts those of the whole table, and not only of the sample.
inline Column column_limits(const Span cells, const double table_cells, Selector& selector) {
  std::vector<double> values(cells.data, cells.data + cells.size);
  if (!all_finite(arma::mat(values.data(), values.size(), 1, false))) {
    values.erase(std::remove_if(values.begin(), values.end(),
                                [](const double value) { return std::isnan(value); }),
                 values.end());
  }
  if (values.empty()) return {};
  if (may_have_code(values)) {
    for (const int side : {-1, 1}) drop_common_code(values, side, selector);
  }
  Bulk bulk(values, selector);
  if (is_nearly_constant(values, bulk)) {
    // Nothing but its size says how much such a value may vary.
    bulk.width = std::abs(bulk.middle);
    values.clear();
  }
  return {bulk, tail_limit(values, bulk, -1, selector, table_cells),
          tail_limit(values, bulk, 1, selector, table_cells)};
}

// Whether a number is written in nines, as -99 and 999.9 are.
inline bool is_nines(const double value) {
  for (const double shifted : {std::abs(value), 10 * std::abs(value), 100 * std::abs(value)}) {
    double power = 10;
    while (power < shifted) power *= 10;
    if (std::abs(shifted + 1 - power) < 1e-6) return true;
  }
  return false;
}

// The repeated values among a column's far cells that stand alone, with no other value within the
// bulk's width. A measurement would spread, so these may be codes. Up to kMostCodes can stand
// together, as 97, 98 and 99 do. `values` are all of the column's, in ascending order.
inline std::vector<std::vector<double>> isolated_values(const std::vector<Weighted>& values,
                                                        const Column& column) {
  constexpr Index kMostCodes = 3;
  std::vector<std::vector<double>> found;
  for (Index first = 0, last = 0; first < values.size(); first = last) {
    std::vector<double> run;
    double copies = 0;
    do {
      run.push_back(values[last].value);
      copies += values[last++].weight;
    } while (last < values.size() && values[last].value - run.back() <= column.bulk->width);
    const bool is_far = run.front() > column.high || run.back() < column.low;
    const bool repeats = copies >= static_cast<double>(kLeastGroup + run.size() - 1);
    if (is_far && repeats && run.size() <= kMostCodes) found.push_back(run);
  }
  return found;
}

// Whether some values are the column's own with the decimal point moved: moved back, they lie and
// spread as its bulk does. A bulk that spans over a factor of 2 would take in too much by chance.
inline bool have_shifted_decimals(std::vector<double> values, const Bulk& bulk) {
  constexpr double kMostSpan = 2;
  const double span = bulk.high / bulk.low;
  if (!(span > 1 / kMostSpan && span < kMostSpan)) return false;
  const double power = std::round(std::log10(median(span_of(values)) / bulk.middle));
  if (!std::isfinite(power) || power == 0) return false;
  for (double& value : values) value /= std::pow(10, power);
  Selector selector;
  const Bulk moved(values, selector);
  return moved.middle >= bulk.low && moved.middle <= bulk.high && moved.width > bulk.width / 3 &&
         moved.width < 3 * bulk.width;
}

}  // namespace kmed::limits
