// Conversions between R objects and the core's types.
#pragma once

#include "base/base.h"

#include <Rcpp/Lightest>

#include "base/executor.h"
#include "fit/labeling.h"

namespace glue {

// R checks what users pass, and says what is wrong. This is the last guard of the core's memory.
inline void require(const bool holds, const char* const what) {
  if (holds) return;
  throw kmedhybrid_error(std::string("kmedhybrid was given ") + what +
                         " that do not fit. If a fit has been altered, fit the data again.");
}

// A view of a double matrix. Reading through REAL_RO() never makes R copy it.
inline arma::mat view(SEXP matrix) {
  require(TYPEOF(matrix) == REALSXP, "numbers");
  return {const_cast<double*>(REAL_RO(matrix)), static_cast<arma::uword>(Rf_nrows(matrix)),
          static_cast<arma::uword>(Rf_ncols(matrix)), false, true};
}

inline arma::vec view_vector(SEXP vector) {
  if (Rf_xlength(vector) == 0) return {};
  require(TYPEOF(vector) == REALSXP, "numbers");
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

// Doubles, integers or flags. Running out of memory unwinds the C++ stack on its way to an R error.
inline SEXP allocate(const SEXPTYPE type, const kmed::Index length) {
  SEXP vector =
      Rcpp::unwindProtect([&] { return Rf_allocVector(type, static_cast<R_xlen_t>(length)); });
  if (type == REALSXP) {
    kmed::prefer_huge_pages(REAL(vector), length * sizeof(double));
  } else {
    kmed::prefer_huge_pages(INTEGER(vector), length * sizeof(int));
  }
  return vector;
}

// `rows` is a list as new_rows() makes it.
inline kmed::Data as_data(const Rcpp::List& rows) {
  const R_xlen_t weights = Rf_xlength(rows["weights"]);
  require(weights == 0 || weights == Rf_nrows(rows["x"]), "weights");
  require(Rf_xlength(rows["factor"]) == Rf_ncols(rows["x"]), "scales");
  const R_xlen_t indicators = Rf_xlength(rows["indicator_weights"]);
  require(indicators == 0 || indicators == Rf_ncols(rows["x"]), "categories");
  return {view(rows["x"]), view_vector(rows["weights"]), view_vector(rows["factor"]),
          Rcpp::as<bool>(rows["has_missing"]), view_vector(rows["indicator_weights"])};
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
  return Rcpp::as<std::string>(engine["metric"]) == "manhattan" ? kmed::Metric::manhattan
                                                                : kmed::Metric::euclidean;
}

inline kmed::Shapes as_shapes(const Rcpp::List& rows) {
  if (Rf_isNull(rows["shapes"])) return {};
  const Rcpp::List shapes = rows["shapes"];
  const Rcpp::NumericVector whitening = shapes["whitening"];
  const Rcpp::IntegerVector size = whitening.attr("dim");
  require(size.size() == 3, "shapes");
  return {arma::cube(whitening.begin(), size.at(0), size.at(1), size.at(2)),
          arma::vec(Rcpp::as<std::vector<double>>(shapes["prior_factor"]))};
}

inline kmed::Kernel as_kernel(const Rcpp::List& engine) {
  const auto name = Rcpp::as<std::string>(engine["kernel"]);
  for (const kmed::Kernel& kernel : kmed::available_kernels()) {
    if (kernel.name == name) return kernel;
  }
  Rcpp::stop("This processor has no kernel named '%s'.", name);
}

inline kmed::Engine as_engine(const Rcpp::List& engine) {
  return {as_kernel(engine), as_executor(engine["threads"])};
}

inline kmed::LabelingRule as_rule(const Rcpp::List& rows, const Rcpp::List& engine) {
  return {as_metric(engine), as_kernel(engine), as_shapes(rows)};
}

// A view of at least one centre, for rows of `d` columns that have these shapes.
inline arma::mat as_centers(SEXP centers, const kmed::Index d, const kmed::Shapes& shapes) {
  const auto k = static_cast<kmed::Index>(Rf_nrows(centers));
  require(k > 0 && static_cast<kmed::Index>(Rf_ncols(centers)) == d, "centres");
  const arma::cube& whitening = shapes.whitening;
  require(shapes.is_round() ||
              (whitening.n_cols == d && (whitening.n_rows == 1 || whitening.n_rows == d)),
          "shapes");
  require(!shapes.are_own() || (whitening.n_slices == k && shapes.prior_factor.n_elem == k),
          "shapes");
  return view(centers);
}

// A view of two numbers for each of `d` columns.
inline arma::mat as_limits(SEXP limits, const kmed::Index d) {
  require(Rf_nrows(limits) == 2 && static_cast<kmed::Index>(Rf_ncols(limits)) == d, "limits");
  return view(limits);
}

inline arma::vec as_per_cluster(SEXP values, const R_xlen_t k) {
  require(Rf_xlength(values) == k, "offsets");
  return view_vector(values);
}

// No cutoffs, or one for each of k clusters.
inline arma::vec as_cutoffs(SEXP cutoffs, const R_xlen_t k) {
  require(Rf_xlength(cutoffs) == 0 || Rf_xlength(cutoffs) == k, "cutoffs");
  return view_vector(cutoffs);
}

// `labels` count from 1, with 0 for none; the result counts from 0.
inline std::vector<int> as_labels(SEXP labels, const kmed::Index n, const int k) {
  auto numbers = Rcpp::as<std::vector<int>>(labels);
  require(numbers.size() == n, "labels");
  for (int& label : numbers) {
    require(label >= 0 && label <= k, "labels");
    --label;
  }
  return numbers;
}

inline kmed::Estimator as_estimator(const Rcpp::List& engine) {
  const auto name = Rcpp::as<std::string>(engine["estimator"]);
  if (name == "mean") return kmed::Estimator::mean;
  if (name == "interpolated") return kmed::Estimator::interpolated_median;
  return name == "upper" ? kmed::Estimator::upper_median : kmed::Estimator::midpoint_median;
}

}  // namespace glue
