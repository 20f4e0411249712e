// limits = "auto", on a sample. vignette("bad-cells") gives the reasons.
#pragma once

#include "base/executor.h"
#include "limits/association.h"
#include "table/value_counts.h"

namespace kmed::limits {

// A group has this many standard errors more far cells than the other columns lead one to expect.
inline constexpr double kGroupErrors = 3;

struct Found {
  // The lows in one row and the highs in another.
  arma::mat limits;
  // Wider where the far cells may be a cluster, which only a search for the clusters can tell.
  arma::mat lenient;
  // Which rows have a cell beyond the limits.
  std::vector<bool> suspects;
};

class Finder {
 public:
  // `rows` has one point a row, and is a sample of a table of so many `cells`. The user's table has
  // `width` columns. Those that `are_levels` get no limits.
  Finder(const arma::mat& rows, const double cells, const Index width,
         const std::vector<bool>& are_levels, const Engine& engine)
      : rows_(rows), width_(width), executor_(engine), columns_(rows.n_cols) {
    std::vector<Selector> selectors(engine.threads_for(rows.n_cols), Selector(engine.kernel));
    for_each_column([&](const Index j) {
      columns_[j] =
          column_limits({rows.colptr(j), rows.n_rows}, cells, selectors[Executor::thread()]);
      if (j < are_levels.size() && are_levels[j]) columns_[j] = {columns_[j].bulk};
    });
  }

  Found run() && {
    // Once one column is widened, a row may no longer be mostly outlying, and then counts as
    // evidence in the others.
    bool has_suspects = count_outlying();
    if (has_suspects) find_codes();
    for (int pass = 0; pass < 3 && has_suspects && admit_associated(); ++pass)
      has_suspects = count_outlying();
    Found found{arma::mat(2, rows_.n_cols), {}, {outlying_.begin(), outlying_.end()}};
    for (Index j = 0; j < rows_.n_cols; ++j)
      found.limits.col(j) = {columns_[j].low, columns_[j].high};
    found.lenient = found.limits;
    if (has_suspects) admit_groups(found.lenient);
    return found;
  }

 private:
  template <class Task>
  void for_each_column(const Task& task) const {
    executor_.run(rows_.n_cols, 20.0 * static_cast<double>(rows_.n_elem), task);
  }

  // Returns whether any column has enough outlying cells for a group.
  bool count_outlying() {
    std::vector<std::vector<Index>> beyond(rows_.n_cols);
    for_each_column([&](const Index j) {
      const double* const values = rows_.colptr(j);
      const double low = columns_[j].low;
      const double high = columns_[j].high;
      for (Index i = 0; i < rows_.n_rows; ++i) {
        if (values[i] < low || values[i] > high) beyond[j].push_back(i);
      }
    });
    outlying_.assign(rows_.n_rows, 0);
    Index most = 0;
    for (const std::vector<Index>& column : beyond) {
      for (const Index i : column) ++outlying_[i];
      most = std::max(most, column.size());
    }
    return most >= kLeastGroup;
  }

  // One isolated value is a code. A few side by side could be a small cluster in a rounded column,
  // so one of them must also be written in nines, or stand isolated in another column.
  void find_codes() {
    std::vector<std::vector<std::vector<double>>> runs(rows_.n_cols);
    for_each_column([&](const Index j) {
      if (!columns_[j].bulk) return;
      // Only values near a limit can be the neighbours of those beyond it.
      const double width = columns_[j].bulk->width;
      const arma::vec values = rows_.unsafe_col(j);
      const arma::vec outer =
          values(arma::find(values < columns_[j].low + width || values > columns_[j].high - width));
      ValueCounts counts(outer.n_elem);
      for (const double value : outer) counts.add(value);
      runs[j] = isolated_values(counts.sorted(), columns_[j]);
    });
    std::map<double, Index> columns_with;
    for (const auto& column : runs) {
      for (const auto& run : column) {
        for (const double value : run) ++columns_with[value];
      }
    }
    const auto looks_like_code = [&](const double value) {
      return is_nines(value) || columns_with[value] > 1;
    };
    for (const auto& column : runs) {
      for (const auto& run : column) {
        if (run.size() == 1 || std::any_of(run.begin(), run.end(), looks_like_code))
          codes_.insert(run.begin(), run.end());
      }
    }
  }

  bool is_code(const double value) const { return is_nines(value) || codes_.count(value) > 0; }

  // The rows beyond one limit, nearest first, without codes, misplaced decimal points and
  // rows that are mostly outlying.
  std::vector<Index> suspects(const Index j, const int side) const {
    const double* const column = rows_.colptr(j);
    std::vector<Index> found;
    for (Index i = 0; i < rows_.n_rows; ++i) {
      const bool is_beyond = side * column[i] > side * columns_[j].limit(side);
      if (is_beyond && 2 * outlying_[i] <= width_ && !is_code(column[i])) found.push_back(i);
    }
    if (found.size() >= kLeastGroup &&
        have_shifted_decimals(values_of(found, j), *columns_[j].bulk))
      return {};
    // Rows that tie go by their other cells, so that their order in the table cannot matter.
    std::sort(found.begin(), found.end(), [&](const Index a, const Index b) {
      return column[a] != column[b] ? side * column[a] < side * column[b]
                                    : hash_row(rows_, a, 8) < hash_row(rows_, b, 8);
    });
    return found;
  }

  std::vector<double> values_of(const std::vector<Index>& group, const Index j) const {
    std::vector<double> values(group.size());
    std::transform(group.begin(), group.end(), values.begin(),
                   [&](const Index i) { return rows_.at(i, j); });
    return values;
  }

  // The limit of a column that had only these rows.
  double limit_around(const std::vector<Index>& group, const Index j, const int side) const {
    const std::vector<double> values = values_of(group, j);
    Selector selector;
    Bulk bulk(values, selector);
    bulk.width = std::max(bulk.width, columns_[j].bulk->width);
    bulk.count = columns_[j].bulk->count;
    return tail_limit(values, bulk, side, selector);
  }

  // Widens the limits around rows that are associated with another column. Returns whether there
  // were any.
  bool admit_associated() {
    const Association association(rows_, columns_);
    std::atomic<bool> widened{false};
    for_each_column([&](const Index j) {
      for (const int side : {-1, 1}) {
        std::vector<Index> group = suspects(j, side);
        if (group.size() < kLeastGroup) continue;
        group.resize(association.leading(group, j));
        if (group.empty()) continue;
        columns_[j].limit(side) = limit_around(group, j, side);
        widened = true;
      }
    });
    return widened;
  }

  // A code is one value, so the commonest counts once.
  double count_differing(const std::vector<Index>& group, const Index j) const {
    ValueCounts counts(group.size());
    double most = 1;
    for (const Index i : group) most = std::max(most, counts.add(rows_.at(i, j)));
    return static_cast<double>(group.size()) + 1 - most;
  }

  // The suspects up to the end of their densest interval, if that is too dense for faults, which
  // spread over orders of size. Ties count once.
  std::vector<Index> up_to_mode(std::vector<Index> group, const Index j, const int side) const {
    std::vector<double> logs;
    logs.reserve(group.size());
    for (const Index i : group)
      logs.push_back(std::log(side * (rows_.at(i, j) - columns_[j].bulk->middle)));
    std::vector<double> places = logs;
    places.erase(std::unique(places.begin(), places.end()), places.end());
    const auto count = static_cast<double>(places.size());
    std::pair<double, double> best{
        std::log(kAssociationOdds * count * static_cast<double>(rows_.n_cols)), -kInfinity};
    for (Index size = kLeastGroup; size <= places.size(); size += 1 + size / 4) {
      for (Index last = size - 1; last < places.size(); ++last) {
        const double share =
            (places[last] - places[last + 1 - size]) / (1 + places.back() - places[0]);
        best = std::max(best, {surplus(static_cast<double>(size - 1), count, share), places[last]});
      }
    }
    group.resize(std::upper_bound(logs.begin(), logs.end(), best.second) - logs.begin());
    return group;
  }

  // A cluster stands out from the faults: by its number, since those are about as many in every
  // column, or else by its density.
  void admit_groups(arma::mat& limits) const {
    arma::mat sizes(arma::size(limits));
    for_each_column([&](const Index j) {
      for (const int side : {-1, 1}) sizes.at(side > 0, j) = count_differing(suspects(j, side), j);
    });
    const arma::rowvec most = arma::sort(arma::max(sizes));
    const double usual = most[(most.n_elem - 1) / 2];
    for_each_column([&](const Index j) {
      for (const int side : {-1, 1}) {
        const double size = sizes.at(side > 0, j);
        if (size < kLeastGroup) continue;
        std::vector<Index> group = suspects(j, side);
        if (size < usual + kGroupErrors * std::sqrt(2 * usual)) group = up_to_mode(group, j, side);
        if (!group.empty()) limits.at(side > 0, j) = limit_around(group, j, side);
      }
    });
  }

  const arma::mat& rows_;
  Index width_;
  const Executor& executor_;
  std::vector<Column> columns_;
  // Values that stand for something else, such as "no answer", in any column where they are far.
  std::set<double> codes_;
  // Each row's cells beyond the limits.
  std::vector<Index> outlying_;
};

}  // namespace kmed::limits
