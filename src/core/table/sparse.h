// The leading singular directions of a sparse table, by subspace iteration (Halko, Martinsson and
// Tropp 2011). Time and memory grow with its entries, rows and columns, and never with their
// product.
#pragma once

#include "base/random.h"
#include "table/algebra.h"

namespace kmed {

// Each column of the result is one task's own sum, so threads cannot change it.
inline void multiply(const arma::mat& left, const arma::sp_mat& right, const Executor& executor,
                     arma::mat& result) {
  result.zeros(left.n_rows, right.n_cols);
  const auto work = static_cast<double>(right.n_nonzero * left.n_rows);
  executor.run(Chunks{right.n_cols, 64}, work, [&](const Chunk chunk) {
    for (Index j = chunk.first; j < chunk.last; ++j) {
      for (Index entry = right.col_ptrs[j]; entry < right.col_ptrs[j + 1]; ++entry) {
        add_scaled(result.colptr(j), right.values[entry], left.colptr(right.row_indices[entry]),
                   left.n_rows);
      }
    }
  });
}

// `vectors` times its transpose.
inline arma::mat gram(const arma::mat& vectors, const Engine& engine) {
  const auto vector_at = [&](const Index i, double* const to) {
    std::copy_n(vectors.colptr(i), vectors.n_rows, to);
    return 1.0;
  };
  return sum_outer(vectors.n_cols, vectors.n_rows, vector_at, engine);
}

// Returns `width` rows whose own leading singular directions and values are nearly those of
// `table`, once the unit vector `common` has been taken out of its rows. That may be all 0.
inline arma::mat sketch(const arma::sp_mat& table, const arma::vec& common, const Index width,
                        const Engine& engine) {
  constexpr int kPasses = 6;
  // Keeps Cholesky's method going where the table has fewer directions than `width`.
  constexpr double kRidge = 1e-13;
  const arma::sp_mat across = table.t();
  arma::mat by_column(width, table.n_cols, arma::fill::none);
  for (Index cell = 0; cell < by_column.n_elem; ++cell)
    by_column[cell] = static_cast<double>(mix_bits(cell + 1) >> 11U) * 0x1p-53 - 0.5;
  const auto remove_common = [&] {
    arma::vec along(width);
    for (Index j = 0; j < common.n_elem; ++j) along += common[j] * by_column.col(j);
    for (Index j = 0; j < common.n_elem; ++j) by_column.col(j) -= common[j] * along;
  };
  arma::mat by_row;
  remove_common();
  for (int pass = 0; pass < kPasses; ++pass) {
    multiply(by_column, across, engine, by_row);
    arma::mat products = gram(by_row, engine);
    products.diag() += kRidge * arma::trace(products) + std::numeric_limits<double>::min();
    multiply(product(whitening_matrix(cholesky(products)), by_row, engine), table, engine,
             by_column);
    remove_common();
  }
  return by_column;
}

}  // namespace kmed
