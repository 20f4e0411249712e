// Cuts Ward's tree into more branches than there are clusters, and shakes off scattered rows.
#pragma once

#include "base/base.h"

#include <queue>

#include "start/sample.h"
#include "start/ward.h"

namespace kmed::start {

// How urgently each node is opened. One of scattered rows is opened whatever the count, and so is
// all above it.
inline std::vector<double> urgencies(const Tree& tree, const Sample& sample) {
  std::vector<double> urgency(tree.size(), 0);
  for (Index t = (tree.size() + 1) / 2; t < tree.size(); ++t) {
    const Node& node = tree[t];
    const bool is_scatter =
        sample.is_scatter(node.squares / static_cast<double>(node.size - 1), node.offset);
    urgency[t] = std::max(
        {is_scatter ? kInfinity : node.cost, urgency[node.children[0]], urgency[node.children[1]]});
  }
  return urgency;
}

// Opens the tree until `count` branches lie amid the data; those outside it come on top, so that
// outliers cannot use up the count. A branch of fewer than `least` leaves is dropped.
inline std::vector<Index> cut(const Tree& tree, const Sample& sample, const Index count,
                              const Index least) {
  const std::vector<double> urgency = urgencies(tree, sample);
  const auto is_amid = [&](const Index t) {
    return tree[t].offset <= square(kDiffuse) * sample.bulk;
  };
  std::priority_queue<std::pair<double, Index>> open;
  open.emplace(urgency.back(), tree.size() - 1);
  Index amid = is_amid(tree.size() - 1);
  std::vector<Index> branches;
  while (!open.empty()) {
    const auto [need, t] = open.top();
    const auto [left, right] = tree[t].children;
    const bool is_wanted =
        need > 0 && amid < count && std::max(tree[left].size, tree[right].size) >= least;
    open.pop();
    if (!is_wanted && need < kInfinity) {
      branches.push_back(t);
      continue;
    }
    amid -= is_amid(t);
    for (const Index child : {left, right}) {
      if (tree[child].size < least) continue;
      open.emplace(urgency[child], child);
      amid += is_amid(child);
    }
  }
  return branches;
}

// Labels the first of `count` points by their branches. All others get kNoCluster.
inline std::vector<int> label_leaves(const Tree& tree, const std::vector<Index>& branches,
                                     const Index count) {
  const Index leaves = (tree.size() + 1) / 2;
  std::vector<int> label(tree.size(), kNoCluster);
  for (Index h = 0; h < branches.size(); ++h) label[branches[h]] = static_cast<int>(h);
  for (Index t = tree.size() - 1; t >= leaves; --t) {
    if (label[t] != kNoCluster) label[tree[t].children[0]] = label[tree[t].children[1]] = label[t];
  }
  label.resize(leaves);
  label.resize(count, kNoCluster);
  return label;
}

}  // namespace kmed::start
