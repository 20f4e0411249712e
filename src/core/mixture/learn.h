// Learns the clusters' shapes on a sample. Algorithm 1 then takes them as its labeling rule.
// vignette("shapes") gives the reasons.
#pragma once

#include "mixture/evidence.h"
#include "mixture/neighbour_whitening.h"

namespace kmed::mixture {

// No row counts as less likely than this share of the rows are.
inline constexpr double kFloorShare = 0.02;
// The standard errors of evidence that it takes to let the round clusters move, and to give them up
// for those of the second start: one-sided levels of 5% and 1%.
inline constexpr double kMoveErrors = 1.645;
inline constexpr double kLeapErrors = 2.326;

struct Request {
  // A shape for each cluster, or one for all?
  bool own;
  // Whether labels may change. Otherwise the shapes are those of the start as it stands.
  bool refine;
  // Whether to try a second start too.
  bool search;
};

// A thin shape pays dearly for an outlier that a wide one takes in, so densities have a floor. And
// the second start had free choice of direction, so it must gain 1 for each value of a centre,
// and a half, which is what chance gives, for each further covariance that it estimates.
inline bool is_likelier(const Learned& second, const Learned& first, const arma::uvec& kept) {
  const double floor = quantile(first.density(kept), kFloorShare);
  const auto score = [&](const Learned& one) {
    return arma::accu(arma::clamp(one.density(kept), floor, kInfinity));
  };
  return score(second) - score(first) > static_cast<double>(first.centers.n_elem) +
                                            std::max(second.freedom - first.freedom, 0.0) / 2;
}

inline arma::vec cluster_sizes(const Learned& learned, const arma::uvec& kept) {
  arma::vec sizes(learned.centers.n_rows);
  for (const arma::uword i : kept) ++sizes[learned.label[i]];
  return sizes;
}

// `label` has a cluster below k, or kNoCluster, for each of the `rows`.
inline Learned learn(const arma::mat& rows, const std::vector<int>& label, const Index k,
                     const Request request, const Engine& engine) {
  const start::Sample sample(rows, {}, engine);
  const auto learn_from = [&](const arma::mat& round, const arma::Col<int>& labels,
                              const int steps) {
    return Learner(sample, request.own, round, labels, k, engine).run(steps);
  };
  const arma::Col<int> given = arma::Col<int>(label)(sample.order);
  const arma::uvec kept = arma::find(given != kNoCluster);
  Learned first = learn_from(sample.points, given, request.refine ? kMostSteps : 1);
  const bool can_compare =
      k > 1 && kept.n_elem > k && rows.n_cols > 1 && rows.n_cols <= kMostFullColumns;
  if (!request.search || !request.refine || !can_compare) return first;
  const EvidenceScale scale(sample, kept, k, engine);
  const Evidence round = scale.weigh(given);
  const Evidence moved = scale.weigh(first.label);
  const bool may_move = moved.beats(round, kMoveErrors);
  const arma::mat whitened = whiten_by_neighbours(sample, kept, k, engine.kernel);
  Learned second = learn_from(whitened, divide(whitened, kept, k, engine), kMostSteps);
  // Under a thin shape, a few rows with one bad cell are far enough to take a cluster, while two
  // real ones merge. So a cluster that is smaller than a restart's may be is set aside, once.
  const arma::vec sizes = cluster_sizes(second, kept);
  const double least = start::least_restart_size(cluster_sizes(first, kept));
  if (sizes.min() < least) {
    const arma::vec own_sizes = sizes(arma::conv_to<arma::uvec>::from(second.label(kept)));
    const arma::uvec others = kept(arma::find(own_sizes >= least));
    second = learn_from(whitened, divide(whitened, others, k, engine), kMostSteps);
  }
  if (is_likelier(second, first, kept) &&
      scale.weigh(second.label).beats(may_move ? moved : round, kLeapErrors))
    return second;
  return may_move ? first : learn_from(sample.points, given, 1);
}

}  // namespace kmed::mixture
