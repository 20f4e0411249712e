// How much the clusters of a fit overlap, by which its memberships are calibrated.
#pragma once

#include "base/base.h"

#include "table/algebra.h"

namespace kmed::mixture {

// The rows in the directions in which the centres differ, centred and with values of at most 1.
// Other directions say nothing about a row's cluster. Both matrices have one point a row.
inline arma::mat between_centers(const arma::mat& rows, const arma::mat& centers,
                                 const Engine& engine) {
  arma::mat places = rows;
  if (centers.n_rows <= centers.n_cols) {
    const arma::mat gaps = (centers.each_row() - centers.row(0)).t();
    const arma::mat basis = orthonormal(gaps / std::max(arma::abs(gaps).max(), 1e-300));
    places = product(rows, basis.cols(arma::find(arma::any(basis != 0))), engine);
  }
  if (places.is_empty()) return arma::zeros(rows.n_rows, 1);
  places.each_row() -= arma::mean(places);
  return places / std::max(arma::abs(places).max(), 1e-300);
}

// Turns each column of log odds into probabilities.
inline void to_probabilities(arma::mat& odds) {
  // Smaller odds do not change a sum, and exp() is most of the time.
  constexpr double kNegligible = -40;
  for (Index i = 0; i < odds.n_cols; ++i) {
    arma::vec column = odds.unsafe_col(i);
    column.transform([top = column.max()](const double value) {
      return value - top < kNegligible ? 0 : std::exp(value - top);
    });
    column /= arma::accu(column);
  }
}

// The share of the rows whose label is right, if they come from a mixture of k round Gaussians.
// Labels cut off the clusters' overlapping tails, and the EM algorithm gives them back. The
// `weights` add up to 1.
inline double expected_accuracy(const arma::mat& rows, const std::vector<int>& label, const Index k,
                                const arma::rowvec& weights, const Engine& engine) {
  constexpr int kMostSteps = 20;
  constexpr double kLeastChange = 1e-4;
  const arma::mat points = rows.t();
  const double squares = arma::dot(squared_norms(points), weights);
  arma::mat chances(k, points.n_cols);
  for (Index i = 0; i < label.size(); ++i) chances(label[i], i) = 1;
  const arma::uvec own = arma::find(chances);
  for (int step = 0; step < kMostSteps; ++step) {
    const arma::mat mass = chances.each_row() % weights;
    const arma::vec shares = arma::clamp(arma::sum(mass, 1), 1e-300, 1);
    arma::mat means = product(mass, rows, engine);
    means.each_col() /= shares;
    const arma::vec norms = squared_norms(means.t());
    const double variance =
        std::max((squares - arma::dot(shares, norms)) / static_cast<double>(rows.n_cols), 1e-12);
    arma::mat next = product(means / variance, points, engine);
    next.each_col() += arma::log(shares) - norms / (2 * variance);
    to_probabilities(next);
    const double change = arma::dot(arma::sum(arma::abs(next - chances)), weights);
    chances = std::move(next);
    if (change < kLeastChange) break;
  }
  return arma::dot(chances(own), weights);
}

}  // namespace kmed::mixture
