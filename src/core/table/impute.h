// Completes a sample for the starts, which need whole rows.
//
// A missing value is taken from the nearest row that has one. A column's median would pull rows
// away from their clusters; a neighbour's value does not.
#pragma once

#include "base/executor.h"
#include "table/points.h"

namespace kmed {

// The rows of a sample from which the others take their missing values.
class Donors {
 public:
  // `rows` has one point a row.
  Donors(const arma::mat& rows, const Index count, const Kernel& kernel)
      : kernel_(kernel), count_(std::min<Index>(count, rows.n_rows)), penalty_(count_) {
    // Donors are chosen by a hash of their values, so that the rows' order cannot matter.
    arma::Col<std::uint64_t> hashes(rows.n_rows);
    for (Index i = 0; i < rows.n_rows; ++i) hashes[i] = hash_row(rows, i, 64);
    places_ = values_ = rows.rows(arma::sort_index(hashes).eval().head_rows(count_));
    for (Index j = 0; j < rows.n_cols; ++j) stand_in(j);
  }

  double work() const { return static_cast<double>(places_.n_elem) / 8; }

  // `points` has one a column. A value that no donor has becomes 0.
  arma::mat complete(arma::mat points) const {
    arma::mat all_gaps = squared_gaps(places_, points, kernel_);
    for (Index i = 0; i < points.n_cols; ++i) {
      arma::vec gaps = all_gaps.unsafe_col(i);
      add_scaled(gaps.memptr(), 1, penalty_.memptr(), count_);
      const Index nearest = gaps.col(0).index_min();
      for (Index j = 0; j < points.n_rows; ++j) {
        double& value = points.at(j, i);
        if (std::isnan(value)) value = values_.at(nearest, j);
        if (std::isnan(value)) value = nearest_value(j, gaps);
      }
    }
    return points;
  }

 private:
  // Where a donor lacks a column, it is as far as any row would be. Otherwise donors with few
  // columns would often be nearest by chance.
  void stand_in(const Index j) {
    const arma::uvec missing = arma::find_nonfinite(values_.col(j));
    if (missing.is_empty()) return;
    arma::vec values = values_.unsafe_col(j)(arma::find_finite(values_.col(j)));
    if (values.is_empty()) values.zeros(1);
    const double middle = quantile(values, 0.5);
    places_.unsafe_col(j)(missing).fill(middle);
    penalty_(missing) += 2 * quantile(arma::square(values - middle), 0.5);
  }

  double nearest_value(const Index j, const arma::vec& gaps) const {
    double least = kInfinity;
    double value = 0;
    for (Index i = 0; i < count_; ++i) {
      if (gaps[i] >= least || std::isnan(values_.at(i, j))) continue;
      least = gaps[i];
      value = values_.at(i, j);
    }
    return value;
  }

  const Kernel& kernel_;
  Index count_;
  arma::vec penalty_;
  arma::mat values_;
  // The same with a stand-in for each missing value.
  arma::mat places_;
};

// `rows` has one point a row.
inline arma::mat fill_from_neighbours(const arma::mat& rows, const Index k, const Engine& engine) {
  // The cost grows with donors x columns, but each of k clusters needs some.
  const Index count =
      std::max(std::clamp<Index>(20000 / rows.n_cols, 100, 1000), std::min<Index>(8 * k, 1000));
  const Donors donors(rows, count, engine.kernel);
  arma::mat filled = rows;
  // Times 0, a sum cannot overflow, and is NaN only for a missing value.
  const arma::uvec incomplete = arma::find_nonfinite(arma::sum(rows * 0, 1));
  const double work = static_cast<double>(incomplete.n_elem) * donors.work();
  engine.run(Chunks{incomplete.n_elem, 16}, work, [&](const Chunk chunk) {
    const arma::uvec some = incomplete.subvec(chunk.first, chunk.last - 1);
    filled.rows(some) = donors.complete(rows.rows(some).t()).t();
  });
  return filled;
}

}  // namespace kmed
