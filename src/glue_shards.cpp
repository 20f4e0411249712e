// Fitting rows that are spread over workers. R carries the messages.
#include "glue_fit.h"

#include "shards/rounds.h"

namespace {

// One worker's rows for the length of a fit.
struct Worker {
  Worker(const Rcpp::List& rows, const Rcpp::List& engine, const kmed::Index rows_before)
      : owner(rows),
        data(glue::as_data(rows)),
        executor(glue::as_executor(engine["threads"])),
        estimator(glue::as_estimator(engine)),
        label(data.x.n_rows),
        distance(data.x.n_rows),
        local(data, glue::as_rule(rows, engine), estimator, executor, label.data(), distance.data(),
              rows_before) {}

  // Keeps alive the memory that `data` views.
  Rcpp::List owner;
  kmed::Data data;
  kmed::Executor executor;
  kmed::Estimator estimator;
  std::vector<int> label;
  std::vector<double> distance;
  kmed::LocalRows local;
};

Worker& as_worker(SEXP pointer) { return *Rcpp::XPtr<Worker>(pointer); }

// The rounds of a step's estimates or quantiles. The first also carries `centers` and `cutoffs`.
kmed::Ask rounds_of(const Rcpp::Function& ask, const arma::mat& centers, const arma::vec& cutoffs,
                    const kmed::Index k) {
  return [=](const arma::mat& low, const arma::mat& high) {
    return Rcpp::as<std::vector<kmed::Reply>>(
        low.is_empty() ? ask("open_step", glue::to_r(centers), glue::to_r(cutoffs), k)
                       : ask("narrow", glue::to_r(low), glue::to_r(high)));
  };
}

// The coordinator's view: `ask(name, ...)` calls core_worker_<name>() on every worker and lists
// their replies. `cutoff(share)` is distance_cutoff().
class ShardedRows final : public kmed::Rows {
 public:
  ShardedRows(const Rcpp::Function& ask, const Rcpp::Function& cutoff, kmed::Geometry geometry,
              const kmed::Estimator estimator)
      : ask_(ask), cutoff_(cutoff), geometry_(std::move(geometry)), estimator_(estimator) {}

  const kmed::Geometry& geometry() const override { return geometry_; }
  const kmed::Executor& executor() const override { return executor_; }

  // Labeling travels with the next request, which saves a round.
  void label(const arma::mat& centers) override { pending_ = centers; }

  arma::vec measure(const arma::mat& centers) override {
    arma::mat sizes(centers.n_rows, 2);
    for (SEXP reply : Rcpp::List(ask_("measure", glue::to_r(centers)))) sizes += glue::view(reply);
    weighted_sizes_ = sizes.col(1);
    return sizes.col(0);
  }

  kmed::DistanceSample sample_distances() override {
    kmed::DistanceSample sample(weighted_sizes_.n_elem);
    for (const Rcpp::List reply : Rcpp::List(ask_("distances", glue::to_r(weighted_sizes_)))) {
      for (kmed::Index h = 0; h < sample.size(); ++h) {
        const arma::vec pairs = glue::view_vector(reply[static_cast<R_xlen_t>(h)]);
        for (kmed::Index i = 0; i + 1 < pairs.n_elem; i += 2)
          sample[h].push_back({pairs[i], pairs[i + 1]});
      }
    }
    return sample;
  }

  double distance_cutoff(const double share) override { return Rcpp::as<double>(cutoff_(share)); }

  void estimate(const arma::vec& cutoffs, arma::mat& centers) override {
    const kmed::Ask rounds = rounds_of(ask_, pending_, cutoffs, centers.n_rows);
    pending_.reset();
    if (estimator_ == kmed::Estimator::mean) return kmed::combine_means(rounds({}, {}), centers);
    const auto narrow = [&](kmed::RankBounds& bounds, double& center) {
      return kmed::narrow_median(bounds, estimator_, center);
    };
    kmed::find_sharded_medians(rounds, narrow, centers);
  }

  void renumber(const arma::uvec& order) override {
    geometry_.shapes.reorder(order);
    ask_("renumber", glue::to_r(arma::conv_to<arma::vec>::from(order)));
  }

 private:
  Rcpp::Function ask_;
  Rcpp::Function cutoff_;
  kmed::Geometry geometry_;
  kmed::Estimator estimator_;
  kmed::Executor executor_ = glue::as_executor(1);
  arma::mat pending_;
  arma::vec weighted_sizes_;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_shards(const Rcpp::Function& ask, const Rcpp::Function& cutoff, SEXP centers,
                           const Rcpp::List& rows, const Rcpp::List& engine,
                           const Rcpp::List& control) {
  const kmed::Options options = glue::as_options(control);
  ShardedRows sharded(
      ask, cutoff,
      {glue::as_metric(engine), glue::view_vector(rows["factor"]), glue::as_shapes(rows)},
      glue::as_estimator(engine));
  return glue::to_r(kmed::fit(sharded, options, glue::view(centers)));
}

// For each of k clusters and `d` columns, the quantile that leaves the share `beyond` above it, or
// for NA the midpoint median. A column without values gets NA.
// [[Rcpp::export(rng = false)]]
std::vector<double> core_shard_quantiles(const Rcpp::Function& ask, const int k, const int d,
                                         const double beyond) {
  arma::mat quantiles(k, d, arma::fill::value(NA_REAL));
  const auto narrow = [beyond](kmed::RankBounds& bounds, double& value) {
    if (std::isnan(beyond))
      return kmed::narrow_median(bounds, kmed::Estimator::midpoint_median, value);
    return kmed::narrow_to(bounds, kmed::Middle(kmed::kept_mass(bounds.total(), beyond)), value);
  };
  kmed::find_sharded_medians(rounds_of(ask, {}, {}, k), narrow, quantiles);
  return {quantiles.begin(), quantiles.end()};
}

// The rows start with their `labels` among k clusters, or for NULL all in the first.
// [[Rcpp::export(rng = false)]]
SEXP core_worker(const Rcpp::List& rows, const Rcpp::List& engine, const double rows_before,
                 SEXP labels, const int k) {
  const Rcpp::XPtr<Worker> self(new Worker(rows, engine, static_cast<kmed::Index>(rows_before)));
  if (Rf_isNull(labels) == TRUE) return self;
  const std::vector<int> given = glue::as_labels(labels, self->label.size(), k);
  std::copy(given.begin(), given.end(), self->label.begin());
  return self;
}

// [[Rcpp::export(rng = false)]]
void core_worker_free(SEXP worker) { Rcpp::XPtr<Worker>(worker).release(); }

// [[Rcpp::export(rng = false)]]
void core_worker_renumber(SEXP worker, SEXP order) {
  as_worker(worker).local.renumber(arma::conv_to<arma::uvec>::from(glue::view_vector(order)));
}

// The clusters' sizes in two columns: all rows, and those that have weight.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_worker_measure(SEXP worker, SEXP centers) {
  kmed::LocalRows& local = as_worker(worker).local;
  const arma::vec sizes = local.measure(glue::view(centers));
  return glue::to_r(arma::mat(arma::join_rows(sizes, local.weighted_sizes())));
}

// For each cluster, distances and their weights in turn.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> core_worker_distances(SEXP worker, SEXP sizes) {
  std::vector<std::vector<double>> distances;
  for (const auto& cluster : as_worker(worker).local.sample_among(glue::view_vector(sizes))) {
    distances.emplace_back();
    for (const kmed::Weighted& item : cluster)
      distances.back().insert(distances.back().end(), {item.value, item.weight});
  }
  return distances;
}

// The rows' clusters, from 0, and their last measured distances.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_worker_rows(SEXP worker) {
  const Worker& self = as_worker(worker);
  return Rcpp::List::create(Rcpp::Named("cluster") = self.label,
                            Rcpp::Named("distance") = self.distance);
}

// With empty `centers`, the rows keep the labels that were last measured.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> core_worker_open_step(SEXP worker, SEXP centers, SEXP cutoffs,
                                                       const int k) {
  Worker& self = as_worker(worker);
  if (Rf_xlength(centers) > 0) self.local.label(glue::view(centers));
  self.local.assign(glue::as_cutoffs(cutoffs, k), k);
  if (self.estimator == kmed::Estimator::mean)
    return kmed::answer_means(self.local, self.data, self.executor);
  return kmed::answer_request(self.local, self.data.x.n_cols, {}, {}, self.executor);
}

// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> core_worker_narrow(SEXP worker, SEXP low, SEXP high) {
  Worker& self = as_worker(worker);
  return kmed::answer_request(self.local, self.data.x.n_cols, glue::view(low), glue::view(high),
                              self.executor);
}
