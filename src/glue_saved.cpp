// What a fit needs in order to be saved: a link to its rows that is not saved, a digest of its
// parts, and the calibration of its memberships.
#include "glue.h"

#include <R_ext/Altrep.h>

#include "mixture/overlap.h"

namespace {

R_altrep_class_t link_class;

SEXP new_link(SEXP target) {
  const Rcpp::LogicalVector flag(1, TRUE);
  return R_new_altrep(link_class, target, flag);
}

// Numbers count to single precision, since saveRDS(ascii = TRUE) rounds them. Text counts only if
// it is ASCII, since readRDS() may translate any other.
std::uint64_t add_to_digest(std::uint64_t hash, SEXP value) {
  hash = kmed::hash_value(hash + TYPEOF(value), static_cast<double>(Rf_xlength(value)));
  if (Rf_isArray(value) == TRUE) hash = kmed::hash_value(hash, Rf_nrows(value));
  for (R_xlen_t i = 0; Rf_isVector(value) == TRUE && i < Rf_xlength(value); ++i) {
    if (TYPEOF(value) == VECSXP) {
      hash = add_to_digest(hash, VECTOR_ELT(value, i));
    } else if (TYPEOF(value) == REALSXP) {
      const double number = REAL_ELT(value, i) + 0.0;
      hash = kmed::mix_bits(
          hash + (std::isnan(number) ? 1 : (kmed::bits_of(number) + (1U << 31U)) >> 32U));
    } else if (TYPEOF(value) == STRSXP) {
      const std::string text = CHAR(STRING_ELT(value, i));
      if (std::all_of(text.begin(), text.end(), [](const unsigned char c) { return c < 128; }))
        hash = std::accumulate(text.begin(), text.end(), hash, kmed::hash_value);
    } else if (TYPEOF(value) == INTSXP || TYPEOF(value) == LGLSXP) {
      hash = kmed::hash_value(hash, INTEGER(value)[i]);
    }
  }
  return hash;
}

}  // namespace

// A link is an alternative representation of TRUE that keeps another object alive. The class has no
// method for serialization, so R saves and compares it as a plain TRUE.
// [[Rcpp::init]]
void register_links(DllInfo* dll) {
  link_class = R_make_altlogical_class("link", "kmedhybrid", dll);
  R_set_altrep_Length_method(link_class, [](SEXP) { return R_xlen_t{1}; });
  R_set_altvec_Dataptr_method(
      link_class, [](SEXP link, Rboolean) -> void* { return LOGICAL(R_altrep_data2(link)); });
  R_set_altrep_Duplicate_method(link_class,
                                [](SEXP link, Rboolean) { return new_link(R_altrep_data1(link)); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_link(SEXP target) { return new_link(target); }

// NULL for a link that has been saved and read again.
// [[Rcpp::export(rng = false)]]
SEXP core_follow_link(SEXP link) {
  return R_altrep_inherits(link, link_class) == TRUE ? R_altrep_data1(link) : R_NilValue;
}

// A number for each element of a list, which changes if that element's type, size or values do.
// [[Rcpp::export(rng = false)]]
std::vector<int> core_digests(const Rcpp::List& parts) {
  std::vector<int> digests;
  for (SEXP part : parts) digests.push_back(static_cast<int>(add_to_digest(0, part) >> 33U));
  return digests;
}

// `sample` and `centers` are in coordinates where the clusters are round. `labels` count from 1.
// [[Rcpp::export(rng = false)]]
double core_expected_accuracy(SEXP sample, SEXP centers, SEXP labels, SEXP weights,
                              const Rcpp::List& engine) {
  const arma::mat rows = glue::view(sample);
  const kmed::Engine core = glue::as_engine(engine);
  glue::require(Rf_xlength(weights) == Rf_nrows(sample), "weights");
  const arma::mat places =
      kmed::mixture::between_centers(rows, glue::as_centers(centers, rows.n_cols, {}), core);
  return kmed::mixture::expected_accuracy(places,
                                          glue::as_labels(labels, rows.n_rows, Rf_nrows(centers)),
                                          Rf_nrows(centers), glue::view_vector(weights).t(), core);
}
