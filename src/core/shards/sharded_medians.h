// The rounds of landmarks.h for all k x d medians at once: the worker's half and the coordinator's.
//
// A request is two k x d matrices of interval ends, with NaN where the median is known; empty ones
// open a step. A reply lists, for each open cell in turn, a count and that many landmarks.
#pragma once

#include "base/base.h"

#include <functional>
#include <stdexcept>

#include "fit/local_rows.h"
#include "shards/landmarks.h"

namespace kmed {

using Reply = std::vector<double>;

inline Landmarks answer_cell(const ColumnMedians& column, const Index h,
                             const std::optional<Interval> asked, Workbench& bench) {
  // 63 landmarks narrow an interval about 30-fold, for 1.5 kB a cell.
  constexpr int kLevels = 6;
  const Bracket* const held = column.bracket(h);
  // Shards are usually alike, and then their own medians alone pin the overall one down closely.
  if (!asked && held != nullptr) return find_landmarks(*held, held->total() / 2, 1, bench.selector);
  const Interval ends = asked.value_or(Interval{-kInfinity, kInfinity});
  const Bracket part = column.summarise(h, ends.low, ends.high, bench);
  return find_landmarks(part, inside_middle(part), kLevels, bench.selector);
}

// A worker's reply. To open a step, `rows` must have been assigned just before.
inline Reply answer_request(LocalRows& rows, const Index d, const arma::mat& low,
                            const arma::mat& high, const Executor& executor) {
  std::vector<Reply> parts(d);
  const Membership& members = rows.members();
  rows.estimator().for_each_column(
      executor, [&](const Index j, ColumnMedians& column, Workbench& bench) {
        if (low.is_empty()) column.refresh(bench);
        for (Index h = 0; h < members.clusters(); ++h) {
          std::optional<Interval> asked;
          if (!low.is_empty()) asked = Interval{low.at(h, j), high.at(h, j)};
          if (asked && std::isnan(asked->low)) continue;
          const Landmarks marks = answer_cell(column, h, asked, bench);
          parts[j].push_back(static_cast<double>(marks.size()));
          for (const Landmark& mark : marks)
            parts[j].insert(parts[j].end(), {mark.value, mark.below, mark.upto});
        }
      });
  Reply reply;
  for (const Reply& part : parts) reply.insert(reply.end(), part.begin(), part.end());
  return reply;
}

// Reads the next cell from every reply, and moves `places` past it.
inline RankBounds read_cell(const std::vector<Reply>& replies, std::vector<Index>& places) {
  RankBounds bounds;
  for (Index worker = 0; worker < replies.size(); ++worker) {
    const auto next = [&] { return replies[worker].at(places[worker]++); };
    Landmarks marks(static_cast<Index>(next()));
    for (Landmark& mark : marks) mark = {next(), next(), next()};
    bounds.add(std::move(marks));
  }
  return bounds;
}

// Which masses are sought of a total: those of a median, or of another quantile.
using MiddleOf = std::function<Middle(double)>;

// Sets `center` and returns nothing if the median is now known; an empty cluster keeps its centre.
inline std::optional<Interval> narrow_cell(RankBounds bounds, const MiddleOf& middle_of,
                                           double& center) {
  if (bounds.total() == 0) return std::nullopt;
  const Middle middle = middle_of(bounds.total());
  const Interval lower = bounds.locate(middle.lower);
  const Interval upper = bounds.locate(middle.upper);
  if (lower.low < lower.high || upper.low < upper.high) return Interval{lower.low, upper.high};
  center = middle.lower == middle.upper ? upper.low : midpoint(lower.low, upper.low);
  return std::nullopt;
}

using Ask = std::function<std::vector<Reply>(const arma::mat& low, const arma::mat& high)>;

inline void find_sharded_medians(const Ask& ask, const MiddleOf& middle_of, arma::mat& centers) {
  arma::mat low(arma::size(centers), arma::fill::zeros);
  arma::mat high = low;
  std::vector<Reply> replies = ask({}, {});
  // A round narrows an interval many times over, so this many mean that the replies contradict.
  constexpr int kMostRounds = 200;
  for (int round = 0; round < kMostRounds; ++round) {
    std::vector<Index> places(replies.size(), 0);
    bool open = false;
    for (Index cell = 0; cell < centers.n_elem; ++cell) {
      if (std::isnan(low[cell])) continue;
      const std::optional<Interval> next =
          narrow_cell(read_cell(replies, places), middle_of, centers[cell]);
      low[cell] = next ? next->low : arma::datum::nan;
      high[cell] = next ? next->high : arma::datum::nan;
      open = open || next.has_value();
    }
    if (!open) return;
    replies = ask(low, high);
  }
  throw std::runtime_error("The workers' replies contradict each other. Call kmed_shards() again.");
}

}  // namespace kmed
