// Cellwise outliers, and sums over the clean cells.
#include "glue_fit.h"

#include "fit/distances.h"
#include "limits/find.h"
#include "limits/mask.h"
#include "table/moments.h"

namespace {

// Clusters from 1 to k, one for each of n rows.
const int* as_clusters(SEXP cluster, const kmed::Index n, const kmed::Index k) {
  glue::require(TYPEOF(cluster) == INTSXP && static_cast<kmed::Index>(Rf_xlength(cluster)) == n,
                "labels");
  const int* const first = INTEGER_RO(cluster);
  const auto is_cluster = [k](const int h) { return h >= 1 && static_cast<kmed::Index>(h) <= k; };
  glue::require(std::all_of(first, first + n, is_cluster), "labels");
  return first;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_find_limits(SEXP sample, const double cells, const int width,
                            const std::vector<bool>& are_levels, const Rcpp::List& engine) {
  const kmed::limits::Found found =
      kmed::limits::Finder(glue::view(sample), cells, width, are_levels, glue::as_engine(engine))
          .run();
  return Rcpp::List::create(Rcpp::Named("limits") = glue::to_r(found.limits),
                            Rcpp::Named("lenient") = glue::to_r(found.lenient),
                            Rcpp::Named("suspects") = found.suspects);
}

// NULL if no cell is set aside. Otherwise a copy of `x` with NA for those, their `rows`, and the
// `counts` of Mask::write().
// [[Rcpp::export(rng = false)]]
SEXP core_mask(const Rcpp::List& data, SEXP limits, SEXP codes, const int threads) {
  SEXP x = data["x"];
  const arma::mat table = glue::view(x);
  const arma::mat ends = glue::as_limits(limits, table.n_cols);
  glue::require(Rf_xlength(codes) == Rf_ncols(x), "codes");
  const kmed::Executor executor = glue::as_executor(threads);
  const kmed::limits::Mask mask(table, ends, glue::as_data(data).indicator_weights, executor);
  const std::vector<int> rows = mask.rows();
  if (rows.empty()) return R_NilValue;
  Rcpp::NumericVector copy(glue::allocate(REALSXP, table.n_elem));
  const arma::mat counts = mask.write(copy.begin(), NA_REAL, glue::view_vector(codes));
  copy.attr("dim") = Rf_getAttrib(x, R_DimSymbol);
  copy.attr("dimnames") = Rf_getAttrib(x, R_DimNamesSymbol);
  return Rcpp::List::create(Rcpp::Named("x") = copy, Rcpp::Named("rows") = rows,
                            Rcpp::Named("counts") = glue::to_r(counts));
}

// Each row's distance to the centre of its given cluster, and its flag by that.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_measure_own(const Rcpp::List& rows, SEXP clusters, SEXP centers, SEXP cutoffs,
                            const Rcpp::List& engine) {
  const kmed::Data data = glue::as_data(rows);
  const kmed::Index n = data.x.n_rows;
  const kmed::LabelingRule rule = glue::as_rule(rows, engine);
  const kmed::Executor executor = glue::as_executor(engine["threads"]);
  const int* const cluster = as_clusters(clusters, n, Rf_nrows(centers));
  glue::RowResults out(n);
  std::transform(cluster, cluster + n, out.cluster.begin(), [](const int h) { return h - 1; });
  kmed::measure_to_own(data, rule, glue::as_centers(centers, data.x.n_cols, rule.shapes),
                       out.cluster.begin(), out.distance.begin(), executor);
  return out.finish(glue::as_cutoffs(cutoffs, Rf_nrows(centers)), executor);
}

// Each column's standard deviation within its limits. The `weights` count copies.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_standard_deviations(SEXP sample, SEXP weights, SEXP limits,
                                             const int threads) {
  const arma::mat x = glue::view(sample);
  const arma::mat ends = glue::as_limits(limits, x.n_cols);
  const arma::vec copies = glue::view_vector(weights);
  glue::require(copies.n_elem == x.n_rows, "weights");
  arma::vec deviations(x.n_cols);
  glue::as_executor(threads).run(
      x.n_cols, 4 * static_cast<double>(x.n_elem), [&](const kmed::Index j) {
        const arma::uvec clean =
            arma::find(copies > 0 && x.col(j) >= ends(0, j) && x.col(j) <= ends(1, j));
        deviations[j] = kmed::standard_deviation(x.unsafe_col(j)(clean), copies(clean));
      });
  return glue::to_r(deviations);
}

// `result` has each row's `cluster` and `outlier`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_moments(const Rcpp::List& rows, const Rcpp::List& result, SEXP origins,
                                 const int threads) {
  const kmed::Data data = glue::as_data(rows);
  glue::require(Rf_xlength(result["outlier"]) == Rf_xlength(result["cluster"]), "flags");
  const kmed::Selection selection{as_clusters(result["cluster"], data.x.n_rows, Rf_nrows(origins)),
                                  LOGICAL_RO(result["outlier"])};
  return glue::to_r(kmed::moments(data, selection, glue::as_centers(origins, data.x.n_cols, {}),
                                  glue::as_executor(threads)));
}

// For each cluster and each of the `columns`, from 1: the sums of kmed::column_totals().
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_tallies(const Rcpp::List& rows, SEXP limits, SEXP labels, const int k,
                                 const std::vector<int>& columns, const int threads) {
  const kmed::Data data = glue::as_data(rows);
  const std::vector<int> label = glue::as_labels(labels, data.x.n_rows, k);
  for (const int j : columns)
    glue::require(j >= 1 && static_cast<kmed::Index>(j) <= data.x.n_cols, "columns");
  const arma::mat ends = glue::as_limits(limits, data.x.n_cols);
  arma::cube tallies(4, k, columns.size());
  const auto work = static_cast<double>(label.size() * columns.size());
  glue::as_executor(threads).run(columns.size(), work, [&](const kmed::Index c) {
    const arma::mat totals = kmed::column_totals(data, columns[c] - 1, ends, label, k);
    std::copy(totals.begin(), totals.end(), tallies.slice_memptr(c));
  });
  return glue::to_r(tallies);
}
