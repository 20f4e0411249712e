// One column's median in every cluster, kept from step to step.
//
// A large cluster gets a bracket around its middle, placed from a sample. Later steps pass it only
// the rows that moved. A bracket says when the median has left it, and is then built again; if a
// new one misses too, all the cluster's values are gathered. So guesses affect only the time.
#pragma once

#include "base/base.h"

#include "medians/bracket.h"
#include "medians/membership.h"
#include "medians/select.h"

namespace kmed {

// What one thread works with. It is kept between steps, because fresh memory costs page faults.
class Workbench {
 public:
  explicit Workbench(const Kernel& kernel) : selector(kernel) {}

  // Room for `count` values, valid until the next call.
  double* room(const Index count) {
    if (values_.size() < count) values_.resize(count);
    return values_.data();
  }

  template <class Offset>
  Span gather(const double* const column, const Offset* const offsets, const Index count) {
    double* const values = room(count);
#pragma GCC unroll 4
    for (Index i = 0; i < count; ++i) values[i] = column[offsets[i]];
    return {values, count};
  }

  Selector selector;

 private:
  std::vector<double> values_;
};

class ColumnMedians {
 public:
  ColumnMedians(const double* const column, const Membership& members, const Estimator estimator)
      : column_(column), members_(members), estimator_(estimator) {}

  // Brings the brackets up to date. Call it after every change of membership.
  void refresh(Workbench& bench) {
    std::vector<Index> stale;
    for (Index h = 0; h < members_.clusters(); ++h) {
      if (members_.turnover(h) == 0) continue;
      if (!brackets_.empty()) follow_moves(h, bench);
      if (members_.is_large(h) && bracket(h) == nullptr) stale.push_back(h);
    }
    if (!stale.empty()) rebuild(stale, bench);
  }

  // The median of a cluster that has rows.
  double median(const Index h, Workbench& bench) const {
    if (const Bracket* const held = bracket(h)) {
      return median_by_rank(members_.size(h), estimator_,
                            [&](const Index rank) { return held->at(rank, bench.selector); });
    }
    return kmed::median(gather(h, bench), estimator_, bench.selector);
  }

  // Cluster h summarised over [low, high], from its bracket if that is wide enough.
  Bracket summarise(const Index h, const double low, const double high, Workbench& bench) const {
    const Bracket* const held = bracket(h);
    if (held != nullptr && held->low() <= low && high <= held->high()) {
      return held->narrowed(low, high, bench.selector);
    }
    Bracket summary(low, high);
    for (Index b = 0; b < members_.blocks(); ++b) add_run(members_.run(b, h), summary, bench);
    return summary;
  }

  // Cluster h's bracket, or null if it has none around its median.
  const Bracket* bracket(const Index h) const {
    if (brackets_.empty()) return nullptr;
    const MiddleRanks ranks(members_.size(h), estimator_);
    const Bracket& held = brackets_[h];
    return held.covers(ranks.lower) && held.covers(ranks.upper) ? &held : nullptr;
  }

 private:
  Span gather(const Index h, Workbench& bench) const {
    double* const values = bench.room(members_.size(h));
    double* next = values;
    members_.for_each_row(h, [&](const Index row) { *next++ = column_[row]; });
    return {values, members_.size(h)};
  }

  void add_run(const Run run, Bracket& bracket, Workbench& bench) const {
    bracket.add(bench.gather(column_ + run.base, run.offsets, run.count), bench.selector);
  }

  void follow_moves(const Index h, Workbench& bench) {
    Bracket& held = brackets_[h];
    // A bloated bracket would break the memory limit.
    if (!members_.lists_moves(h) || held.stored() > members_.size(h) / 5) held = {};
    if (!held.is_set()) return;
    const RowList& joined = members_.joined(h);
    const RowList& left = members_.left(h);
    held.add(bench.gather(column_, joined.data(), joined.size()), bench.selector);
    held.remove(bench.gather(column_, left.data(), left.size()), bench.selector);
  }

  void rebuild(const std::vector<Index>& stale, Workbench& bench) {
    brackets_.resize(members_.clusters());
    for (const Index h : stale) brackets_[h] = bracket_from_sample(h, bench);
    for (Index b = 0; b < members_.blocks(); ++b) {
      for (const Index h : stale) add_run(members_.run(b, h), brackets_[h], bench);
    }
  }

  // An empty bracket that reaches 2.4 standard errors to each side of a sample's median, and at
  // least 3% of the cluster, which lets the median drift for some steps.
  Bracket bracket_from_sample(const Index h, Workbench& bench) const {
    const RowList& rows = members_.sample(h);
    const Span sample = bench.gather(column_, rows.data(), rows.size());
    const auto count = static_cast<double>(sample.size);
    const double reach = std::max(0.03, 1.2 / std::sqrt(count));
    Bracket bracket(bench.selector(sample, static_cast<Index>(count * (0.5 - reach))),
                    bench.selector(sample, static_cast<Index>(count * (0.5 + reach))));
    bracket.reserve(static_cast<Index>(2.3 * reach * static_cast<double>(members_.size(h))));
    return bracket;
  }

  const double* column_;
  const Membership& members_;
  Estimator estimator_;
  std::vector<Bracket> brackets_;
};

}  // namespace kmed
