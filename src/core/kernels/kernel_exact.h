// Exact labeling. Each set_*.h includes this.
//
// A vector holds one column of several rows. Each row's distance is therefore summed column by
// column, as a scalar loop would sum it, and the vector width cannot change a result.

inline constexpr Index kLanes = kBytes / sizeof(double);
inline constexpr Index kTileRows = kLanes * kVectors;
using Mask = decltype(Doubles{} < Doubles{});

// One column of a tile of rows.
struct alignas(kBytes) Strip {
  Doubles part[kVectors];
};

struct Nearest {
  Strip sum;
  Strip label;
};

KMED_TARGET inline Doubles load(const double* const from) {
  Doubles values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

// Asks for the next tile's rows while this one is worked on. The processor cannot foresee so many
// columns by itself, and would stall if all were asked for at once, so they are asked for in turn.
template <Index kRows>
class Prefetcher {
 public:
  // The next tile starts at row `next`, and this one takes so many passes over its
  // columns. They don't start on a line of the cache, so each line is asked for by its last value.
  Prefetcher(const Data& data, const Index next, const Index passes)
      : column_(data.x.memptr() + std::min<Index>(next + kLineValues - 1, data.x.n_rows)),
        stride_(data.x.n_rows),
        passes_(passes),
        wait_(next + kRows + kLineValues <= stride_ ? 1 : SIZE_MAX) {}

  // Call it once for each column of each pass. GCC deletes a prefetch that it has not inlined.
  __attribute__((always_inline)) void tick() {
    if (--wait_ > 0) return;
#pragma GCC unroll 8
    for (Index i = 0; i < kRows; i += kLineValues) __builtin_prefetch(column_ + i);
    column_ += stride_;
    wait_ = passes_;
  }

 private:
  const double* column_;
  Index stride_;
  Index passes_;
  Index wait_;
};

// Copies up to a tile of rows to `tile`, scaled. A short tile repeats its last row.
KMED_TARGET inline void load_tile(const Data& data, const RowSet rows, Strip* const tile) {
  const bool contiguous = rows.list == nullptr && rows.count == kTileRows;
  Index places[kTileRows] = {};
  for (Index i = 0; !contiguous && i < kTileRows; ++i)
    places[i] = rows[std::min(i, rows.count - 1)];
  for (Index j = 0; j < data.x.n_cols; ++j) {
    const double* const column = data.x.colptr(j);
    const double factor = data.factor[j];
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) {
      const Doubles values =
          contiguous ? load(column + rows.first + v * kLanes) : pick(column, places + v * kLanes);
      tile[j].part[v] = values * factor;
    }
  }
}

template <Metric kMetric, bool kMissing>
KMED_TARGET inline Doubles term(const Doubles values, const double center) {
  Doubles gap = values - center;
  if constexpr (kMissing) gap = values <= kInfinity ? gap : Doubles{};
  if constexpr (kMetric == Metric::euclidean) return gap * gap;
  return reinterpret_cast<Doubles>(reinterpret_cast<Mask>(gap) & INT64_MAX);
}

// Compares a tile with the group of centres that starts at `group`.
template <Metric kMetric, bool kMissing>
KMED_TARGET inline void compare_group(const ExactJob& job, const Strip* const tile,
                                      const Index group, Prefetcher<kTileRows>& ahead,
                                      Nearest& nearest) {
  const Index d = job.centers.n_rows;
  const double* const centers = job.centers.colptr(group);
  Doubles sums[kCenterGroup][kVectors] = {};
  for (Index j = 0; j < d; ++j) {
    ahead.tick();
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
      for (Index v = 0; v < kVectors; ++v) {
        sums[g][v] += term<kMetric, kMissing>(tile[j].part[v], centers[g * d + j]);
      }
    }
  }
#pragma GCC unroll 4
  for (Index g = 0; g < kCenterGroup; ++g) {
    const Doubles label = Doubles{} + static_cast<double>(static_cast<int>(group + g));
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) {
      const Mask closer = sums[g][v] < nearest.sum.part[v];  // A tie keeps the lower number.
      nearest.sum.part[v] = closer ? sums[g][v] : nearest.sum.part[v];
      nearest.label.part[v] = closer ? label : nearest.label.part[v];
    }
  }
}

// Coordinate a of a tile, where cluster h is round.
KMED_TARGET inline Strip whitened(const Shapes& shapes, const Index h, const Index a,
                                  const Strip* const tile) {
  const double* weight = shapes.weights(h, a);
  Strip sum{};
  for (Index j = shapes.first(a); j <= a; ++j, ++weight) {
#pragma GCC unroll 4
    for (Index v = 0; v < kVectors; ++v) sum.part[v] += tile[j].part[v] * *weight;
  }
  return sum;
}

// Compares a tile with clusters that have shapes of their own.
KMED_TARGET inline void compare_shaped(const ExactJob& job, const Strip* const tile,
                                       Nearest& nearest) {
  Strip least = nearest.sum;
  for (Index h = 0; h < job.shapes.whitening.n_slices; ++h) {
    Strip sum{};
    for (Index a = 0; a < job.centers.n_rows; ++a) {
      const Strip place = whitened(job.shapes, h, a, tile);
#pragma GCC unroll 4
      for (Index v = 0; v < kVectors; ++v)
        sum.part[v] += term<Metric::euclidean, false>(place.part[v], job.centers.at(a, h));
    }
    const Doubles label = Doubles{} + static_cast<double>(static_cast<int>(h));
    for (Index v = 0; v < kVectors; ++v) {
      const Doubles cost = (sum.part[v] + kTail) * job.shapes.prior_factor[h];
      const Mask likelier = cost < least.part[v];
      least.part[v] = likelier ? cost : least.part[v];
      nearest.sum.part[v] = likelier ? sum.part[v] : nearest.sum.part[v];
      nearest.label.part[v] = likelier ? label : nearest.label.part[v];
    }
  }
}

template <class Number>
KMED_TARGET inline void scatter_tile(const Number* const tile, const RowSet rows,
                                     Number* const to) {
  if (rows.list == nullptr && rows.count == kTileRows) {
    std::memcpy(to + rows.first, tile, kTileRows * sizeof(Number));
  } else {
    for (Index i = 0; i < rows.count; ++i) to[rows[i]] = tile[i];
  }
}

// Writes a tile's results. A row whose sums all overflowed or are NaN gets kNoCluster.
KMED_TARGET inline void store_tile(const ExactJob& job, const RowSet rows, const Nearest& nearest) {
  int labels[kTileRows];
  for (Index v = 0; v < kVectors; ++v) store_as(nearest.label.part[v], labels + v * kLanes);
  scatter_tile(labels, rows, job.label);
  if (job.distance == nullptr) return;
  double distances[kTileRows];
  const bool is_squared = job.metric == Metric::euclidean;
  for (Index v = 0; v < kVectors; ++v) {
    const Doubles part = is_squared ? square_root(nearest.sum.part[v]) : nearest.sum.part[v];
    std::memcpy(distances + v * kLanes, &part, sizeof part);
  }
  scatter_tile(distances, rows, job.distance);
}

template <Metric kMetric, bool kMissing>
KMED_TARGET inline void label_tiles(const ExactJob& job, const RowSet rows) {
  std::vector<Strip> tile(job.data.x.n_cols);
  for (Index done = 0; done < rows.count; done += kTileRows) {
    const RowSet part{rows.first + done, std::min(kTileRows, rows.count - done), rows.list};
    load_tile(job.data, part, tile.data());
    Nearest nearest;
    for (Index v = 0; v < kVectors; ++v) {
      nearest.sum.part[v] = Doubles{} + kInfinity;
      nearest.label.part[v] = Doubles{} + static_cast<double>(kNoCluster);
    }
    if (job.shapes.are_own()) {
      compare_shaped(job, tile.data(), nearest);
    } else {
      // A shared shape is the round rule on whitened rows.
      for (Index a = job.shapes.whitening.n_cols; a-- > 0;)
        tile[a] = whitened(job.shapes, 0, a, tile.data());
      Prefetcher<kTileRows> ahead(
          job.data, rows.list == nullptr ? part.first + part.count : job.data.x.n_rows,
          job.centers.n_cols / kCenterGroup);
      for (Index group = 0; group < job.centers.n_cols; group += kCenterGroup) {
        compare_group<kMetric, kMissing>(job, tile.data(), group, ahead, nearest);
      }
    }
    store_tile(job, part, nearest);
  }
}

KMED_TARGET inline void label_exactly(const ExactJob& job, const RowSet rows) {
  if (job.metric == Metric::euclidean) {
    return job.data.has_missing && job.shapes.is_round()
               ? label_tiles<Metric::euclidean, true>(job, rows)
               : label_tiles<Metric::euclidean, false>(job, rows);
  }
  return job.data.has_missing ? label_tiles<Metric::manhattan, true>(job, rows)
                              : label_tiles<Metric::manhattan, false>(job, rows);
}
