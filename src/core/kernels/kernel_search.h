// The robust start's choices, in single precision. Each set_*.h includes this.
//
// A vector holds one column of several points, so its width changes no result.

KMED_TARGET inline Floats load_floats(const float* const from) {
  Floats values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

// The node that is cheapest to join to another by Ward's rule, of those from `some.first` on, which
// starts a block. The other has the column `other`, and the first of equals wins. A node whose
// inverse size is NaN is passed over.
KMED_TARGET inline Partner cheapest_node(const NodeLine* const lines, const RowSet some,
                                         const arma::fvec& other) {
  constexpr Index kParts = kLineNodes / kFloatLanes;
  const Index d = other.n_elem - 1;
  Partner best{std::numeric_limits<float>::infinity(), some.first};
  for (Index first = some.first; first < some.first + some.count; first += kLineNodes) {
    const NodeLine* const block = lines + first / kLineNodes * (d + 1);
    Floats sums[kParts] = {};
    for (Index j = 0; j < d; ++j) {
#pragma GCC unroll 16
      for (Index v = 0; v < kParts; ++v) {
        const Floats gap = load_floats(block[j].of + v * kFloatLanes) - other[j];
        sums[v] += gap * gap;
      }
    }
#pragma GCC unroll 16
    for (Index v = 0; v < kParts; ++v) {
      const Floats costs = sums[v] / (load_floats(block[d].of + v * kFloatLanes) + other[d]);
      if (!any_negative(costs < best.cost ? Floats{} - 1.0F : Floats{})) continue;
      for (Index lane = 0; lane < kFloatLanes; ++lane) {
        if (costs[lane] < best.cost) best = {costs[lane], first + v * kFloatLanes + lane};
      }
    }
  }
  return best;
}

// The two cheapest groups so far, for a vector of points. The first of equals wins.
struct Cheapest {
  Floats least = Floats{} + std::numeric_limits<float>::infinity();
  Floats second = least;
  Floats best = Floats{} + static_cast<float>(kNoCluster);
  Floats rival = best;
};

KMED_IN_PLACE void offer(const Floats group, const Floats cost, Cheapest& found) {
  found.rival = cost < found.least ? found.best : cost < found.second ? group : found.rival;
  found.second = cost < found.least ? found.least : cost < found.second ? cost : found.second;
  found.best = cost < found.least ? group : found.best;
  found.least = cost < found.least ? cost : found.least;
}

// The squared distances from a tile of a block's points to a kCenterGroup of means.
KMED_IN_PLACE void measure_means(const NodeLine* const block, const Index first,
                                 const float* const means, const Index d, Scores& sums) {
  for (Index j = 0; j < d; ++j) {
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
      for (Index v = 0; v < kVectors; ++v) {
        const Floats gap = load_floats(block[j].of + first + v * kFloatLanes) - means[g * d + j];
        sums[g][v] += gap * gap;
      }
    }
  }
}

// Fills in the choices of a block of points, which has a line for each column.
KMED_TARGET inline void cheapest_groups(const NodeLine* const block, const Offers& offers,
                                        Choices& choices) {
  for (Index first = 0; first < kLineNodes; first += kFloatRows) {
    Cheapest found[kVectors];
    for (Index group = 0; group < offers.means.n_cols; group += kCenterGroup) {
      Scores sums = {};
      measure_means(block, first, offers.means.colptr(group), offers.means.n_rows, sums);
#pragma GCC unroll 16
      for (Index pair = 0; pair < kCenterGroup * kVectors; ++pair) {
        const Index h = group + pair / kVectors;
        const Index v = pair % kVectors;
        const Floats number = Floats{} + static_cast<float>(static_cast<int>(h));
        const Floats factor = load_floats(choices.own.of + first + v * kFloatLanes) == number
                                  ? offers.leaving[h] - Floats{}
                                  : offers.joining[h] - Floats{};
        offer(number, sums[pair / kVectors][v] * factor, found[v]);
      }
    }
    for (Index v = 0; v < kVectors; ++v) {
      std::memcpy(&choices.least.of[first + v * kFloatLanes], &found[v].least, sizeof(Floats));
      store_as(found[v].best, &choices.best[first + v * kFloatLanes]);
      store_as(found[v].rival, &choices.rival[first + v * kFloatLanes]);
    }
  }
}
