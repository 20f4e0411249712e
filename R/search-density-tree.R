# The density tree of a sample: where its rows part into groups of any form, and how surely.
# `vignette("connected")` describes the method.

# A row's density is judged by the nearer half of this many neighbours, and its links by them all.
graph_neighbours <- 10

# The graph of each row's nearest neighbours
# @param x Double matrix of scaled rows, which are complete, all different, and over 10.
# @return A list: `x`; the neighbours' row numbers as `near`, with a column a row; each row's
#   `radius`; and the `dimension` of the forms, so that density is radius to the power -dimension.
neighbour_graph <- function(x, engine) {
  m <- graph_neighbours
  found <- core_neighbours(x, m, engine$threads)
  squares <- pmax(found$squares, 1e-300)
  # This is Levina and Bickel's (2004) estimate.
  growth <- stats::median(log(squares[m, ]) - colMeans(log(squares[-m, ]))) / 2
  # Rounding leaves empty stripes between a column's values, which are no gaps in the density.
  rounding <- do.call(pmax, lapply(seq_len(ncol(x)), function(j) to_next_value(x[, j])))
  list(
    x = x, near = matrix(found$index, m), dimension = min(max(1 / growth, 1), ncol(x)),
    radius = pmax(sqrt(2 * colMeans(squares[seq_len(m / 2), ])), rounding)
  )
}

# How far each value is from the nearest different one, or 0 if there is none
to_next_value <- function(values) {
  levels <- sort(unique(values))
  steps <- if (length(levels) > 1) diff(levels) else 0
  pmin(c(Inf, steps), c(steps, Inf))[match(values, levels)]
}

# The graph with its spanning tree, as in src/core/connected/density_tree.h, and the tree's `gaps`
#
# A link's `depth` is the logarithm of how many times denser than the link its sparser side is. Gaps
# are ranked by that, times the lesser side's excess mass (Stuetzle and Nugent 2010).
# @return The graph's list, and `gaps`: each one's `link`, `depth` and smaller side's `size`.
density_tree <- function(graph) {
  tree <- core_density_tree(graph$x, graph$radius)
  link <- seq_along(tree$order)[-1]
  sums <- c(0, cumsum(log(graph$radius[tree$order])))
  side <- function(from, to) {
    size <- to - from + 1
    depth <- graph$dimension * (log(tree$height[link]) - (sums[to + 1] - sums[from]) / size)
    list(size = size, depth = depth, mass = size * (1 - exp(-depth)))
  }
  gaps <- Map(pmin, side(tree$first[link], link - 1), side(link, tree$last[link]))
  # Beyond this depth a gap is simply empty, and distance must not make a cluster of a few bad rows.
  empty_depth <- 4
  rank <- order(-gaps$mass * pmin(gaps$depth, empty_depth))
  c(graph, tree, list(gaps = lapply(c(gaps, list(link = link)), `[`, rank)))
}

# Find the gaps that chance seldom makes in one ring, band or blob
#
# Chance breaks a thin form at one point, while a true gap runs along many rows. So the evidence is
# the depth times the root of the number of rows that border on the gap. The largest that chance
# gives grows with the logarithm of the sample size.
# @return The tree with the number of `sure` gaps, which now come first, and of `likely` ones.
weigh_gaps <- function(tree, engine) {
  n <- nrow(tree$x)
  gaps <- tree$gaps
  depth <- gaps$depth / (1.3 * log(n))
  evidence <- numeric(n - 1)
  for (i in which(gaps$size >= max(graph_neighbours, n / 100) & depth * sqrt(gaps$size) >= 0.5)) {
    link <- gaps$link[i]
    before <- tree$x[tree$order[tree$first[link]:(link - 1)], , drop = FALSE]
    after <- tree$x[tree$order[link:tree$last[link]], , drop = FALSE]
    bordering <- function(own, other) {
      sum(core_label(new_points(own), other, NULL, engine)$distance < 3 * tree$height[link])
    }
    evidence[i] <- depth[i] * sqrt(min(bordering(before, after), bordering(after, before)))
  }
  is_sure <- evidence > 1
  # Once one gap is sure, others are likely if they are not much weaker, as where noise blurs all.
  is_likely <- any(is_sure) & evidence > min(1, max(0.5, 0.3 * evidence))
  tree$gaps <- lapply(gaps, `[`, order(!is_sure, !is_likely))
  c(tree, list(sure = sum(is_sure), likely = sum(is_likely)))
}

# Each row's group once the first k - 1 gaps are cut
cut_tree <- function(tree, k) {
  labels <- integer(length(tree$order))
  labels[c(1, tree$gaps$link[seq_len(k - 1)])] <- seq_len(k)
  for (i in which(labels == 0)) labels[i] <- labels[tree$parent[i]]
  labels[order(tree$order)]
}

# The rows of a matrix that a graph is built on. Copies would look like a dense group, and rows with
# missing or outlying cells could bridge a gap. Every pair is compared, so they must be few.
graph_rows <- function(x, candidates = seq_len(nrow(x))) {
  most <- if (ncol(x) <= 3) 3000 else 1500
  complete <- candidates[stats::complete.cases(x)[candidates]]
  # Sorted rows give the same graph whatever the order of the table.
  sorted <- complete[do.call(order, lapply(seq_len(ncol(x)), function(j) x[complete, j]))]
  is_new <- rowSums(x[sorted[-1], , drop = FALSE] != x[utils::head(sorted, -1), , drop = FALSE]) > 0
  distinct <- sorted[c(length(sorted) > 0, is_new)]
  distinct <- distinct[spread_indices(length(distinct), most)]
  # Neighbours are found faster among rows that are not sorted.
  distinct[order(golden_fraction(seq_along(distinct)))]
}
