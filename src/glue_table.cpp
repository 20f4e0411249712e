// Questions about a matrix or a vector.
#include "glue.h"

#include "fit/fence.h"
#include "table/inspect.h"

namespace {

// R's own test is off limits to threads. NA is the NaN whose low word is 1954.
bool is_na(const double value) {
  return std::isnan(value) && static_cast<std::uint32_t>(kmed::bits_of(value)) == 1954;
}

// `chosen` counts from 1, and the result from 0.
std::vector<kmed::Index> as_rows(const std::vector<int>& chosen, const arma::mat& x) {
  std::vector<kmed::Index> rows(chosen.begin(), chosen.end());
  for (kmed::Index& row : rows) glue::require(--row < x.n_rows, "rows");
  return rows;
}

bool is_every_row(const std::vector<kmed::Index>& rows, const arma::mat& x) {
  return rows.size() == x.n_rows &&
         std::adjacent_find(rows.begin(), rows.end(), std::greater_equal<>()) == rows.end();
}

}  // namespace

// [[Rcpp::export(rng = false)]]
bool core_all_finite(SEXP x, const int threads) {
  return kmed::all_finite(glue::view(x), glue::as_executor(threads));
}

// Which rows lack a value or all of them, and how many each column lacks. In a column that is
// `coded`, only NA makes a row incomplete: any other NaN is a level that is not known.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_gaps(SEXP x, const std::vector<bool>& coded, const int threads) {
  const arma::mat table = glue::view(x);
  Rcpp::LogicalVector is_incomplete(glue::allocate(LGLSXP, table.n_rows));
  Rcpp::LogicalVector is_empty(glue::allocate(LGLSXP, table.n_rows));
  is_incomplete.fill(0);
  is_empty.fill(1);
  const kmed::Chunks chunks = kmed::shared_out(table.n_rows, 4096);
  arma::mat counts(table.n_cols, chunks.count());
  std::atomic<bool> has_infinity{false};
  const auto scan = [&, incomplete = is_incomplete.begin(),
                     empty = is_empty.begin()](const kmed::Chunk rows) {
    for (kmed::Index j = 0; j < table.n_cols; ++j) {
      const double* const column = table.colptr(j);
      const bool is_coded = j < coded.size() && coded[j];
      int count = 0;
      for (kmed::Index i = rows.first; i < rows.last; ++i) {
        const int is_missing = static_cast<int>(std::isnan(column[i]));
        count += is_missing;
        empty[i] &= is_missing;
        incomplete[i] |= is_coded ? static_cast<int>(is_na(column[i])) : is_missing;
        if (std::isinf(column[i])) has_infinity = true;
      }
      counts.at(j, rows.number) = count;
    }
  };
  glue::as_executor(threads).run(chunks, static_cast<double>(table.n_elem), scan);
  return Rcpp::List::create(Rcpp::Named("is_incomplete") = is_incomplete,
                            Rcpp::Named("is_empty") = is_empty,
                            Rcpp::Named("columns") = glue::to_r(arma::vec(arma::sum(counts, 1))),
                            Rcpp::Named("has_infinity") = has_infinity.load());
}

// Whether each column has two different values, or NA if it has none. A vector is one column.
// [[Rcpp::export(rng = false)]]
Rcpp::LogicalVector core_varies(SEXP table) {
  const arma::mat x = glue::view(table);
  Rcpp::LogicalVector varies(x.n_cols, NA_LOGICAL);
  for (kmed::Index j = 0; j < x.n_cols; ++j) {
    const double* const first = std::find_if(x.begin_col(j), x.end_col(j),
                                             [](const double value) { return !std::isnan(value); });
    if (first == x.end_col(j)) continue;
    const auto differs = [first](const double value) { return value < *first || value > *first; };
    varies[j] = static_cast<int>(std::any_of(first, x.end_col(j), differs));
  }
  return varies;
}

// [[Rcpp::export(rng = false)]]
double core_overflow_rescale(SEXP x) { return kmed::overflow_rescale(glue::view(x)); }

// Up to `most` rows that differ from each other, tried in the given order or, for NULL, in turn.
// [[Rcpp::export(rng = false)]]
std::vector<int> core_distinct_rows(SEXP x, SEXP order, const int most) {
  const arma::mat matrix = glue::view(x);
  const kmed::Executor executor = glue::as_executor(1);
  const bool ordered = Rf_isNull(order) == FALSE;
  const std::vector<kmed::Index> rows =
      as_rows(ordered ? Rcpp::as<std::vector<int>>(order) : std::vector<int>(), matrix);
  const kmed::Index count = ordered ? rows.size() : matrix.n_rows;
  std::unordered_set<std::uint64_t> seen;
  std::vector<kmed::Index> distinct;
  for (kmed::Index i = 0; i < count && distinct.size() < static_cast<size_t>(most); ++i) {
    const kmed::Index row = ordered ? rows[i] : i;
    if (seen.insert(kmed::hash_row(matrix, row)).second) distinct.push_back(row);
    if (i % 1024 == 0) executor.poll();
  }
  return glue::from_one(distinct);
}

// For each of the `chosen` rows, a number that it shares with its copies; or none if all differ.
// [[Rcpp::export(rng = false)]]
std::vector<int> core_row_kinds(SEXP table, const std::vector<int>& chosen) {
  const arma::mat x = glue::view(table);
  return glue::from_one(kmed::row_kinds(x, as_rows(chosen, x)));
}

// The `chosen` rows, with each column multiplied by its factor, and no value larger in size than
// `reach`. If that changes nothing, it is the table itself, and otherwise it has no attributes.
// [[Rcpp::export(rng = false)]]
SEXP core_take_rows(SEXP table, const std::vector<int>& chosen, const std::vector<double>& factor,
                    const double reach, const int threads) {
  const arma::mat x = glue::view(table);
  const std::vector<kmed::Index> rows = as_rows(chosen, x);
  glue::require(factor.size() == x.n_cols, "scales");
  const kmed::Executor executor = glue::as_executor(threads);
  const bool is_whole = is_every_row(rows, x) && arma::all(arma::vec(factor) == 1);
  if (is_whole && (std::isinf(reach) || kmed::all_below(x, std::ilogb(reach), executor)))
    return table;
  Rcpp::NumericVector taken(glue::allocate(REALSXP, rows.size() * x.n_cols));
  const auto take = [&, first = taken.begin()](const kmed::Chunk columns) {
    double* to = first + columns.first * rows.size();
    for (kmed::Index j = columns.first; j < columns.last; ++j) {
      const double* const column = x.colptr(j);
      const double times = factor[j];
      for (const kmed::Index row : rows)
        *to++ = std::min(std::max(column[row] * times, -reach), reach);
    }
  };
  executor.run(kmed::Chunks{x.n_cols, kmed::ceil_div(x.n_cols, 16)},
               2 * static_cast<double>(taken.size()), take);
  taken.attr("dim") = Rcpp::Dimension(rows.size(), x.n_cols);
  return taken;
}

// The fields of each column's Ties among the `chosen` rows, and whether it `is_coarse`.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_ties(SEXP table, const std::vector<int>& chosen, const int threads) {
  const arma::mat x = glue::view(table);
  const std::vector<kmed::Index> rows = as_rows(chosen, x);
  arma::mat found(x.n_cols, 4);
  const auto work = static_cast<double>(rows.size() * x.n_cols);
  glue::as_executor(threads).run(x.n_cols, work, [&](const kmed::Index j) {
    const kmed::Ties ties =
        kmed::ties_of(rows.size(), [&](const kmed::Index i) { return x.at(rows[i], j); });
    found.row(j) = {ties.rate, ties.gap, ties.levels, ties.rate >= kmed::kCoarseRate ? 1.0 : 0.0};
  });
  const auto field = [&](const kmed::Index f) { return glue::to_r(found.unsafe_col(f)); };
  return Rcpp::List::create(Rcpp::Named("rate") = field(0), Rcpp::Named("gap") = field(1),
                            Rcpp::Named("levels") = field(2), Rcpp::Named("is_coarse") = field(3));
}

// [[Rcpp::export(rng = false)]]
double core_fence(SEXP distances, const int d, const double share) {
  return kmed::fence_of(glue::view_vector(distances), d, share);
}
