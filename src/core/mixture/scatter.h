// Estimates of scatter that stay usable when rows are few, or columns constant or collinear.
//
// A sum of outer products is mixed with imaginary rows of a simpler shape. Their number is that
// which makes the sum likeliest under an inverse Wishart prior. So a shape that is round stays
// round, and one that is really thin stays thin. A matrix with one row stands for a diagonal.
#pragma once

#include "table/algebra.h"

namespace kmed::mixture {

// Wider tables get diagonal shapes, since a full one costs columns^2 a row.
inline constexpr Index kMostFullColumns = 128;
// The imaginary rows number at least this many times columns^2 / rows, and this share of the rows.
// Real columns are often nearly collinear by construction, which says little about the clusters.
inline constexpr double kLeastPrior = 2;
inline constexpr double kLeastPriorShare = 1e-6;
// Imaginary rows behind the width of a cluster's own shape.
inline constexpr double kWidthPrior = 2;

// Weighted outer products of residuals, and their degrees of freedom.
struct Sum {
  arma::mat products;
  double count = 0;
};

// Of residuals, one a column, that count alike.
inline Sum sum_of(const arma::mat& residuals, const Kernel& kernel) {
  return {product(residuals, residuals.t(), kernel), static_cast<double>(residuals.n_cols)};
}

inline bool is_diagonal(const arma::mat& scatter) { return scatter.n_rows < scatter.n_cols; }

// The matrix that Shapes::whitening holds for a scatter.
inline arma::mat whitening_of(const arma::mat& scatter) {
  if (is_diagonal(scatter)) return 1 / arma::sqrt(scatter);
  return whitening_matrix(cholesky(scatter)).t();
}

// Points, one a column, in the coordinates where a full scatter is round.
inline arma::mat made_round(const arma::mat& scatter, const arma::mat& points,
                            const Kernel& kernel) {
  return product(whitening_matrix(cholesky(scatter)), points, kernel);
}

inline double log_determinant(const arma::mat& scatter) {
  if (is_diagonal(scatter)) return arma::accu(arma::log(scatter));
  return 2 * arma::accu(arma::log(cholesky(scatter).eval().diag()));
}

// Stirling's series after a shift. std::lgamma() writes a global, so threads must not call it.
inline double log_gamma(double value) {
  double product = 1;
  for (; value < 8; value += 1) product *= value;
  return (value - 0.5) * std::log(value) - value + 1 / (12 * value) - std::log(product);
}

struct Mixed {
  arma::mat scatter;
  double evidence = -kInfinity;
};

// The likeliest mix of a full `sum` with `target`, over priors that fall by factors of 4 to
// the `least`. If rounding leaves no mix positive definite, the target stands.
inline Mixed mix_with(const Sum& sum, const arma::mat& target, const double least) {
  const auto d = static_cast<double>(target.n_cols);
  const double target_volume = log_determinant(target);
  Mixed best{target};
  for (double prior = 64 * sum.count;; prior = std::max(prior / 4, least)) {
    const double freedom = prior + d + 1;
    const arma::mat total = sum.products + prior * target;
    double evidence = freedom / 2 * (target_volume + d * std::log(prior)) -
                      (sum.count + freedom) / 2 * log_determinant(total);
    for (double j = 0; j < d; ++j)
      evidence += log_gamma((sum.count + freedom - j) / 2) - log_gamma((freedom - j) / 2);
    if (evidence > best.evidence) best = {total / (sum.count + prior), evidence};
    if (!(prior > least) || evidence < best.evidence - 10) return best;
  }
}

// The columns' variances. One that has none is given the median of the others.
inline arma::rowvec variances_of(const Sum& sum) {
  arma::rowvec variances =
      is_diagonal(sum.products) ? sum.products : sum.products.diag().t().eval();
  variances /= sum.count;
  variances.clean(1e-24 * std::max(1.0, arma::median(variances)));
  return variances.replace(0, positive_median(variances.t()));
}

// The scatter that all clusters share: mixed with a sphere, or else with its own diagonal.
inline arma::mat pooled_scatter(Sum sum) {
  const arma::rowvec variances = variances_of(sum);
  const auto d = static_cast<double>(variances.n_elem);
  const double mean = arma::mean(variances);
  if (is_diagonal(sum.products)) {
    // A variance from n rows varies by 2 / n of its square; James and Stein take that much off.
    const double share = std::min(1.0, 2 / sum.count / arma::var(arma::log(variances)));
    return arma::exp((1 - share) * arma::log(variances) + share * std::log(mean));
  }
  sum.products.diag() = variances * sum.count;
  const double least = std::max(kLeastPrior * d * d / sum.count, kLeastPriorShare * sum.count);
  const Mixed round = mix_with(sum, mean * arma::eye(arma::size(sum.products)), least);
  const Mixed upright = mix_with(sum, arma::diagmat(variances), least);
  // The diagonal was fitted to the same rows, which costs it 1 a column.
  return round.evidence > upright.evidence - d ? round.scatter : upright.scatter;
}

// The number of covariances in the `pooled` scatter of a `sum`, discounted by their shrinkage.
inline double freedom_of(const arma::mat& pooled, const Sum& sum) {
  if (is_diagonal(pooled) || pooled.n_cols < 2) return 0;
  const auto covariances = [](const arma::mat& scatter) {
    return arma::accu(arma::abs(arma::trimatu(scatter, 1)));
  };
  const double raw = covariances(sum.products) / sum.count;
  return raw > 0 ? covariances(pooled) / raw *
                       static_cast<double>(pooled.n_cols * (pooled.n_cols - 1)) / 2
                 : 0;
}

// One cluster's scatter: mixed with the pooled one, widened or narrowed to fit.
inline arma::mat own_scatter(const Sum& sum, const arma::mat& pooled) {
  const auto d = static_cast<double>(pooled.n_cols);
  const arma::mat factor = is_diagonal(pooled) ? arma::mat() : cholesky(pooled);
  const double squares = is_diagonal(pooled)
                             ? arma::accu(sum.products / pooled)
                             : arma::trace(to_round(factor, to_round(factor, sum.products).t()));
  arma::mat target = pooled * ((squares / d + kWidthPrior) / (sum.count + kWidthPrior));
  if (is_diagonal(pooled) || sum.count < 1) return target;
  const double least = std::max(kLeastPrior * d * d / sum.count, kLeastPriorShare * sum.count);
  return mix_with(sum, target, least).scatter;
}

}  // namespace kmed::mixture
