// The robust start, on a sample that R has drawn.
#include "glue.h"

#include "start/robust_start.h"
#include "table/impute.h"

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_robust_start(SEXP sample, const int k, const Rcpp::IntegerVector& seeds,
                                      const int threads) {
  return glue::to_r(kmed::robust_start(glue::view(sample), k, {seeds.begin(), seeds.end()},
                                       glue::as_executor(threads)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_judge_centers(SEXP sample, SEXP centers) {
  return glue::to_r(
      kmed::judge_centers(glue::view(sample), glue::view(centers), glue::as_executor(1)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_fill_from_neighbours(SEXP sample, const int threads) {
  return glue::to_r(kmed::fill_from_neighbours(glue::view(sample), glue::as_executor(threads)));
}
