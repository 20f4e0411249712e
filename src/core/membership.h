// Which rows each centre is estimated from, and which of them changed in the last step.
//
// Rows are grouped by cluster within blocks that fit the cache. Visiting every cluster block by
// block then reads a column from memory once, and visiting one cluster skips the others' rows.
#pragma once

#include "base.h"

#include "executor.h"

namespace kmed {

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
      : block_rows_(std::clamp<Index>(256 * k, 4096, 65536)),
        blocks_(ceil_div(n, block_rows_)),
        cluster_(n, arma::fill::none),
        offsets_(n, arma::fill::none),
        size_(k, 0),
        turnover_(k, 0) {}

  // Puts each row in cluster_of(row), which may be kNoCluster.
  template <class ClusterOf>
  void assign(const ClusterOf& cluster_of, const Executor& executor) {
    executor.run(blocks_.size(), static_cast<double>(cluster_.n_elem) * 4,
                 [&](const Index b) { assign_block(b, cluster_of); });
    std::fill(size_.begin(), size_.end(), 0);
    std::fill(turnover_.begin(), turnover_.end(), 0);
    for (const Block& block : blocks_) {
      for (Index h = 0; h < size_.size(); ++h) {
        size_[h] += block.start[h + 2] - block.start[h + 1];
        turnover_[h] += block.turnover[h + 1];
      }
    }
  }

  Index clusters() const { return size_.size(); }
  Index blocks() const { return blocks_.size(); }
  Index size(const Index h) const { return size_[h]; }
  int cluster(const Index row) const { return cluster_[row]; }

  // How many rows joined or left cluster h in the last assignment.
  Index turnover(const Index h) const { return turnover_[h]; }

  // The rows of block b that moved. The first assignment lists none.
  const std::vector<Move>& moves(const Index b) const { return blocks_[b].moves; }

  Run run(const Index b, const Index h) const {
    const std::vector<std::uint32_t>& start = blocks_[b].start;
    const Index base = b * block_rows_;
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
  // Slot h + 1 of `start` and `turnover` is cluster h's, which leaves slot 0 for kNoCluster.
  struct Block {
    std::vector<std::uint32_t> start;
    std::vector<std::uint32_t> turnover;
    std::vector<Move> moves;
  };

  template <class ClusterOf>
  void assign_block(const Index b, const ClusterOf& cluster_of) {
    Block& block = blocks_[b];
    const Index first = b * block_rows_;
    const Index last = std::min<Index>(first + block_rows_, cluster_.n_elem);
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
    for (Index row = first; row < last; ++row) {
      const int to = cluster_of(row);
      if (to == cluster[row]) continue;
      block.moves.push_back({static_cast<std::uint32_t>(row), cluster[row], to});
      cluster[row] = to;
    }
    for (const Move& move : block.moves) {
      ++block.turnover[move.from + 1];
      ++block.turnover[move.to + 1];
      --counts[move.from + 1];
      ++counts[move.to + 1];
    }
    if (!block.moves.empty()) group(block, counts, first, last);
  }

  // A counting sort of the block's rows by cluster.
  void group(Block& block, const std::vector<std::uint32_t>& counts, const Index first,
             const Index last) {
    std::partial_sum(counts.begin(), counts.end(), block.start.begin() + 1);
    std::vector<std::uint32_t> next = block.start;
    std::uint16_t* const offsets = offsets_.memptr() + first;
    for (Index row = first; row < last; ++row) {
      offsets[next[cluster_[row] + 1]++] = static_cast<std::uint16_t>(row - first);
    }
  }

  Index block_rows_;
  std::vector<Block> blocks_;
  arma::Col<int> cluster_;
  arma::Col<std::uint16_t> offsets_;
  std::vector<Index> size_;
  std::vector<Index> turnover_;
};

}  // namespace kmed
