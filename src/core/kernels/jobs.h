// What the kernels of every instruction set are given, and the scalar code that they share.
#pragma once

#include "base/random.h"
#include "kernels/shapes.h"

namespace kmed {

// Kernels take centres in groups of this many, so that each loaded row serves several.
inline constexpr Index kCenterGroup = 4;

// A number for each cluster, padded to a multiple of kLookupStep.
struct Lookup {
  const double* values;
  Index size;
};

inline constexpr Index kLookupStep = 16;

struct ExactJob {
  const Data& data;
  // Scaled and whitened centres, one a column, padded to whole groups with copies of the last.
  const arma::mat& centers;
  Metric metric;
  const Shapes& shapes;
  int* label;
  // May be null.
  double* distance;
};

// What is summed over the columns, for a row and a point. A length is the root of squared gaps.
enum class Pairing { squared_gaps, lengths, absolute_gaps, products };

// Some points, one a column, and the step from each to the next.
struct PointSet {
  const double* first;
  Index count;
  Index stride;
};

// Some nodes of Ward's tree. A line holds one column of kLineNodes nodes, and each block of so many
// nodes has a line for every column, and then one for their inverse sizes.
inline constexpr Index kLineNodes = 64;
struct alignas(64) NodeLine {
  float of[kLineNodes];
};

struct Partner {
  float cost;
  Index node;
};

// The groups among which points choose by Hartigan's rule. There are whole kCenterGroups of them.
struct Offers {
  // One a column.
  arma::fmat means;
  // What a squared distance is multiplied by, for a point of another group and for one's own. No
  // point takes a NaN.
  arma::fvec joining;
  arma::fvec leaving;
};

// For a block of points: the group that each is in, its least cost, and its two cheapest groups.
struct Choices {
  NodeLine own;
  NodeLine least;
  std::array<int, kLineNodes> best;
  std::array<int, kLineNodes> rival;
};

// The centres as kernel_filter.h needs them.
struct FilterCenters {
  // Subtracted from rows and centres, so that an offset in the data costs no precision.
  arma::vec origin;
  // One a column, padded to whole groups with centres that cannot win.
  arma::fmat negated;
  // Half the squared norm, less the centre's part of the rounding error.
  arma::fvec offset;
  // The scaled centres, one a row, padded to a multiple of kLookupStep.
  arma::mat exact;
  // Twice the relative error of converting two vectors and summing their products.
  float error_rate = 0;
  // The largest squared norm.
  float largest = 0;
  // What the best score must lead by besides. This much covers underflow.
  float least_lead = 1e-30F;
};

// Rows first, ..., first + count - 1; or, with a list, the rows at those places in it.
struct RowSet {
  Index first;
  Index count;
  const Index* list = nullptr;

  Index operator[](const Index i) const { return list != nullptr ? list[first + i] : first + i; }
};

// The scratch that selection needs: two sides, each with a spare vector after either list.
inline Index select_room(const Index values, const Index removed) {
  return 2 * (values + removed + 16);
}

// The median of three values at scattered places, so that no ordering of the input is slow.
inline double choose_pivot(const Span values, const std::uint64_t salt) {
  const std::uint64_t bits = mix_bits(salt);
  const auto pick = [&](const unsigned shift) {
    return values.data[(((bits >> shift) & 0xfffffU) * values.size) >> 20U];
  };
  const double a = pick(0);
  const double b = pick(20);
  return std::max(std::min(a, b), std::min(std::max(a, b), pick(40)));
}

}  // namespace kmed
