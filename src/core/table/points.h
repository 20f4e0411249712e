// Arithmetic on the small samples that the starts search. A sample has one point a column.
#pragma once

#include "base/executor.h"
#include "medians/select.h"

namespace kmed {

inline double square(const double value) { return value * value; }

// In single precision, and small enough that squared distances stay finite there.
inline float narrowed(const double value) {
  return static_cast<float>(std::min(std::max(value, -1e12), 1e12));
}

inline double squared_distance(const double* const a, const double* const b, const Index d) {
  return sum_terms(d, [=](const Index j) { return square(a[j] - b[j]); });
}

inline double dot(const double* const a, const double* const b, const Index d) {
  return sum_terms(d, [=](const Index j) { return a[j] * b[j]; });
}

// sum += times * point
inline void add_scaled(double* __restrict const sum, const double times,
                       const double* __restrict const point, const Index d) {
  KMED_SIMD
  for (Index j = 0; j < d; ++j) sum[j] += times * point[j];
}

// to = a - b
inline void subtract(const double* const a, const double* const b, const Index d,
                     double* const to) {
  KMED_SIMD
  for (Index j = 0; j < d; ++j) to[j] = a[j] - b[j];
}

inline arma::vec squared_distances(const arma::mat& points, const double* const from) {
  arma::vec distances(points.n_cols);
  for (Index i = 0; i < points.n_cols; ++i)
    distances[i] = squared_distance(points.colptr(i), from, points.n_rows);
  return distances;
}

inline arma::vec squared_norms(const arma::mat& points) {
  return arma::sum(arma::square(points)).t();
}

inline double quantile(const arma::vec& values, const double share) {
  const auto rank = static_cast<Index>(share * static_cast<double>(values.n_elem));
  return Selector()({values.memptr(), values.n_elem}, std::min<Index>(rank, values.n_elem - 1));
}

// The median of the positive values, or 1 if there is none.
inline double positive_median(const arma::vec& values) {
  const arma::vec positive = values(arma::find(values > 0));
  return positive.is_empty() ? 1 : quantile(positive, 0.5);
}

// The coordinatewise median of `rows`, which has one point a row.
inline arma::vec middle_of(const arma::mat& rows, const Engine& engine) {
  arma::vec middle(rows.n_cols);
  std::vector<Selector> selectors(engine.threads_for(rows.n_cols), Selector(engine.kernel));
  engine.run(rows.n_cols, static_cast<double>(rows.n_elem), [&](const Index j) {
    middle[j] = selectors[Executor::thread()]({rows.colptr(j), rows.n_rows}, rows.n_rows / 2);
  });
  return middle;
}

// The squared distances of such rows from each of some `points`, with a column a point. A column
// that a point lacks is passed over.
inline arma::mat squared_gaps(const arma::mat& rows, const arma::mat& points,
                              const Kernel& kernel) {
  arma::mat gaps(rows.n_rows, points.n_cols, arma::fill::none);
  kernel.pair_rows(data_view(rows), {0, rows.n_rows},
                   {points.memptr(), points.n_cols, points.n_rows}, Pairing::squared_gaps,
                   gaps.memptr(), gaps.n_rows);
  return gaps;
}

// Puts a sample's coordinatewise median at the origin and scales its median row to 1 a column, so
// that nothing after it depends on the data's units.
class Standardizer {
 public:
  // Both `rows` here and the result of leave() have one point a row.
  Standardizer(const arma::mat& rows, const Engine& engine) : origin_(middle_of(rows, engine)) {
    spread_ = std::sqrt(
        std::clamp(positive_median(squared_gaps(rows, origin_, engine.kernel)), 1e-300, 1e300) /
        static_cast<double>(rows.n_cols));
  }

  // A value of column j. Clamping keeps the squares of far outliers finite.
  double enter(const double value, const Index j) const {
    return std::min(std::max((value - origin_[j]) / spread_, -1e30), 1e30);
  }

  // The rows in the given order, as points.
  arma::mat enter(const arma::mat& rows, const arma::uvec& order, const Executor& executor) const {
    arma::mat points(rows.n_cols, rows.n_rows, arma::fill::none);
    executor.run(Chunks{points.n_cols, 256}, static_cast<double>(points.n_elem),
                 [&](const Chunk some) {
                   for (Index j = 0; j < points.n_rows; ++j) {
                     for (Index i = some.first; i < some.last; ++i)
                       points.at(j, i) = enter(rows.at(order[i], j), j);
                   }
                 });
    return points;
  }

  double spread() const { return spread_; }

  arma::mat leave(const arma::mat& points) const {
    return ((points * spread_).eval().each_col() + origin_).t();
  }

 private:
  arma::vec origin_;
  double spread_;
};

}  // namespace kmed
