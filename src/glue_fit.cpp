// Fitting and labeling rows that are in memory.
#include "glue_fit.h"

#include "fit/distances.h"
#include "fit/local_rows.h"

// `labels` is NULL, or holds each row's starting cluster, with 0 for none.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit(const Rcpp::List& rows, SEXP centers, SEXP labels, const Rcpp::List& engine,
                    const Rcpp::List& control) {
  const kmed::Data data = glue::as_data(rows);
  const kmed::Executor executor = glue::as_executor(engine["threads"]);
  kmed::Options options = glue::as_options(control);
  options.from_labels = Rf_isNull(labels) == FALSE;
  glue::RowResults out(data.x.n_rows);
  if (options.from_labels) {
    const std::vector<int> given = glue::as_labels(labels, data.x.n_rows, Rf_nrows(centers));
    std::copy(given.begin(), given.end(), out.cluster.begin());
  }
  const kmed::LabelingRule rule = glue::as_rule(rows, engine);
  kmed::LocalRows local(data, rule, glue::as_estimator(engine), executor, out.cluster.begin(),
                        out.distance.begin());
  kmed::SizeBounds* bounds = nullptr;
  if (control.containsElementNamed("bounds")) {
    SEXP flags = control["was_outlier"];
    glue::require(
        Rf_nrows(control["bounds"]) == Rf_nrows(centers) && Rf_xlength(flags) == out.cluster.size(),
        "sizes");
    bounds = &local.bound_sizes(glue::view(control["bounds"]), LOGICAL_RO(flags));
    if (Rf_isNull(rows["offsets"]) == FALSE)
      bounds->start_from(glue::as_per_cluster(rows["offsets"], Rf_nrows(centers)));
  }
  const kmed::Result result =
      kmed::fit(local, options, glue::as_centers(centers, data.x.n_cols, rule.shapes));
  local.forget();
  const Rcpp::NumericVector offsets =
      glue::to_r(bounds != nullptr ? bounds->central_offsets() : arma::vec());
  return Rcpp::List::create(Rcpp::Named("run") = glue::to_r(result),
                            Rcpp::Named("offsets") = offsets,
                            Rcpp::Named("rows") = out.finish(result.cutoffs, executor));
}

// The estimation step alone. A cluster without values in a column gets NA.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_estimate(const Rcpp::List& rows, SEXP labels, const int k,
                                  const Rcpp::List& engine) {
  const kmed::Data data = glue::as_data(rows);
  const kmed::Executor executor = glue::as_executor(engine["threads"]);
  std::vector<int> label = glue::as_labels(labels, data.x.n_rows, k);
  arma::mat centers(k, data.x.n_cols, arma::fill::value(NA_REAL));
  kmed::LocalRows(data, glue::as_rule(rows, engine), glue::as_estimator(engine), executor,
                  label.data(), nullptr)
      .estimate({}, centers);
  return glue::to_r(centers);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_label(const Rcpp::List& rows, SEXP centers, SEXP cutoffs,
                      const Rcpp::List& engine) {
  const kmed::Data data = glue::as_data(rows);
  const kmed::Executor executor = glue::as_executor(engine["threads"]);
  glue::RowResults out(data.x.n_rows);
  const kmed::LabelingRule rule = glue::as_rule(rows, engine);
  const arma::mat points = glue::as_centers(centers, data.x.n_cols, rule.shapes);
  int* const label = out.cluster.begin();
  if (Rf_isNull(rows["offsets"])) {
    kmed::Labeler(data, rule, points, label, out.distance.begin()).run(executor);
  } else {
    const arma::vec offsets = glue::as_per_cluster(rows["offsets"], Rf_nrows(centers));
    kmed::OffsetLabeler(data, rule, points, offsets, 0, label).run(executor, [](const auto&...) {});
    kmed::measure_to_own(data, rule, points, label, out.distance.begin(), executor);
  }
  return out.finish(glue::as_cutoffs(cutoffs, Rf_nrows(centers)), executor);
}

// Each row's distance to each centre.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_distances(const Rcpp::List& rows, SEXP centers, const Rcpp::List& engine) {
  const kmed::Data data = glue::as_data(rows);
  const kmed::LabelingRule rule = glue::as_rule(rows, engine);
  const arma::mat points = glue::as_centers(centers, data.x.n_cols, rule.shapes);
  Rcpp::NumericVector out(glue::allocate(REALSXP, data.x.n_rows * points.n_rows));
  kmed::measure_to_all(data, rule, points, out.begin(), glue::as_executor(engine["threads"]));
  out.attr("dim") = Rcpp::Dimension(data.x.n_rows, points.n_rows);
  return out;
}

// [[Rcpp::export(rng = false)]]
std::vector<std::string> core_kernels() {
  std::vector<std::string> names;
  for (const kmed::Kernel& kernel : kmed::available_kernels()) names.push_back(kernel.name);
  return names;
}
