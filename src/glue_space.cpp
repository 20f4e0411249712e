// The steps of a space that change values: logarithms, projections and lengths.
#include "glue.h"

#include "table/sparse.h"
#include "table/transform.h"

// Each column's `low` and `rate`, in two rows. They are judged by the cells within the `limits`, in
// the rows whose `labels` are not 0.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_weakest_logs(SEXP sample, SEXP limits, SEXP labels, const int k,
                                      const int threads) {
  const arma::mat x = glue::view(sample);
  const arma::mat ends = glue::as_limits(limits, x.n_cols);
  const arma::Col<int> label(glue::as_labels(labels, x.n_rows, k));
  arma::mat logs(2, x.n_cols);
  glue::as_executor(threads).run(
      x.n_cols, 20 * static_cast<double>(x.n_elem), [&](const kmed::Index j) {
        const arma::uvec clean =
            arma::find(label >= 0 && x.col(j) >= ends(0, j) && x.col(j) <= ends(1, j));
        const kmed::ShiftedLog found = kmed::weakest_log(
            x.unsafe_col(j)(clean), arma::conv_to<arma::uvec>::from(label(clean).eval()));
        logs.col(j) = {found.low, found.rate};
      });
  return glue::to_r(logs);
}

// The table after such `logs`. It is changed `in_place` only if nothing else can see it.
// [[Rcpp::export(rng = false)]]
SEXP core_take_logs(SEXP table, SEXP logs, const bool in_place, const int threads) {
  const arma::mat x = glue::view(table);
  const arma::mat maps = glue::as_limits(logs, x.n_cols);
  Rcpp::NumericVector result(in_place ? table : glue::allocate(REALSXP, x.n_elem));
  const auto write = [&, first = result.begin()](const kmed::Index j) {
    const kmed::ShiftedLog map{maps.at(0, j), maps.at(1, j)};
    if (map.rate > 0) {
      std::transform(x.begin_col(j), x.end_col(j), first + j * x.n_rows, map);
    } else if (!in_place) {
      std::copy(x.begin_col(j), x.end_col(j), first + j * x.n_rows);
    }
  };
  glue::as_executor(threads).run(x.n_cols, 8 * static_cast<double>(x.n_elem), write);
  result.attr("dim") = Rf_getAttrib(table, R_DimSymbol);
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_project(const Rcpp::List& rows, SEXP origin, SEXP basis,
                                 const int threads) {
  const kmed::Data data = glue::as_data(rows);
  const arma::vec middle = glue::view_vector(origin);
  const arma::mat directions = glue::view(basis);
  glue::require(middle.n_elem == data.x.n_cols && directions.n_rows == data.x.n_cols, "directions");
  Rcpp::NumericVector result(glue::allocate(REALSXP, data.x.n_rows * directions.n_cols));
  result.attr("dim") = Rcpp::Dimension(data.x.n_rows, directions.n_cols);
  arma::mat places = glue::view(result);
  const kmed::Kernel kernel = kmed::available_kernels().front();
  const double work = static_cast<double>(data.x.n_rows) * static_cast<double>(directions.n_elem);
  glue::as_executor(threads).run(kmed::Chunks{data.x.n_rows, 128}, work,
                                 [&](const kmed::Chunk some) {
                                   places.rows(some.first, some.last - 1) =
                                       kmed::project_rows(data, some, middle, directions, kernel);
                                 });
  return result;
}

// A product whose bits depend on no BLAS.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_product(SEXP left, SEXP right, const Rcpp::List& engine) {
  glue::require(Rf_ncols(left) == Rf_nrows(right), "matrices");
  return glue::to_r(kmed::product(glue::view(left), glue::view(right), glue::as_engine(engine)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_orthonormal(SEXP basis) {
  const arma::mat given = glue::view(basis);
  return glue::to_r(kmed::orthonormal(given));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_unit_rows(const Rcpp::List& rows, const int threads) {
  const kmed::Data data = glue::as_data(rows);
  Rcpp::NumericVector result(glue::allocate(REALSXP, data.x.n_elem));
  result.attr("dim") = Rcpp::Dimension(data.x.n_rows, data.x.n_cols);
  arma::mat unit = glue::view(result);
  glue::as_executor(threads).run(
      kmed::Chunks{data.x.n_rows, 128}, 8 * static_cast<double>(data.x.n_elem),
      [&](const kmed::Chunk some) {
        unit.rows(some.first, some.last - 1) = kmed::unit_rows(data, some);
      });
  return result;
}

// The `rows` of sketch() for a valid dgCMatrix, and their `products` with each other.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_sketch(const Rcpp::S4& sparse, SEXP common, const int width,
                       const Rcpp::List& engine) {
  const auto indices = [&](const char* const slot) {
    const Rcpp::IntegerVector numbers = sparse.slot(slot);
    arma::uvec wide(numbers.size(), arma::fill::none);
    std::copy(numbers.begin(), numbers.end(), wide.begin());
    return wide;
  };
  const arma::uvec size = indices("Dim");
  glue::require(static_cast<arma::uword>(Rf_xlength(common)) == size(1), "directions");
  const kmed::Engine core = glue::as_engine(engine);
  const arma::sp_mat table(indices("i"), indices("p"), glue::view_vector(sparse.slot("x")), size(0),
                           size(1));
  const arma::mat rows = kmed::sketch(table, glue::view_vector(common), width, core);
  return Rcpp::List::create(Rcpp::Named("rows") = glue::to_r(rows),
                            Rcpp::Named("products") = glue::to_r(kmed::gram(rows, core)));
}

// [[Rcpp::export(rng = false)]]
int core_projection_sweeps() { return kmed::kProjectionSweeps; }
