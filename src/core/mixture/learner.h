// Fits a mixture of Student's t to a sample by expectation-maximisation, with outliers fenced out.
#pragma once

#include "fit/distances.h"
#include "fit/fence.h"
#include "mixture/scatter.h"
#include "start/sample.h"

namespace kmed::mixture {

// Learning ends when a step gains less log likelihood a row than this, or after this many.
inline constexpr double kLeastGain = 1e-3;
inline constexpr int kMostSteps = 30;
// A smaller share of a row is not worth its outer product.
inline constexpr double kLeastShare = 0.01;

struct Learned {
  // One a row.
  arma::mat centers;
  // One, or one a cluster; on the scale of a Gaussian's covariance.
  arma::cube scatter;
  Shapes shapes;
  // The log density of each point of the sample.
  arma::vec density;
  // Each point's likeliest cluster.
  arma::Col<int> label;
  // How many covariances the pooled scatter has estimated, each counted by what shrinkage has left
  // of it.
  double freedom = 0;
};

class Learner {
 public:
  // `label` has a cluster below k, or kNoCluster, for each point of the sample. `round` has
  // those points in the coordinates that the labels were found in.
  Learner(const start::Sample& sample, const bool own, const arma::mat& round, arma::Col<int> label,
          const Index k, const Engine& engine)
      : sample_(sample),
        own_(own),
        engine_(engine),
        data_{sample.points.t(), {}, arma::ones(sample.points.n_rows)},
        means_(sample.points.n_rows, k),
        squares_(n(), k),
        shares_(n(), k),
        sizes_(k),
        density_(n()),
        label_(std::move(label)) {
    weigh_first(round);
  }

  Learned run(const int steps) && {
    double likelihood = -kInfinity;
    for (int step = 0; step < steps; ++step) {
      estimate();
      measure();
      share_out();
      const double before = std::exchange(likelihood, arma::mean(density_));
      if (std::abs(likelihood - before) < kLeastGain) break;
    }
    return result();
  }

  // Each point's log density in the cluster that it was given, if that is estimated as it stands.
  arma::vec given_densities() && {
    estimate();
    measure();
    for (Index i = 0; i < n(); ++i) {
      const double cost = shapes_.prior_factor[label_[i]] * (kTail + squares_.at(i, label_[i]));
      density_[i] = -(kTail + d()) / 2 * std::log(cost);
    }
    return density_;
  }

 private:
  Index n() const { return sample_.points.n_cols; }
  Index k() const { return means_.n_cols; }
  double d() const { return static_cast<double>(means_.n_rows); }

  // The first weights come from plain distances to medians, so that far rows cannot spoil the first
  // shapes.
  void weigh_first(const arma::mat& round) {
    for (Index h = 0; h < k(); ++h) {
      const arma::uvec members = arma::find(label_ == static_cast<int>(h));
      if (members.is_empty()) continue;
      squares_.col(h) =
          squared_distances(round, middle_of(round.cols(members).t(), engine_).memptr());
      squares_.col(h) *= d() / positive_median(own_squares(h));
    }
    for (Index i = 0; i < n(); ++i) {
      if (label_[i] != kNoCluster) shares_.at(i, label_[i]) = 1;
    }
    fence_out();
  }

  arma::vec own_squares(const Index h) const {
    return squares_.unsafe_col(h)(arma::find(label_ == static_cast<int>(h)));
  }

  void fence_out() {
    for (Index h = 0; h < k(); ++h) {
      const double limit = square(fence_of(arma::sqrt(own_squares(h)), means_.n_rows));
      for (Index i = 0; i < n(); ++i) {
        if (label_[i] == static_cast<int>(h) && squares_.at(i, h) > limit) shares_.row(i).zeros();
      }
    }
  }

  // Moves cluster h's mean, and sums its residuals. A row weighs less the farther out it is.
  Sum sum_cluster(const Index h) {
    const Index columns = means_.n_rows;
    Sum sum{arma::mat(columns > kMostFullColumns ? 1 : columns, columns)};
    const arma::uvec members = arma::find(shares_.col(h) > kLeastShare);
    const arma::vec shares = shares_.unsafe_col(h)(members);
    const arma::vec weights = shares % ((kTail + d()) / (kTail + squares_.unsafe_col(h)(members)));
    sizes_[h] = arma::accu(shares);
    const double total = arma::accu(weights);
    if (!(total > 0)) return sum;
    means_.col(h).zeros();
    for (Index m = 0; m < members.n_elem; ++m) {
      add_scaled(means_.colptr(h), weights[m] / total, sample_.points.colptr(members[m]), columns);
    }
    const auto residual_at = [&](const Index m, double* const to) {
      subtract(sample_.smooth().colptr(members[m]), means_.colptr(h), columns, to);
      return weights[m];
    };
    if (is_diagonal(sum.products)) {
      arma::rowvec residual(columns);
      for (Index m = 0; m < members.n_elem; ++m) {
        residual_at(m, residual.memptr());
        sum.products += weights[m] * arma::square(residual);
      }
    } else {
      sum.products = sum_outer(members.n_elem, columns, residual_at, engine_.kernel);
    }
    // Dividing by the weights, not the shares, finds the scale in one step (Kent, Tyler and Vardi
    // 1994).
    sum.products *= sizes_[h] / total;
    sum.count = std::max(sizes_[h] - 1, 0.0);
    return sum;
  }

  double work() const {
    return static_cast<double>(n()) * d() * std::min<double>(d(), kMostFullColumns) / 4;
  }

  void estimate() {
    std::vector<Sum> sums(k());
    engine_.run(k(), work(), [&](const Index h) { sums[h] = sum_cluster(h); });
    Sum all{arma::mat(arma::size(sums[0].products))};
    for (const Sum& sum : sums) all = {all.products + sum.products, all.count + sum.count};
    all.count = std::max(all.count, 1.0);
    const arma::mat pooled = pooled_scatter(all);
    freedom_ = freedom_of(pooled, all);
    scatter_.assign(own_ ? k() : 1, pooled);
    if (own_)
      engine_.run(k(), work(), [&](const Index h) { scatter_[h] = own_scatter(sums[h], pooled); });
  }

  // The shapes of the current scatters, each multiplied by `times`.
  Shapes shapes(const arma::vec& times) const {
    Shapes shapes{arma::cube(scatter_[0].n_rows, means_.n_rows, scatter_.size()), arma::vec(k())};
    for (Index s = 0; s < scatter_.size(); ++s) {
      shapes.whitening.slice(s) = whitening_of(times[s] * scatter_[s]);
      const double volume = log_determinant(times[s] * scatter_[s]);
      for (Index h = s; h < (own_ ? s + 1 : k()); ++h) {
        const double share = (sizes_[h] + 1) / (arma::accu(sizes_) + static_cast<double>(k()));
        shapes.prior_factor[h] = std::exp((volume - 2 * std::log(share)) / (kTail + d()));
      }
    }
    return shapes;
  }

  void measure() {
    shapes_ = shapes(arma::ones(scatter_.size()));
    if (own_ || shapes_.are_diagonal()) {
      measure_to_all(data_, {Metric::euclidean, engine_.kernel, shapes_}, means_.t(),
                     squares_.memptr(), engine_);
    } else {
      // A shared shape whitens the rows once for all clusters.
      const arma::mat& whitening = shapes_.whitening.slice(0);
      const arma::mat round = product(data_.x, whitening, engine_);
      measure_to_all(data_view(round), {Metric::euclidean, engine_.kernel, {}},
                     means_.t() * whitening, squares_.memptr(), engine_);
    }
    squares_ = arma::square(arma::clamp(squares_, 0, 1e100));
  }

  void share_out(const Index i, arma::rowvec& costs) {
    const double power = (kTail + d()) / 2;
    costs = shapes_.prior_factor.t() % (kTail + squares_.row(i));
    label_[i] = static_cast<int>(costs.index_min());
    const double least = costs[label_[i]];
    costs.transform([&](const double cost) { return std::pow(least / cost, power); });
    const double total = arma::accu(costs);
    shares_.row(i) = costs / total;
    density_[i] = std::log(total) - power * std::log(least);
  }

  void share_out() {
    // A power costs about as much as visiting 50 values.
    engine_.run(Chunks{n(), 256}, 50 * static_cast<double>(shares_.n_elem), [&](const Chunk chunk) {
      arma::rowvec costs(k());
      for (Index i = chunk.first; i < chunk.last; ++i) share_out(i, costs);
    });
    fence_out();
  }

  // The fit measures from coordinatewise medians. Where columns are nearly collinear, those lie off
  // the thin cloud by many times its width, so each scatter is taken about them.
  void allow_for_medians() {
    if (is_diagonal(scatter_[0])) return;
    for (Index h = 0; h < k(); ++h) {
      const arma::uvec members = arma::find(label_ == static_cast<int>(h) && shares_.col(h) > 0);
      if (members.is_empty()) continue;
      const arma::vec offset = middle_of(sample_.points.cols(members).t(), engine_) - means_.col(h);
      const double share = own_ ? 1 : sizes_[h] / arma::accu(sizes_);
      scatter_[own_ ? h : 0] += share * offset * offset.t();
    }
  }

  // Leaves the standardizer, and scales each scatter so that the median distance is a Gaussian's.
  Learned result() {
    const double gaussian = d() * std::pow(1 - 2 / (9 * d()), 3);
    arma::vec times(scatter_.size());
    arma::vec kept(n());
    for (Index s = 0; s < times.n_elem; ++s) {
      for (Index i = 0; i < n(); ++i) {
        const bool counts =
            (!own_ || label_[i] == static_cast<int>(s)) && shares_.at(i, label_[i]) > 0;
        kept[i] = counts ? squares_.at(i, label_[i]) : 0;
      }
      // Residuals that are all but zero say nothing of the scale.
      times[s] = std::clamp(positive_median(kept) / gaussian, 0.5, 2.0) *
                 square(sample_.standardizer.spread());
    }
    allow_for_medians();
    Learned learned{sample_.standardizer.leave(means_),
                    arma::cube(arma::size(shapes_.whitening)),
                    shapes(times),
                    density_,
                    label_,
                    freedom_};
    for (Index s = 0; s < times.n_elem; ++s) learned.scatter.slice(s) = times[s] * scatter_[s];
    return learned;
  }

  const start::Sample& sample_;
  bool own_;
  const Engine& engine_;
  Data data_;
  // One a column.
  arma::mat means_;
  // A row for each point and a column for each cluster. A fenced-out point has no shares.
  arma::mat squares_;
  arma::mat shares_;
  arma::vec sizes_;
  arma::vec density_;
  arma::Col<int> label_;
  std::vector<arma::mat> scatter_;
  double freedom_ = 0;
  Shapes shapes_;
};

}  // namespace kmed::mixture
