// The labeling step under bounds on the clusters' sizes. Only rows near a border take part in
// finding the offsets, and each step starts from those of the last.
#pragma once

#include "fit/costs.h"
#include "fit/exchange.h"
#include "table/points.h"

namespace kmed {

class SizeBounds {
 public:
  // `bounds` is as in Exchange, and can be met. `was_outlier` flags those of the fit without
  // bounds.
  SizeBounds(const Data& data, const LabelingRule& rule, arma::mat bounds,
             const int* const was_outlier, const Executor& executor, int* const label)
      : data_(data),
        rule_(rule),
        executor_(executor),
        bounds_(std::move(bounds)),
        was_outlier_(was_outlier),
        label_(label),
        offsets_(bounds_.n_rows),
        wanted_places_(static_cast<double>(data.x.n_rows) / 2) {}

  // Offsets such as a sample has found, which save work if they are nearly right.
  void start_from(const arma::vec& offsets) {
    offsets_ = offsets;
    wanted_places_ /= 8;
  }

  // Gives the rows the cheapest labels that meet the bounds.
  void label(const arma::mat& centers) {
    centers_ = centers;
    Index paths = 0;
    bool is_met = false;
    for (int round = 0; !is_met; ++round) {
      const double reach = reach_for(wanted_places_);
      std::vector<Place> places = find_places(reach, round == 0);
      Exchange exchange(std::move(places), reach, sizes(), bounds_, offsets_);
      is_met = exchange.run(executor_);
      offsets_ = exchange.offsets();
      take_labels(exchange.places());
      paths += exchange.paths();
      // Few paths mean that the offsets have far to go, through thinly spread rows.
      const bool is_slow = 64 * static_cast<double>(exchange.paths()) < wanted_places_;
      if (is_slow || round >= kPatientRounds) wanted_places_ *= 1.5;
    }
    wanted_places_ = 4000 + 4 * static_cast<double>(paths);
    if (arma::any(data_.weights == 0)) label_weightless();
  }

  // The bounds push rows and centres apart, which must make no row an outlier.
  void widen(arma::vec& cutoffs, const double* const distance) const {
    for (Index i = 0; i < data_.x.n_rows; ++i) {
      if (was_outlier_[i] == 0 && data_.weight(i) > 0)
        cutoffs[label_[i]] = std::max(cutoffs[label_[i]], distance[i]);
    }
  }

  // Offsets that give the last labels again. Those of the exchange leave a row exactly on each
  // border. Each cluster's shortest paths to the others are other such offsets, and their mean has
  // room to spare on every border that is not tied.
  arma::vec central_offsets() {
    const Index k = offsets_.n_elem;
    const double reach = std::min(reach_for(1000), 1e290);
    arma::mat slack(k, k, arma::fill::value(reach));
    for (const Place& place : find_places(reach, false)) {
      double& least = slack(label_[place.row], place.cluster);
      least = std::min(least, place.cost);
    }
    slack.diag().zeros();
    for (Index via = 0; via < k; ++via, executor_.poll()) {
      for (Index to = 0; to < k; ++to)
        slack.col(to) = arma::min(slack.col(to), slack.col(via) + slack(via, to));
    }
    return offsets_ - arma::mean(slack).t();
  }

 private:
  // Joining split rows can undo a round's work. So after this many rounds the reach grows in every
  // one, until it is infinite, and an exchange with an infinite reach is always the last.
  static constexpr int kPatientRounds = 100;

  // Rows without weight take no part in the exchange, so they are labelled as new rows would be.
  void label_weightless() {
    const arma::vec offsets = central_offsets();
    std::vector<int> cheapest(data_.x.n_rows);
    OffsetLabeler(data_, rule_, centers_, offsets, 0, cheapest.data())
        .run(executor_, [](const auto&...) {});
    for (const Index row : arma::find(data_.weights == 0).eval()) label_[row] = cheapest[row];
  }

  // The extra cost below which the rows have about `count` other places, judged by a few of them.
  double reach_for(const double count) const {
    const Index n = data_.x.n_rows;
    const Index some = std::min<Index>(n, 1024);
    arma::uvec rows(some);
    for (Index i = 0; i < some; ++i) rows[i] = some == n ? i : mix_bits(i + 1) % n;
    arma::mat costs = costs_of(data_.x.rows(rows), data_, rule_, centers_, offsets_);
    // Smaller differences are ties but for rounding, and a reach that small would admit no row.
    const double least = 1e-9 * quantile(arma::abs(costs.col(0)), 0.5);
    costs.each_col() -= arma::min(costs, 1);
    const arma::vec extra = costs(arma::find(costs > least));
    const double rank = count * static_cast<double>(some) / static_cast<double>(n);
    const auto size = static_cast<double>(extra.n_elem);
    return rank < size ? quantile(extra, rank / size) : kInfinity;
  }

  // The places of each row that has weight, and another cluster within `reach` of its own.
  std::vector<Place> find_places(const double reach, const bool relabels) {
    // Tied rows that have been divided must stay so.
    const std::vector<int> kept(label_, label_ + (relabels ? 0 : data_.x.n_rows));
    const OffsetLabeler labeler(data_, rule_, centers_, offsets_, reach, label_);
    std::vector<std::vector<Place>> parts(labeler.count_chunks());
    labeler.run(executor_, [&](const Index part, const arma::uvec& rows, const arma::mat& costs) {
      for (Index i = 0; i < rows.n_elem; ++i) {
        const Index row = rows[i];
        if (!relabels) label_[row] = kept[row];
        if (data_.weight(row) > 0) add_places(row, costs, i, reach, parts[part]);
      }
    });
    std::vector<Place> places;
    for (std::vector<Place>& part : parts) {
      places.insert(places.end(), part.begin(), part.end());
      part = std::vector<Place>();
    }
    return places;
  }

  // The row has the i-th line of `costs`.
  void add_places(const Index row, const arma::mat& costs, const Index i, const double reach,
                  std::vector<Place>& places) const {
    const Index before = places.size();
    const int own = label_[row];
    for (int h = 0; h < static_cast<int>(costs.n_cols); ++h) {
      const double extra = costs.at(i, h) - costs.at(i, own);
      if (extra < reach)
        places.push_back({row, h, std::max(extra, 0.0), h == own ? data_.weight(row) : 0});
    }
    if (places.size() == before + 1) places.pop_back();
  }

  arma::vec sizes() const {
    arma::vec sizes(offsets_.n_elem);
    for (Index i = 0; i < data_.x.n_rows; ++i) sizes[label_[i]] += data_.weight(i);
    return sizes;
  }

  // With weights, the exchange splits a few rows between clusters.
  void take_labels(const std::vector<Place>& places) {
    std::vector<std::vector<Place>> splits;
    for (const Place& place : places) {
      if (place.mass == 0) continue;
      label_[place.row] = place.cluster;
      if (place.mass == data_.weight(place.row)) continue;
      if (splits.empty() || splits.back().front().row != place.row) splits.emplace_back();
      splits.back().push_back(place);
    }
    if (!splits.empty()) join_splits(splits);
  }

  // The split rows link the clusters in trees. From the root outwards, each cluster takes its next
  // such row unless it has gained already, and so ends within one row's weight of where it was.
  // A row adds its clusters to `reached` only once, since it is then cleared.
  void join_splits(std::vector<std::vector<Place>>& splits) {
    arma::vec gains(offsets_.n_elem);
    std::vector<int> reached;
    for (const std::vector<Place>& root : splits) {
      if (!root.empty()) reached.assign(1, root.front().cluster);
      for (Index turn = 0; turn < reached.size(); ++turn) {
        for (std::vector<Place>& split : splits) join_split(split, reached[turn], gains, reached);
      }
      reached.clear();
    }
  }

  void join_split(std::vector<Place>& split, const int h, arma::vec& gains,
                  std::vector<int>& reached) {
    const auto is_own = [h](const Place& place) { return place.cluster == h; };
    if (std::none_of(split.begin(), split.end(), is_own)) return;
    const auto other = std::find_if_not(split.begin(), split.end(), is_own);
    const int taker = gains[h] > 0 && other != split.end() ? other->cluster : h;
    label_[split.front().row] = taker;
    for (const Place& place : split) {
      gains[place.cluster] -= place.mass;
      gains[taker] += place.mass;
      if (!is_own(place)) reached.push_back(place.cluster);
    }
    split.clear();
  }

  const Data& data_;
  const LabelingRule& rule_;
  const Executor& executor_;
  arma::mat bounds_;
  const int* was_outlier_;
  int* label_;
  arma::mat centers_;
  arma::vec offsets_;
  // How many places the next exchange should get.
  double wanted_places_;
};

}  // namespace kmed
