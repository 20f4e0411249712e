// Sets the outlying cells of a whole table aside.
#pragma once

#include "base/executor.h"

namespace kmed::limits {

class Mask {
 public:
  // `limits` has the lows in its first row and the highs in its second. `indicator_weights` is as
  // in Data.
  Mask(const arma::mat& x, const arma::mat& limits, const arma::vec& indicator_weights,
       const Executor& executor)
      : x_(x),
        limits_(limits),
        indicator_weights_(indicator_weights),
        executor_(executor),
        chunks_(shared_out(x.n_rows, 2048)),
        rows_(chunks_.count()),
        spared_(chunks_.count()) {
    executor.run(chunks_, static_cast<double>(x.n_elem), [&](const Chunk chunk) { find(chunk); });
  }

  // The rows that have cells to set aside, from 1 and in order.
  std::vector<int> rows() const {
    std::vector<int> all;
    for (const std::vector<int>& some : rows_) all.insert(all.end(), some.begin(), some.end());
    return all;
  }

  // Copies the table to `out`, with `missing` for those cells. Returns two counts for each column:
  // of them all, and of those that equal its code.
  arma::mat write(double* const out, const double missing, const arma::vec& codes) const {
    arma::mat counts(2, x_.n_cols);
    // Threads that took rows would wait for each other at every fresh page.
    executor_.run(x_.n_cols, static_cast<double>(x_.n_elem), [&](const Index j) {
      counts.col(j) = write_column(j, out + j * x_.n_rows, missing, codes[j]);
    });
    return counts;
  }

 private:
  struct Test {
    double low;
    double high;

    // 1 for an outlying value, and otherwise 0. Numbers, unlike flags, fill a vector's lanes.
    double operator()(const double value) const {
      return (value < low ? 1.0 : 0.0) + (value > high ? 1.0 : 0.0);
    }
  };

  Test test_of(const Index j) const { return {limits_.at(0, j), limits_.at(1, j)}; }

  arma::vec write_column(const Index j, double* const to, const double missing,
                         const double code) const {
    const double* const from = x_.colptr(j);
    const Test is_outlying = test_of(j);
    double outlying = 0;
    double coded = 0;
    KMED_SIMD_SUM(outlying, coded)
    for (Index i = 0; i < x_.n_rows; ++i) {
      const double value = from[i];
      const double flag = is_outlying(value);
      to[i] = flag > 0 ? missing : value;
      outlying += flag;
      coded += value == code ? flag : 0;
    }
    for (const std::vector<int>& some : spared_) {
      for (const int row : some) {
        const double flag = is_outlying(to[row] = from[row]);
        outlying -= flag;
        coded -= from[row] == code ? flag : 0;
      }
    }
    return {outlying, coded};
  }

  template <class TestOf>
  arma::vec count_in_rows(const Chunk chunk, const TestOf& test_of) const {
    arma::vec counts(chunk.size());
    double* const count = counts.memptr();
    for (Index j = 0; j < x_.n_cols; ++j) {
      const double* const values = x_.colptr(j) + chunk.first;
      const auto test = test_of(j);
      KMED_SIMD
      for (Index i = 0; i < chunk.size(); ++i) count[i] += test(values[i]);
    }
    return counts;
  }

  // A row that is mostly outlying is left whole, to the rules for rows.
  void find(const Chunk chunk) {
    const arma::vec outlying = count_in_rows(chunk, [&](const Index j) { return test_of(j); });
    if (outlying.max() == 0) return;
    // A category counts as one column, up to rounding.
    const arma::vec observed =
        1e-6 + count_in_rows(chunk, [&](const Index j) {
          const double weight = indicator_weights_.is_empty() ? 1 : indicator_weights_[j];
          return [weight](const double value) { return value <= kInfinity ? weight : 0.0; };
        });
    std::vector<int> found;
    for (Index i = 0; i < chunk.size(); ++i) {
      if (2 * outlying[i] > observed[i]) {
        spared_[chunk.number].push_back(static_cast<int>(chunk.first + i));
      } else if (outlying[i] > 0) {
        found.push_back(static_cast<int>(chunk.first + i + 1));
      }
    }
    rows_[chunk.number] = std::move(found);
  }

  const arma::mat& x_;
  const arma::mat& limits_;
  arma::vec indicator_weights_;
  const Executor& executor_;
  Chunks chunks_;
  // For each chunk, the rows that have cells to set aside, and those that are mostly outlying.
  std::vector<std::vector<int>> rows_;
  std::vector<std::vector<int>> spared_;
};

}  // namespace kmed::limits
