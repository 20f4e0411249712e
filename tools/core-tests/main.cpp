// Holds every kernel that this processor can run against plain loops, bit for bit. It needs no R,
// so it also runs where R does not: .ci/checks.sh builds it for other processors and systems.
#include "check.h"
#include "plain.h"
#include "reference.h"

#include "fit/local_rows.h"
#include "start/refine.h"
#include "start/ward.h"

namespace tests {

using kmed::Estimator;
using kmed::Kernel;
using kmed::Metric;

void test_selection(const Kernel& kernel, Tally& tally) {
  kmed::Random random(1);
  kmed::Selector selector(kernel);
  for (const Index n : {1, 2, 7, 8, 25, 64, 65, 300, 1000}) {
    for (const double step : {0.0, 2.0}) {
      const Case table{n, 1, 1, step, 0, false};
      const arma::vec values = table.draw(random).x;
      const arma::vec sorted = arma::sort(values);
      bool holds = true;
      for (Index rank = 0; rank < n; ++rank)
        holds = holds && selector({values.memptr(), n}, rank) == sorted[rank];
      tally.check(holds, kernel.name + " selects every rank of " + table.name());
    }
  }
}

void test_pairs(const Kernel& kernel, Tally& tally) {
  kmed::Random random(2);
  for (const Index n : {5, 40, 101}) {
    const Case table{n, 11, 3, 0, 0, false};
    kmed::Data data = table.draw(random);
    data.factor.ones();
    arma::mat point = data.x.row(1);
    // A column that the point lacks counts for as little as one that agrees with it.
    data.x.col(3).zeros();
    point[3] = arma::datum::nan;
    const arma::vec squares = kmed::squared_gaps(data.x, point.t(), kernel);
    point[3] = 0;
    bool holds = true;
    for (Index i = 0; i < n; ++i)
      holds =
          holds && std::sqrt(squares[i]) == plain_label(data, i, point, Metric::euclidean).second;
    tally.check(holds, kernel.name + " measures pairs of " + table.name());
  }
}

// Several steps, so that the medians are also found from what earlier steps kept.
void test_steps(const Kernel& kernel, const Case& table, const Metric metric,
                const Estimator estimator, Tally& tally) {
  kmed::Random random(table.n);
  const kmed::Data data = table.draw(random);
  const kmed::Executor executor(2);
  std::vector<int> label(table.n);
  std::vector<double> distance(table.n);
  kmed::LocalRows rows(data, {metric, kernel, {}}, estimator, executor, label.data(),
                       distance.data());
  arma::mat centers = data.x.head_rows(table.k);
  centers.replace(arma::datum::nan, 1);
  bool labels_hold = true;
  bool medians_hold = true;
  for (int step = 0; step < 8; ++step) {
    rows.measure(centers);
    for (Index i = 0; i < table.n; ++i) {
      const auto expected = plain_label(data, i, centers, metric);
      labels_hold = labels_hold && std::pair(label[i], distance[i]) == expected;
    }
    arma::mat expected = centers;
    plain_estimate(data, label, estimator, expected);
    rows.estimate({}, centers);
    medians_hold = medians_hold && std::equal(centers.begin(), centers.end(), expected.begin());
  }
  tally.check(labels_hold, kernel.name + " labels " + table.name());
  tally.check(medians_hold, kernel.name + " finds the medians of " + table.name());
}

// The paper's own case has a reference version in Armadillo.
void test_reference(const Kernel& kernel, const Case& table, Tally& tally) {
  kmed::Random random(table.n);
  const arma::mat x = table.draw(random).x;
  const kmed::Data data = kmed::data_view(x);
  const kmed::Executor executor(2);
  arma::Col<int> label(table.n);
  kmed::LocalRows rows(data, {Metric::euclidean, kernel, {}}, Estimator::upper_median, executor,
                       label.memptr(), nullptr);
  arma::mat centers = x.head_rows(table.k);
  bool holds = true;
  for (int step = 0; step < 3; ++step) {
    const arma::uvec nearest = kmed::reference::nearest_centers(x, centers);
    const arma::mat medians = kmed::reference::coordinatewise_medians(x, nearest, centers);
    rows.label(centers);
    rows.estimate({}, centers);
    holds = holds && arma::accu(label != nearest) + arma::accu(centers != medians) == 0;
  }
  tally.check(holds, kernel.name + " equals the reference on " + table.name());
}

void test_all_pairs(const Kernel& kernel, Tally& tally) {
  kmed::Random random(3);
  const kmed::Data data = Case{43, 7, 1, 0, 0, false}.draw(random);
  const arma::mat points = data.x.head_rows(6).t();
  const arma::mat found = kmed::product(data.x, points, kernel);
  bool holds = true;
  for (Index cell = 0; cell < found.n_elem; ++cell) {
    double sum = 0;
    for (Index j = 0; j < points.n_rows; ++j) sum += data.x(cell % 43, j) * points(j, cell / 43);
    holds = holds && sum == found[cell];
  }
  tally.check(holds, kernel.name + " multiplies matrices");
}

// Whole numbers add up exactly in any order, so these can be held against Armadillo's own loops.
void test_long_sums(const Kernel& kernel, Tally& tally) {
  kmed::Random random(4);
  const kmed::Executor executor(2);
  for (const Index d : {1, 9, 37}) {
    const arma::mat rows = Case{700, d, 1, 1, 0, false}.draw(random).x;
    const arma::mat points = rows.t();
    const arma::mat expected = points * rows;
    const auto point_at = [&](const Index i, double* const to) {
      std::copy_n(points.colptr(i), d, to);
      return 2.0;
    };
    const arma::mat doubled = kmed::sum_outer(rows.n_rows, d, point_at, {kernel, executor});
    tally.check(arma::accu(kmed::product(points, rows, {kernel, executor}) != expected) == 0 &&
                    arma::accu(doubled != 2 * expected) == 0,
                kernel.name + " takes long sums in " + std::to_string(d) + " columns");
  }
}

// A leaf for each point.
kmed::start::Tree grow_tree(const arma::mat& points, const Kernel& kernel) {
  kmed::start::Partition leaves{std::vector<int>(points.n_cols), points.n_cols};
  std::iota(leaves.label.begin(), leaves.label.end(), 0);
  return kmed::start::Ward({points, leaves}, kernel).grow(kmed::Executor());
}

void test_tree(const Kernel& kernel, Tally& tally) {
  kmed::Random random(5);
  for (const Index n : {2, 64, 150}) {
    const Case table{n, 5, 3, 0, 0, false};
    const arma::mat points = table.draw(random).x.t();
    const kmed::start::Tree tree = grow_tree(points, kernel);
    arma::vec costs(n - 1);
    for (Index t = 0; t < costs.n_elem; ++t) costs[t] = tree[n + t].cost;
    tally.check(arma::approx_equal(arma::sort(costs), plain_ward_costs(points), "reldiff", 1e-9),
                kernel.name + " grows Ward's tree of " + table.name());
  }
}

// No cost is a number, so no node has a cheapest partner.
void test_degenerate_input(const Kernel& kernel, Tally& tally) {
  const arma::mat points(2, 5, arma::fill::value(arma::datum::nan));
  tally.check(grow_tree(points, kernel).back().size == 5,
              kernel.name + " grows a whole tree from NaN");
  tally.check(std::isnan(kmed::Selector(kernel).at_mass({}, 0)),
              kernel.name + " selects NaN from no values");
}

// The last group is empty.
void test_hartigan(const Kernel& kernel, Tally& tally) {
  namespace start = kmed::start;
  kmed::Random random(6);
  const kmed::Executor executor(2);
  const arma::mat points = Case{150, 5, 3, 0, 0, false}.draw(random).x.t();
  start::Partition partition{std::vector<int>(150), 7};
  for (int i = 0; i < 150; ++i) partition.label[i] = i % 7 - 1;
  const start::Groups groups(points, partition);
  const start::PointBlocks blocks(points, executor);
  std::vector<start::Shortlist> lists;
  start::HartiganStep(blocks, groups, kernel).run(partition.label, lists, true, executor);
  bool holds = true;
  for (Index i = 0; i < points.n_cols; ++i) {
    arma::vec costs = kmed::squared_distances(groups.means, points.colptr(i)).head(6);
    for (int h = 0; h < 6; ++h)
      costs[h] *= groups.sizes[h] / (groups.sizes[h] + (h == partition.label[i] ? -1 : 1));
    const auto order = arma::conv_to<std::vector<int>>::from(arma::sort_index(costs));
    holds = holds && lists[i].best == order[0] && lists[i].rival == order[1] &&
            std::abs(lists[i].cost / costs.min() - 1) < 1e-4;
  }
  tally.check(holds, kernel.name + " follows Hartigan's rule");
}

// Heavy rows come and go. Their rounding must not stay behind in a summary of tied values.
void test_kept_summaries(const Kernel& kernel, const std::uint64_t seed, Tally& tally) {
  kmed::Random random(seed);
  const Case table{4000, 3, 2, static_cast<double>(2 + seed % 3), 0, true};
  kmed::Data data = table.draw(random);
  for (Index i = 0; i < table.n; i += 1000) data.weights[i] = std::pow(10, 22 * random.uniform());
  const kmed::Executor executor;
  std::vector<int> label(table.n);
  const auto new_rows = [&] {
    return kmed::LocalRows(data, {Metric::euclidean, kernel, {}}, Estimator::upper_median, executor,
                           label.data(), nullptr);
  };
  kmed::LocalRows kept = new_rows();
  arma::mat centers(table.k, table.d);
  bool holds = true;
  for (int step = 0; step < 12; ++step) {
    for (Index i = 0; i < table.n; ++i) {
      if (step == 0 || random.uniform() < (i % 1000 == 0 ? 1 : 0.02))
        label[i] = static_cast<int>(2 * random.uniform());
    }
    arma::mat fresh = centers;
    new_rows().estimate({}, fresh);
    kept.estimate({}, centers);
    holds = holds && std::equal(centers.begin(), centers.end(), fresh.begin());
  }
  tally.check(holds, kernel.name + " keeps exact summaries, seed " + std::to_string(seed));
}

// The sizes reach short tiles, the filter, brackets and wide tables in turn.
std::vector<Case> step_cases() {
  std::vector<Case> cases;
  for (const auto& [n, d, k] : {std::array<Index, 3>{37, 3, 2},
                                {1500, 5, 9},
                                {9000, 2, 3},
                                {4100, 123, 6},
                                {1100, 1030, 5}}) {
    cases.insert(cases.end(), {{n, d, k, 0, 0, false},
                               {n, d, k, 1, 0, false},
                               {n, d, k, 0, 0.05, false},
                               {n, d, k, 0, 0.0005, false},
                               {n, d, k, 0, 0, true},
                               {n, d, k, 0.5, 0.2, true}});
  }
  return cases;
}

}  // namespace tests

int main() {
  using namespace tests;
  Tally tally;
  for (const Kernel& kernel : kmed::available_kernels()) {
    test_selection(kernel, tally);
    test_pairs(kernel, tally);
    test_all_pairs(kernel, tally);
    test_long_sums(kernel, tally);
    test_tree(kernel, tally);
    test_degenerate_input(kernel, tally);
    test_hartigan(kernel, tally);
    for (std::uint64_t seed = 0; seed < 20; ++seed) test_kept_summaries(kernel, seed, tally);
    for (const Case& table : step_cases()) {
      if (table.missing_share == 0 && !table.is_weighted) test_reference(kernel, table, tally);
      test_steps(kernel, table, Metric::euclidean, Estimator::upper_median, tally);
      test_steps(kernel, table, Metric::manhattan, Estimator::midpoint_median, tally);
      test_steps(kernel, table, Metric::euclidean, Estimator::interpolated_median, tally);
    }
  }
  std::printf("core: %d checks held, %d did not\n", tally.passed, tally.failed);
  return tally.failed == 0 ? 0 : 1;
}
