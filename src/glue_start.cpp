// The robust start and the learning of shapes, on a sample that R has drawn.
#include "glue.h"

#include "mixture/learn.h"
#include "start/descent.h"
#include "table/impute.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List core_robust_start(SEXP sample, SEXP indicator_weights, const int k, const double effort,
                             const bool is_partial, const Rcpp::List& engine) {
  const kmed::start::Found found = kmed::start::robust_start(
      glue::view(sample),
      {static_cast<kmed::Index>(k), effort, glue::view_vector(indicator_weights), is_partial},
      glue::as_engine(engine));
  return Rcpp::List::create(Rcpp::Named("centers") = glue::to_r(found.centers),
                            Rcpp::Named("is_well_separated") = found.is_well_separated);
}

// The levels of a descent, by falling k. `options` has the fields of start::Descent.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_descend(SEXP sample, SEXP indicator_weights, const Rcpp::List& options,
                        const Rcpp::List& engine) {
  namespace start = kmed::start;
  const kmed::Engine core = glue::as_engine(engine);
  const start::Descent descent{options["most"], options["every"], options["least_share"],
                               options["least_of_average"]};
  const start::Sample searched =
      start::searched_sample(glue::view(sample), glue::view_vector(indicator_weights),
                             descent.every, core)
          .first;
  Rcpp::List levels;
  for (const start::Level& level : start::descend(searched, descent, core)) {
    std::vector<int> labels = searched.by_row(level.label);
    for (int& label : labels) ++label;
    levels.push_back(Rcpp::List::create(
        Rcpp::Named("labels") = labels, Rcpp::Named("evidence") = glue::to_r(level.evidence),
        Rcpp::Named("needed") = start::least_evidence(level.evidence.n_elem)));
  }
  return levels;
}

// `labels` count from 1, with 0 for a row that is left out.
// [[Rcpp::export(rng = false)]]
SEXP core_cluster_gaps(SEXP sample, SEXP indicator_weights, SEXP labels, const int k,
                       const Rcpp::List& engine) {
  const kmed::Engine core = glue::as_engine(engine);
  const kmed::start::Sample points(glue::view(sample), glue::view_vector(indicator_weights), core);
  return glue::to_r(
      kmed::start::all_gaps(points, glue::as_labels(labels, Rf_nrows(sample), k), k, core));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_fill_from_neighbours(SEXP sample, const int k, const Rcpp::List& engine) {
  return glue::to_r(kmed::fill_from_neighbours(glue::view(sample), k, glue::as_engine(engine)));
}

// `labels` count from 1, with 0 for an outlier. `request` has the flags of mixture::Request.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_learn_shapes(SEXP sample, SEXP labels, const int k, const Rcpp::List& request,
                             const Rcpp::List& engine) {
  const kmed::mixture::Learned learned = kmed::mixture::learn(
      glue::view(sample), glue::as_labels(labels, Rf_nrows(sample), k), k,
      {request["own"], request["refine"], request["search"]}, glue::as_engine(engine));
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
