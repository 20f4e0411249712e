// Selection among codes, for all columns of a panel at once. Each set_*.h includes this.
//
// A vector holds the panel's columns for a few rows. Codes are only compared and counted, so its
// width changes no result. These functions read on to a whole number of kCodePadding rows.

inline constexpr Index kCodeRows = kBytes / sizeof(CodeRow);

KMED_TARGET inline Codes load(const CodeRow* const from) {
  Codes codes;
  std::memcpy(&codes, from, sizeof codes);
  return codes;
}

// How many of each column's codes lie below its limit. Several tallies run at once, since each must
// wait for its last addition.
KMED_TARGET inline CountRow count_below(const CodeRow* const rows, const Index count,
                                        const CodeRow limit) {
  const Codes wide = repeat(limit);
  Counts below[kCodeTallies] = {};
  for (Index i = 0; i < count; i += kCodeTallies * kCodeRows) {
#pragma GCC unroll 4
    for (Index t = 0; t < kCodeTallies; ++t)
      below[t] = count_less(below[t], load(rows + i + t * kCodeRows), wide);
  }
#pragma GCC unroll 4
  for (Index t = 1; t < kCodeTallies; ++t) below[0] += below[t];
  const Counts sum = below[0];
  CountRow parts[kCodeRows];
  std::memcpy(parts, &sum, sizeof parts);
  CountRow total{};
#pragma GCC unroll 4
  for (const CountRow part : parts) total += part;
  return total;
}

KMED_TARGET inline CountRow count_codes(const CodeRow* const rows, const Index count) {
  return count_below(rows, count, CodeRow{} + kNoCode);
}

// Each column's code of the given rank, found bit by bit.
KMED_TARGET inline RankedCodes select_codes(const CodeRow* const rows, const Index count,
                                            const CountRow rank) {
  RankedCodes found{};
  for (Code step = kCodeCount / 2; step > 0; step /= 2) {
    const CountRow below = count_below(rows, count, found.code + step);
    found.code = below <= rank ? found.code + step : found.code;
    found.below = below <= rank ? below : found.below;
  }
  return found;
}

// Lists the cells, counted row by row, whose `bits` are their column's `wanted` code.
KMED_TARGET inline void find_codes(const CodeRow* const rows, const Index count,
                                   const CodeRow wanted, const Code bits,
                                   std::vector<std::uint32_t>& cells) {
  const Codes wide = repeat(wanted);
  cells.clear();
  for (Index i = 0; i < count; i += kCodeRows) {
    for (std::uint32_t lanes = equal_lanes(load(rows + i) & bits, wide); lanes != 0;
         lanes &= lanes - 1)
      cells.push_back(static_cast<std::uint32_t>(i * kPanelColumns) + __builtin_ctz(lanes));
  }
}

// Writes the codes of some values, and then junk up to a whole vector. NaN gets kNoCode.
KMED_TARGET inline void encode_values(const Span values, const Quantizer quantizer, int* const to) {
  constexpr Index kStep = kBytes / sizeof(double);
  constexpr double kLast = kCodeCount - 1;
  for (Index i = 0; i < values.size; i += kStep) {
    const Doubles some = load_padded(values.data + i, std::min(kStep, values.size - i));
    const Doubles place = (some - quantizer.origin) * quantizer.scale;
    const Doubles positive = place > 0 ? place : Doubles{};
    const Doubles code = positive < kLast ? positive : Doubles{} + kLast;
    store_as(some <= kInfinity ? code : Doubles{} + static_cast<double>(kNoCode), to + i);
  }
}
