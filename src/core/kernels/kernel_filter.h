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
  // The best centre's offset, from which its part of the error follows.
  FloatStrip offset;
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

KMED_TARGET inline void score_group(const Data& data, const FilterCenters& centers,
                                    const FloatStrip* const tile, const Index group,
                                    Leaders& leaders) {
  const Index d = data.x.n_cols;
  const float* const negated = centers.negated.colptr(group);
  Floats dots[kCenterGroup][kVectors] = {};
  for (Index j = 0; j < d; ++j) {
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
      for (Index v = 0; v < kVectors; ++v) {
        dots[g][v] = multiply_add(tile[j].part[v], negated[g * d + j], dots[g][v]);
      }
    }
  }
#pragma GCC unroll 4
  for (Index g = 0; g < kCenterGroup; ++g) {
    const Floats label = Floats{} + static_cast<float>(static_cast<int>(group + g));
    const Floats offset = Floats{} + centers.offset[group + g];
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) {
      const Floats score = dots[g][v] + offset;
      const auto leads = score < leaders.best.part[v];
      const Floats loser = leads ? leaders.best.part[v] : score;
      leaders.second.part[v] = loser < leaders.second.part[v] ? loser : leaders.second.part[v];
      leaders.best.part[v] = leads ? score : leaders.best.part[v];
      leaders.label.part[v] = leads ? label : leaders.label.part[v];
      leaders.offset.part[v] = leads ? offset : leaders.offset.part[v];
    }
  }
}

// Writes the label of each row whose leader is beyond doubt, and kNoCluster for the others.
KMED_TARGET inline void store_clear_rows(const Leaders& leaders, const FloatStrip& norms,
                                         const float error_rate, int* const label) {
  constexpr float kUnderflow = 1e-30F;
  for (Index v = 0; v < kVectors; ++v) {
    // The offset is over a third of the centre's squared norm.
    const Floats size = norms.part[v] + 3.0F * leaders.offset.part[v];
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
    for (Index group = 0; group < centers.negated.n_cols; group += kCenterGroup) {
      score_group(job.data, centers, tile.data(), group, leaders);
    }
    store_clear_rows(leaders, norms, centers.error_rate, job.label + first);
  }
  std::vector<Index> unclear;
  for (Index row = rows.first; row < last; ++row) {
    if (row >= first || job.label[row] == kNoCluster) unclear.push_back(row);
  }
  return unclear;
}
