// Sums for every pair of a row and a point. Each set_*.h includes this.
//
// As in kernel_exact.h, a vector holds one column of several rows, so its width changes no result.

template <Pairing kPairing, bool kMissing>
KMED_TARGET inline Doubles pair_term(const Doubles values, const double other) {
  if constexpr (kPairing == Pairing::products) return values * other;
  if constexpr (kPairing == Pairing::absolute_gaps)
    return term<Metric::manhattan, kMissing>(values, other);
  if (kPairing == Pairing::squared_gaps && std::isnan(other)) return Doubles{};
  return term<Metric::euclidean, kMissing>(values, other);
}

// Pairs the first kUsed vectors of a tile with the group of points that starts at `group`.
template <Pairing kPairing, bool kMissing, Index kUsed>
KMED_TARGET inline void pair_group(const std::vector<Strip>& tile, const PointSet points,
                                   const Index group, Prefetcher<kTileRows>& ahead,
                                   const RowSet rows, double* const out, const Index stride) {
  const double* point[kCenterGroup];
  for (Index g = 0; g < kCenterGroup; ++g)
    point[g] = points.first + points.stride * std::min(group + g, points.count - 1);
  Doubles sums[kCenterGroup][kUsed] = {};
  for (Index j = 0; j < tile.size(); ++j) {
    ahead.tick();
#pragma GCC unroll 4
    for (Index g = 0; g < kCenterGroup; ++g) {
#pragma GCC unroll 4
      for (Index v = 0; v < kUsed; ++v)
        sums[g][v] += pair_term<kPairing, kMissing>(tile[j].part[v], point[g][j]);
    }
  }
#pragma GCC unroll 4
  for (Index g = 0; g < kCenterGroup; ++g) {
    if (group + g == points.count) return;
#pragma GCC unroll 4
    for (Index v = 0; v < kUsed; ++v) {
      if (v * kLanes < rows.count)
        store_some(kPairing == Pairing::lengths ? square_root(sums[g][v]) : sums[g][v],
                   rows.count - v * kLanes, out + (group + g) * stride + rows.first + v * kLanes);
    }
  }
}

template <Pairing kPairing, bool kMissing>
KMED_TARGET inline void pair_tiles(const Data& data, const RowSet rows, const PointSet points,
                                   double* const out, const Index stride) {
  std::vector<Strip> tile(data.x.n_cols);
  for (Index done = 0; done < rows.count; done += kTileRows) {
    const RowSet part{rows.first + done, std::min(kTileRows, rows.count - done), rows.list};
    load_tile(data, part, tile.data());
    Prefetcher<kTileRows> ahead(data,
                                rows.list == nullptr ? part.first + part.count : data.x.n_rows,
                                ceil_div(points.count, kCenterGroup));
    const auto run = 2 * part.count > kTileRows ? pair_group<kPairing, kMissing, kVectors>
                                                : pair_group<kPairing, kMissing, kVectors / 2>;
    for (Index group = 0; group < points.count; group += kCenterGroup)
      run(tile, points, group, ahead, {done, part.count}, out, stride);
  }
}

// Writes the sum for the i-th of the scaled `rows` and point h to out[i + h * stride]. Lengths
// and absolute gaps pass over a row's missing cells, and squared gaps over a point's.
KMED_TARGET inline void pair_rows(const Data& data, const RowSet rows, const PointSet points,
                                  const Pairing pairing, double* const out, const Index stride) {
  const auto run = pairing == Pairing::products        ? pair_tiles<Pairing::products, false>
                   : pairing == Pairing::squared_gaps  ? pair_tiles<Pairing::squared_gaps, false>
                   : pairing == Pairing::absolute_gaps ? pair_tiles<Pairing::absolute_gaps, true>
                                                       : pair_tiles<Pairing::lengths, true>;
  run(data, rows, points, out, stride);
}
