// Which rows each centre is estimated from, and which of them changed in the last step.
//
// Rows are grouped by cluster within blocks that fit the cache. Visiting every cluster block by
// block then reads a column from memory once, and visiting one cluster skips the others' rows.
#pragma once

#include "base/executor.h"

namespace kmed {

using RowList = std::vector<std::uint32_t>;

struct Move {
  std::uint32_t row;
  int from;
  int to;
};

// One cluster's rows in one block.
struct Run {
  Index base;
  const std::uint16_t* offsets;
  Index count;

  Index row(const Index i) const { return base + offsets[i]; }
};

class Membership {
 public:
  Membership(const Index n, const Index k)
      : chunks_{n, std::clamp<Index>(2048 * k, 16384, 65536)},
        blocks_(chunks_.count()),
        cluster_(n, arma::fill::none),
        offsets_(n, arma::fill::none),
        clusters_(k) {
    prefer_huge_pages(cluster_.memptr(), n * sizeof(int));
  }

  // Puts each row in cluster_of(row), which may be kNoCluster.
  template <class ClusterOf>
  void assign(const ClusterOf& cluster_of, const Executor& executor) {
    executor.run(chunks_, static_cast<double>(cluster_.n_elem) * 4,
                 [&](const Chunk rows) { assign_block(rows, cluster_of); });
    executor.run(clusters(), static_cast<double>(rows()), [&](const Index h) { describe(h); });
    turnover_ = 0;
    for (const Cluster& cluster : clusters_) turnover_ += cluster.turnover;
    executor.run(2, static_cast<double>(turnover_) * 8, [&](const Index side) {
      side == 0 ? list_moves(&Move::from, &Cluster::left) : list_moves(&Move::to, &Cluster::joined);
    });
  }

  Index rows() const { return cluster_.n_elem; }
  Index clusters() const { return clusters_.size(); }
  Index blocks() const { return blocks_.size(); }
  Chunk block(const Index b) const { return chunks_[b]; }
  Index size(const Index h) const { return clusters_[h].size; }
  int cluster(const Index row) const { return cluster_[row]; }

  // How many rows joined or left cluster h in the last assignment.
  Index turnover(const Index h) const { return clusters_[h].turnover; }
  Index turnover() const { return turnover_; }

  // A large cluster has an even sample of its rows. A smaller one is read whole.
  bool is_large(const Index h) const { return size(h) >= 3 * kLeastSampled; }
  const RowList& sample(const Index h) const { return clusters_[h].sample; }

  // Moves are listed only where following them is cheaper than reading the cluster again.
  bool lists_moves(const Index h) const { return is_large(h) && turnover(h) <= size(h) / 2; }
  const RowList& joined(const Index h) const { return clusters_[h].joined; }
  const RowList& left(const Index h) const { return clusters_[h].left; }

  Run run(const Index b, const Index h) const {
    const std::vector<std::uint32_t>& start = blocks_[b].start;
    const Index base = b * chunks_.size;
    return {base, offsets_.memptr() + base + start[h + 1], start[h + 2] - start[h + 1]};
  }

  template <class Visit>
  void for_each_row(const Index h, const Visit& visit) const {
    for (Index b = 0; b < blocks(); ++b) {
      const Run rows = run(b, h);
      for (Index i = 0; i < rows.count; ++i) visit(rows.row(i));
    }
  }

 private:
  static constexpr Index kLeastSampled = 256;

  struct Cluster {
    Index size = 0;
    Index turnover = 0;
    RowList sample;
    RowList joined;
    RowList left;
  };

  // Slot h + 1 of `start` and `turnover` is cluster h's, which leaves slot 0 for kNoCluster.
  struct Block {
    std::vector<std::uint32_t> start;
    std::vector<std::uint32_t> turnover;
    std::vector<Move> moves;
  };

  // Lists each move under the cluster at one of its ends. Two threads may do an end each, so the
  // lists grow apart from the clusters, which they would contend for.
  void list_moves(int Move::*const end, RowList Cluster::*const list) {
    std::vector<RowList> lists(clusters());
    for (const Block& block : blocks_) {
      for (const Move& move : block.moves) {
        if (move.*end != kNoCluster && lists_moves(move.*end)) lists[move.*end].push_back(move.row);
      }
    }
    for (Index h = 0; h < clusters(); ++h) clusters_[h].*list = std::move(lists[h]);
  }

  void describe(const Index h) {
    Cluster& cluster = clusters_[h] = {};
    for (Index b = 0; b < blocks(); ++b) {
      cluster.size += run(b, h).count;
      cluster.turnover += blocks_[b].turnover[h + 1];
    }
    if (!is_large(h) || cluster.turnover == 0) return;
    const auto size = static_cast<double>(cluster.size);
    const Index stride =
        cluster.size / std::max(kLeastSampled, static_cast<Index>(std::cbrt(size * size) / 2));
    Index next = stride / 2;
    for (Index b = 0; b < blocks(); ++b) {
      const Run rows = run(b, h);
      for (; next < rows.count; next += stride)
        cluster.sample.push_back(static_cast<std::uint32_t>(rows.row(next)));
      next -= rows.count;
    }
  }

  template <class ClusterOf>
  void assign_block(const Chunk rows, const ClusterOf& cluster_of) {
    const auto [number, first, last] = rows;
    Block& block = blocks_[number];
    block.turnover.assign(clusters() + 1, 0);
    block.moves.clear();
    int* const cluster = cluster_.memptr();
    if (block.start.empty()) {
      for (Index row = first; row < last; ++row) {
        cluster[row] = cluster_of(row);
        ++block.turnover[cluster[row] + 1];
      }
      block.start.assign(clusters() + 2, 0);
      return group(block, block.turnover, first, last);
    }
    std::vector<std::uint32_t> counts(clusters() + 1);
    std::adjacent_difference(block.start.begin() + 1, block.start.end(), counts.begin());
    find_moves(block, first, last, cluster_of);
    for (const Move& move : block.moves) {
      ++block.turnover[move.from + 1];
      ++block.turnover[move.to + 1];
      --counts[move.from + 1];
      ++counts[move.to + 1];
    }
    if (!block.moves.empty()) group(block, counts, first, last);
  }

  // Which rows move is hard to predict, so they are listed without a branch.
  template <class ClusterOf>
  void find_moves(Block& block, Index first, const Index last, const ClusterOf cluster_of) {
    std::array<std::uint32_t, 1024> moved;
    int* const cluster = cluster_.memptr();
    for (; first < last; first += moved.size()) {
      const Index end = std::min(first + moved.size(), last);
      Index count = 0;
#pragma GCC unroll 4
      for (Index row = first; row < end; ++row) {
        moved[count] = static_cast<std::uint32_t>(row);
        count += static_cast<Index>(cluster_of(row) != cluster[row]);
      }
      for (Index m = 0; m < count; ++m) {
        const int to = cluster_of(moved[m]);
        block.moves.push_back({moved[m], std::exchange(cluster[moved[m]], to), to});
      }
    }
  }

  // A counting sort of the block's rows by cluster.
  void group(Block& block, const std::vector<std::uint32_t>& counts, const Index first,
             const Index last) {
    std::partial_sum(counts.begin(), counts.end(), block.start.begin() + 1);
    std::vector<std::uint32_t> next = block.start;
    std::uint16_t* const offsets = offsets_.memptr() + first;
    const int* const cluster = cluster_.memptr() + first;
    std::uint32_t* const place = next.data() + 1;
#pragma GCC unroll 4
    for (Index i = 0; i < last - first; ++i) {
      offsets[place[cluster[i]]++] = static_cast<std::uint16_t>(i);
    }
  }

  Chunks chunks_;
  std::vector<Block> blocks_;
  arma::Col<int> cluster_;
  arma::Col<std::uint16_t> offsets_;
  std::vector<Cluster> clusters_;
  Index turnover_ = 0;
};

}  // namespace kmed
