// The robust start and the learning of shapes, on a sample that R has drawn.
#include "glue.h"

#include "mixture/learn.h"
#include "start/density_gap.h"
#include "start/robust_start.h"
#include "table/impute.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List core_robust_start(SEXP sample, SEXP indicator_weights, const int k, const double effort,
                             SEXP centers, const Rcpp::List& engine) {
  const arma::mat pilot = Rf_isNull(centers) == FALSE ? glue::view(centers) : arma::mat();
  glue::require(
      pilot.is_empty() || (Rf_nrows(centers) == k && Rf_ncols(centers) == Rf_ncols(sample)),
      "centres");
  const kmed::start::Found found = kmed::start::robust_start(
      glue::view(sample),
      {static_cast<kmed::Index>(k), effort, glue::view_vector(indicator_weights), pilot},
      glue::as_kernel(engine), glue::as_executor(engine["threads"]));
  return Rcpp::List::create(Rcpp::Named("centers") = glue::to_r(found.centers),
                            Rcpp::Named("is_well_separated") = found.is_well_separated,
                            Rcpp::Named("all_overlap") = found.all_overlap);
}

// `labels` count from 1, with 0 for a row that is left out.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_gap_clarity(SEXP sample, SEXP indicator_weights, SEXP labels, const int k,
                                     const Rcpp::List& engine) {
  return glue::to_r(
      kmed::start::gap_clarity(glue::view(sample), glue::view_vector(indicator_weights),
                               glue::as_labels(labels, Rf_nrows(sample), k), k,
                               glue::as_kernel(engine), glue::as_executor(engine["threads"])));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_fill_from_neighbours(SEXP sample, const int k, const Rcpp::List& engine) {
  return glue::to_r(kmed::fill_from_neighbours(glue::view(sample), k, glue::as_kernel(engine),
                                               glue::as_executor(engine["threads"])));
}

// `labels` count from 1, with 0 for an outlier. `request` has the flags of mixture::Request.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_learn_shapes(SEXP sample, SEXP labels, const int k, const Rcpp::List& request,
                             const Rcpp::List& engine) {
  const kmed::mixture::Learned learned =
      kmed::mixture::learn(glue::view(sample), glue::as_labels(labels, Rf_nrows(sample), k), k,
                           {request["own"], request["refine"], request["search"]},
                           glue::as_kernel(engine), glue::as_executor(engine["threads"]));
  return Rcpp::List::create(Rcpp::Named("centers") = glue::to_r(learned.centers),
                            Rcpp::Named("cost") = -kmed::quantile(learned.density, 0.5),
                            Rcpp::Named("scatter") = glue::to_r(learned.scatter),
                            Rcpp::Named("whitening") = glue::to_r(learned.shapes.whitening),
                            Rcpp::Named("prior_factor") = glue::to_r(learned.shapes.prior_factor));
}

// [[Rcpp::export(rng = false)]]
int core_most_full_columns() { return kmed::mixture::kMostFullColumns; }

// [[Rcpp::export(rng = false)]]
double core_tail() { return kmed::kTail; }
