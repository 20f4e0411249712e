// One column's median in every cluster, kept from step to step.
//
// A large cluster gets a bracket around its middle, placed from a sample. Later steps pass it only
// the rows that moved. A bracket says when the median has left it, and is then built again; if a
// new one misses too, all the cluster's values are gathered. So guesses affect only the time.
#pragma once

#include "base.h"

#include "bracket.h"
#include "membership.h"
#include "select.h"

namespace kmed {

class ColumnMedians {
 public:
  ColumnMedians(const double* const column, const Membership& members, const Estimator estimator)
      : column_(column), members_(members), estimator_(estimator) {}

  // Brings the brackets up to date. Call it after every change of membership.
  void refresh() {
    follow_moves();
    std::vector<Index> stale;
    for (Index h = 0; h < members_.clusters(); ++h) {
      if (members_.size(h) < kLeastBracketed || members_.turnover(h) == 0) continue;
      brackets_.resize(members_.clusters());
      if (!holds_median(h)) stale.push_back(h);
    }
    if (!stale.empty()) rebuild(stale);
  }

  // The median of a cluster that has rows.
  double median(const Index h, std::vector<double>& scratch) {
    if (holds_median(h)) {
      return median_by_rank(members_.size(h), estimator_,
                            [&](const Index rank) { return brackets_[h].at(rank); });
    }
    scratch.resize(members_.size(h));
    double* next = scratch.data();
    members_.for_each_row(h, [&](const Index row) { *next++ = column_[row]; });
    return kmed::median(span_of(scratch), estimator_);
  }

  // Cluster h summarised over [low, high], from its bracket if that is wide enough.
  Bracket summarise(const Index h, const double low, const double high) const {
    if (holds_median(h) && brackets_[h].low() <= low && high <= brackets_[h].high()) {
      return brackets_[h].narrowed(low, high);
    }
    Bracket bracket(low, high);
    members_.for_each_row(h, [&](const Index row) { bracket.add(column_[row]); });
    return bracket;
  }

  // Cluster h's bracket, or null if it has none around its median.
  Bracket* bracket(const Index h) { return holds_median(h) ? &brackets_[h] : nullptr; }

 private:
  // Smaller clusters are gathered whole: a sample would be most of them.
  static constexpr Index kLeastBracketed = 768;

  bool holds_median(const Index h) const {
    if (brackets_.empty() || members_.size(h) < kLeastBracketed) return false;
    const MiddleRanks ranks(members_.size(h), estimator_);
    return brackets_[h].covers(ranks.lower) && brackets_[h].covers(ranks.upper);
  }

  void follow_moves() {
    // Slot h + 1 is cluster h's. Moves that no bracket follows go to a dummy, to save a branch.
    Bracket dummy;
    std::vector<Bracket*> target(brackets_.size() + 1, &dummy);
    bool any = false;
    for (Index h = 0; h < brackets_.size(); ++h) {
      // After heavy turnover a scan is cheaper, and a bloated bracket would break the memory limit.
      const Index size = members_.size(h);
      if (members_.turnover(h) > size / 3 || brackets_[h].stored() > size / 5) brackets_[h] = {};
      if (!brackets_[h].is_set()) continue;
      target[h + 1] = &brackets_[h];
      any = true;
    }
    for (Index b = 0; any && b < members_.blocks(); ++b) {
      if (b + 1 < members_.blocks()) {
        for (const Move& move : members_.moves(b + 1)) __builtin_prefetch(column_ + move.row);
      }
      for (const Move& move : members_.moves(b)) {
        target[move.from + 1]->remove(column_[move.row]);
        target[move.to + 1]->add(column_[move.row]);
      }
    }
  }

  void rebuild(const std::vector<Index>& stale) {
    std::vector<double> scratch;
    for (const Index h : stale) brackets_[h] = bracket_from_sample(h, scratch);
    for (Index b = 0; b < members_.blocks(); ++b) {
      for (const Index h : stale) {
        const Run run = members_.run(b, h);
        if (scratch.size() < run.count) scratch.resize(run.count);
        brackets_[h].add(column_, run, scratch.data());
      }
    }
  }

  // An empty bracket that reaches 2.4 standard errors to each side of a sample's median, and at
  // least 3% of the cluster, which lets the median drift for some steps.
  Bracket bracket_from_sample(const Index h, std::vector<double>& sample) const {
    const auto size = static_cast<double>(members_.size(h));
    const auto stride = static_cast<Index>(size / std::max(256.0, std::cbrt(size * size) / 2));
    sample.clear();
    Index next = stride / 2;
    for (Index b = 0; b < members_.blocks(); ++b) {
      const Run run = members_.run(b, h);
      for (; next < run.count; next += stride) sample.push_back(column_[run.row(next)]);
      next -= run.count;
    }
    const auto count = static_cast<double>(sample.size());
    const double reach = std::max(0.03, 1.2 / std::sqrt(count));
    Bracket bracket(select(span_of(sample), static_cast<Index>(count * (0.5 - reach))),
                    select(span_of(sample), static_cast<Index>(count * (0.5 + reach))));
    bracket.reserve(static_cast<Index>(2.3 * reach * size));
    return bracket;
  }

  const double* column_;
  const Membership& members_;
  Estimator estimator_;
  std::vector<Bracket> brackets_;
};

}  // namespace kmed
