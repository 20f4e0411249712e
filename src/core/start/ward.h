// Ward's tree, by a chain of nearest neighbours (Murtagh 1983), which needs no table of distances.
#pragma once

#include "base/executor.h"
#include "kernels/kernels.h"
#include "start/groups.h"

namespace kmed::start {

struct Node {
  // Places in the tree; unused in a leaf.
  std::array<Index, 2> children{};
  Index size = 1;
  // The sum of its points' squared distances to their mean, and the part that joining added.
  double squares = 0;
  double cost = 0;
  // The squared norm of that mean.
  double offset = 0;
};

// The leaves come first, in their own order, and each node follows its children.
using Tree = std::vector<Node>;

class Ward {
 public:
  Ward(const Groups& leaves, const Kernel& kernel)
      : kernel_(kernel),
        tree_(leaves.count()),
        live_(leaves.count()),
        means_(leaves.means),
        lines_(ceil_div(live_.size(), kLineNodes) * (means_.n_rows + 1)) {
    std::iota(live_.begin(), live_.end(), 0);
    const arma::vec offsets = squared_norms(means_);
    for (const Index leaf : live_) {
      tree_[leaf] = {{},
                     static_cast<Index>(leaves.sizes[leaf]),
                     arma::accu(leaves.residuals[leaf]),
                     0,
                     offsets[leaf]};
      copy_to_lines(leaf);
    }
    for (Index spare = live_.size(); spare % kLineNodes != 0; ++spare)
      inverse_size(spare) = kHidden;
  }

  // Each turn joins two nodes, or adds one to a chain that can hold each only once.
  Tree grow(const Executor& executor) && {
    while (live_.size() > 1) {
      if (chain_.empty()) chain_.push_back(0);
      const Index tip = chain_.back();
      const Index next = cheapest_partner(tip, executor);
      if (std::find(chain_.begin(), chain_.end(), next) == chain_.end()) {
        chain_.push_back(next);
        continue;
      }
      // The chain can turn back only to its last link, short of ties and rounding.
      const Index last = chain_[chain_.size() - 2];
      chain_.resize(chain_.size() - 2);
      join(std::min(tip, last), std::max(tip, last));
      executor.poll();
    }
    return std::move(tree_);
  }

 private:
  static constexpr float kHidden = std::numeric_limits<float>::quiet_NaN();

  float& cell(const Index a, const Index j) {
    return lines_[a / kLineNodes * (means_.n_rows + 1) + j].of[a % kLineNodes];
  }
  float& inverse_size(const Index a) { return cell(a, means_.n_rows); }

  void copy_to_lines(const Index a) {
    for (Index j = 0; j < means_.n_rows; ++j) cell(a, j) = narrowed(means_.at(j, a));
    inverse_size(a) = 1 / static_cast<float>(tree_[live_[a]].size);
  }

  Index cheapest_partner(const Index a, const Executor& executor) {
    node_.set_size(means_.n_rows + 1);
    for (Index j = 0; j < node_.n_elem; ++j) node_[j] = cell(a, j);
    inverse_size(a) = kHidden;
    const Chunks halves{live_.size(),
                        kLineNodes * std::max<Index>(16, ceil_div(live_.size(), 2 * kLineNodes))};
    std::array<Partner, 2> found;
    executor.run(halves, static_cast<double>(live_.size() * node_.n_elem), [&](const Chunk half) {
      found[half.number] = kernel_.cheapest_node(lines_.data(), {half.first, half.size()}, node_);
    });
    inverse_size(a) = node_.back();
    const Index partner = found[halves.count() > 1 && found[1].cost < found[0].cost ? 1 : 0].node;
    // If no cost is finite, the kernel returns node 0, which cannot be its own partner.
    return partner == a ? 1 : partner;
  }

  // The union takes place a, and the last live node moves to place b.
  void join(const Index a, const Index b) {
    const Node first = tree_[live_[a]];
    const Node second = tree_[live_[b]];
    const Index last = live_.size() - 1;
    Node node{{live_[a], live_[b]}, first.size + second.size};
    const double share = static_cast<double>(second.size) / static_cast<double>(node.size);
    for (Index j = 0; j < means_.n_rows; ++j) {
      const double gap = means_.at(j, b) - means_.at(j, a);
      node.cost += square(gap) * share * static_cast<double>(first.size);
      node.offset += square(means_.at(j, a) += share * gap);
      means_.at(j, b) = means_.at(j, last);
    }
    node.squares = first.squares + second.squares + node.cost;
    live_[a] = tree_.size();
    live_[b] = live_[last];
    tree_.push_back(node);
    copy_to_lines(a);
    copy_to_lines(b);
    inverse_size(last) = kHidden;
    live_.pop_back();
    std::replace(chain_.begin(), chain_.end(), last, b);
  }

  const Kernel& kernel_;
  Tree tree_;
  // The nodes not yet joined, and their means. Partners are sought in single precision, which
  // halves the memory that each search reads.
  std::vector<Index> live_;
  arma::mat means_;
  std::vector<NodeLine> lines_;
  // The one whose partner is sought.
  arma::fvec node_;
  std::vector<Index> chain_;
};

}  // namespace kmed::start
