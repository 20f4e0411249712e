// The sample as the search sees it: in the coordinates where its groups' pooled covariance is the
// identity.
#pragma once

#include "start/groups.h"
#include "start/sample.h"
#include "table/algebra.h"

namespace kmed::start {

// From a scatter matrix of `count` residuals. It is shrunk towards round by as much as its noise
// calls for (Chen, Wiesel, Eldar and Hero 2010).
inline arma::mat shrink_to_round(const arma::mat& scatter, const double count) {
  const auto d = static_cast<double>(scatter.n_rows);
  const arma::mat relative = scatter * (d / arma::trace(scatter));
  const double squares = arma::accu(arma::square(relative));
  const double noise = (squares + d * d) / std::max(count * (squares - d), 1e-300);
  const double shrinkage = std::clamp(noise, kLeastShrinkage, 1.0);
  return relative * (1 - shrinkage) + shrinkage * arma::eye(arma::size(relative));
}

// Its Cholesky factor, or nothing if it is round. A diffuse group and a far point each weigh little
// in it, and the jitter keeps a rounded column from looking thin in groups that hold one level
// each.
inline arma::mat pooled_covariance(const Sample& sample, const Partition& partition,
                                   const Engine& engine) {
  if (sample.is_round) return {};
  const Groups groups(sample.points, partition, engine);
  const arma::mat& points = sample.smooth();
  arma::vec weights(points.n_cols);
  double freedom = 0;
  for (Index h = 0; h < groups.count(); ++h) {
    if (!(groups.variances[h] > 0)) continue;
    freedom += groups.sizes[h] - 1;
    for (Index m = 0; m < groups.members[h].size(); ++m) {
      const Index i = groups.members[h][m];
      weights[i] =
          sample.weights[i] / std::max(groups.variances[h] + groups.residuals[h][m], kNoVariance);
    }
  }
  const arma::uvec counted = arma::find(weights);
  const auto residual_at = [&](const Index place, double* const to) {
    const Index i = counted[place];
    subtract(points.colptr(i), groups.means.colptr(partition.label[i]), points.n_rows, to);
    return weights[i];
  };
  const arma::mat scatter = sum_outer(counted.n_elem, points.n_rows, residual_at, engine);
  return arma::trace(scatter) > 0 ? cholesky(shrink_to_round(scatter, freedom)) : arma::mat();
}

// The sample in the coordinates where a partition's groups are round.
class WhitenedSample {
 public:
  explicit WhitenedSample(const Sample& sample) : sample_(sample) {}

  // Returns the points.
  const arma::mat& fit(const Partition& partition, const Engine& engine) {
    const arma::mat factor = pooled_covariance(sample_, partition, engine);
    whitening_ = factor.is_empty() ? factor : whitening_matrix(factor);
    if (!is_identity()) points_ = product(whitening_, sample_.points, engine);
    return points();
  }

  // Whether these are the sample's own coordinates.
  bool is_identity() const { return whitening_.is_empty(); }
  const arma::mat& points() const { return is_identity() ? sample_.points : points_; }
  const Sample& sample() const { return sample_; }

  // What gives one of the sample's own points its place along a direction in these coordinates.
  arma::vec unwhitened(const arma::vec& direction) const {
    return is_identity() ? direction : arma::vec(whitening_.t() * direction);
  }

 private:
  const Sample& sample_;
  arma::mat whitening_;
  arma::mat points_;
};

}  // namespace kmed::start
