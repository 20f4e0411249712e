// Moves border rows between clusters, as cheaply as can be, until the sizes are within their
// bounds.
//
// This is the transport problem, solved by successive shortest paths. The graph has a node a
// cluster, and an arc costs what its cheapest row would. The paths' potentials are the clusters'
// offsets (Aurenhammer, Hoffmann and Aronov 1998). A last node, the hub, shifts quota between the
// clusters.
#pragma once

#include "base/executor.h"

namespace kmed {

// A cluster that a border row could join. A row's places follow each other.
struct Place {
  Index row;
  int cluster;
  // Beyond that of the row's own cluster, offsets included.
  double cost;
  // How much of the row's weight is there.
  double mass;
};

class Exchange {
 public:
  // `places` holds every place whose cost is below `reach`. `bounds` has the least sizes in its
  // first column and the greatest in its second.
  Exchange(std::vector<Place> places, const double reach, const arma::vec& sizes,
           const arma::mat& bounds, const arma::vec& offsets)
      : places_(std::move(places)),
        reach_(reach),
        bounds_(bounds),
        hub_(sizes.n_elem),
        before_(arma::join_cols(offsets, arma::zeros(1))),
        rise_(hub_ + 1),
        quota_(hub_),
        moves_(hub_ * hub_),
        cheapest_(hub_, hub_, arma::fill::value(kInfinity)),
        negligible_(1e-12 * arma::accu(sizes)) {
    // A cluster that repels rows must be full, and one that draws them at its least.
    for (Index h = 0; h < hub_; ++h) {
      quota_[h] = offsets[h] == 0 ? std::clamp(sizes[h], bounds(h, 0), bounds(h, 1))
                                  : bounds(h, offsets[h] > 0 ? 1 : 0);
    }
    excess_ = arma::join_cols(sizes - quota_, arma::vec{arma::accu(quota_) - arma::accu(sizes)});
    for (Index p = 0; p < places_.size(); ++p) {
      if (places_[p].mass > 0) update_moves(p);
    }
  }

  // Returns whether the bounds are met. If not, rows beyond the reach have a part to play.
  bool run(const Executor& executor) {
    // A path empties a place or fills a quota, so there are seldom more paths than places. Only
    // slivers of very unequal weights could be passed round for longer.
    const Index most_paths = 1000 * (places_.size() + hub_);
    for (; excess_.max() > negligible_ && excess_.min() < -negligible_; executor.poll()) {
      if (paths_ == most_paths)
        throw kmedhybrid_error("`size` could not be met with these `weights`. Round them.");
      const Index sink = find_path(excess_.index_max());
      if (sink == kNone) return std::isinf(reach_);
      send_to(sink);
      ++paths_;
    }
    return true;
  }

  arma::vec offsets() const {
    arma::vec offsets = before_.head(hub_) + (rise_.head(hub_) - rise_[hub_]);
    // Rounding must not make a bound look as if it binds.
    offsets(arma::find(quota_ > bounds_.col(0) && offsets < 0)).zeros();
    offsets(arma::find(quota_ < bounds_.col(1) && offsets > 0)).zeros();
    return offsets;
  }

  Index paths() const { return paths_; }
  std::vector<Place>& places() { return places_; }

 private:
  static constexpr Index kNone = SIZE_MAX;

  struct Move {
    double cost;
    Index from;
    Index to;

    // The cheapest comes first, and of equals the earliest row.
    bool operator<(const Move& other) const {
      return std::pair(cost, from) > std::pair(other.cost, other.from);
    }
  };
  using Moves = std::priority_queue<Move>;

  // Calls task(q) for the other places of the row at place p.
  template <class Task>
  void for_others(const Index p, const Task& task) const {
    for (Index q = p; q-- > 0 && places_[q].row == places_[p].row;) task(q);
    for (Index q = p + 1; q < places_.size() && places_[q].row == places_[p].row; ++q) task(q);
  }

  Moves& moves(const Index from, const Index to) { return moves_[from * hub_ + to]; }

  // Brings the arcs from the cluster of place p up to date, once it has got its first mass or lost
  // its last.
  void update_moves(const Index p) {
    for_others(p, [&](const Index q) {
      Moves& queue = moves(places_[p].cluster, places_[q].cluster);
      if (places_[p].mass > 0) queue.push({places_[q].cost - places_[p].cost, p, q});
      while (!queue.empty() && places_[queue.top().from].mass == 0) queue.pop();
      cheapest_.at(places_[q].cluster, places_[p].cluster) =
          queue.empty() ? kInfinity : queue.top().cost;
    });
  }

  // How much can go along an arc at its present cost.
  double capacity(const Index from, const Index to) {
    if (to == hub_) return bounds_.at(from, 1) - quota_[from];
    if (from == hub_) return quota_[to] - bounds_.at(to, 0);
    return places_[moves(from, to).top().from].mass;
  }

  double length(const Index from, const Index to) {
    const double cost = from < hub_ && to < hub_ ? cheapest_.at(to, from)
                        : capacity(from, to) > 0 ? before_[to] - before_[from]
                                                 : kInfinity;
    return std::max(cost + rise_[to] - rise_[from], 0.0);
  }

  // Dijkstra's method, up to the nearest node that lacks rows, or as far as the reach allows. The
  // offsets on the way rise until the path costs nothing. No node is passed twice, and one that
  // lacks rows is never passed, so relax() always has a node to return.
  Index find_path(const Index source) {
    open_.assign(hub_ + 1, kInfinity);
    previous_.assign(hub_ + 1, kNone);
    passed_.clear();
    const double ceiling = reach_ + rise_.head(hub_).min();
    double most = kInfinity;
    double distance = 0;
    Index node = source;
    while (excess_[node] >= -negligible_ && distance < most) {
      passed_.emplace_back(node, distance);
      if (node != hub_) most = std::min(most, distance + ceiling - rise_[node]);
      node = relax(node, distance);
      distance = open_[node];
    }
    const double last = std::min(distance, most);
    if (std::isinf(last)) return kNone;
    for (const auto& [passed, at] : passed_) rise_[passed] += std::max(last - at, 0.0);
    return distance < most ? node : kNone;
  }

  // Returns the nearest node that has not been passed. Those have NaN, which no distance beats.
  Index relax(const Index node, const double distance) {
    open_[node] = arma::datum::nan;
    Index nearest = kNone;
    for (Index to = 0; to <= hub_; ++to) {
      if (std::isnan(open_[to])) continue;
      const double through = distance + length(node, to);
      if (through < open_[to]) {
        open_[to] = through;
        previous_[to] = node;
      }
      if (nearest == kNone || open_[to] < open_[nearest]) nearest = to;
    }
    return nearest;
  }

  void send_to(const Index sink) {
    const Index source = passed_.front().first;
    double amount = std::min(excess_[source], -excess_[sink]);
    for (Index to = sink; to != source; to = previous_[to])
      amount = std::min(amount, capacity(previous_[to], to));
    for (Index to = sink; to != source; to = previous_[to]) send(previous_[to], to, amount);
    excess_[source] -= amount;
    excess_[sink] += amount;
  }

  void send(const Index from, const Index to, const double amount) {
    const bool is_all = amount == capacity(from, to);
    if (to == hub_) {
      quota_[from] = is_all ? bounds_.at(from, 1) : quota_[from] + amount;
    } else if (from == hub_) {
      quota_[to] = is_all ? bounds_.at(to, 0) : quota_[to] - amount;
    } else {
      const Move move = moves(from, to).top();
      places_[move.from].mass -= amount;
      if (is_all) update_moves(move.from);
      const bool was_empty = places_[move.to].mass == 0;
      places_[move.to].mass += amount;
      if (was_empty) update_moves(move.to);
    }
  }

  std::vector<Place> places_;
  double reach_;
  const arma::mat& bounds_;
  Index hub_;
  // Each node's offset is the sum of these two.
  arma::vec before_;
  arma::vec rise_;
  // The size that each cluster is to have, and by how much it is larger.
  arma::vec quota_;
  arma::vec excess_;
  std::vector<Moves> moves_;
  // The cost of the first of those, with a column for the cluster that it leaves.
  arma::mat cheapest_;
  double negligible_;
  Index paths_ = 0;
  // The search for one path: distances so far, and the nodes whose distances are final.
  std::vector<double> open_;
  std::vector<Index> previous_;
  std::vector<std::pair<Index, double>> passed_;
};

}  // namespace kmed
