// The rounds of landmarks.h for all k x d medians at once: the worker's half and the coordinator's.
//
// A request is two k x d matrices of interval ends, with NaN where the median is known; empty ones
// open a step. A reply has, for each open cell, the three numbers of each landmark in turn.
#pragma once

#include "fit/local_rows.h"
#include "shards/landmarks.h"

namespace kmed {

using Reply = std::vector<std::vector<double>>;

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
  const Index k = rows.members().clusters();
  Reply reply(k * d);
  const auto answer_column = [&](const Index j, ColumnMedians& column, Workbench& bench) {
    if (low.is_empty()) column.refresh(bench);
    for (Index h = 0; h < k; ++h) {
      std::optional<Interval> asked;
      if (!low.is_empty()) asked = Interval{low.at(h, j), high.at(h, j)};
      if (asked && std::isnan(asked->low)) continue;
      std::vector<double>& numbers = reply[j * k + h];
      for (const Level& mark : answer_cell(column, h, asked, bench))
        numbers.insert(numbers.end(), {mark.value, mark.below, mark.upto});
    }
  };
  rows.estimator().for_each_column(executor, answer_column);
  return reply;
}

inline Landmarks as_landmarks(const std::vector<double>& numbers) {
  Landmarks marks;
  for (Index i = 0; i < numbers.size(); i += 3)
    marks.push_back({numbers[i], numbers.at(i + 1), numbers.at(i + 2)});
  return marks;
}

// Sets a centre if it is now known, and otherwise returns the interval to ask about.
using Narrow = std::function<std::optional<Interval>(RankBounds&, double& center)>;

inline std::optional<Interval> narrow_to(RankBounds& bounds, const Middle middle, double& center) {
  const Interval lower = bounds.locate(middle.lower);
  const Interval upper = bounds.locate(middle.upper);
  if (lower.low < lower.high || upper.low < upper.high) return Interval{lower.low, upper.high};
  center = middle.lower == middle.upper ? upper.low : midpoint(lower.low, upper.low);
  return std::nullopt;
}

inline std::optional<Interval> narrow_median(RankBounds& bounds, const Estimator estimator,
                                             double& center) {
  if (estimator != Estimator::interpolated_median)
    return narrow_to(bounds, Middle(bounds.total(), estimator), center);
  Interval open{};
  const auto found = interpolated_median(bounds.total(), [&](const double mass) {
    open = bounds.locate(mass);
    open.high = std::max(open.low, open.high);
    return open.low < open.high ? std::nullopt : bounds.level_of(open.low);
  });
  center = found.value_or(center);
  return found ? std::nullopt : std::optional(open);
}

using Ask = std::function<std::vector<Reply>(const arma::mat& low, const arma::mat& high)>;

// An empty cluster keeps its centre.
inline void find_sharded_medians(const Ask& ask, const Narrow& narrow, arma::mat& centers) {
  arma::mat low(arma::size(centers), arma::fill::zeros);
  arma::mat high = low;
  std::vector<RankBounds> known(centers.n_elem);
  std::vector<Reply> replies = ask({}, {});
  // A round narrows an interval many times over, so this many mean that the replies contradict.
  constexpr int kMostRounds = 200;
  for (int round = 0; round < kMostRounds; ++round) {
    bool open = false;
    for (Index cell = 0; cell < centers.n_elem; ++cell) {
      if (std::isnan(low[cell])) continue;
      for (Index worker = 0; worker < replies.size(); ++worker)
        known[cell].add(worker, as_landmarks(replies[worker].at(cell)));
      const auto next = known[cell].total() > 0 ? narrow(known[cell], centers[cell]) : std::nullopt;
      if (!next) known[cell] = {};
      low[cell] = next ? next->low : arma::datum::nan;
      high[cell] = next ? next->high : arma::datum::nan;
      open = open || next.has_value();
    }
    if (!open) return;
    replies = ask(low, high);
  }
  throw kmedhybrid_error("The workers' replies contradict each other. Call kmed_shards() again.");
}

// Means need a single round, in which a reply has each cell's mean and its mass.
inline Reply answer_means(LocalRows& rows, const Data& data, const Executor& executor) {
  arma::mat means(rows.members().clusters(), data.x.n_cols);
  rows.estimator().update(means, executor);
  Reply reply;
  for (const double mean : means) reply.push_back({mean, 0});
  for (Index j = 0; j < means.n_cols; ++j) {
    for (Index row = 0; row < data.x.n_rows; ++row) {
      const int h = rows.members().cluster(row);
      if (h != kNoCluster && !std::isnan(data.x.at(row, j)))
        reply[j * means.n_rows + h][1] += data.weight(row);
    }
  }
  return reply;
}

// A coordinate that no worker has a value for stays as it is.
inline void combine_means(const std::vector<Reply>& replies, arma::mat& centers) {
  for (Index cell = 0; cell < centers.n_elem; ++cell) {
    double total = 0;
    for (const Reply& reply : replies) total += reply.at(cell).at(1);
    if (total == 0) continue;
    centers[cell] = 0;
    for (const Reply& reply : replies) centers[cell] += reply[cell][1] / total * reply[cell][0];
  }
}

}  // namespace kmed
