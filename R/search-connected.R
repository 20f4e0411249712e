# Connected clusters: groups of the density tree, each of which gets several centres, called
# prototypes. This file also decides whether they suit a table better than convex clusters do.

# The search for `shape = "connected"`
# @return The list of `search_groups()`. Its start has the `owner` of each centre.
search_connected <- function(rows, sample, request) {
  if (!is.null(request$owner)) {
    centers <- draw_centers(request$init, rows, sample, request$k, request$engine)
    return(list(starts = list(list(centers = centers, owner = request$owner, sample = sample))))
  }
  graph <- sample_graph(sample, request$engine)
  # Where k is to be chosen, a graph that is too small to part would always answer 1.
  least <- graph_neighbours * min(request$k[request$k > 1], max(request$k))
  if (NROW(graph$x) <= least) {
    abort(
      "Connected clusters need over {least} different rows without missing or outlying cells.",
      "Choose a smaller {.arg k} or another {.arg shape}."
    )
  }
  tree <- weigh_gaps(density_tree(graph), request$engine)
  k <- request$k[which.min(abs(request$k - tree$likely - 1))]
  connected_search(tree, k, sample, request)
}

# The convex search, or a connected one in its place if the sample's graph favours that
# @param search List from `search_groups()`.
prefer_connected <- function(search, sample, request) {
  engine <- request$engine
  start <- search$starts[[1]]
  # The tree has no groups of under 1% of the rows, so it cannot stand in for over 100 clusters.
  is_open <- may_be_connected(sample, request) && nrow(start$centers) <= 100
  graph <- if (is_open) sample_graph(sample, engine)
  if (NROW(graph$x) <= max(graph_neighbours * max(min(request$k), 5), nrow(start$centers))) {
    return(search)
  }
  points <- replace(take_points(sample, graph$rows), "shapes", list(start$shapes))
  convex <- c(trimmed_result(points, start$centers, engine), list(
    k = nrow(start$centers), shapes = start$shapes, are_segments = isTRUE(search$choice$best == 1)
  ))
  tree <- weigh_gaps(density_tree(graph), engine)
  k <- better_connected_k(tree, convex, request$k, engine)
  if (!is.null(k)) {
    return(connected_search(tree, k, sample, request))
  }
  is_long <- tree$dimension < 1.5 || hollow_share(tree, rep(1L, nrow(tree$x)), engine) > 0
  c(search, list(is_one_piece = tree$sure == 0 && is_long && cuts_dense_rows(tree, convex$cluster)))
}

# The number of connected groups that beat the convex clusters, or `NULL` if none do
# @param convex List of each row's `cluster` and `outlier`; of `k` and any `shapes`; and of whether
#   the clusters `are_segments`, which no gap supports.
# @param allowed Integer vector: the k that the user allows.
better_connected_k <- function(tree, convex, allowed, engine) {
  if (length(allowed) > 1 && tree$sure == 0) {
    NULL
  } else if (length(allowed) > 1 && (tree$likely + 1) %in% allowed) {
    if (wins_at_own_k(tree, convex, engine)) tree$likely + 1
  } else if (wins_by_gaps(tree, convex, engine) || wins_by_links(tree, convex, engine)) {
    convex$k
  }
}

# Neighbours say little in many columns or among few values, so such tables are spared the graph.
may_be_connected <- function(sample, request) {
  most_columns <- 10
  request$picks_shape && all(
    request$init$type == "robust", is.null(request$size), max(request$k) > 1,
    ncol(sample$x) %in% 2:most_columns, !mixes_columns(sample$space),
    is.null(sample$space$columns$coding), mean(request$ties$is_coarse) < 0.5
  )
}

# The list of `neighbour_graph()` with the sample's `rows` in it, or `NULL` if they are too few
sample_graph <- function(sample, engine) {
  x <- scaled_values(sample, engine$threads)
  rows <- graph_rows(x)
  if (length(rows) > graph_neighbours) {
    c(neighbour_graph(x[rows, , drop = FALSE], engine), list(rows = rows))
  }
}

# The groups between sure gaps win if the convex clusters straddle the gaps, or cut curved groups
# where they are dense. Otherwise the convex clusters are merely finer.
wins_at_own_k <- function(tree, convex, engine) {
  labels <- cut_tree(tree, tree$sure + 1)
  is_bent <- is_curved(tree, labels, engine)
  (is_bent || convex$are_segments) && straddles(convex, labels, is_bent) ||
    is_bent && cuts_dense_rows(tree, convex$cluster)
}

# At the convex clusters' k, some cuts may be unsure. Only curved groups are worth that risk.
wins_by_gaps <- function(tree, convex, engine) {
  labels <- cut_tree(tree, min(convex$k, tree$sure + 1))
  is_bent <- is_curved(tree, labels, engine)
  (is_bent || max(labels) == convex$k) && straddles(convex, labels, is_bent)
}

# Without sure gaps, the groups must part far fewer neighbours, and none may be small, since a tree
# can always cut a few rows off cheaply. That weak evidence is trusted only in few dimensions.
wins_by_links <- function(tree, convex, engine) {
  labels <- cut_tree(tree, convex$k)
  parts_few <- function(graph) {
    parted <- function(labels) tapply(parted_share(graph, labels), labels, mean)
    max(parted(labels)) < 0.05 && mean(parted(labels)) < mean(parted(convex$cluster)) / 2
  }
  is_even <- min(tabulate(labels)) >= 0.3 * length(labels) / convex$k
  # Scaling can squeeze blobs together, so the groups must win in the convex clusters' metric too.
  is_even && tree$dimension <= 3 && parts_few(tree) && is_curved(tree, labels, engine) &&
    parts_few(neighbour_graph(whitened(tree$x, convex$shapes), engine))
}

# Whether convex clusters mix the connected groups. A clump that they flag as outliers is no reason
# to replace them.
# @param is_bent Flag from `is_curved()`. Between groups that are convex themselves, the tree is the
#   likelier to have misplaced the sparse rows, so those must be mixed more.
straddles <- function(convex, labels, is_bent) {
  counts <- table(convex$cluster[!convex$outlier], labels[!convex$outlier])
  sum(apply(counts, 1, max)) < sum(counts) * if (is_bent) 0.95 else 0.85
}

# The share of each row's neighbours that have another label
parted_share <- function(graph, labels) {
  colMeans(matrix(labels[graph$near] != labels[col(graph$near)], graph_neighbours))
}

# Whether the rows on the borders between clusters are about as dense as their clusters are
cuts_dense_rows <- function(graph, labels) {
  sparsity <- graph$dimension * log(graph$radius)
  sparsity <- sparsity - stats::ave(sparsity, labels, FUN = stats::median)
  links <- round(graph_neighbours * parted_share(graph, labels))
  isTRUE(stats::median(rep(sparsity, links)) < log(2.2))
}

# Whether one median a group describes the groups badly
is_curved <- function(graph, labels, engine) {
  points <- new_points(graph$x)
  medians <- core_estimate(points, labels, max(labels), engine)
  mean(core_label(points, medians, NULL, engine)$cluster != labels) > 0.1 ||
    hollow_share(graph, labels, engine) > 0.25
}

# The share of the rows whose group's median lies in empty space, as a ring's does
hollow_share <- function(graph, labels, engine) {
  medians <- core_estimate(new_points(graph$x), labels, max(labels), engine)
  clearance <- core_label(new_points(medians), graph$x, NULL, engine)$distance
  mean((clearance > 1.5 * tapply(graph$radius, labels, stats::median))[labels])
}

# Which pairs of clusters are joined, as for `stands_apart()`: the sure gaps divide the rows into
# groups, and a tenth of one cluster lies in groups that mostly belong to the other.
# @param x Double matrix of scaled rows.
# @param labels Integer vector, with 0 for an outlier.
connected_joins <- function(x, labels, engine, k = max(labels)) {
  rows <- graph_rows(x, which(labels > 0))
  if (length(rows) <= graph_neighbours) {
    return(matrix(NA, k, k))
  }
  tree <- weigh_gaps(density_tree(neighbour_graph(x[rows, , drop = FALSE], engine)), engine)
  groups <- cut_tree(tree, tree$sure + 1)
  holder <- max.col(confusion(groups, labels[rows], max(groups), k), "first")
  is_inside <- proportions(confusion(labels[rows], holder[groups], k, k), 1) >= 0.1
  `diag<-`(is_inside | t(is_inside), NA)
}

# A search whose start covers each group of the tree with prototypes
connected_search <- function(tree, k, sample, request) {
  labels <- cut_tree(tree, k)
  parts <- lapply(seq_len(k), function(h) {
    cover_rows(tree$x[dense_rows(tree, labels, h), , drop = FALSE], request$engine)
  })
  centers <- unscaled_centers(do.call(rbind, parts), sample)
  owner <- rep(seq_along(parts), vapply(parts, nrow, 1L))
  list(starts = list(list(centers = centers, owner = owner, sample = sample)))
}

# A group's rows without the scatter around it: rows that are much sparser than its median row, and
# no denser than the gap that bounds it
dense_rows <- function(tree, labels, h) {
  is_own <- labels[tree$order] == h
  bounds <- tree$height[is_own != is_own[tree$parent]]
  # Scattered rows can be close by chance, but not all their neighbours too.
  around <- colMeans(matrix(tree$radius[tree$near], graph_neighbours))
  radius <- pmax(tree$radius, around)[labels == h]
  sparse <- stats::median(radius) * exp(2 / tree$dimension)
  which(labels == h)[radius < max(sparse, if (length(bounds) > 0) min(bounds) / 2)]
}

# Medians of small cells that cover some rows. Algorithm 1 starts from rows that are far apart, so
# that the cells are alike in width and one cutoff suits them all.
cover_rows <- function(x, engine) {
  points <- new_points(x)
  # A median of fewer rows would often be one of them, or stand for a few scattered ones.
  least_rows <- 4
  seeds <- 1
  nearest <- Inf
  for (more in seq_len(max(min(nrow(x) / (2 * least_rows), 1.5 * sqrt(nrow(x))) - 1, 0))) {
    seed <- x[seeds[more], , drop = FALSE]
    nearest <- pmin(nearest, core_label(points, seed, NULL, engine)$distance)
    seeds <- c(seeds, which.max(nearest))
  }
  run <- core_fit(points, x[seeds, , drop = FALSE], NULL, engine, new_control(0, 10))$run
  run$centers[run$size >= min(least_rows, max(run$size)), , drop = FALSE]
}
