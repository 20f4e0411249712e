// Learned shapes, as the labeling step needs them.
#pragma once

#include "base/base.h"

namespace kmed {

// A cluster with its own shape is Student's t with this many degrees of freedom.
inline constexpr double kTail = 8;

struct Shapes {
  // A slice for each shape: none if clusters are round, one if they share it, or one a cluster.
  // Column a weighs a scaled row's first a + 1 values into coordinate a of a space where the shape
  // is round. A slice with one row is a diagonal.
  arma::cube whitening;
  // With a shape each, a row joins the cluster of least prior_factor x (kTail + squared distance).
  // That is the likeliest one, since the prior_factor holds the shape's volume and the cluster's
  // share.
  arma::vec prior_factor;

  bool is_round() const { return whitening.n_slices == 0; }
  bool are_own() const { return whitening.n_slices > 1; }
  bool are_diagonal() const { return whitening.n_rows < whitening.n_cols; }

  // The weights of cluster h's coordinate a. They apply to the values from first(a) to a.
  const double* weights(const Index h, const Index a) const {
    return whitening.slice_colptr(are_own() ? h : 0, a);
  }
  Index first(const Index a) const { return are_diagonal() ? a : 0; }

  // Changes a point in place, with the sums in the kernels' order.
  void whiten(const Index h, double* const point) const {
    for (Index a = whitening.n_cols; a-- > 0;) {
      const double* weight = weights(h, a);
      double sum = 0;
      for (Index j = first(a); j <= a; ++j) sum += point[j] * *weight++;
      point[a] = sum;
    }
  }

  // Cluster h's shape alone.
  Shapes of(const Index h) const {
    return {are_own() ? whitening.slices(h, h).eval() : whitening, {}};
  }

  void reorder(const arma::uvec& order) {
    if (!are_own()) return;
    whitening = arma::cube(whitening.slices(order));
    prior_factor = arma::vec(prior_factor(order));
  }
};

}  // namespace kmed
