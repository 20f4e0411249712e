// Large products by the vector kernels, and Cholesky's method. Armadillo would leave both to a
// BLAS, which may change the bits or start threads of its own.
#pragma once

#include "base/executor.h"
#include "kernels/kernels.h"
#include "table/points.h"

namespace kmed {

// The part of left x right in some rows and columns. Long sums are taken in blocks that fit the
// cache.
inline void multiply_block(const arma::mat& left, const arma::mat& right, const Chunk down,
                           const Chunk across, const Kernel& kernel, arma::mat& result) {
  const Chunks blocks{left.n_cols, 256};
  arma::mat part;
  for (Index s = 0; s < blocks.count(); ++s) {
    const Chunk terms = blocks[s];
    const arma::mat some(const_cast<double*>(left.colptr(terms.first)), left.n_rows, terms.size(),
                         false, true);
    if (s == 1) part.set_size(down.size(), across.size());
    kernel.pair_rows(data_view(some), {down.first, down.size()},
                     {right.colptr(across.first) + terms.first, across.size(), right.n_rows},
                     Pairing::products,
                     s > 0 ? part.memptr() : &result.at(down.first, across.first),
                     s > 0 ? part.n_rows : result.n_rows);
    if (s > 0) result.submat(down.first, across.first, arma::size(part)) += part;
  }
}

inline arma::mat product(const arma::mat& left, const arma::mat& right, const Engine& engine) {
  arma::mat result(left.n_rows, right.n_cols, arma::fill::none);
  const Chunks rows{left.n_rows, 256};
  const Chunks columns{right.n_cols, 256};
  const double work = static_cast<double>(result.n_elem) * static_cast<double>(left.n_cols) / 4;
  engine.run(rows.count() * columns.count(), work, [&](const Index task) {
    multiply_block(left, right, rows[task % rows.count()], columns[task / rows.count()],
                   engine.kernel, result);
  });
  return result;
}

// The weighted sum of the outer products of `count` vectors of length d. vector_at(i, to) writes
// the i-th, and returns its weight.
template <class VectorAt>
arma::mat sum_outer(const Index count, const Index d, const VectorAt& vector_at,
                    const Engine& engine) {
  // At a power of two, the columns of `weighted` would contend for the same lines of the cache.
  const Chunks chunks{count, 200};
  std::vector<arma::mat> parts(chunks.count());
  engine.run(chunks, static_cast<double>(count * d * (d + 16)) / 4, [&](const Chunk chunk) {
    arma::mat vectors(d, chunk.size(), arma::fill::none);
    arma::mat weighted(chunk.size(), d, arma::fill::none);
    for (Index i = 0; i < chunk.size(); ++i) {
      const double weight = vector_at(chunk.first + i, vectors.colptr(i));
      for (Index j = 0; j < d; ++j) weighted.at(i, j) = weight * vectors.at(j, i);
    }
    parts[chunk.number] = product(vectors, weighted, engine.kernel);
  });
  arma::mat sum(d, d);
  for (const arma::mat& part : parts) sum += part;
  return arma::symmatu(sum);
}

// Gram and Schmidt's method. A column that the others span becomes 0.
inline arma::mat orthonormal(arma::mat basis) {
  for (Index a = 0; a < basis.n_cols; ++a) {
    arma::vec column = basis.unsafe_col(a);
    const double before = arma::dot(column, column);
    for (Index b = 0; b < a; ++b) column -= arma::dot(column, basis.col(b)) * basis.col(b);
    const double left = arma::dot(column, column);
    column *= left > 1e-20 * before ? 1 / std::sqrt(left) : 0;
  }
  return basis;
}

// The upper triangular U with U'U = `matrix`, which must be positive definite.
inline arma::mat cholesky(const arma::mat& matrix) {
  arma::mat factor(arma::size(matrix));
  for (Index a = 0; a < matrix.n_cols; ++a) {
    for (Index b = 0; b <= a; ++b) {
      const double rest = matrix.at(b, a) - dot(factor.colptr(a), factor.colptr(b), b);
      factor.at(b, a) = a == b ? std::sqrt(rest) : rest / factor.at(b, b);
    }
  }
  return factor;
}

// Solves U'z = p for each column p of `points`, which whitens the covariance U'U. A point's
// coordinates depend on each other in turn, so all points advance together.
inline arma::mat to_round(const arma::mat& factor, arma::mat points) {
  for (Index a = 0; a < factor.n_cols; ++a) {
    const double* const column = factor.colptr(a);
    for (Index i = 0; i < points.n_cols; ++i) {
      double* const point = points.colptr(i);
      point[a] = (point[a] - dot(column, point, a)) / column[a];
    }
  }
  return points;
}

// The matrix that does the same to the points that it multiplies, which is quicker for many.
inline arma::mat whitening_matrix(const arma::mat& factor) {
  return to_round(factor, arma::eye(arma::size(factor)));
}

}  // namespace kmed
