// Completes a sample for the starts, which need whole rows.
//
// A missing value is taken from the nearest row that has one. A column's median would pull rows
// away from their clusters; a neighbour's value does not.
#pragma once

#include "base/base.h"

#include "base/executor.h"
#include "table/points.h"

namespace kmed {

// Some of a sample's rows, from which the others borrow.
class Donors {
 public:
  // `rows` has one point a row.
  Donors(const arma::mat& rows, const Index count, const Kernel& kernel)
      : kernel_(kernel), count_(std::min<Index>(count, rows.n_rows)), penalty_(count_) {
    // Going by a digest, the rows' order cannot matter.
    arma::Col<std::uint64_t> digests(rows.n_rows);
    for (Index cell = 0; cell < rows.n_rows * std::min<Index>(rows.n_cols, 64); ++cell)
      digests[cell % rows.n_rows] = hash_value(digests[cell % rows.n_rows], rows[cell]);
    values_ = rows.rows(arma::sort_index(digests).eval().head_rows(count_));
    places_ = arma::resize(values_, padded(count_), rows.n_cols);
    for (Index j = 0; j < rows.n_cols; ++j) stand_in(j);
  }

  double work() const { return static_cast<double>(places_.n_elem) / 8; }

  // A value that no donor has becomes 0.
  void complete(arma::rowvec& point) const {
    arma::vec gaps(places_.n_rows, arma::fill::none);
    kernel_.distances_to_rows(places_, {0, count_}, point.memptr(), gaps.memptr());
    gaps.head(count_) += penalty_;
    const Index nearest = gaps.head(count_).index_min();
    for (Index j = 0; j < point.n_elem; ++j) {
      if (std::isnan(point[j])) point[j] = values_.at(nearest, j);
      if (std::isnan(point[j])) point[j] = nearest_value(j, gaps);
    }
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
  // The same with a stand-in for each missing value, and padded.
  arma::mat places_;
};

// `rows` has one point a row.
inline arma::mat fill_from_neighbours(const arma::mat& rows, const Index k, const Kernel& kernel,
                                      const Executor& executor) {
  // The cost grows with donors x columns, but each of k clusters needs some.
  const Index count =
      std::max(std::clamp<Index>(20000 / rows.n_cols, 100, 1000), std::min<Index>(8 * k, 1000));
  const Donors donors(rows, count, kernel);
  arma::mat filled = rows;
  const Index gaps =
      std::count_if(rows.begin(), rows.end(), [](const double value) { return std::isnan(value); });
  const double work = static_cast<double>(std::min<Index>(rows.n_rows, gaps)) * donors.work();
  executor.run(Chunks{rows.n_rows, 64}, work, [&](const Chunk chunk) {
    for (Index i = chunk.first; i < chunk.last; ++i) {
      arma::rowvec point = rows.row(i);
      if (!point.has_nan()) continue;
      donors.complete(point);
      filled.row(i) = point;
    }
  });
  return filled;
}

}  // namespace kmed
