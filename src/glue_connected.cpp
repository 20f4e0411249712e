// The neighbours and the spanning tree behind shape = "connected".
#include "glue.h"

#include "connected/density_tree.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List core_neighbours(SEXP x, const int m, const int threads) {
  glue::require(m > 0 && m < Rf_nrows(x), "neighbours");
  const kmed::Neighbours near(glue::view(x), m, glue::as_executor(threads));
  return Rcpp::List::create(Rcpp::Named("index") = glue::from_one(near.index),
                            Rcpp::Named("squares") = glue::to_r(near.squares));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_density_tree(SEXP x, SEXP radii) {
  glue::require(Rf_nrows(x) > 0 && Rf_xlength(radii) == Rf_nrows(x), "radii");
  // The tree reorders its rows, so it must not get a mere view of R's.
  const arma::mat rows = glue::view(x);
  const kmed::DensityTree tree(rows, glue::view_vector(radii));
  return Rcpp::List::create(Rcpp::Named("order") = glue::from_one(tree.order),
                            Rcpp::Named("parent") = glue::from_one(tree.parent),
                            Rcpp::Named("height") = glue::to_r(tree.height),
                            Rcpp::Named("first") = glue::from_one(tree.first),
                            Rcpp::Named("last") = glue::from_one(tree.last));
}
