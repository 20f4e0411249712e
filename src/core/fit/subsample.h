// Counts and samples the rows that have just been measured.
#pragma once

#include "base/executor.h"
#include "base/random.h"
#include "fit/rows.h"

namespace kmed {

class DistanceSampler {
 public:
  // `rows_before` counts the rows of positive weight that precede these in the whole data.
  DistanceSampler(const Data& data, const int* const label, const double* const distance,
                  const Index rows_before, const Executor& executor)
      : data_(data),
        label_(label),
        distance_(distance),
        rows_before_(rows_before),
        executor_(executor),
        chunks_{data.x.n_rows, kChunkRows} {}

  // The rows in each of k clusters, or only those that have weight.
  arma::vec count(const Index k, const bool only_weighted) const {
    arma::umat counts(k, chunks_.count());
    executor_.run(chunks_, work(), [&](const Chunk rows) {
      arma::uvec own(k);
      for (Index row = rows.first; row < rows.last; ++row)
        own[label_[row]] += static_cast<Index>(!only_weighted || data_.weights[row] > 0);
      counts.col(rows.number) = own;
    });
    return arma::conv_to<arma::vec>::from(arma::sum(counts, 1));
  }

  // A large cluster of a large table is thinned by a hash of each row's place in the whole data. So
  // the sample is the same however the rows are sharded, and holds still while other rows change
  // cluster. `sizes` count the whole data's rows that have weight.
  DistanceSample sample(const arma::vec& sizes) {
    std::vector<std::uint8_t> halvings(sizes.n_elem, 0);
    const bool is_large = arma::accu(sizes) > kMostUnthinned;
    for (Index h = 0; is_large && h < sizes.n_elem; ++h) {
      while (sizes[h] > std::ldexp(kMostSampled, halvings[h])) ++halvings[h];
    }
    if (depths_.empty()) draw_depths();
    std::vector<std::vector<Index>> drawn(chunks_.count());
    executor_.run(chunks_, work(), [&](const Chunk rows) {
      std::vector<Index> own;
      for (Index row = rows.first; row < rows.last; ++row) {
        if (depths_[row] > halvings[label_[row]]) own.push_back(row);
      }
      drawn[rows.number] = std::move(own);
    });
    DistanceSample sample(sizes.n_elem);
    for (Index h = 0; h < sizes.n_elem; ++h)
      sample[h].reserve(static_cast<Index>(std::ldexp(1.1 * sizes[h], -halvings[h])));
    for (const std::vector<Index>& rows : drawn) {
      for (const Index row : rows)
        sample[label_[row]].push_back({distance_[row], data_.weight(row)});
    }
    return sample;
  }

 private:
  static constexpr Index kChunkRows = 1 << 15;
  static constexpr double kMostSampled = 4096;
  // A table that is its own sample keeps all its distances, so the order of its rows cannot matter.
  static constexpr double kMostUnthinned = 10000;

  double work() const { return 2 * static_cast<double>(chunks_.total); }

  // Rows without weight take no place, so that they change nothing.
  void draw_depths() {
    depths_.resize(data_.x.n_rows);
    for (Index row = 0, place = rows_before_; row < depths_.size(); ++row) {
      if (data_.weight(row) > 0)
        depths_[row] = 1 + __builtin_ctzll(mix_bits(place++) | (1ULL << 63U));
    }
  }

  const Data& data_;
  const int* label_;
  const double* distance_;
  Index rows_before_;
  const Executor& executor_;
  Chunks chunks_;
  // The first halving of its cluster that drops each row, or 0 if it has no weight.
  std::vector<std::uint8_t> depths_;
};

}  // namespace kmed
