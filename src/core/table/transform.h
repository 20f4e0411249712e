// The logarithm that unskews a column, the projection of a wide table, and rows of length 1.
#pragma once

#include "table/algebra.h"

namespace kmed {

// log(1 + rate x (value - low)), which goes on as a straight line below `low`.
struct ShiftedLog {
  double low = 0;
  // 0 leaves values as they are.
  double rate = 0;

  double operator()(const double value) const {
    const double place = std::clamp(rate * (value - low), -1e300, 1e300);
    return std::isnan(value) ? value : place > 0 ? std::log(1 + place) : place;
  }
};

// Of the residuals from each cluster's mean. It is NaN if there are none.
inline double skewness_within(const arma::vec& values, const arma::uvec& labels) {
  arma::vec sums(labels.max() + 1);
  arma::vec sizes(sums.n_elem);
  for (Index i = 0; i < values.n_elem; ++i) {
    sums[labels[i]] += values[i];
    ++sizes[labels[i]];
  }
  const arma::vec residuals = values - (sums / sizes).eval()(labels);
  const double variance = arma::mean(arma::square(residuals));
  return arma::mean(residuals % arma::square(residuals)) / (variance * std::sqrt(variance));
}

// The weakest logarithm, from nearly straight to nearly plain, that brings the skewness within the
// clusters down to kMostSkewness. Skew that the clusters themselves explain is left alone.
inline ShiftedLog weakest_log(const arma::vec& values, const arma::uvec& labels) {
  // A half-normal distribution has about this much.
  constexpr double kMostSkewness = 1;
  constexpr double kLeastBend = 0.25;
  constexpr double kMostBend = 256;
  if (values.is_empty()) return {};
  const double low = values.min();
  const double unit = arma::mean(values - low);
  const arma::vec places = (values - low) / unit;
  const arma::uvec together(values.n_elem);
  // No monotone map changes a column of two values.
  if (!std::isnormal(unit) || !arma::any(places > 0 && places < places.max()) ||
      !(skewness_within(places, together) > kMostSkewness) ||
      !(skewness_within(places, labels) > kMostSkewness))
    return {};
  double bend = kLeastBend;
  for (; bend < kMostBend; bend *= 2) {
    const arma::vec logs = arma::log(1 + bend * places);
    if (!(skewness_within(logs, labels) > kMostSkewness && skewness_within(logs, together) > 0))
      break;
  }
  return {low, bend / unit};
}

inline constexpr int kProjectionSweeps = 6;

// Some scaled rows' coordinates about `origin` in the orthonormal `basis`. In each of a few sweeps,
// a missing cell takes the value that the row's coordinates imply.
inline arma::mat project_rows(const Data& data, const Chunk rows, const arma::vec& origin,
                              const arma::mat& basis, const Kernel& kernel) {
  arma::mat gaps = data.x.rows(rows.first, rows.last - 1);
  gaps.each_row() %= data.factor.t();
  gaps.each_row() -= origin.t();
  // Sums of these, and the squares of those, stay finite.
  gaps.clamp(-1e140, 1e140);
  const arma::uvec missing = arma::find_nonfinite(gaps);
  gaps(missing).zeros();
  arma::mat places = product(gaps, basis, kernel);
  if (missing.is_empty()) return places;
  const arma::mat directions = basis.t();
  arma::inplace_trans(places);
  for (int sweep = 0; sweep < kProjectionSweeps; ++sweep) {
    const arma::mat before = places;
    for (const arma::uword cell : missing) {
      const Index i = cell % gaps.n_rows;
      const double* const direction = directions.colptr(cell / gaps.n_rows);
      const double implied = dot(before.colptr(i), direction, basis.n_cols);
      add_scaled(places.colptr(i), implied - std::exchange(gaps[cell], implied), direction,
                 basis.n_cols);
    }
  }
  return places.t();
}

// Some rows, each divided by the length that it has once scaled. An incomplete row gets the length
// that its share of the columns would have, and a row of zeros stays.
inline arma::mat unit_rows(const Data& data, const Chunk rows) {
  arma::mat x = data.x.rows(rows.first, rows.last - 1);
  const arma::uvec missing = arma::find_nonfinite(x);
  x(missing).zeros();
  // Dividing by the largest cell first keeps the squares finite.
  x.each_col() /= arma::max(arma::abs(x), 1).eval().replace(0, 1);
  const double largest_factor = data.factor.max();
  arma::vec squares(x.n_rows);
  for (Index j = 0; j < x.n_cols; ++j)
    squares += arma::square(x.col(j) * (data.factor[j] / largest_factor));
  arma::vec observed(x.n_rows, arma::fill::value(static_cast<double>(x.n_cols)));
  for (const arma::uword cell : missing) --observed[cell % x.n_rows];
  squares %= static_cast<double>(x.n_cols) / arma::clamp(observed, 1, kInfinity);
  x.each_col() /= arma::sqrt(squares).eval().replace(0, 1) * largest_factor;
  x(missing).fill(arma::datum::nan);
  return x;
}

}  // namespace kmed
