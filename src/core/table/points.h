// Arithmetic on the small samples that the starts search. A sample has one point a column.
#pragma once

#include "base/base.h"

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

// How far `point` lies from `origin` along `direction`.
inline double project(const double* const point, const arma::vec& origin,
                      const arma::vec& direction) {
  return sum_terms(origin.n_elem,
                   [&](const Index j) { return (point[j] - origin[j]) * direction[j]; });
}

// sum += times * point
inline void add_scaled(double* __restrict const sum, const double times,
                       const double* __restrict const point, const Index d) {
  Index j = 0;
  for (; j + 2 <= d; j += 2) {
    sum[j] += times * point[j];
    sum[j + 1] += times * point[j + 1];
  }
  if (j < d) sum[j] += times * point[j];
}

// Adds some points to `sum`, in their order. Four at a time, their waits for memory overlap.
inline void add_points(const arma::mat& points, const std::vector<Index>& which,
                       double* const sum) {
  Index m = 0;
  for (; m + 4 <= which.size(); m += 4) {
    const double* const a = points.colptr(which[m]);
    const double* const b = points.colptr(which[m + 1]);
    const double* const c = points.colptr(which[m + 2]);
    const double* const d = points.colptr(which[m + 3]);
    KMED_SIMD
    for (Index j = 0; j < points.n_rows; ++j) sum[j] = sum[j] + a[j] + b[j] + c[j] + d[j];
  }
  for (; m < which.size(); ++m) add_scaled(sum, 1, points.colptr(which[m]), points.n_rows);
}

// to = a - b
inline void subtract(const double* const a, const double* const b, const Index d,
                     double* const to) {
  KMED_SIMD
  for (Index j = 0; j < d; ++j) to[j] = a[j] - b[j];
}

inline arma::vec squared_distances(const arma::mat& points, const double* const from) {
  arma::vec distances(points.n_cols);
  for (Index i = 0; i < points.n_cols; ++i) {
    distances[i] = squared_distance(points.colptr(i), from, points.n_rows);
  }
  return distances;
}

inline arma::vec squared_norms(const arma::mat& points) {
  return arma::sum(arma::square(points)).t();
}

inline double quantile(const arma::vec& values, const double share) {
  const auto rank = static_cast<Index>(share * static_cast<double>(values.n_elem));
  return select({values.memptr(), values.n_elem}, std::min<Index>(rank, values.n_elem - 1));
}

// The median of the positive values, or 1 if there is none.
inline double positive_median(const arma::vec& values) {
  const arma::vec positive = values(arma::find(values > 0));
  return positive.is_empty() ? 1 : quantile(positive, 0.5);
}

// The coordinatewise median of `rows`, which has one point a row.
inline arma::vec middle_of(const arma::mat& rows, const Kernel& kernel, const Executor& executor) {
  arma::vec middle(rows.n_cols);
  std::vector<Selector> selectors(executor.threads_for(rows.n_cols), Selector(kernel));
  executor.run(rows.n_cols, static_cast<double>(rows.n_elem), [&](const Index j) {
    middle[j] = selectors[Executor::thread()]({rows.colptr(j), rows.n_rows}, rows.n_rows / 2);
  });
  return middle;
}

// The squared distances of such rows from `origin`.
inline arma::vec squared_offsets(const arma::mat& rows, const arma::vec& origin,
                                 const Kernel& kernel) {
  arma::vec offsets(rows.n_rows, arma::fill::none);
  kernel.pair_rows(data_view(rows), {0, rows.n_rows}, {origin.memptr(), 1, 0},
                   Pairing::squared_gaps, offsets.memptr(), 0);
  return offsets;
}

// Puts a sample's coordinatewise median at the origin and makes its typical coordinate 1, so that
// nothing after it depends on the data's units.
class Standardizer {
 public:
  // Both `rows` here and the result of leave() have one point a row.
  Standardizer(const arma::mat& rows, const Kernel& kernel, const Executor& executor)
      : origin_(middle_of(rows, kernel, executor)), norms_(squared_offsets(rows, origin_, kernel)) {
    spread_ =
        std::sqrt(std::min(positive_median(norms_), 1e300) / static_cast<double>(rows.n_cols));
  }

  // A value of column j. Clamping keeps the squares of far outliers finite.
  double enter(const double value, const Index j) const {
    return std::min(std::max((value - origin_[j]) / spread_, -1e30), 1e30);
  }

  // The rows in the given order, as points.
  arma::mat enter(const arma::mat& rows, const arma::uvec& order, const Executor& executor) const {
    arma::uvec place(order.n_elem, arma::fill::none);
    for (Index i = 0; i < order.n_elem; ++i) place[order[i]] = i;
    arma::mat points(rows.n_cols, rows.n_rows, arma::fill::none);
    prefer_huge_pages(points.memptr(), points.n_elem * sizeof(double));
    // A few rows at a time, so that each line of the cache is read once.
    const Chunks chunks{rows.n_rows, 256};
    executor.run(chunks, static_cast<double>(rows.n_elem), [&](const Chunk some) {
      for (Index first = some.first; first < some.last; first += kLineValues) {
        const Index last = std::min(first + kLineValues, some.last);
        for (Index j = 0; j < rows.n_cols; ++j) {
          for (Index i = first; i < last; ++i) points.at(j, place[i]) = enter(rows.at(i, j), j);
        }
      }
    });
    return points;
  }

  const arma::vec& origin() const { return origin_; }
  // The rows' squared distances from it, in the data's units.
  const arma::vec& norms() const { return norms_; }
  double spread() const { return spread_; }

  arma::mat leave(const arma::mat& points) const {
    return ((points * spread_).eval().each_col() + origin_).t();
  }

 private:
  arma::vec origin_;
  arma::vec norms_;
  double spread_;
};

}  // namespace kmed
