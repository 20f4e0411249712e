// One column's median in every cluster, kept from step to step.
//
// A large cluster gets a bracket around its middle, placed from a sample. Later steps pass it only
// the rows that moved. A bracket says when the median has left it, and is then built again; if a
// new one misses too, all the cluster's values are gathered. So guesses affect only the time.
#pragma once

#include "base/base.h"

#include <optional>

#include "medians/bracket.h"
#include "medians/membership.h"
#include "medians/select.h"

namespace kmed {

// Values picked from a column, with their weights.
class Tray {
 public:
  // The values at some places in `from`, after the first `keep` of the last call. They are valid
  // until the next.
  template <class Place>
  Span gather(const Span from, const Place* const places, const Index count,
              const bool drop_missing, const Index keep = 0) {
    double* const values = room(values_, keep + count);
    double* const weights = from.weights == nullptr ? nullptr : room(weights_, keep + count);
    Index size = keep;
    if (drop_missing) {
#pragma GCC unroll 4
      for (Index i = 0; i < count; ++i) {
        const double value = values[size] = from.data[places[i]];
        if (weights != nullptr) weights[size] = from.weights[places[i]];
        size += static_cast<Index>(!std::isnan(value));
      }
      return {values, size, weights};
    }
    pick(from.data, places, count, values + keep);
    if (weights != nullptr) pick(from.weights, places, count, weights + keep);
    return {values, keep + count, weights};
  }

 private:
  template <class Place>
  static void pick(const double* const from, const Place* const places, const Index count,
                   double* const to) {
#pragma GCC unroll 4
    for (Index i = 0; i < count; ++i) to[i] = from[places[i]];
  }

  static double* room(std::vector<double>& list, const Index count) {
    if (list.size() <= count) list.resize(count + 1);
    return list.data();
  }

  std::vector<double> values_;
  std::vector<double> weights_;
};

// What one thread works with. It is kept between steps, because fresh memory costs page faults.
struct Workbench {
  explicit Workbench(const Kernel& kernel) : selector(kernel) {}

  Selector selector;
  Tray cluster;
  Tray moved;
};

class ColumnMedians {
 public:
  ColumnMedians(const Data& data, const Index column, const Membership& members,
                const Estimator estimator)
      : data_(data), column_(column), members_(members), estimator_(estimator) {}

  // Brings the brackets up to date. Call it after every change of membership.
  void refresh(Workbench& bench) {
    std::vector<Index> stale;
    read_ahead(0, data_.x.n_rows, members_.turnover());
    const Span moved = gather_moves(bench);
    for (Index h = 0; h < members_.clusters(); ++h) {
      if (members_.turnover(h) == 0) continue;
      if (!brackets_.empty()) follow_moves(h, moved, bench);
      if (members_.is_large(h) && bracket(h) == nullptr) stale.push_back(h);
    }
    rebuild(stale, 1, bench);
    // One sample in sixty misleads.
    stale.erase(std::remove_if(stale.begin(), stale.end(),
                               [&](const Index h) { return bracket(h) != nullptr; }),
                stale.end());
    rebuild(stale, 2, bench);
  }

  void forget() { brackets_.clear(); }

  // Nothing if the cluster has no value in this column.
  std::optional<double> median(const Index h, Workbench& bench) const {
    if (const Bracket* const held = bracket(h)) {
      return median_by_mass(held->total(), estimator_,
                            [&](const double mass) { return held->at(mass, bench.selector); });
    }
    Span values;
    for (Index b = 0; b < members_.blocks(); ++b)
      values = gather(members_.run(b, h), bench, values.size);
    if (values.size == 0) return std::nullopt;
    return kmed::median(values, estimator_, bench.selector);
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
    const Bracket& held = brackets_[h];
    const Middle middle(held.total(), estimator_);
    return held.covers(middle.lower) && held.covers(middle.upper) && !held.is_worn() ? &held
                                                                                     : nullptr;
  }

 private:
  Span from_row(const Index first) const {
    return {data_.x.colptr(column_) + first, data_.x.n_rows - first,
            data_.weights.is_empty() ? nullptr : data_.weights.memptr() + first};
  }

  Span gather(const Run run, Workbench& bench, const Index keep = 0) const {
    return bench.cluster.gather(from_row(run.base), run.offsets, run.count, data_.has_missing,
                                keep);
  }

  Span gather(const Span from, const RowList& places, Workbench& bench) const {
    return bench.cluster.gather(from, places.data(), places.size(), data_.has_missing);
  }

  // Memory is several times as fast in order as at random. So rows that fit the cache are read in
  // order first, when enough of them are `wanted`.
  void read_ahead(const Index first, const Index count, const Index wanted) const {
    constexpr Index kCached = 1 << 17;
    if (count > kCached || 32 * wanted < count) return;
    const volatile double* const column = data_.x.colptr(column_) + first;
    for (Index i = 0; i < count; i += kLineValues) static_cast<void>(column[i] + 0);
  }

  void add_run(const Run run, Bracket& bracket, Workbench& bench) const {
    bracket.add(gather(run, bench), bench.selector);
  }

  // One pass in row order fetches all clusters' moves faster than a pass for each.
  Span gather_moves(Workbench& bench) const {
    constexpr Index kStretch = 1 << 14;
    const RowList& rows = members_.moved();
    Span moved;
    for (Index first = 0; moved.size < rows.size(); first += kStretch) {
      const Index count =
          std::lower_bound(rows.begin(), rows.end(), first + kStretch) - rows.begin() - moved.size;
      read_ahead(first, std::min<Index>(kStretch, data_.x.n_rows - first), count);
      moved = bench.moved.gather(from_row(0), rows.data() + moved.size, count, false, moved.size);
    }
    return moved;
  }

  void follow_moves(const Index h, const Span moved, Workbench& bench) {
    Bracket& held = brackets_[h];
    // A bloated bracket would break the memory limit.
    if (!members_.lists_moves(h) || held.stored() > members_.size(h) / 5) held = {};
    if (!held.is_set()) return;
    held.add(gather(moved, members_.joined(h), bench), bench.selector);
    held.remove(gather(moved, members_.left(h), bench), bench.selector);
  }

  void rebuild(const std::vector<Index>& stale, const double widening, Workbench& bench) {
    if (stale.empty()) return;
    brackets_.resize(members_.clusters());
    for (const Index h : stale) brackets_[h] = bracket_from_sample(h, widening, bench);
    for (Index b = 0; b < members_.blocks(); ++b) {
      Index wanted = 0;
      for (const Index h : stale) wanted += members_.run(b, h).count;
      if (members_.blocks() > 2) read_ahead(members_.run(b, 0).base, members_.rows_in(b), wanted);
      for (const Index h : stale) add_run(members_.run(b, h), brackets_[h], bench);
    }
  }

  // An empty bracket that reaches 2.4 standard errors to each side of a sample's median, and at
  // least 3% of the cluster, which lets the median drift for some steps.
  Bracket bracket_from_sample(const Index h, const double widening, Workbench& bench) const {
    const Span sample = gather(from_row(0), members_.sample(h), bench);
    if (sample.size == 0) return {0, 0};
    const double mass = mass_of(sample);
    const double reach =
        std::min(widening * std::max(1.2 / std::sqrt(static_cast<double>(sample.size)), 0.03), 0.4);
    Bracket bracket(bench.selector.at_mass(sample, mass * (0.5 - reach)),
                    bench.selector.at_mass(sample, mass * (0.5 + reach)));
    bracket.reserve(static_cast<Index>(2.3 * reach * static_cast<double>(members_.size(h))),
                    sample.weights != nullptr);
    return bracket;
  }

  const Data& data_;
  Index column_;
  const Membership& members_;
  Estimator estimator_;
  std::vector<Bracket> brackets_;
};

}  // namespace kmed
