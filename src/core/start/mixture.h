// The model behind the robust start: Student-t groups on a wide Cauchy background.
//
// Each group has its own size, mean and variance; all share one tail weight and one shape.
// mixture_fit.h fits it, distinctness.h judges its groups, and regroup.h adds and removes them.
#pragma once

#include "base/base.h"

#include <array>
#include <utility>

#include "medians/weighted_select.h"
#include "start/shape.h"
#include "table/points.h"
#include "table/repeats.h"

namespace kmed {

struct Group {
  arma::vec mean;
  // Of one coordinate.
  double variance = 1;
  // The sums of its links' shares and pulls.
  double size = 0;
  double mass = 0;
  // Its size without the points that repeat another.
  double variety = 1;
};

// What a point owes to one of the groups near it.
struct Link {
  int group = kNoCluster;
  // The probability that the point is the group's.
  double share = 0;
  // Its weight in the group's mean: the share, less for a point far out in the tail.
  double pull = 0;
  // Squared distance to the mean that the group would have without this point.
  double distance = 0;
};

// Only the nearest few groups compete for a point, so a step's cost does not grow with k.
using Links = std::array<Link, 4>;

struct Mixture {
  // `sample` is in the coordinates of a Frame.
  explicit Mixture(const arma::mat& sample)
      : original(&sample),
        repeats(find_repeats(sample.t())),
        points(sample),
        links(sample.n_cols),
        norms(squared_distances(sample, arma::vec(sample.n_rows).memptr())),
        background(sample.n_cols),
        background_size(0.05 * static_cast<double>(sample.n_cols)) {}

  Index count() const { return points.n_cols; }
  double dimension() const { return static_cast<double>(points.n_rows); }

  double distance(const Index point, const Index group) const {
    return squared_distance(points.colptr(point), groups[group].mean.memptr(), points.n_rows);
  }

  // Calls visit(point, link) for every link to a group.
  template <class Visit>
  void for_each_link(const Visit& visit) const {
    for (Index i = 0; i < count(); ++i) {
      for (const Link& link : links[i]) {
        if (link.group != kNoCluster) visit(i, link);
      }
    }
  }

  // The variance of the group that the median point is in. Repeated points count once.
  double typical_variance() const {
    std::vector<Weighted> variances;
    variances.reserve(groups.size());
    for (const Group& group : groups) variances.push_back({group.variance, group.variety});
    return weighted_median(variances);
  }

  // What the Bayesian information criterion charges for a group.
  double group_cost() const {
    return (dimension() + 2) / 2 * std::log(static_cast<double>(count()));
  }

  const arma::mat* original;
  std::vector<bool> repeats;
  // The sample in the coordinates that make `shape` round. The groups live there.
  arma::mat points;
  Shape shape;
  std::vector<Group> groups;
  std::vector<Links> links;
  // The groups' degrees of freedom.
  double tail = 20;

  // The background is centred on the origin, and is never narrower than the data as a whole.
  arma::vec norms;
  arma::vec background;
  double background_size;
  double background_variance = 4;
};

}  // namespace kmed
