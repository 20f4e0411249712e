// The robust start: the k most populous distinct groups of a sample.
//
// Fit more groups than k, drop those worth least, and repeat from the survivors while that helps.
// vignette("robust-start") gives the reasons.
#pragma once

#include "base/base.h"

#include "start/regroup.h"

namespace kmed {

// Draws a point as k-means++ does, but with squared distances capped at 4 times their median, so
// that a far outlier is no likelier than any other uncovered point. Updates `nearest`.
inline Index draw_uncovered(const arma::mat& points, arma::vec& nearest, Random& random) {
  const double cap = std::min(4 * positive_median(nearest), 1e100);
  const Index drawn = random.draw(arma::clamp(nearest, 0, cap));
  nearest = arma::min(nearest, squared_distances(points, points.colptr(drawn)));
  return drawn;
}

inline arma::mat draw_seeds(const arma::mat& points, const Index k, Random& random,
                            const Executor& executor) {
  const Index with_spares = std::min<Index>(k + k / 2 + 3, points.n_cols / 3);
  arma::mat seeds(points.n_rows, std::max(k, with_spares));
  arma::vec nearest(points.n_cols);
  nearest.fill(kInfinity);
  for (Index h = 0; h < seeds.n_cols; ++h) {
    seeds.col(h) = points.col(draw_uncovered(points, nearest, random));
    executor.poll();
  }
  return seeds;
}

struct Candidate {
  arma::mat means;
  // The worth of its weakest group.
  double weakest = kInfinity;
  double likelihood = 0;

  // The more populous wins. Likelihood decides only near ties, because it would always give a far
  // group of outliers a centre.
  bool beats(const Candidate& other) const {
    if (std::min(weakest, other.weakest) >= 0.75 * std::max(weakest, other.weakest)) {
      return likelihood > other.likelihood;
    }
    return weakest > other.weakest;
  }
};

inline Candidate as_candidate(Mixture mixture, const Executor& executor) {
  Candidate candidate{arma::mat(mixture.points.n_rows, mixture.groups.size())};
  std::vector<Verdict> verdicts = judge_groups(mixture, executor);
  const double typical = mixture.typical_variance();
  for (Index h = 0; h < mixture.groups.size(); ++h) {
    Group& group = mixture.groups[h];
    candidate.means.col(h) = mixture.shape.from_round(group.mean);
    // The best of several candidates tends to be the one that was judged most leniently, so doubt
    // counts for more here than in pruning.
    verdicts[h].distinctness = square(square(verdicts[h].distinctness));
    candidate.weakest = std::min(candidate.weakest, std::max(0.0, worth(group, verdicts[h])));
    // Outliers can be as tight as they like, so tightness earns no likelihood.
    if (is_void(mixture, group)) group.size = 0;
    group.variance = std::max(group.variance, typical);
  }
  candidate.likelihood = share_points(mixture, Sharing::scored) - mixture.shape.freedom();
  return candidate;
}

// Two rounds of splitting and pruning, and more while they still gain a group's cost.
inline Candidate search_once(const arma::mat& points, const Index k, const std::uint64_t seed,
                             const Executor& executor) {
  constexpr int kMostRounds = 6;
  Random random(seed);
  Mixture mixture(points);
  place_groups(mixture, draw_seeds(points, k, random, executor), executor);
  prune(mixture, k, executor);
  Candidate best = as_candidate(mixture, executor);
  for (int round = 1; round <= kMostRounds; ++round) {
    split_groups(mixture, random, executor);
    found_groups(mixture, 2 + k / 4, executor);
    prune(mixture, k, executor);
    const Candidate candidate = as_candidate(mixture, executor);
    const double gain = candidate.likelihood - best.likelihood;
    if (candidate.beats(best)) best = candidate;
    if (round >= 2 && gain < mixture.group_cost()) break;
  }
  return best;
}

// Moves each mean that is no point's nearest to an uncovered point, so that no cluster starts
// empty.
inline void fill_empty(const arma::mat& points, arma::mat& means, Random& random,
                       const Executor& executor) {
  for (Index attempt = 0; attempt < means.n_cols; ++attempt) {
    arma::vec nearest(points.n_cols);
    arma::uvec sizes(means.n_cols, arma::fill::zeros);
    for (Index i = 0; i < points.n_cols; ++i) {
      const arma::vec distances = squared_distances(means, points.colptr(i));
      nearest[i] = distances.min();
      ++sizes[distances.index_min()];
      if (i % 256 == 0) executor.poll();
    }
    const arma::uvec empty = arma::find(sizes == 0);
    if (empty.is_empty()) return;
    for (const arma::uword h : empty)
      means.col(h) = points.col(draw_uncovered(points, nearest, random));
  }
}

// `sample` and the result have one point a row. Each seed gives one independent search.
inline arma::mat robust_start(const arma::mat& sample, const Index k,
                              const std::vector<std::uint64_t>& seeds, const Executor& executor) {
  const Frame frame(sample);
  Random random(seeds.front() + 1);
  const arma::mat points = frame.enter(unround(sample, random));
  std::vector<Candidate> candidates(seeds.size());
  // A search visits each value about a hundred times.
  const double work = 100 * static_cast<double>(points.n_elem);
  executor.run(seeds.size(), work,
               [&](const Index s) { candidates[s] = search_once(points, k, seeds[s], executor); });
  Candidate best = candidates.front();
  for (const Candidate& candidate : candidates) {
    if (candidate.beats(best)) best = candidate;
  }
  fill_empty(frame.enter(sample), best.means, random, executor);
  return frame.leave(best.means);
}

// The size and distinctness, in two columns, of the groups that grow from the rows of `centers`.
inline arma::mat judge_centers(const arma::mat& sample, const arma::mat& centers,
                               const Executor& executor) {
  const Frame frame(sample);
  Random random(0);
  const arma::mat points = frame.enter(unround(sample, random));
  Mixture mixture(points);
  place_groups(mixture, frame.enter(centers), executor);
  fit_groups(mixture, 6, executor);
  fit_everything(mixture, executor);
  const std::vector<Verdict> verdicts = judge_groups(mixture, executor);
  arma::mat table(verdicts.size(), 2);
  for (Index h = 0; h < verdicts.size(); ++h) {
    table.row(h) =
        arma::rowvec{mixture.groups[h].size, verdicts[h].distinctness * verdicts[h].valley};
  }
  return table;
}

}  // namespace kmed
