// Every tuned constant of the robust start. vignette("robust-start") lists the main ones.
#pragma once

#include "base/base.h"

namespace kmed::start {

// Close points share a leaf of the tree, which starts from this many seeds, or so many a cluster.
inline constexpr Index kSeeds = 300;
inline constexpr Index kSeedsPerCluster = 4;
// The choice of k cuts the tree into many small branches, and needs finer leaves.
inline constexpr Index kDescentSeeds = 1000;
// A covariance costs columns^2 a row, so wider tables are taken as round.
inline constexpr Index kMostCovarianceColumns = 64;
// No direction counts as thinner than this share of the average variance, so that a nearly constant
// column cannot dominate.
inline constexpr double kLeastShrinkage = 0.05;

// A sample of this many cells is searched in 2 k + 8 principal directions, within these bounds, if
// that makes it this many times narrower. They are refined in this many passes.
inline constexpr Index kLeastProjectedCells = 250000;
inline constexpr Index kFewestDirections = 24;
inline constexpr Index kMostDirections = 96;
inline constexpr Index kLeastNarrowing = 4;
inline constexpr int kProjectionPasses = 3;

// Among more groups than this, only the first step of a refinement compares a point with all.
inline constexpr Index kManyGroups = 64;
// Single precision cannot tell apart the points of a group whose variance is under this share of
// its mean's squared norm.
inline constexpr double kTooTightForFloats = 1e-8;

// The tree is cut into 2 k branches and this many more, which leaves room for groups of outliers.
inline constexpr Index kSpareBranches = 6;
// A branch of fewer rows than this is taken for outliers, and dropped.
inline constexpr Index kLeastBranch = 3;
// A column is rounded when this share of it repeats other values.
inline constexpr double kRoundedShare = 0.25;
// Steps of k-means between two prunings. The groups have nearly converged already.
inline constexpr int kRefiningSteps = 3;
// Means are less robust than medians, so the search fences its groups more closely than the fit.
inline constexpr double kSearchDeviations = 2.5;

// The data's radius is that of this share of the rows, so a quarter may lie anywhere.
inline constexpr double kBulkShare = 0.75;
// A group is diffuse when its spread is this many times that of what it is compared with.
inline constexpr double kDiffuse = 2;
// A group's saving counts in full if its variance is at most this many times the median one.
inline constexpr double kUsualVariance = 2;
// A group is remote when it lies this many of the data's radii from their middle.
inline constexpr double kRemote = 6;
// Far rows are the tail of skewed data if the mean of their directions is this long, and if they
// are so many that a few mistyped cells cannot imitate one.
inline constexpr double kOneSided = 0.8;
inline constexpr Index kLeastTail = 30;
// A group's score stops growing with its distance at this many spreads from its neighbour.
inline constexpr double kApart = 4;

// A density gap must be this many standard errors deep.
inline constexpr double kGapErrors = 2.5;
// Pieces of one cluster have an Ashman's D of at most about 3.5, that of the halves of a flat
// density. Groups must pass it by a margin, since real clusters are lumpy. Its standard error is
// about this much over the root of a half's size.
inline constexpr double kLeastSeparation = 3.7;
inline constexpr double kSeparationError = 2;
// The whole sample has up to four times the searched rows, which doubles a gap's depth.
inline constexpr double kHintedGapErrors = kGapErrors / 2;
// A rare cluster has at least this many of those rows.
inline constexpr double kLeastRare = 5;
// A pair is long when the variance between its halves is this many times the variance across them.
// Halves of a round Gaussian give 0.64, of a square 0.75, and two clusters 2 deviations apart 1.36.
inline constexpr double kLong = 1.2;

// A group whose density gap is less deep than this gets restarts, since a few rows could undo it.
inline constexpr double kFirmGapErrors = 3.5;
// So does one whose density dips by less than this share, where other rows could have led to
// another such dip: in a part of the sample, or among categories, whose levels make many.
inline constexpr double kFirmGapShare = 2.0 / 3;
// A group is small or large beside this many times the average size. A pilot sample decides the
// start only if none is small.
inline constexpr double kSmallGroup = 0.25;
inline constexpr double kLargeGroup = 2.5;
// There are as many restarts of k-means as visit kRestartWork values in a pass, within these
// bounds.
inline constexpr Index kMostRestarts = 20;
inline constexpr Index kFewestRestarts = 4;
inline constexpr double kRestartWork = 1.2e7;
// The runs end when this many agree on the best.
inline constexpr double kAgreeingRestarts = 3;
// A run ends with a step that gains less than this share. Among tied points rounding can fake a
// gain for ever, so the steps are limited too.
inline constexpr double kLeastRestartGain = 1e-4;
inline constexpr int kMostRestartSteps = 1000;
// From this many overlapping groups on, a restart's sum of squares counts for this much more for
// each unit of its sizes' squared coefficient of variation.
inline constexpr Index kManyOverlapping = 8;
inline constexpr double kUnevennessCost = 0.05;
// A restart may not make a small group, or leave a large one, under this share of what it was.
inline constexpr double kLeastRestartSize = 0.75;

}  // namespace kmed::start
