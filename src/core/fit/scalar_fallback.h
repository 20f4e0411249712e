// Labels the rows that the kernels could not: their sums overflowed, or they have a learned shape
// and missing values.
#pragma once

#include "base/base.h"

#include "fit/geometry.h"
#include "table/algebra.h"

namespace kmed {

struct Placement {
  // The cluster of least cost is the row's.
  double cost = kInfinity;
  double distance = kInfinity;
  int label = 0;
};

// The distance over the observed columns, computed so that it overflows only if the answer does.
inline double scalar_distance(const arma::vec& gap, const Metric metric) {
  double distance = 0;
  for (const double part : gap) {
    if (std::isnan(part)) continue;
    distance = metric == Metric::euclidean ? std::hypot(distance, part) : distance + std::abs(part);
  }
  return distance;
}

// Some rows, and which of their cells are missing.
struct Batch {
  Batch(const Data& data, const Index* const rows, const Index count)
      : x(count, data.x.n_cols, arma::fill::none), missing(count) {
    for (Index j = 0; j < x.n_cols; ++j) {
      for (Index i = 0; i < count; ++i) {
        x.at(i, j) = data.x.at(rows[i], j);
        if (!std::isnan(x.at(i, j))) continue;
        missing[i].push_back(j);
        missing_cells.push_back(j * count + i);
      }
    }
  }

  arma::mat x;
  // Each row's columns, and the same as places in `x`.
  std::vector<std::vector<Index>> missing;
  std::vector<Index> missing_cells;
};

// A shape as seen in the columns that a row has. The distance there is the least that any missing
// values could give, which a small block of the precision matrix tells.
class Marginal {
 public:
  Marginal(const Shapes& shapes, const Index h, const Kernel& kernel)
      : kernel_(kernel), is_diagonal_(shapes.are_diagonal()), is_own_(shapes.are_own()) {
    const arma::mat whitening(shapes.weights(h, 0), shapes.whitening.n_rows,
                              shapes.whitening.n_cols);
    precision_ = is_diagonal_ ? arma::mat(arma::square(whitening)) : whitening * whitening.t();
    if (is_own_) log_prior_factor_ = (kTail + d()) / 2 * std::log(shapes.prior_factor[h]);
  }

  // Gives cluster h each row for which it is cheaper than `best`.
  void offer(const Batch& batch, const arma::rowvec& center, const arma::vec& factor, const int h,
             std::vector<Placement>& best) const {
    arma::mat gaps(arma::size(batch.x), arma::fill::none);
    for (Index j = 0; j < gaps.n_cols; ++j) {
      const double* const from = batch.x.colptr(j);
      double* const to = gaps.colptr(j);
      const double origin = center[j];
      const double times = factor[j];
      KMED_SIMD
      for (Index i = 0; i < gaps.n_rows; ++i) to[i] = (from[i] - origin) * times;
    }
    for (const Index cell : batch.missing_cells) gaps[cell] = 0;
    arma::vec sizes(gaps.n_rows, arma::fill::ones);
    arma::mat pulls = pull(gaps);
    arma::vec squares(gaps.n_rows);
    for (Index j = 0; j < gaps.n_cols; ++j) {
      KMED_SIMD
      for (Index i = 0; i < gaps.n_rows; ++i) squares[i] += gaps.at(i, j) * pulls.at(i, j);
    }
    for (const arma::uword i : arma::find_nonfinite(squares).eval()) {
      sizes[i] = arma::abs(gaps.row(i)).max();
      gaps.row(i) /= sizes[i];
      pulls.row(i) = pull(gaps.row(i));
      squares[i] = arma::accu(gaps.row(i) % pulls.row(i));
    }
    std::vector<double> scratch;
    for (Index i = 0; i < gaps.n_rows; ++i) {
      const Freed freed = free_missing(batch.missing[i], pulls, i, scratch);
      const double distance = sizes[i] * std::sqrt(std::max(squares[i] - freed.slack, 0.0));
      const double cost = is_own_ ? own_cost(distance, freed, batch.missing[i].size()) : distance;
      if (cost < best[i].cost) best[i] = {cost, distance, h};
    }
  }

 private:
  // What a row's squared distance loses when its missing cells are free, and what dropping them
  // multiplies the shape's volume by.
  struct Freed {
    // Logarithms are slow, so one is taken only when the product would leave its range.
    void widen(const double times) {
      if (volume > 1e100 || volume < 1e-100) log_volume += std::log(std::exchange(volume, 1));
      volume *= times;
    }

    double slack = 0;
    double volume = 1;
    double log_volume = 0;
  };

  double own_cost(const double distance, const Freed freed, const Index missing) const {
    const double log_reach =
        distance < 1e100 ? std::log(kTail + distance * distance) / 2 : std::log(distance);
    return log_prior_factor_ + freed.log_volume + std::log(freed.volume) +
           (kTail + d() - static_cast<double>(missing)) * log_reach;
  }

  double d() const { return static_cast<double>(precision_.n_cols); }

  arma::mat pull(const arma::mat& gaps) const {
    return is_diagonal_ ? arma::mat(gaps.each_row() % precision_)
                        : product(gaps, precision_, kernel_, Executor());
  }

  // Cholesky's method, with row i's pulls as a last line.
  Freed free_missing(const std::vector<Index>& missing, const arma::mat& pulls, const Index i,
                     std::vector<double>& lines) const {
    const Index m = missing.size();
    Freed freed;
    if (is_diagonal_) {
      for (const Index j : missing) freed.widen(std::sqrt(precision_[j]));
      return freed;
    }
    if (lines.size() < (m + 1) * m) lines.resize((m + 1) * m);
    for (Index a = 0; a <= m; ++a) {
      for (Index b = 0; b < std::min(a + 1, m); ++b) {
        double rest = a < m ? precision_.at(missing[a], missing[b]) : pulls.at(i, missing[b]);
        for (Index c = 0; c < b; ++c) rest -= lines[a * m + c] * lines[b * m + c];
        const double entry = lines[a * m + b] = a == b ? std::sqrt(rest) : rest / lines[b * m + b];
        if (a == b) freed.widen(entry);
        if (a == m) freed.slack += entry * entry;
      }
    }
    return freed;
  }

  const Kernel& kernel_;
  bool is_diagonal_;
  bool is_own_;
  // The inverse of the scatter; one row if that is diagonal.
  arma::mat precision_;
  double log_prior_factor_ = 0;
};

// `marginals` are none for round clusters, one for all, or one a cluster.
inline std::vector<Placement> place_by_fallback(const Batch& batch, const arma::mat& centers,
                                                const arma::vec& factor, const Metric metric,
                                                const std::vector<Marginal>& marginals) {
  std::vector<Placement> best(batch.x.n_rows);
  for (int h = 0; h < static_cast<int>(centers.n_rows); ++h) {
    if (!marginals.empty()) {
      marginals[h % marginals.size()].offer(batch, centers.row(h), factor, h, best);
      continue;
    }
    for (Index i = 0; i < best.size(); ++i) {
      const double distance = scalar_distance(scaled_gap(centers, h, batch.x, i, factor), metric);
      if (distance < best[i].cost) best[i] = {distance, distance, h};
    }
  }
  return best;
}

}  // namespace kmed
