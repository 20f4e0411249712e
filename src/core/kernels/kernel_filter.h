// A single-precision filter ahead of exact labeling. Each set_*.h includes this.
//
// A centre's score, |c|^2 / 2 - x.c, orders centres as their distance does, at a sixth of the
// arithmetic. The result stays exact because a row is labelled here only when its best score leads
// by more than all rounding could explain. Every other row is handed back for the exact kernel,
// overflows included: they make the margin infinite or NaN.

// A tile's steps are always inlined, so that what they share stays in registers.
#define KMED_IN_PLACE KMED_TARGET __attribute__((always_inline)) inline

inline constexpr Index kFloatLanes = kBytes / sizeof(float);
inline constexpr Index kFloatRows = kFloatLanes * kVectors;

struct alignas(kBytes) FloatStrip {
  Floats part[kVectors];
};

struct Leaders {
  FloatStrip best;
  FloatStrip second;
  FloatStrip label;
};

// Copies the rows from `first` on to `tile`, and returns their squared norms.
KMED_IN_PLACE FloatStrip load_float_tile(const Data& data, const FilterCenters& centers,
                                         const Index first, FloatStrip* const tile) {
  FloatStrip norms{};
  for (Index j = 0; j < data.x.n_cols; ++j) {
    const double* const from = data.x.colptr(j) + first;
    const double factor = data.factor[j];
    const double shift = centers.origin[j];
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) {
      const Floats values = narrow(load(from + 2 * v * kLanes) * factor - shift,
                                   load(from + (2 * v + 1) * kLanes) * factor - shift);
      tile[j].part[v] = values;
      norms.part[v] += values * values;
    }
  }
  return norms;
}

using Scores = Floats[kCenterGroup][kVectors];

KMED_IN_PLACE void update_leaders(const Scores& scores, const Index group, Leaders& leaders) {
#pragma GCC unroll 4
  for (Index v = 0; v < kVectors; ++v) {
    Floats best = leaders.best.part[v];
    Floats second = leaders.second.part[v];
    Floats label = leaders.label.part[v];
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
      const Floats score = scores[g][v];
      label = score < best ? static_cast<float>(static_cast<int>(group + g)) - Floats{} : label;
      second = lesser(greater(best, score), second);
      best = lesser(score, best);
    }
    leaders.best.part[v] = best;
    leaders.second.part[v] = second;
    leaders.label.part[v] = label;
  }
}

KMED_IN_PLACE void score_group(const FilterCenters& centers, const FloatStrip* const tile,
                               const Index group, Prefetcher<kFloatRows>& ahead, Leaders& leaders) {
  const Index d = centers.negated.n_rows;
  const float* const negated = centers.negated.colptr(group);
  Scores scores;
#pragma GCC unroll 4
  for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) scores[g][v] = centers.offset[group + g] - Floats{};
  }
  for (Index j = 0; j < d; ++j) {
    ahead.tick();
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
      for (Index v = 0; v < kVectors; ++v) {
        scores[g][v] = multiply_add(tile[j].part[v], negated[g * d + j], scores[g][v]);
      }
    }
  }
  update_leaders(scores, group, leaders);
}

// Writes the label of each row whose leader is beyond doubt, and kNoCluster for the others.
// Returns whether there are others.
//
// A score is off by less than error_rate (|x|^2 / 4 + |c|^2 / 2), and the offsets lower it by more
// than the second part. So the lead must exceed error_rate (|x|^2 / 2 + 3 |c|^2 / 2), where c is
// the leader. And |c|^2 <= 2 |x|^2 + 2 |x - c|^2 = 4 (|x|^2 + score). All three factors are rounded
// up, which allows for the errors of the norm and the score themselves.
KMED_IN_PLACE bool store_clear_rows(const Leaders& leaders, const FloatStrip& norms,
                                    const FilterCenters& centers, int* const label) {
  Floats least{};
#pragma GCC unroll 4
  for (Index v = 0; v < kVectors; ++v) {
    const Floats leader =
        lesser(5.0F * (norms.part[v] + leaders.best.part[v]), Floats{} + centers.largest);
    const Floats margin = centers.error_rate * (norms.part[v] + 2.0F * leader) + centers.least_lead;
    const Floats lead = leaders.second.part[v] - leaders.best.part[v];
    const Floats none = Floats{} + static_cast<float>(kNoCluster);
    const Floats labels = lead > margin ? leaders.label.part[v] : none;
    store_as(labels, label + v * kFloatLanes);
    least = lesser(least, labels);
  }
  return any_negative(least);
}

// Each row's distance to its own centre, summed as the exact kernel sums it. A row without a label
// gets a number that will be overwritten.
KMED_IN_PLACE void measure_tile(const ExactJob& job, const FilterCenters& centers,
                                const Index first, Prefetcher<kFloatRows>& ahead) {
  int own[kFloatRows];
  for (Index i = 0; i < kFloatRows; ++i) own[i] = std::max(job.label[first + i], 0);
  Doubles sums[2 * kVectors] = {};
  for (Index j = 0; j < job.data.x.n_cols; ++j) {
    const double* const from = job.data.x.colptr(j) + first;
    const Lookup center{centers.exact.colptr(j), centers.exact.n_rows};
    const double factor = job.data.factor[j];
    ahead.tick();
#pragma GCC unroll 8
    for (Index v = 0; v < 2 * kVectors; ++v) {
      const Doubles gap = load(from + v * kLanes) * factor - look_up(center, own + v * kLanes);
      sums[v] += gap * gap;
    }
  }
#pragma GCC unroll 8
  for (Index v = 0; v < 2 * kVectors; ++v) {
    const Doubles distances = square_root(sums[v]);
    std::memcpy(job.distance + first + v * kLanes, &distances, sizeof distances);
  }
}

// Labels a tile of rows, and returns whether any is unclear.
KMED_IN_PLACE bool filter_tile(const ExactJob& job, const FilterCenters& centers, const Index first,
                               FloatStrip* const tile, Prefetcher<kFloatRows>& ahead) {
  const FloatStrip norms = load_float_tile(job.data, centers, first, tile);
  Leaders leaders;
#pragma GCC unroll 4
  for (Index v = 0; v < kVectors; ++v) {
    leaders.best.part[v] = leaders.second.part[v] =
        Floats{} + std::numeric_limits<float>::infinity();
    leaders.label.part[v] = Floats{};
  }
  for (Index group = 0; group < centers.offset.n_elem; group += kCenterGroup)
    score_group(centers, tile, group, ahead, leaders);
  return store_clear_rows(leaders, norms, centers, job.label + first);
}

// Labels the contiguous `rows` where it can, and returns those that it could not. Each tile is
// measured at once, while it is in the cache.
KMED_TARGET inline std::vector<Index> label_clear_rows(const ExactJob& job,
                                                       const FilterCenters& centers,
                                                       const RowSet rows) {
  std::vector<Index> unclear;
  std::vector<FloatStrip> tile(job.data.x.n_cols);
  const Index passes = centers.offset.n_elem / kCenterGroup + (job.distance != nullptr ? 1 : 0);
  Index first = rows.first;
  for (; first + kFloatRows <= rows.first + rows.count; first += kFloatRows) {
    Prefetcher<kFloatRows> ahead(job.data, first + kFloatRows, passes);
    const bool has_unclear = filter_tile(job, centers, first, tile.data(), ahead);
    for (Index row = first; has_unclear && row < first + kFloatRows; ++row) {
      if (job.label[row] == kNoCluster) unclear.push_back(row);
    }
    if (job.distance != nullptr) measure_tile(job, centers, first, ahead);
  }
  for (; first < rows.first + rows.count; ++first) unclear.push_back(first);
  return unclear;
}
