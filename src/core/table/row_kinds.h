// Which rows of a matrix are the same.
#pragma once

#include "base/base.h"

#include <unordered_map>

#include "base/random.h"
#include "table/value_counts.h"

namespace kmed {

// Numbers the different rows of a matrix in the order in which they are met.
class RowCatalogue {
 public:
  explicit RowCatalogue(const arma::mat& x) : x_(x) {}

  Index number(const Index row) {
    std::uint64_t hash = 0;
    for (Index j = 0; j < x_.n_cols; ++j) hash = hash_value(hash, x_.at(row, j));
    const auto [first, last] = numbers_.equal_range(hash);
    for (auto entry = first; entry != last; ++entry) {
      if (same(rows_[entry->second], row)) return entry->second;
    }
    numbers_.emplace(hash, rows_.size());
    rows_.push_back(row);
    return rows_.size() - 1;
  }

  // The first row met of each kind.
  const std::vector<Index>& rows() const { return rows_; }

 private:
  bool same(const Index a, const Index b) const {
    for (Index j = 0; j < x_.n_cols; ++j) {
      const bool both_missing = std::isnan(x_.at(a, j)) && std::isnan(x_.at(b, j));
      if (x_.at(a, j) != x_.at(b, j) && !both_missing) return false;
    }
    return true;
  }

  const arma::mat& x_;
  std::unordered_multimap<std::uint64_t, Index> numbers_;
  std::vector<Index> rows_;
};

// The places in `rows` of those that may have a copy among them. The first few columns tell most
// rows apart, so the others are read only for the rows that are left.
inline std::vector<Index> possible_copies(const arma::mat& x, const std::vector<Index>& rows) {
  std::vector<std::pair<Index, std::uint64_t>> open(rows.size());
  for (Index i = 0; i < rows.size(); ++i) open[i] = {i, 0};
  const auto key = [](const auto& item) { return static_cast<double>(item.second >> 11U); };
  for (Index j = 0, last = 2; j < x.n_cols; last *= 4) {
    for (; j < std::min<Index>(last, x.n_cols); ++j) {
      for (auto& [i, hash] : open) hash = hash_value(hash, x.at(rows[i], j));
    }
    ValueCounts counts(open.size());
    for (const auto& item : open) counts.add(key(item));
    if (counts.kinds() == open.size()) return {};
    open.erase(std::remove_if(open.begin(), open.end(),
                              [&](const auto& item) { return counts.count(key(item)) == 1; }),
               open.end());
  }
  std::vector<Index> places(open.size());
  for (Index i = 0; i < open.size(); ++i) places[i] = open[i].first;
  return places;
}

// For each of the `rows`, a number that it shares with its copies; or nothing if all differ.
inline std::vector<Index> row_kinds(const arma::mat& x, const std::vector<Index>& rows) {
  const std::vector<Index> open = possible_copies(x, rows);
  if (open.empty()) return {};
  RowCatalogue catalogue(x);
  std::vector<Index> kinds(rows.size(), SIZE_MAX);
  for (const Index i : open) kinds[i] = catalogue.number(rows[i]);
  Index next = catalogue.rows().size();
  for (Index& kind : kinds) kind = kind == SIZE_MAX ? next++ : kind;
  return kinds;
}

}  // namespace kmed
