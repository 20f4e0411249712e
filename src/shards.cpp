// Fitting rows that are spread over workers. R carries the messages.
#include "glue_iterate.h"

#include "shards/sharded_medians.h"

namespace {

// One worker's rows for the length of a fit.
struct Worker {
  Worker(const Rcpp::List& rows, const Rcpp::List& engine, const kmed::Index rows_before)
      : owner(rows),
        data(glue::as_data(rows)),
        executor(glue::as_executor(engine["threads"])),
        label(data.x.n_rows),
        distance(data.x.n_rows),
        local(data, glue::as_rule(engine), glue::as_estimator(engine), executor, label.data(),
              distance.data(), rows_before) {}

  // Keeps alive the memory that `data` views.
  Rcpp::List owner;
  kmed::Data data;
  kmed::Executor executor;
  std::vector<int> label;
  std::vector<double> distance;
  kmed::LocalRows local;
};

Worker& as_worker(SEXP pointer) { return *Rcpp::XPtr<Worker>(pointer); }

// The coordinator's view: `ask(name, ...)` runs a task on every worker and lists their replies.
class ShardedRows final : public kmed::Rows {
 public:
  ShardedRows(const Rcpp::Function& ask, kmed::Geometry geometry, const kmed::Estimator estimator)
      : ask_(ask), geometry_(std::move(geometry)), estimator_(estimator) {}

  const kmed::Geometry& geometry() const override { return geometry_; }

  // Labeling travels with the next request, which saves a round.
  void label(const arma::mat& centers) override { pending_ = centers; }

  arma::vec measure(const arma::mat& centers) override {
    arma::vec sizes(centers.n_rows, arma::fill::zeros);
    for (SEXP reply : Rcpp::List(ask_("measure", glue::to_r(centers))))
      sizes += glue::view_vector(reply);
    return sizes;
  }

  kmed::DistanceSample sample_distances(const arma::vec& sizes) override {
    kmed::DistanceSample sample(sizes.n_elem);
    for (const Rcpp::List reply : Rcpp::List(ask_("distances", glue::to_r(sizes)))) {
      for (kmed::Index h = 0; h < sample.size(); ++h) {
        for (const double distance : glue::view_vector(reply[static_cast<R_xlen_t>(h)])) {
          sample[h].push_back({distance, 1});
        }
      }
    }
    return sample;
  }

  double distance_cutoff(double /*share*/) override { Rcpp::stop("Shards take no trim share."); }

  void estimate(const arma::vec& cutoffs, arma::mat& centers) override {
    const auto ask = [&](const arma::mat& low, const arma::mat& high) {
      return Rcpp::as<std::vector<kmed::Reply>>(
          low.is_empty()
              ? ask_("open_step", glue::to_r(pending_), glue::to_r(cutoffs), centers.n_rows)
              : ask_("narrow", glue::to_r(low), glue::to_r(high)));
    };
    kmed::find_sharded_medians(ask, estimator_, centers);
    pending_.reset();
  }

  void renumber(const arma::uvec& order) override {
    geometry_.shapes.reorder(order);
    ask_("renumber", glue::to_r(arma::conv_to<arma::vec>::from(order)));
  }

 private:
  Rcpp::Function ask_;
  kmed::Geometry geometry_;
  kmed::Estimator estimator_;
  arma::mat pending_;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_shards(const Rcpp::Function& ask, SEXP centers, SEXP factor,
                           const Rcpp::List& engine, const Rcpp::List& control) {
  const kmed::Options options = glue::as_options(control);
  ShardedRows rows(ask,
                   {glue::as_metric(engine), glue::view_vector(factor), glue::as_shapes(engine)},
                   glue::as_estimator(engine));
  return glue::to_r(kmed::fit(rows, options, glue::view(centers)));
}

// [[Rcpp::export(rng = false)]]
SEXP core_worker(const Rcpp::List& rows, const Rcpp::List& engine, const double rows_before) {
  return Rcpp::XPtr<Worker>(new Worker(rows, engine, static_cast<kmed::Index>(rows_before)));
}

// [[Rcpp::export(rng = false)]]
void core_worker_free(SEXP worker) { Rcpp::XPtr<Worker>(worker).release(); }

// [[Rcpp::export(rng = false)]]
void core_worker_renumber(SEXP worker, SEXP order) {
  as_worker(worker).local.renumber(arma::conv_to<arma::uvec>::from(glue::view_vector(order)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_worker_measure(SEXP worker, SEXP centers) {
  return glue::to_r(as_worker(worker).local.measure(glue::view(centers)));
}

// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> core_worker_distances(SEXP worker, SEXP sizes) {
  std::vector<std::vector<double>> distances;
  for (const auto& cluster : as_worker(worker).local.sample_distances(glue::view_vector(sizes))) {
    distances.emplace_back();
    for (const kmed::Weighted& item : cluster) distances.back().push_back(item.value);
  }
  return distances;
}

// With empty `centers`, the rows keep the labels that were last measured.
// [[Rcpp::export(rng = false)]]
std::vector<double> core_worker_open_step(SEXP worker, SEXP centers, SEXP cutoffs, const int k) {
  Worker& self = as_worker(worker);
  if (Rf_xlength(centers) > 0) self.local.label(glue::view(centers));
  self.local.assign(glue::view_vector(cutoffs), k);
  return kmed::answer_request(self.local, self.data.x.n_cols, {}, {}, self.executor);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> core_worker_narrow(SEXP worker, SEXP low, SEXP high) {
  Worker& self = as_worker(worker);
  return kmed::answer_request(self.local, self.data.x.n_cols, glue::view(low), glue::view(high),
                              self.executor);
}
