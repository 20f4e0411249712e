// The estimation step: each centre from its cluster's rows.
#pragma once

#include "base/executor.h"
#include "medians/column_medians.h"
#include "medians/membership.h"
#include "medians/select.h"

namespace kmed {

class CenterEstimator {
 public:
  CenterEstimator(const Data& data, const Membership& members, const Estimator estimator,
                  const Kernel& kernel)
      : data_(data), members_(members), estimator_(estimator), kernel_(kernel) {
    columns_.reserve(data.x.n_cols);
    for (Index j = 0; j < data.x.n_cols; ++j) {
      columns_.emplace_back(data, j, members, estimator);
    }
  }

  // Updates the centres from the previous call. A coordinate stays as it is when its cluster has
  // the same rows as before, or no value in that column.
  void update(arma::mat& centers, const Executor& executor) {
    for_each_column(executor, [&](const Index j, ColumnMedians& column, Workbench& bench) {
      if (estimator_ == Estimator::mean) return update_means(j, centers.colptr(j));
      column.refresh(bench);
      for (Index h = 0; h < members_.clusters(); ++h) {
        if (changed(h)) centers.at(h, j) = column.median(h, bench).value_or(centers.at(h, j));
      }
    });
  }

  // Calls task(j, column j's medians, the thread's workbench) for every column.
  template <class Task>
  void for_each_column(const Executor& executor, const Task& task) {
    benches_.resize(executor.threads_for(columns_.size()), Workbench(kernel_));
    executor.run(columns_.size(), static_cast<double>(data_.x.n_elem) * 2,
                 [&](const Index j) { task(j, columns_[j], benches_[Executor::thread()]); });
  }

 private:
  bool changed(const Index h) const { return members_.turnover(h) > 0 && members_.size(h) > 0; }

  // Sums run in row order, as those of stats::kmeans() do.
  void update_means(const Index j, double* const centers) const {
    const double* const column = data_.x.colptr(j);
    std::vector<Weighted> sums(members_.clusters() + 1, {0, 0});
    for (Index row = 0; row < data_.x.n_rows; ++row) {
      if (std::isnan(column[row])) continue;
      Weighted& sum = sums[members_.cluster(row) + 1];
      sum.value += data_.weight(row) * column[row];
      sum.weight += data_.weight(row);
    }
    for (Index h = 0; h < members_.clusters(); ++h) {
      const Weighted& sum = sums[h + 1];
      if (sum.weight == 0) continue;
      centers[h] = std::isfinite(sum.value) ? sum.value / sum.weight : huge_mean(j, h, sum.weight);
    }
  }

  // Dividing first avoids the overflow of a sum near the largest double.
  double huge_mean(const Index j, const Index h, const double total) const {
    double mean = 0;
    members_.for_each_row(h, [&](const Index row) {
      if (!std::isnan(data_.x.at(row, j))) mean += data_.weight(row) / total * data_.x.at(row, j);
    });
    return mean;
  }

  const Data& data_;
  const Membership& members_;
  Estimator estimator_;
  const Kernel& kernel_;
  std::vector<ColumnMedians> columns_;
  // One a thread.
  std::vector<Workbench> benches_;
};

}  // namespace kmed
