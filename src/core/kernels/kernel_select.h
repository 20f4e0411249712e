// Quickselect with vector instructions. Each set_*.h includes this.
//
// Values are only compared and moved, so the answer is exact whatever the pivots and the width.

// Copies the values below `pivot` to `low` and the others to `high`, and counts the first.
// Either may be where the values are now, and both need a vector's room to spare.
KMED_TARGET inline Index split_plain(const Span values, const double pivot, double* const low,
                                     double* const high) {
  Index lows = 0;
  Index i = 0;
  // Some processors hold a load back until every earlier store has its address, which here depends
  // on the data. Loading several vectors at once shares that wait.
  constexpr Index kBatch = 8;
  for (; i + kBatch * kLanes <= values.size;) {
    Doubles batch[kBatch];
#pragma GCC unroll 8
    for (Index v = 0; v < kBatch; ++v) batch[v] = load(values.data + i + v * kLanes);
#pragma GCC unroll 8
    for (Index v = 0; v < kBatch; ++v, i += kLanes) {
      lows += split_vector(batch[v], batch[v], pivot, low + lows, high + (i - lows));
    }
  }
  for (; i + kLanes <= values.size; i += kLanes) {
    const Doubles next = load(values.data + i);
    lows += split_vector(next, next, pivot, low + lows, high + (i - lows));
  }
  if (i == values.size) return lows;
  // Infinite padding ends up past the last of the high values.
  const Doubles tail = load_padded(values.data + i, values.size - i);
  return lows + split_vector(tail, tail, pivot, low + lows, high + (i - lows));
}

// The same, with any weights moved to `shift` places after their values.
KMED_TARGET inline Index split_values(const Span values, const double pivot, double* const low,
                                      double* const high, const Index shift) {
  if (values.weights == nullptr) return split_plain(values, pivot, low, high);
  Index lows = 0;
  for (Index i = 0; i < values.size; i += kLanes) {
    const Index count = values.size - i;
    const Doubles keys =
        count >= kLanes ? load(values.data + i) : load_padded(values.data + i, count);
    const Doubles weights =
        count >= kLanes ? load(values.weights + i) : load_padded(values.weights + i, count);
    split_vector(keys, weights, pivot, low + shift + lows, high + shift + (i - lows));
    lows += split_vector(keys, keys, pivot, low + lows, high + (i - lows));
  }
  return lows;
}

// Counting each value's rank is quadratic, but has no branch to mispredict.
KMED_TARGET inline double select_by_counting(const Span values, const Span removed,
                                             const Index rank) {
  Doubles best = Doubles{} - kInfinity;
  for (Index first = 0; first < values.size; first += kLanes) {
    const Doubles own = load_padded(values.data + first, std::min(kLanes, values.size - first));
    Doubles below{};
    for (Index j = 0; j < values.size; ++j) below = values.data[j] < own ? below + 1 : below;
    for (Index j = 0; j < removed.size; ++j) below = removed.data[j] < own ? below - 1 : below;
    const Doubles candidate = below <= static_cast<double>(rank) ? own : best;
    best = candidate > best ? candidate : best;
  }
  double answer = best[0];
  for (Index i = 1; i < kLanes; ++i) answer = std::max(answer, static_cast<double>(best[i]));
  return answer;
}

// The value of the given rank (0 is the smallest) once `removed` is taken out of `values`.
// Both are split around the same pivots, so the removed values never have to be found.
// `scratch` has room for select_room() values.
KMED_TARGET inline double select_value(Span values, Span removed, Index rank,
                                       double* const scratch) {
  const Index room = select_room(values.size, removed.size) / 2;
  const Index gap = values.size + kLanes;
  double* const low = scratch;
  double* const high = scratch + room;
  bool at_minimum = false;
  double pivot = 0;
  std::uint64_t salt = values.size;
  // The pivot is one of the values, so any two turns in a row return or leave fewer of them.
  do {
    // When nothing is below the pivot, the next split steps over all its ties at once.
    const double last_pivot = pivot;
    pivot = at_minimum ? std::nextafter(pivot, kInfinity) : choose_pivot(values, salt++);
    const Index left = split_plain(values, pivot, low, high);
    const Index left_removed = split_plain(removed, pivot, low + gap, high + gap);
    const bool is_left = rank < left - left_removed;
    if (at_minimum && (is_left || left == 0)) return last_pivot;
    double* const side = is_left ? low : high;
    values = {side, is_left ? left : values.size - left};
    removed = {side + gap, is_left ? left_removed : removed.size - left_removed};
    rank -= is_left ? 0 : left - left_removed;
    at_minimum = left == 0;
  } while (values.size > 3 * kLanes);
  return select_by_counting(values, removed, rank);
}
