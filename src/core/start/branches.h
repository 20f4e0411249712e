// Cuts Ward's tree into more branches than there are clusters, and leaves out scattered rows.
#pragma once

#include "start/sample.h"
#include "start/ward.h"

namespace kmed::start {

// Each node's priority for being split. It is infinite for a node of scattered rows, and for all
// nodes above one.
inline std::vector<double> split_priorities(const Tree& tree, const Sample& sample) {
  std::vector<double> priority(tree.size(), 0);
  for (Index t = (tree.size() + 1) / 2; t < tree.size(); ++t) {
    const Node& node = tree[t];
    const bool is_scatter =
        sample.is_scatter(node.squares / static_cast<double>(node.size - 1), node.offset);
    priority[t] = std::max({is_scatter ? kInfinity : node.cost, priority[node.children[0]],
                            priority[node.children[1]]});
  }
  return priority;
}

// Opens the tree until `count` branches lie within the data. Those outside are extra, so that
// outliers cannot use up the count. A branch of fewer than `least` leaves is dropped.
inline std::vector<Index> cut(const Tree& tree, const Sample& sample, const Index count,
                              const Index least) {
  const std::vector<double> priority = split_priorities(tree, sample);
  const auto is_inner = [&](const Index t) {
    return tree[t].offset <= square(kDiffuse) * sample.bulk;
  };
  std::priority_queue<std::pair<double, Index>> open;
  open.emplace(priority.back(), tree.size() - 1);
  Index inner_count = is_inner(tree.size() - 1);
  std::vector<Index> branches;
  // A node is queued at most once, by its parent. A leaf has no priority, and is never opened.
  while (!open.empty()) {
    const auto [need, t] = open.top();
    const auto [left, right] = tree[t].children;
    const bool is_wanted =
        need > 0 && inner_count < count && std::max(tree[left].size, tree[right].size) >= least;
    open.pop();
    if (!is_wanted && need < kInfinity) {
      branches.push_back(t);
      continue;
    }
    inner_count -= is_inner(t);
    for (const Index child : {left, right}) {
      if (tree[child].size < least) continue;
      open.emplace(priority[child], child);
      inner_count += is_inner(child);
    }
  }
  return branches;
}

// Labels points by the branches of their `leaves`, or with kNoCluster.
inline std::vector<int> label_points(const Tree& tree, const std::vector<Index>& branches,
                                     std::vector<int> leaves) {
  std::vector<int> label(tree.size(), kNoCluster);
  for (Index h = 0; h < branches.size(); ++h) label[branches[h]] = static_cast<int>(h);
  for (Index t = tree.size() - 1; t >= (tree.size() + 1) / 2; --t) {
    if (label[t] != kNoCluster) label[tree[t].children[0]] = label[tree[t].children[1]] = label[t];
  }
  for (int& leaf : leaves) leaf = label[leaf];
  return leaves;
}

}  // namespace kmed::start
