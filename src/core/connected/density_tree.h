// The neighbours and the spanning tree of a sample, from which connected clusters are read. Both
// compare every pair of rows, which is quick for a few thousand. `rows` has one point a row.
#pragma once

#include "base/executor.h"

namespace kmed {

// The squared distances of the first `count` rows from a point.
inline arma::vec squares_from(const arma::mat& rows, const Index count, const arma::rowvec& point) {
  arma::vec squares(count, arma::fill::zeros);
  double* const sum = squares.memptr();
  for (Index j = 0; j < rows.n_cols; ++j) {
    const double* const column = rows.colptr(j);
    const double from = point[j];
    KMED_SIMD
    for (Index i = 0; i < count; ++i) sum[i] += (column[i] - from) * (column[i] - from);
  }
  return squares;
}

// Each row's m nearest other rows, with a column a row and the nearest first.
struct Neighbours {
  Neighbours(const arma::mat& rows, const Index m, const Executor& executor)
      : index(m * rows.n_rows), squares(m, rows.n_rows, arma::fill::value(kInfinity)) {
    executor.run(rows.n_rows, static_cast<double>(rows.n_rows * rows.n_elem), [&](const Index i) {
      const arma::vec all = squares_from(rows, rows.n_rows, rows.row(i));
      double* const least = squares.colptr(i);
      for (Index other = 0; other < all.n_elem; ++other) {
        if (all[other] >= least[m - 1] || other == i) continue;
        Index place = m - 1;
        for (; place > 0 && least[place - 1] > all[other]; --place) {
          least[place] = least[place - 1];
          index[i * m + place] = index[i * m + place - 1];
        }
        least[place] = all[other];
        index[i * m + place] = other;
      }
    });
  }

  std::vector<Index> index;
  arma::mat squares;
};

// Prim's minimum spanning tree. A link's height is the largest of its length and its two rows'
// radii (Campello, Moulavi and Sander 2013), so sparse rows make no low bridge.
struct DensityTree {
  DensityTree(arma::mat rows, const arma::vec& radii)
      : order(rows.n_rows), parent(rows.n_rows), height(rows.n_rows, arma::fill::value(kInfinity)) {
    // Among equal heights the shortest link wins, so a sparse row joins its nearest dense one.
    constexpr double kTieBreak = 1e-6;
    const arma::vec floors = arma::square(radii);
    std::iota(order.begin(), order.end(), 0);
    // The rows that have yet to join come first, and the others follow in reverse order.
    Index next = radii.index_min();
    for (Index left = rows.n_rows; left-- > 0;) {
      rows.swap_rows(next, left);
      std::swap(order[next], order[left]);
      std::swap(parent[next], parent[left]);
      std::swap(height[next], height[left]);
      const arma::vec squares = squares_from(rows, left, rows.row(left));
      const double own = floors[order[left]];
      double lowest = kInfinity;
      next = 0;
      for (Index i = 0; i < left; ++i) {
        if (squares[i] < height[i]) {
          const double link =
              std::max({squares[i], own, floors[order[i]]}) + kTieBreak * squares[i];
          if (link < height[i])
            std::tie(height[i], parent[i]) = std::pair(link, rows.n_rows - 1 - left);
        }
        if (height[i] < lowest) std::tie(lowest, next) = std::pair(height[i], i);
      }
    }
    std::reverse(order.begin(), order.end());
    std::reverse(parent.begin(), parent.end());
    height = arma::sqrt(arma::reverse(height));
    find_sides();
  }

  // The rows in the order in which they join. All else is indexed by places in that order.
  std::vector<Index> order;
  // The link by which each joins.
  std::vector<Index> parent;
  arma::vec height;
  // Link i joins two groups that lower links hold together: first[i] to i - 1, and i to last[i].
  std::vector<Index> first;
  std::vector<Index> last;

 private:
  void find_sides() {
    first.assign(order.size(), 0);
    last.assign(order.size(), order.size() - 1);
    std::vector<Index> open{0};
    for (Index i = 1; i < order.size(); ++i) {
      for (; open.size() > 1 && height[open.back()] <= height[i]; open.pop_back())
        last[open.back()] = i - 1;
      first[i] = open.back();
      open.push_back(i);
    }
  }
};

}  // namespace kmed
