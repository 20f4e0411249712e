// The sample as the search sees it: in the coordinates where its groups' pooled covariance is the
// identity.
#pragma once

#include "base/base.h"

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
                                   const Kernel& kernel, const Executor& executor) {
  if (sample.is_round) return {};
  const Groups groups(sample.points, partition, executor);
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
  const arma::mat scatter = sum_outer(counted.n_elem, points.n_rows, residual_at, kernel, executor);
  return arma::trace(scatter) > 0 ? cholesky(shrink_to_round(scatter, freedom)) : arma::mat();
}

// The sample in the coordinates where a partition's groups are round.
class WhitenedSample {
 public:
  explicit WhitenedSample(const Sample& sample) : sample_(sample) {}

  void fit(const Partition& partition, const Kernel& kernel, const Executor& executor) {
    const arma::mat factor = pooled_covariance(sample_, partition, kernel, executor);
    is_identity_ = factor.is_empty();
    if (is_identity_) return;
    const arma::mat rounding = rounding_of(factor);
    multiply(rounding, sample_.points, kernel, executor, points_);
    multiply(rounding, sample_.jittered, kernel, executor, jittered_);
  }

  // Whether these are the sample's own coordinates.
  bool is_identity() const { return is_identity_; }
  const arma::mat& points() const { return is_identity_ ? sample_.points : points_; }
  const arma::mat& smooth() const {
    return is_identity_ ? sample_.smooth() : jittered_.is_empty() ? points_ : jittered_;
  }
  double weight(const Index i) const { return sample_.weights[i]; }

 private:
  const Sample& sample_;
  bool is_identity_ = true;
  arma::mat points_;
  arma::mat jittered_;
};

}  // namespace kmed::start
