// A single-precision filter ahead of exact labeling. kernels.h includes this once for each
// instruction set.
//
// A centre's score, |c|^2 / 2 - x.c, orders centres as their distance does, at a sixth of the
// arithmetic. The result stays exact because a row is labelled here only when its best score leads
// by more than all rounding could explain. Every other row is handed back for the exact kernel,
// overflows included: they make the margin infinite or NaN.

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

// Copies a whole tile of rows to `tile`, and adds their squared norms to `norms`.
KMED_TARGET inline void load_float_tile(const Data& data, const arma::vec& origin,
                                        const Index first, FloatStrip* const tile,
                                        FloatStrip& norms) {
  for (Index j = 0; j < data.x.n_cols; ++j) {
    const double* const from = data.x.colptr(j) + first;
    float* const to = reinterpret_cast<float*>(tile + j);
    const double factor = data.factor[j];
    const double shift = origin[j];
#pragma GCC unroll 8
    for (Index v = 0; v < 2 * kVectors; ++v) {
      store_as(load(from + v * kLanes) * factor - shift, to + v * kLanes);
    }
  }
  for (Index j = 0; j < data.x.n_cols; ++j) {
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) norms.part[v] += tile[j].part[v] * tile[j].part[v];
  }
}

KMED_TARGET inline void score_group(const FilterCenters& centers, const FloatStrip* const tile,
                                    const Index group, const Ahead ahead, Leaders& leaders) {
  const Index d = centers.negated.n_rows;
  const float* const negated = centers.negated.colptr(group);
  Floats scores[kCenterGroup][kVectors];
#pragma GCC unroll 4
  for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) scores[g][v] = centers.offset[group + g] - Floats{};
  }
  for (Index j = 0; j < d; ++j) {
    ahead.fetch<2>(j);
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
      for (Index v = 0; v < kVectors; ++v) {
        scores[g][v] = multiply_add(tile[j].part[v], negated[g * d + j], scores[g][v]);
      }
    }
  }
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

// Writes the label of each row whose leader is beyond doubt, and kNoCluster for the others.
KMED_TARGET inline void store_clear_rows(const Leaders& leaders, const FloatStrip& norms,
                                         const float error_rate, int* const label) {
  constexpr float kUnderflow = 1e-30F;
  for (Index v = 0; v < kVectors; ++v) {
    // |c|^2 <= 2 |x|^2 + 2 |x - c|^2, and |x - c|^2 = |x|^2 + 2 score. This is twice the sum of
    // the two squared norms' bounds, which allows for the score's own error.
    const Floats size = 10.0F * norms.part[v] + 8.0F * leaders.best.part[v];
    const Floats margin = 2 * error_rate * size + kUnderflow;
    const Floats lead = leaders.second.part[v] - leaders.best.part[v];
    const Floats none = Floats{} + static_cast<float>(kNoCluster);
    store_as(lead > margin ? leaders.label.part[v] : none, label + v * kFloatLanes);
  }
}

// Labels the contiguous `rows` where it can, and returns those that it could not.
KMED_TARGET inline std::vector<Index> label_clear_rows(const ExactJob& job,
                                                       const FilterCenters& centers,
                                                       const RowSet rows) {
  std::vector<FloatStrip> tile(job.data.x.n_cols);
  std::vector<Index> unclear;
  const Index last = rows.first + rows.count;
  Index first = rows.first;
  for (; first + kFloatRows <= last; first += kFloatRows) {
    FloatStrip norms{};
    load_float_tile(job.data, centers.origin, first, tile.data(), norms);
    Leaders leaders{};
    for (Index v = 0; v < kVectors; ++v) {
      leaders.best.part[v] = Floats{} + std::numeric_limits<float>::infinity();
    }
    leaders.second = leaders.best;
    Ahead ahead(job.data, first + kFloatRows, kFloatRows, centers.negated.n_cols / kCenterGroup);
    for (Index group = 0; group < centers.negated.n_cols;
         group += kCenterGroup, ahead.next_pass()) {
      score_group(centers, tile.data(), group, ahead, leaders);
    }
    store_clear_rows(leaders, norms, centers.error_rate, job.label + first);
    find_unlabelled(job.label, first, kFloatRows, unclear);
  }
  for (; first < last; ++first) {
    job.label[first] = kNoCluster;
    unclear.push_back(first);
  }
  return unclear;
}
