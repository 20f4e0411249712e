// Labels the rows that the kernels could not: their sums overflowed, or they have a learned shape
// and missing values.
#pragma once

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
        if (std::isnan(x.at(i, j) = data.x.at(rows[i], j))) missing[i].push_back(j);
      }
    }
  }

  arma::mat x;
  // The columns that each row lacks.
  std::vector<std::vector<Index>> missing;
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

  // Gives each row its cluster among `offered`, if that is cheaper than `best`.
  void offer(const Batch& batch, const arma::mat& centers, const arma::vec& factor,
             const std::vector<int>& offered, std::vector<Placement>& best) const {
    arma::mat gaps = gaps_to(batch, centers, factor, offered);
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
      if (cost < best[i].cost) best[i] = {cost, distance, offered[i]};
    }
  }

  // Each row's nearest centre under a shared shape, at the cost of little more than one offer: a
  // row's gaps to the centres differ only by the steps between those. Nothing is returned if the
  // steps are so long that rounding could decide.
  std::vector<int> nearest(const Batch& batch, const arma::mat& centers,
                           const arma::vec& factor) const {
    if (is_diagonal_) return {};
    const arma::mat steps = (centers.each_row() - centers.row(0)).eval().each_row() % factor.t();
    const arma::mat step_pulls = pull(steps);
    const arma::vec lengths = arma::sum(steps % step_pulls, 1);
    std::vector<int> labels(batch.x.n_rows, 0);
    const arma::mat gaps = gaps_to(batch, centers, factor, labels);
    const arma::mat pulls = pull(gaps).t();
    const arma::mat along = product(steps, pulls, kernel_);
    if (!(arma::all(lengths < 1e6) && along.is_finite())) return {};
    std::vector<double> lines;
    arma::vec costs(centers.n_rows);
    arma::mat solved(centers.n_rows, centers.n_cols, arma::fill::none);
    for (Index i = 0; i < labels.size(); ++i) {
      const std::vector<Index>& missing = batch.missing[i];
      const Index m = missing.size();
      factorize(missing, lines);
      costs = lengths - 2 * along.col(i);
      for (Index b = 0; b < m; ++b) {
        solved.col(b) = pulls.at(missing[b], i) - step_pulls.col(missing[b]);
        for (Index c = 0; c < b; ++c)
          add_scaled(solved.colptr(b), -lines[b * m + c], solved.colptr(c), costs.n_elem);
        solved.col(b) *= 1 / lines[b * m + b];
        costs -= arma::square(solved.col(b));
      }
      labels[i] = static_cast<int>(costs.index_min());
    }
    return labels;
  }

 private:
  // With 0 for a missing cell.
  static arma::mat gaps_to(const Batch& batch, const arma::mat& centers, const arma::vec& factor,
                           const std::vector<int>& labels) {
    arma::mat gaps(arma::size(batch.x), arma::fill::none);
    for (Index j = 0; j < gaps.n_cols; ++j) {
      for (Index i = 0; i < gaps.n_rows; ++i)
        gaps.at(i, j) = (batch.x.at(i, j) - centers.at(labels[i], j)) * factor[j];
    }
    for (Index i = 0; i < gaps.n_rows; ++i) {
      for (const Index j : batch.missing[i]) gaps.at(i, j) = 0;
    }
    return gaps;
  }

  // What a row's squared distance loses when its missing cells are free, and what dropping them
  // adds to the logarithm of the shape's volume.
  struct Freed {
    double slack = 0;
    double log_volume = 0;
  };

  double own_cost(const double distance, const Freed freed, const Index missing) const {
    const double log_reach =
        distance < 1e100 ? std::log(kTail + distance * distance) / 2 : std::log(distance);
    return log_prior_factor_ + freed.log_volume +
           (kTail + d() - static_cast<double>(missing)) * log_reach;
  }

  double d() const { return static_cast<double>(precision_.n_cols); }

  arma::mat pull(const arma::mat& gaps) const {
    return is_diagonal_ ? arma::mat(gaps.each_row() % precision_)
                        : product(gaps, precision_, kernel_);
  }

  // Cholesky's method on the precision among the missing columns, with room for one more line.
  void factorize(const std::vector<Index>& missing, std::vector<double>& lines) const {
    const Index m = missing.size();
    if (lines.size() < (m + 1) * m) lines.resize((m + 1) * m);
    for (Index a = 0; a < m; ++a) {
      for (Index b = 0; b <= a; ++b) {
        double rest = precision_.at(missing[a], missing[b]);
        for (Index c = 0; c < b; ++c) rest -= lines[a * m + c] * lines[b * m + c];
        lines[a * m + b] = a == b ? std::sqrt(rest) : rest / lines[b * m + b];
      }
    }
  }

  Freed free_missing(const std::vector<Index>& missing, const arma::mat& pulls, const Index i,
                     std::vector<double>& lines) const {
    const Index m = missing.size();
    Freed freed;
    if (is_diagonal_) {
      for (Index b = 0; is_own_ && b < m; ++b)
        freed.log_volume += std::log(precision_[missing[b]]) / 2;
      return freed;
    }
    factorize(missing, lines);
    for (Index b = 0; b < m; ++b) {
      double rest = pulls.at(i, missing[b]);
      for (Index c = 0; c < b; ++c) rest -= lines[m * m + c] * lines[b * m + c];
      freed.slack += square(lines[m * m + b] = rest / lines[b * m + b]);
      if (is_own_) freed.log_volume += std::log(lines[b * m + b]);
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
  if (marginals.size() == 1 && centers.n_rows > 2) {
    const std::vector<int> nearest = marginals[0].nearest(batch, centers, factor);
    if (!nearest.empty()) {
      marginals[0].offer(batch, centers, factor, nearest, best);
      return best;
    }
  }
  for (int h = 0; h < static_cast<int>(centers.n_rows); ++h) {
    if (!marginals.empty()) {
      marginals[h % marginals.size()].offer(batch, centers, factor,
                                            std::vector<int>(best.size(), h), best);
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
