// Conversions between R objects and the core's types.
#pragma once

#include "base/base.h"

#include <Rcpp/Lightest>
#include <string>

#include "base/executor.h"
#include "fit/labeling.h"

namespace glue {

// A view of a double matrix. Reading through REAL_RO() never makes R copy it.
inline arma::mat view(SEXP matrix) {
  return {const_cast<double*>(REAL_RO(matrix)), static_cast<arma::uword>(Rf_nrows(matrix)),
          static_cast<arma::uword>(Rf_ncols(matrix)), false, true};
}

inline arma::vec view_vector(SEXP vector) {
  if (Rf_xlength(vector) == 0) return {};
  return {const_cast<double*>(REAL_RO(vector)), static_cast<arma::uword>(Rf_xlength(vector)), false,
          true};
}

inline Rcpp::NumericMatrix to_r(const arma::mat& matrix) {
  return {static_cast<int>(matrix.n_rows), static_cast<int>(matrix.n_cols), matrix.begin()};
}

inline Rcpp::NumericVector to_r(const arma::vec& vector) { return {vector.begin(), vector.end()}; }

inline Rcpp::NumericVector to_r(const arma::cube& cube) {
  Rcpp::NumericVector array(cube.begin(), cube.end());
  array.attr("dim") = Rcpp::Dimension(cube.n_rows, cube.n_cols, cube.n_slices);
  return array;
}

inline std::vector<int> from_one(const std::vector<kmed::Index>& rows) {
  std::vector<int> numbers(rows.size());
  std::transform(rows.begin(), rows.end(), numbers.begin(),
                 [](const kmed::Index row) { return static_cast<int>(row) + 1; });
  return numbers;
}

// Allocates so that running out of memory unwinds the C++ stack on its way to an R error.
inline SEXP allocate(const SEXPTYPE type, const kmed::Index length) {
  return Rcpp::unwindProtect([&] { return Rf_allocVector(type, static_cast<R_xlen_t>(length)); });
}

// `rows` is a list as new_rows() makes it.
inline kmed::Data as_data(const Rcpp::List& rows) {
  return {view(rows["x"]), view_vector(rows["weights"]), view_vector(rows["factor"]),
          Rcpp::as<bool>(rows["has_missing"])};
}

// R answers an interrupt with a long jump, which this turns into an exception and back.
inline void check_interrupt() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

inline kmed::Executor as_executor(const int threads) {
  return kmed::Executor(threads, check_interrupt);
}

// In what follows, `engine` is a list as new_engine() makes it.
inline kmed::Metric as_metric(const Rcpp::List& engine) {
  return Rcpp::as<std::string>(engine["metric"]) == "euclidean" ? kmed::Metric::euclidean
                                                                : kmed::Metric::manhattan;
}

inline kmed::Shapes as_shapes(const Rcpp::List& engine) {
  if (Rf_isNull(engine["shapes"])) return {};
  const Rcpp::List shapes = engine["shapes"];
  const Rcpp::NumericVector whitening = shapes["whitening"];
  const Rcpp::IntegerVector size = whitening.attr("dim");
  return {arma::cube(whitening.begin(), size.at(0), size.at(1), size.at(2)),
          arma::vec(Rcpp::as<std::vector<double>>(shapes["handicap"]))};
}

inline kmed::LabelingRule as_rule(const Rcpp::List& engine) {
  const auto name = Rcpp::as<std::string>(engine["kernel"]);
  for (const kmed::Kernel& kernel : kmed::available_kernels()) {
    if (kernel.name == name) return {as_metric(engine), kernel, as_shapes(engine)};
  }
  Rcpp::stop("This processor has no kernel named '%s'.", name);
}

inline kmed::Estimator as_estimator(const Rcpp::List& engine) {
  const auto name = Rcpp::as<std::string>(engine["estimator"]);
  if (name == "mean") return kmed::Estimator::mean;
  return name == "upper" ? kmed::Estimator::upper_median : kmed::Estimator::midpoint_median;
}

}  // namespace glue
