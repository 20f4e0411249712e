// Counts and samples the rows that have just been measured.
#pragma once

#include "base/base.h"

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
    // Neighbouring rows go to different counters, so that none waits for the last.
    constexpr Index kWays = 4;
    arma::Mat<std::uint32_t> counts(k, chunks_.count());
    executor_.run(chunks_, work(), [&](const Chunk rows) {
      arma::Mat<std::uint32_t> own(kWays, k);
      std::uint32_t* const counter = own.memptr();
      Index row = rows.first;
      for (; !only_weighted && row + kWays <= rows.last; row += kWays) {
#pragma GCC unroll 4
        for (Index way = 0; way < kWays; ++way) ++counter[kWays * label_[row + way] + way];
      }
      for (; row < rows.last; ++row)
        counter[kWays * label_[row]] +=
            static_cast<std::uint32_t>(!only_weighted || data_.weights[row] > 0);
      counts.col(rows.number) = arma::sum(own).t();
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
    std::vector<Draw> draws(chunks_.count());
    executor_.run(chunks_, work(),
                  [&](const Chunk rows) { draws[rows.number] = draw(halvings, rows); });
    DistanceSample sample(sizes.n_elem);
    for (Index h = 0; h < sizes.n_elem; ++h) {
      Index total = 0;
      for (Draw& drawn : draws) total += std::exchange(drawn.places[h], total);
      sample[h].resize(total);
    }
    executor_.run(chunks_, work(), [&](const Chunk rows) {
      Draw& drawn = draws[rows.number];
      for (const Index offset : drawn.offsets) {
        const Index row = rows.first + offset;
        sample[label_[row]][drawn.places[label_[row]]++] = {distance_[row], data_.weight(row)};
      }
    });
    return sample;
  }

 private:
  static constexpr Index kChunkRows = 1 << 15;
  static constexpr double kMostSampled = 4096;
  // A table that is its own sample keeps all its distances, so the order of its rows cannot matter.
  static constexpr double kMostUnthinned = 10000;

  // One chunk's part of a sample.
  struct Draw {
    std::vector<std::uint16_t> offsets;
    // How many rows each cluster gets, and later where they go in its sample.
    std::vector<Index> places;
  };

  double work() const { return 2 * static_cast<double>(chunks_.total); }

  // Rows without weight take no place, so that they change nothing.
  void draw_depths() {
    depths_.resize(data_.x.n_rows);
    std::vector<Index> places(chunks_.count() + 1, rows_before_);
    for (Index c = 0; c < chunks_.count(); ++c) {
      const Chunk rows = chunks_[c];
      places[c + 1] =
          places[c] + (data_.weights.is_empty()
                           ? rows.size()
                           : arma::accu(data_.weights.subvec(rows.first, rows.last - 1) > 0));
    }
    executor_.run(chunks_, work(), [&, depths = depths_.data()](const Chunk rows) {
      for (Index row = rows.first, place = places[rows.number]; row < rows.last; ++row) {
        depths[row] = __builtin_ctzll(mix_bits(place) | (1ULL << 63U));
        place += static_cast<Index>(data_.weight(row) > 0);
      }
    });
  }

  // Which rows are drawn is hard to predict, so they are listed without a branch.
  Draw draw(const std::vector<std::uint8_t>& halvings, const Chunk rows) const {
    arma::Col<std::uint16_t> kept(rows.size(), arma::fill::none);
    const int* const label = label_ + rows.first;
    const std::uint8_t* const depths = depths_.data() + rows.first;
    Index count = 0;
#pragma GCC unroll 4
    for (Index i = 0; i < kept.n_elem; ++i) {
      kept[count] = static_cast<std::uint16_t>(i);
      count += static_cast<Index>(depths[i] >= halvings[label[i]]);
    }
    Draw drawn{{}, std::vector<Index>(halvings.size(), 0)};
    drawn.offsets.reserve(count);
    for (Index i = 0; i < count; ++i) {
      if (data_.weight(rows.first + kept[i]) == 0) continue;
      drawn.offsets.push_back(kept[i]);
      ++drawn.places[label[kept[i]]];
    }
    return drawn;
  }

  const Data& data_;
  const int* label_;
  const double* distance_;
  Index rows_before_;
  const Executor& executor_;
  Chunks chunks_;
  // How many halvings of its cluster each row survives.
  std::vector<std::uint8_t> depths_;
};

}  // namespace kmed
