// The graph behind the Robust-LP embedding: an edge joins two points closer than a threshold.
// It takes one bit a pair, which is less than a sparse matrix would at these densities.
#pragma once

#include "base/executor.h"
#include "medians/select.h"
#include "table/points.h"

namespace kmed {

// The quantile that interpolates between ranks, as R's default does.
inline double interpolated_quantile(const Span values, const double share) {
  Selector selector(available_kernels().front());
  const double place = share * static_cast<double>(values.size - 1);
  const auto rank = static_cast<Index>(place);
  const double part = place - static_cast<double>(rank);
  const double low = selector(values, rank);
  const double high = part > 0 ? selector(values, rank + 1) : low;
  return low == high ? low : (1 - part) * low + part * high;
}

class NeighbourGraph {
 public:
  // `rows` has one point a row, and at least two.
  NeighbourGraph(const arma::mat& rows, const double alpha, const double beta,
                 const Executor& executor)
      : count_(rows.n_rows), words_(ceil_div(count_, 64)), bits_(count_ * words_, 0) {
    const arma::mat points = rows.t();
    std::vector<double> reach(count_);
    executor.run(count_, pairs(), [&](const Index i) {
      arma::vec distances = arma::sqrt(squared_distances(points, points.colptr(i)));
      distances[i] = distances[count_ - 1];
      reach[i] = interpolated_quantile({distances.memptr(), count_ - 1}, beta);
    });
    const double threshold = interpolated_quantile(span_of(reach), 1 - alpha);
    executor.run(count_, pairs(), [&](const Index i) {
      const arma::vec distances = arma::sqrt(squared_distances(points, points.colptr(i)));
      for (Index j = 0; j < count_; ++j) {
        const auto near = static_cast<std::uint64_t>(distances[j] < threshold || j == i);
        bits_[i * words_ + j / 64] |= near << (j % 64);
      }
    });
  }

  // The adjacency matrix times `vectors`.
  arma::mat multiply(const arma::mat& vectors, const Executor& executor) const {
    const arma::mat entries = vectors.t();
    arma::mat product(arma::size(entries), arma::fill::zeros);
    executor.run(count_, pairs(), [&](const Index i) {
      for (Index word = 0; word < words_; ++word) {
        for (std::uint64_t bits = bits_[i * words_ + word]; bits != 0; bits &= bits - 1) {
          const Index j = word * 64 + __builtin_ctzll(bits);
          add_scaled(product.colptr(i), 1, entries.colptr(j), entries.n_rows);
        }
      }
    });
    return product.t();
  }

 private:
  double pairs() const { return square(static_cast<double>(count_)); }

  Index count_;
  Index words_;
  std::vector<std::uint64_t> bits_;
};

}  // namespace kmed
