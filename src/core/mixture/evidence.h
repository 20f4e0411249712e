// Compares labelings by evidence that ties and skew cannot fake.
//
// A mixture gains likelihood from any cluster that holds one value of a column, or its long tail.
// Normal scores have neither: each column is replaced by the Gaussian quantiles of its ranks, with
// ties broken at random. What is left to gain is in how the columns go together. That also hides a
// density gap along one column, so density gaps count too, in the columns that have few ties. And
// where clusters show neither ties nor skew, the likelihood is trusted as it is.
#pragma once

#include "mixture/learner.h"
#include "start/density_gap.h"
#include "table/inspect.h"

namespace kmed::mixture {

inline constexpr Index kMostCompared = 2000;
// Overlapping Gaussians that are cut apart have up to about this many times their own skew.
inline constexpr double kMostSkew = 2;

// `points` has one a column, and the result one a row.
inline arma::mat normal_scores(const arma::mat& points) {
  const Index n = points.n_cols;
  arma::vec quantiles(n);
  for (Index i = 0; i < n; ++i) {
    // Tukey's lambda distribution is this close to the normal.
    const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(n);
    quantiles[i] = 4.91 * (std::pow(share, 0.14) - std::pow(1 - share, 0.14));
  }
  arma::mat scores(n, points.n_rows);
  Random random(0);
  std::vector<std::tuple<double, double, Index>> keys(n);
  for (Index j = 0; j < points.n_rows; ++j) {
    for (Index i = 0; i < n; ++i) keys[i] = {points.at(j, i), random.uniform(), i};
    std::sort(keys.begin(), keys.end());
    for (Index i = 0; i < n; ++i) scores.at(std::get<2>(keys[i]), j) = quantiles[i];
  }
  return scores;
}

// The points where their groups' pooled scatter is round.
inline arma::mat whitened(const arma::mat& points, const start::Groups& groups,
                          const arma::Col<int>& label, const Kernel& kernel) {
  const arma::mat residuals = points - groups.means.cols(arma::conv_to<arma::uvec>::from(label));
  return made_round(pooled_scatter(sum_of(residuals, kernel)), points, kernel);
}

// Whether the groups' columns are about as little skewed as Gaussian ones, on average.
inline bool are_symmetric(const arma::mat& points, const start::Groups& groups) {
  double sum = 0;
  for (Index h = 0; h < groups.count(); ++h) {
    if (groups.sizes[h] < 2) return false;
    const arma::mat gaps =
        points.cols(arma::conv_to<arma::uvec>::from(groups.members[h])).eval().each_col() -
        groups.means.col(h);
    const arma::vec skewness =
        arma::mean(gaps % gaps % gaps, 1) / arma::pow(arma::mean(gaps % gaps, 1), 1.5);
    // A Gaussian's squared skewness is 6 / n on average.
    sum += groups.sizes[h] * arma::mean(arma::square(skewness)) / 6;
  }
  return sum < kMostSkew * static_cast<double>(groups.count());
}

// The evidence for one labeling.
struct Evidence {
  // Of each compared point's normal scores, in its own cluster.
  arma::vec densities;
  // Whether a density gap sets every cluster apart.
  bool has_gaps;
  // Whether the clusters have neither ties nor skew, either of which would inflate a likelihood.
  bool looks_gaussian;

  // A gain in density counts from this many standard errors on (Vuong 1989).
  bool beats(const Evidence& other, const double errors) const {
    const arma::vec gains = densities - other.densities;
    const double error = arma::stddev(gains) / std::sqrt(static_cast<double>(gains.n_elem));
    return looks_gaussian || arma::mean(gains) >= errors * error || (has_gaps && !other.has_gaps);
  }
};

class EvidenceScale {
 public:
  // It looks at the first of the `kept` points.
  EvidenceScale(const start::Sample& sample, const arma::uvec& kept, const Index k,
                const Engine& engine)
      : compared_(kept.head(std::min<Index>(kept.n_elem, kMostCompared))),
        scores_(normal_scores(sample.points.cols(compared_)), {}, engine),
        fine_(sample.points.cols(compared_).t()),
        k_(k),
        engine_(engine) {
    for (Index j = fine_.n_cols; j-- > 0;) {
      if (!(ties_of(fine_.n_rows, [&](const Index i) { return fine_.at(i, j); }).rate <
            kCoarseRate))
        fine_.shed_col(j);
    }
  }

  // Normal scores bend the clusters, so each gets a shape of its own there.
  Evidence weigh(const arma::Col<int>& labels) const {
    const arma::Col<int> label = labels(compared_);
    Evidence evidence{
        Learner(scores_, true, scores_.points, label(scores_.order), k_, engine_).given_densities(),
        false, false};
    if (fine_.is_empty()) return evidence;
    const arma::mat points = fine_.t();
    const start::Partition partition{{label.begin(), label.end()}, k_};
    const start::Groups groups(points, partition);
    evidence.has_gaps = start::have_gaps(whitened(points, groups, label, engine_.kernel).t(),
                                         partition.label, k_, engine_);
    evidence.looks_gaussian =
        fine_.n_cols == scores_.points.n_rows && are_symmetric(points, groups);
    return evidence;
  }

 private:
  arma::uvec compared_;
  start::Sample scores_;
  // The columns with few ties, with one point a row.
  arma::mat fine_;
  Index k_;
  const Engine& engine_;
};

}  // namespace kmed::mixture
