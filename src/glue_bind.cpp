// A table's columns, as one matrix of doubles.
#include "glue.h"

namespace {

// Each of these writes its columns from `to` on, and returns where they end.
double* write_numbers(SEXP values, double* const to) {
  const R_xlen_t count = Rf_xlength(values);
  if (TYPEOF(values) == REALSXP) return std::copy_n(REAL_RO(values), count, to);
  const int* const whole = TYPEOF(values) == LGLSXP ? LOGICAL_RO(values) : INTEGER_RO(values);
  const double missing = NA_REAL;
  const int none = NA_INTEGER;
  return std::transform(whole, whole + count, to,
                        [=](const int value) { return value == none ? missing : value; });
}

double* write_levels(SEXP codes, const arma::mat& meanings, double* to) {
  const int* const first = INTEGER_RO(codes);
  const double missing = NA_REAL;
  for (kmed::Index j = 0; j < meanings.n_cols; ++j) {
    to = std::transform(first, first + Rf_xlength(codes), to, [&](const int code) {
      const auto level = static_cast<kmed::Index>(code) - 1;
      return level < meanings.n_rows ? meanings.at(level, j) : missing;
    });
  }
  return to;
}

}  // namespace

// The values of all `columns`, in one vector. R's own functions take several times as long, mostly
// for page faults, and R would copy it to set the `attributes`. A column that has `meanings` holds
// row numbers of that matrix.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_bind(const Rcpp::List& columns, const Rcpp::List& meanings,
                              const Rcpp::List& attributes) {
  glue::require(meanings.size() == columns.size(), "levels");
  kmed::Index cells = 0;
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    const int type = TYPEOF(columns[j]);
    const bool is_numbers = Rf_isNull(meanings[j]) == TRUE;
    glue::require(type == INTSXP || (is_numbers && (type == REALSXP || type == LGLSXP)), "columns");
    cells += Rf_xlength(columns[j]) * (is_numbers ? 1 : Rf_ncols(meanings[j]));
  }
  Rcpp::NumericVector bound(glue::allocate(REALSXP, cells));
  double* to = bound.begin();
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    to = Rf_isNull(meanings[j]) == TRUE ? write_numbers(columns[j], to)
                                        : write_levels(columns[j], glue::view(meanings[j]), to);
  }
  const std::vector<std::string> names = attributes.names();
  for (const std::string& name : names) bound.attr(name) = attributes[name];
  return bound;
}
