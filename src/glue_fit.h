// Conversions of a fit's options and results, for rows in memory and on shards.
#pragma once

#include "glue.h"

#include "fit/fit.h"

namespace glue {

// `control` is a list as new_control() makes it.
inline kmed::Options as_options(const Rcpp::List& control) {
  kmed::Options options;
  options.max_iter = control["max_iter"];
  if (!Rf_isNull(control["tol"])) options.tol = Rcpp::as<double>(control["tol"]);
  options.may_settle = control["may_settle"];
  options.trim_share = control["trim_share"];
  options.trim_auto = control["trim_auto"];
  options.resolution = view_vector(control["resolution"]);
  options.unit_centers = control["unit_centers"];
  options.renumber = control["renumber"];
  if (!Rf_isNull(control["on_step"])) {
    options.on_step = [report = Rcpp::as<Rcpp::Function>(control["on_step"])] { report(); };
  }
  return options;
}

inline Rcpp::List to_r(const kmed::Result& result) {
  const char* const stop = result.stop == kmed::Stop::tolerance ? "tol"
                           : result.stop == kmed::Stop::cycle   ? "cycle"
                                                                : "max_iter";
  Rcpp::List path(result.trace.path.size());
  for (R_xlen_t step = 0; step < path.size(); ++step) path[step] = to_r(result.trace.path[step]);
  return Rcpp::List::create(
      Rcpp::Named("centers") = to_r(result.centers), Rcpp::Named("size") = to_r(result.sizes),
      Rcpp::Named("cutoff") = to_r(result.cutoffs), Rcpp::Named("shift") = result.trace.shifts,
      Rcpp::Named("path") = path, Rcpp::Named("stop") = stop,
      Rcpp::Named("order") = from_one({result.order.begin(), result.order.end()}));
}

// Each row's results, written by the core straight into R's memory.
struct RowResults {
  explicit RowResults(const kmed::Index n)
      : cluster(allocate(INTSXP, n)),
        distance(allocate(REALSXP, n)),
        outlier(allocate(LGLSXP, n)) {}

  // Flags the rows beyond their cutoffs, and numbers clusters from 1.
  Rcpp::List finish(const arma::vec& cutoffs, const kmed::Executor& executor) {
    constexpr kmed::Index kChunk = 1 << 16;
    const auto n = static_cast<kmed::Index>(cluster.size());
    int* const labels = cluster.begin();
    int* const flags = outlier.begin();
    const double* const distances = distance.begin();
    executor.run(kmed::Chunks{n, kChunk}, static_cast<double>(n), [&](const kmed::Chunk chunk) {
      for (kmed::Index i = chunk.first; i < chunk.last; ++i) {
        flags[i] = static_cast<int>(!cutoffs.is_empty() && distances[i] > cutoffs[labels[i]]);
        ++labels[i];
      }
    });
    return Rcpp::List::create(Rcpp::Named("cluster") = cluster, Rcpp::Named("distance") = distance,
                              Rcpp::Named("outlier") = outlier);
  }

  Rcpp::IntegerVector cluster;
  Rcpp::NumericVector distance;
  Rcpp::LogicalVector outlier;
};

}  // namespace glue
