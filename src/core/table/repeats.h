// Identical rows, which would otherwise look like clusters of no width.
#pragma once

#include "base/base.h"

#include "base/random.h"
#include "table/inspect.h"

namespace kmed {

// Whether each row equals an earlier one.
inline std::vector<bool> find_repeats(const arma::mat& rows) {
  RowCatalogue catalogue(rows);
  std::vector<bool> repeats(rows.n_rows);
  for (Index i = 0; i < rows.n_rows; ++i) {
    const Index number = catalogue.number(i);
    repeats[i] = catalogue.rows()[number] != i;
  }
  return repeats;
}

// The step that counts or rounded values go up in: the least gap, if it occurs three times. Else 0.
inline double rounding_step(const arma::vec& column) {
  const arma::vec levels = arma::unique(column);
  if (levels.n_elem < 4) return 0;
  const arma::vec gaps = arma::diff(levels);
  return arma::accu(gaps < 1.001 * gaps.min()) >= 3 ? gaps.min() : 0;
}

// Spreads repeated rows over the cell that they were rounded from.
inline arma::mat unround(arma::mat rows, Random& random) {
  const std::vector<bool> repeats = find_repeats(rows);
  if (std::find(repeats.begin(), repeats.end(), true) == repeats.end()) return rows;
  for (Index j = 0; j < rows.n_cols; ++j) {
    const double step = rounding_step(rows.col(j));
    for (Index i = 0; i < rows.n_rows; ++i) {
      if (repeats[i]) rows.at(i, j) += step * (random.uniform() - 0.5);
    }
  }
  return rows;
}

}  // namespace kmed
