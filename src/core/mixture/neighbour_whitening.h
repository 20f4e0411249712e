// A second start, for clusters that no round one finds, such as long ones side by side.
//
// Near neighbours are mostly of one cluster, so their gaps show the clusters' shape. Rows are
// whitened by it, which makes better neighbours, and so on (Art, Gnanadesikan and Kettenring 1982).
#pragma once

#include "mixture/scatter.h"
#include "start/robust_start.h"

namespace kmed::mixture {

// Neighbours are sought among this many points, until there are this many pairs.
inline constexpr Index kMostNeighbourRows = 600;
inline constexpr Index kMostPairs = 3000;
// Over this many rounds, a neighbourhood grows from a few points to half a cluster. A small one
// stays within its cluster, and a large one sees more of its length.
inline constexpr int kWhiteningRounds = 6;
inline constexpr double kFewestNeighbours = 4;

// The scatter of the directions from each point to its nearest neighbours.
inline Sum neighbour_sum(const arma::mat& points, const Index neighbours, const Kernel& kernel) {
  const Index n = points.n_cols;
  const arma::mat gaps =
      squared_gaps(points.t(), points.head_cols(std::min(n, kMostPairs / neighbours)), kernel);
  Selector selector(kernel);
  struct Pair {
    Index from, to;
    double distance;
  };
  std::vector<Pair> pairs;
  for (Index i = 0; i < gaps.n_cols; ++i) {
    const double* const distances = gaps.colptr(i);
    const double reach = selector({distances, n}, neighbours);
    for (Index other = 0; other < n; ++other) {
      if (distances[other] <= reach && distances[other] >= start::kNoVariance)
        pairs.push_back({i, other, distances[other]});
    }
  }
  const auto gap_at = [&](const Index p, double* const to) {
    subtract(points.colptr(pairs[p].to), points.colptr(pairs[p].from), points.n_rows, to);
    return 1 / pairs[p].distance;
  };
  const arma::mat products = sum_outer(pairs.size(), points.n_rows, gap_at, kernel);
  // Directions have no scale, so the points keep theirs.
  return {products * (static_cast<double>(points.n_elem) / std::max(arma::trace(products), 1.0)),
          static_cast<double>(n)};
}

// The sample's points, changed so that the `kept` ones have round neighbourhoods.
inline arma::mat whiten_by_neighbours(const start::Sample& sample, const arma::uvec& kept,
                                      const Index k, const Kernel& kernel) {
  arma::mat some =
      sample.smooth().cols(kept.head(std::min<Index>(kept.n_elem, kMostNeighbourRows)));
  const double most = std::max(1.0, static_cast<double>(some.n_cols) / static_cast<double>(2 * k));
  arma::mat points = sample.points;
  for (int round = 0; round <= kWhiteningRounds; ++round) {
    const double growth =
        std::pow(most / kFewestNeighbours, static_cast<double>(round) / kWhiteningRounds);
    const auto neighbours = static_cast<Index>(std::min(most, kFewestNeighbours * growth));
    const arma::mat scatter =
        pooled_scatter(round == 0 ? sum_of(some.each_col() - arma::mean(some, 1), kernel)
                                  : neighbour_sum(some, neighbours, kernel));
    some = made_round(scatter, some, kernel);
    points = made_round(scatter, points, kernel);
  }
  return points;
}

// Divides the `kept` points into k clusters. The others get kNoCluster.
inline arma::Col<int> divide(const arma::mat& points, const arma::uvec& kept, const Index k,
                             const Engine& engine) {
  const arma::mat centers = start::robust_start(points.cols(kept).t(), {k}, engine).centers.t();
  arma::Col<int> label(points.n_cols, arma::fill::value(kNoCluster));
  for (const arma::uword i : kept)
    label[i] = static_cast<int>(squared_distances(centers, points.colptr(i)).index_min());
  return label;
}

}  // namespace kmed::mixture
