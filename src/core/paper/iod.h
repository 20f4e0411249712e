// Initialization via Ordered Distances (Jana, Fan and Kulkarni 2024, Algorithms 3 to 5).
#pragma once

#include "base/executor.h"
#include "medians/select.h"
#include "table/points.h"

namespace kmed {

struct IodSettings {
  // The size of the first ball around a centre, and how many points it grows by.
  Index m1;
  Index m;
  // The share of a set that its radius ignores.
  double beta;
};

class Iod {
 public:
  // `rows` has one point a row.
  Iod(const arma::mat& rows, const IodSettings settings, const Executor& executor)
      : distances_(rows.n_rows, rows.n_rows), settings_(settings), executor_(executor) {
    const arma::mat points = rows.t();
    executor.run(points.n_cols, static_cast<double>(distances_.n_elem), [&](const Index i) {
      distances_.col(i) = arma::sqrt(squared_distances(points, points.colptr(i)));
    });
  }

  // The rows that become centres. There must be more than (k - 1) m1 rows.
  std::vector<Index> centers(const Index k) {
    std::vector<Index> all(distances_.n_rows);
    std::iota(all.begin(), all.end(), 0);
    return cheapest(all, k).centers;
  }

 private:
  struct Choice {
    std::vector<Index> centers;
    double cost = kInfinity;
  };

  // How many of `size` points a (1 - beta)-radius covers.
  Index covered(const Index size) const {
    const double count = std::ceil((1 - settings_.beta) * static_cast<double>(size) - 1e-9);
    return std::max<Index>(1, static_cast<Index>(count));
  }

  // How many points of `set` have a distance from `point` that `is_near`.
  template <class IsNear>
  Index count_near(const std::vector<Index>& set, const Index point, const IsNear& is_near) const {
    const double* const gap = distances_.colptr(point);
    return std::count_if(set.begin(), set.end(), [&](const Index i) { return is_near(gap[i]); });
  }

  // Of the `candidates`, the point whose ball of `count` points of `set` is smallest; the earliest
  // row on a tie. Counting is quicker than selecting, and rules most of them out.
  Choice densest(const std::vector<Index>& candidates, const std::vector<Index>& set,
                 const Index count) {
    std::pair<double, Index> best{kInfinity, SIZE_MAX};
    std::vector<double> gaps(set.size());
    for (const Index point : candidates) {
      if (point % 64 == 0) executor_.poll();
      const double reach = point < best.second ? best.first : std::nextafter(best.first, -1.0);
      if (count_near(set, point, [=](const double gap) { return gap <= reach; }) < count) continue;
      for (Index i = 0; i < set.size(); ++i) gaps[i] = distances_.at(set[i], point);
      best = {selector_(span_of(gaps), count - 1), point};
    }
    executor_.poll();
    return {{best.second}, best.first};
  }

  // The last centre, which matters only if its radius and that `spent` are less than the `limit`.
  // From one call to the next the set shrinks, and so does the radius that is left. So a point's
  // last count of `neighbours` within it is an upper bound, which spares most points a new count.
  Choice last_center(const std::vector<Index>& set, const double spent, const double limit,
                     std::vector<Index>& neighbours) {
    const Index count = covered(set.size());
    const auto is_near = [=](const double gap) { return gap + spent < limit; };
    std::vector<Index> candidates;
    for (const Index point : set) {
      if (neighbours[point] >= count) neighbours[point] = count_near(set, point, is_near);
      if (neighbours[point] >= count) candidates.push_back(point);
    }
    return densest(candidates, set, count);
  }

  Choice cheapest(std::vector<Index> set, const Index k) {
    if (k == 1) return densest(set, set, covered(set.size()));
    const Index center = densest(set, set, settings_.m1).centers.front();
    const double* const gap = distances_.colptr(center);
    std::sort(set.begin(), set.end(), [gap](const Index a, const Index b) {
      return std::pair(gap[a], a) < std::pair(gap[b], b);
    });
    Choice best;
    std::vector<Index> neighbours(distances_.n_rows, SIZE_MAX);
    for (Index near = settings_.m1; near + (k - 2) * settings_.m1 < set.size();
         near += settings_.m) {
      const double radius = gap[set[covered(near) - 1]];
      if (radius >= best.cost && !best.centers.empty()) break;  // Later balls are no smaller.
      std::vector<Index> others(set.begin() + static_cast<std::ptrdiff_t>(near), set.end());
      Choice rest = k == 2 && !best.centers.empty()
                        ? last_center(others, radius, best.cost, neighbours)
                        : cheapest(std::move(others), k - 1);
      rest.cost += radius;
      if (rest.cost < best.cost || best.centers.empty()) best = std::move(rest);
    }
    best.centers.insert(best.centers.begin(), center);
    return best;
  }

  arma::mat distances_;
  IodSettings settings_;
  const Executor& executor_;
  Selector selector_{available_kernels().front()};
};

}  // namespace kmed
