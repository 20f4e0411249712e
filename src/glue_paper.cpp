// The two methods that the paper takes from others: IOD and the Robust-LP embedding.
#include "glue.h"

#include "paper/iod.h"
#include "paper/neighbour_graph.h"

// [[Rcpp::export(rng = false)]]
std::vector<int> core_iod(SEXP sample, const int k, const Rcpp::List& settings, const int threads) {
  const kmed::Executor executor = glue::as_executor(threads);
  kmed::Iod iod(glue::view(sample), {settings["m1"], settings["m"], settings["beta"]}, executor);
  return glue::from_one(iod.centers(k));
}

// [[Rcpp::export(rng = false)]]
SEXP core_neighbour_graph(SEXP x, const double alpha, const double beta, const int threads) {
  return Rcpp::XPtr<kmed::NeighbourGraph>(
      new kmed::NeighbourGraph(glue::view(x), alpha, beta, glue::as_executor(threads)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_graph_multiply(SEXP graph, SEXP vectors, const int threads) {
  return glue::to_r(Rcpp::XPtr<kmed::NeighbourGraph>(graph)->multiply(glue::view(vectors),
                                                                      glue::as_executor(threads)));
}
