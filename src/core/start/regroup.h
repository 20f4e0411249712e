// The moves of the robust start: split groups, found new ones, and prune back to k.
#pragma once

#include "base/base.h"

#include "base/random.h"
#include "start/distinctness.h"
#include "start/mixture_fit.h"

namespace kmed {

// The direction in which group h is longest, by power iteration from one of its points.
inline arma::vec longest_direction(const Mixture& mixture, const int h, Random& random) {
  arma::vec pulls(mixture.count(), arma::fill::zeros);
  mixture.for_each_link([&](const Index i, const Link& link) {
    if (link.group == h && link.share > 0.01) pulls[i] = link.pull;
  });
  const arma::uvec members = arma::find(pulls > 0);
  const arma::vec& mean = mixture.groups[h].mean;
  if (members.is_empty()) return mean * 0;
  arma::vec direction = mixture.points.col(random.draw(pulls)) - mean;
  for (int step = 0; step < 6; ++step) {
    arma::vec next(mean.n_elem, arma::fill::zeros);
    double total = 0;
    for (const arma::uword i : members) {
      const double weight = pulls[i] * project(mixture.points.colptr(i), mean, direction);
      add_scaled(next.memptr(), weight, mixture.points.colptr(i), mean.n_elem);
      total += weight;
    }
    next -= total * mean;
    direction = next / std::max(arma::abs(next).max(), 1e-300);
  }
  return direction;
}

// Cuts every group that has enough points across its longest direction.
inline void split_groups(Mixture& mixture, Random& random, const Executor& executor) {
  const auto count = static_cast<int>(mixture.groups.size());
  for (int h = 0; h < count; ++h) {
    const Group group = mixture.groups[h];
    if (group.size < 3) continue;
    const arma::vec direction = longest_direction(mixture, h, random);
    for (Index i = 0; i < mixture.count(); ++i) {
      for (Link& link : mixture.links[i]) {
        if (link.group == h && project(mixture.points.colptr(i), group.mean, direction) > 0) {
          link.group = static_cast<int>(mixture.groups.size());
        }
      }
    }
    mixture.groups.push_back(group);
    executor.poll();
  }
  update_means(mixture);
}

// The points that the groups explain worst: the background's, and the farthest 15%.
inline arma::uvec misfits(const Mixture& mixture) {
  constexpr Index kMost = 2000;
  arma::vec misfit(mixture.count());
  misfit.fill(kInfinity);
  mixture.for_each_link([&](const Index i, const Link& link) {
    misfit[i] = std::min(misfit[i], link.distance / mixture.groups[link.group].variance);
  });
  const arma::uvec all = arma::find(misfit > quantile(misfit, 0.85) || mixture.background > 0.5);
  if (all.n_elem <= kMost) return all;
  arma::uvec some(kMost);
  for (Index i = 0; i < kMost; ++i) some[i] = all[i * all.n_elem / kMost];
  return some;
}

// Founds groups where misfits lie close to each other and far from every mean. That finds a small
// cluster among scattered outliers, which have no close neighbours.
inline void found_groups(Mixture& mixture, const Index count, const Executor& executor) {
  constexpr Index kNeighbours = 3;
  const arma::uvec pool = misfits(mixture);
  if (pool.n_elem <= kNeighbours) return;
  const arma::mat points = mixture.points.cols(pool);
  const double variance = mixture.typical_variance();
  arma::vec reach(pool.n_elem);
  arma::vec clearance(pool.n_elem);
  for (Index i = 0; i < pool.n_elem; ++i) {
    arma::vec distances = squared_distances(points, points.colptr(i));
    reach[i] = select({distances.memptr(), distances.n_elem}, kNeighbours);
    clearance[i] = mixture.links[pool[i]][0].distance;
    executor.poll();
  }
  for (Index born = 0; born < count; ++born) {
    const Index best = arma::index_max(clearance / (reach + variance * mixture.dimension() / 2));
    const arma::vec distances = squared_distances(points, points.colptr(best));
    for (Index i = 0; i < pool.n_elem; ++i) {
      if (distances[i] > reach[best]) continue;
      mixture.links[pool[i]] = {Link{static_cast<int>(mixture.groups.size()), 1, 1, 0}};
    }
    mixture.groups.push_back({points.col(best), variance, 0, 0});
    clearance = arma::min(clearance, distances);
  }
  update_means(mixture);
}

// A group's worth is its size times its distinctness. When k asks for more clusters than are
// distinct, a small floor makes a large cluster's half worth more than a chance clump. It is under
// the 0.5% that a rare cluster may hold, so that such a cluster still beats any half.
inline double worth(const Group& group, const Verdict& verdict) {
  const bool is_void = verdict.neighbour == kNoCluster && verdict.distinctness == 0;
  return is_void ? -1 / (1 + group.size) : group.size * (verdict.distinctness + 0.004);
}

// Removes each group h whose heir[h] is not h. Its points go to that heir, or to none.
inline void remove_groups(Mixture& mixture, const std::vector<int>& heir) {
  std::vector<Group> kept;
  std::vector<int> number(heir.size(), kNoCluster);
  for (Index h = 0; h < heir.size(); ++h) {
    if (heir[h] == kNoCluster) mixture.background_size += mixture.groups[h].size;
    if (heir[h] != static_cast<int>(h)) continue;
    number[h] = static_cast<int>(kept.size());
    kept.push_back(mixture.groups[h]);
  }
  for (Links& links : mixture.links) {
    for (Link& link : links) {
      if (link.group == kNoCluster) continue;
      link.group = heir[link.group] == kNoCluster ? kNoCluster : number[heir[link.group]];
    }
  }
  mixture.groups = std::move(kept);
  update_means(mixture);
}

// Removes up to `count` groups of least worth. One that is part of its neighbour joins it; a
// distinct one is left to the background. Neighbours are spared until they have been judged again.
inline void remove_weakest(Mixture& mixture, const Index count, const Executor& executor) {
  const std::vector<Verdict> verdicts = judge_groups(mixture, executor);
  arma::vec worths(verdicts.size());
  for (Index h = 0; h < verdicts.size(); ++h) worths[h] = worth(mixture.groups[h], verdicts[h]);
  std::vector<int> heir(verdicts.size());
  std::iota(heir.begin(), heir.end(), 0);
  std::vector<bool> spared(verdicts.size(), false);
  const arma::uvec order = arma::stable_sort_index(worths);
  for (const arma::uword h : arma::uvec(order.head(count))) {
    const int neighbour = verdicts[h].neighbour;
    if (spared[h] || (neighbour != kNoCluster && heir[neighbour] != neighbour)) continue;
    const bool is_part = verdicts[h].distinctness < 0.5 && verdicts[h].gap < square(5);
    heir[h] = is_part ? neighbour : kNoCluster;
    if (neighbour != kNoCluster) spared[neighbour] = true;
  }
  remove_groups(mixture, heir);
}

// Halves the surplus over k again and again, refitting in between.
inline void prune(Mixture& mixture, const Index k, const Executor& executor) {
  for (int steps = 6; mixture.groups.size() > k; steps = 4) {
    fit_groups(mixture, steps, executor);
    remove_weakest(mixture, std::max<Index>(1, (mixture.groups.size() - k) / 2), executor);
  }
  fit_everything(mixture, executor);
}

}  // namespace kmed
