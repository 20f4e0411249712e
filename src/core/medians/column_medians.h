// One column's median in every cluster, kept from step to step.
//
// A large cluster gets a bracket around its middle, placed from a sample. Later steps pass it only
// the rows that moved. A bracket says when the median has left it, and is then built again; if two
// new ones miss too, all the cluster's values are gathered. So guesses affect only the time.
#pragma once

#include "medians/bracket.h"
#include "medians/membership.h"
#include "medians/select.h"

namespace kmed {

// What one thread works with. It is kept between steps, because fresh memory costs page faults.
class Workbench {
 public:
  explicit Workbench(const Kernel& kernel) : selector(kernel) {}

  // The values that are not missing among some rows of column j, after the first `keep` of the last
  // call. They are valid until the next. The rows are `base` plus the offsets.
  template <class Offset>
  Span gather(const Data& data, const Index j, const Index base, const Offset* const offsets,
              const Index count, const Index keep = 0) {
    const double* const column = data.x.colptr(j) + base;
    double* const values = room(values_, keep + count);
    double* const weights = data.weights.is_empty() ? nullptr : room(weights_, keep + count);
    Index size = keep;
    if (weights != nullptr) {
      const double* const given = data.weights.memptr() + base;
      for (Index i = 0; i < count; ++i) {
        const double value = values[size] = column[offsets[i]];
        weights[size] = given[offsets[i]];
        size += static_cast<Index>(!data.has_missing || !std::isnan(value));
      }
    } else if (data.has_missing) {
      for (Index i = 0; i < count; ++i)
        size += static_cast<Index>(!std::isnan(values[size] = column[offsets[i]]));
    } else {
#pragma GCC unroll 4
      for (Index i = 0; i < count; ++i) values[keep + i] = column[offsets[i]];
      size += count;
    }
    return {values, size, weights};
  }

  Selector selector;

 private:
  static double* room(std::vector<double>& list, const Index count) {
    if (list.size() <= count) list.resize(count + 1);
    return list.data();
  }

  std::vector<double> values_;
  std::vector<double> weights_;
};

class ColumnMedians {
 public:
  ColumnMedians(const Data& data, const Index column, const Membership& members,
                const Estimator estimator)
      : data_(data), column_(column), members_(members), estimator_(estimator) {}

  // Brings the brackets up to date. Call it after every change of membership.
  void refresh(Workbench& bench) {
    std::vector<Index> stale;
    read_ahead({0, 0, data_.x.n_rows}, members_.turnover());
    for (Index h = 0; h < members_.clusters(); ++h) {
      if (members_.turnover(h) == 0) continue;
      if (!brackets_.empty()) follow_moves(h, bench);
      if (members_.is_large(h) && bracket(h) == nullptr) stale.push_back(h);
    }
    rebuild(stale, 1, bench);
    // One sample in sixty misleads, and a wider bracket is quicker than gathering the cluster.
    const auto is_found = [&](const Index h) { return bracket(h) != nullptr; };
    stale.erase(std::remove_if(stale.begin(), stale.end(), is_found), stale.end());
    rebuild(stale, 2, bench);
    for (Index h = 0; h < brackets_.size(); ++h) {
      if (is_bulky(h) && is_found(h)) brackets_[h].tighten(kLeastReach, bench.selector);
    }
  }

  // Nothing if the cluster has no value in this column.
  std::optional<double> median(const Index h, Workbench& bench) const {
    if (const Bracket* const held = bracket(h)) {
      const auto value_at = [&](const double mass) { return held->at(mass, bench.selector); };
      const auto level_at = [&](const double mass) { return held->level_at(mass, bench.selector); };
      if (!interpolates()) return median_by_mass(held->total(), estimator_, value_at);
      if (const auto found = interpolated_median(held->total(), level_at)) return found;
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
    const bool serves = held.covers(middle.lower) && held.covers(middle.upper) && !held.is_worn();
    return serves && !(interpolates() && held.exposed_end()) ? &held : nullptr;
  }

 private:
  // This share of a cluster on each side of its median lets the median drift for some steps.
  static constexpr double kLeastReach = 0.03;

  // A bracket that holds over a fifth of its cluster would break the memory limit.
  bool is_bulky(const Index h) const { return brackets_[h].stored() > members_.size(h) / 5; }
  bool interpolates() const { return estimator_ == Estimator::interpolated_median; }

  Span gather(const Run run, Workbench& bench, const Index keep = 0) const {
    return bench.gather(data_, column_, run.base, run.offsets, run.count, keep);
  }

  Span gather(const RowList& rows, Workbench& bench) const {
    return bench.gather(data_, column_, 0, rows.data(), rows.size());
  }

  // Rows that fit the cache are brought there, when enough of them are `wanted`.
  void read_ahead(const Chunk rows, const Index wanted) const {
    const Index count = rows.size();
    constexpr Index kCached = 1 << 17;
    if (count > kCached || 32 * wanted < count) return;
    bring_to_cache(data_.x.colptr(column_) + rows.first, count);
  }

  void add_run(const Run run, Bracket& bracket, Workbench& bench) const {
    bracket.add(gather(run, bench), bench.selector);
  }

  void follow_moves(const Index h, Workbench& bench) {
    Bracket& held = brackets_[h];
    if (!members_.lists_moves(h) || is_bulky(h)) held = {};
    if (!held.is_set()) return;
    held.add(gather(members_.joined(h), bench), bench.selector);
    held.remove(gather(members_.left(h), bench), bench.selector);
  }

  void rebuild(const std::vector<Index>& stale, const double widening, Workbench& bench) {
    if (stale.empty()) return;
    brackets_.resize(members_.clusters());
    for (const Index h : stale) brackets_[h] = bracket_from_sample(h, widening, bench);
    for (Index b = 0; b < members_.blocks(); ++b) {
      Index wanted = 0;
      for (const Index h : stale) wanted += members_.run(b, h).count;
      if (members_.blocks() > 2) read_ahead(members_.block(b), wanted);
      for (const Index h : stale) add_run(members_.run(b, h), brackets_[h], bench);
    }
  }

  // Where the middle value is tied, the interval must also hold the one that it leans on. The side
  // is known if the last bracket fell short there, and otherwise the sample suggests it.
  void reach_neighbour(const Index h, const Span sample, double& low, double& high,
                       Selector& selector) const {
    constexpr double kLargest = std::numeric_limits<double>::max();
    const std::optional<Level> exposed = brackets_[h].exposed_end();
    if (!exposed && low < high) return;
    const double mass = mass_of(sample);
    const Level middle = selector.level_of(sample, exposed ? exposed->value : low);
    const Interpolation line =
        exposed ? Interpolation(brackets_[h].total(), *exposed) : Interpolation(mass, middle);
    const double margin = kWeightTolerance * mass;
    low = high = middle.value;
    if (line.leans_up() || !line.leans()) {
      high =
          middle.upto + margin < mass ? selector.at_mass(sample, middle.upto + margin) : kLargest;
    } else {
      low = middle.below > margin ? selector.at_mass(sample, middle.below - margin) : -kLargest;
    }
  }

  // An empty bracket that reaches 2.4 standard errors to each side of a sample's median.
  Bracket bracket_from_sample(const Index h, const double widening, Workbench& bench) const {
    const Span sample = gather(members_.sample(h), bench);
    if (sample.size == 0) return {0, 0};
    const double mass = mass_of(sample);
    const double usual = std::max(1.2 / std::sqrt(static_cast<double>(sample.size)), kLeastReach);
    const double reach = std::min(widening * usual, 0.4);
    double low = bench.selector.at_mass(sample, mass * (0.5 - reach));
    double high = bench.selector.at_mass(sample, mass * (0.5 + reach));
    if (interpolates()) reach_neighbour(h, sample, low, high, bench.selector);
    Bracket bracket(low, high);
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
