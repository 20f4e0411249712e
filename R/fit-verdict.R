# Which clusters of a fit are distinct, and the sentences that say so.

# The evidence of a gap, in standard errors, that makes a cluster distinct. The clusters that a fit
# cuts from round, long, flat, skewed, heavy-tailed or rounded noise reach it in 1 table of 100.
least_distinct_evidence <- 3

# The fit with a flag for each cluster: whether it is `distinct`; and if not, whether it is
# `undecided`, because its rows are too few to rule out a dip to half the density. Clusters that are
# joined by borders without a gap share a `gap_group`.
add_verdicts <- function(fit, rows, search, engine) {
  k <- length(fit$size)
  fit[c("distinct", "undecided", "gap_group")] <- list(logical(k), logical(k), rep(1L, k))
  if (k == 1 || isTRUE(search$is_one_piece)) {
    return(fit)
  }
  labels <- clean_labels(rows$result)
  drawn <- rows$sample$rows
  # Rows at evenly spread distances in each cluster make a sample that the table's order can't sway.
  sorted <- drawn[order(labels[drawn], rows$result$distance[drawn])]
  some <- sorted[spread_indices(length(sorted), max(2500, 60 * k))]
  x <- completed_values(rows, k, engine, some)
  if (is_connected(fit)) {
    is_joined <- connected_joins(x, labels[some], engine, k)
  } else {
    gaps <- core_cluster_gaps(x, rows$indicator_weights, labels[some], k, engine)
    is_joined <- gaps[, , 1] <= least_distinct_evidence
    fit$undecided <- !stands_apart(is_joined) & colSums(is_joined & gaps[, , 2] >= 2, TRUE) == 0
  }
  is_linked <- is_joined | is.na(is_joined)
  tree <- stats::hclust(stats::as.dist(1 - (is_linked | t(is_linked))), "single")
  fit$gap_group <- stats::cutree(tree, h = 0.5)
  replace(fit, "distinct", list(stands_apart(is_joined)))
}

# @param is_joined Logical k x k matrix: which pairs of clusters have no significant gap. It is `NA`
#   on the diagonal, and for a cluster of too few rows to judge.
stands_apart <- function(is_joined) colMeans(is_joined, TRUE) %in% 0

# How k came about, for a fit's `method`
choice_sentence <- function(choice, fit) {
  k <- length(fit$size)
  is_supported <- choice$table$supported & choice$table$k > 1
  if (k > 1 && !any(is.null(choice), choice$is_at_limit, is_supported)) {
    return(paste("No number of clusters was supported, so the rows were cut into", k, "segments."))
  }
  limit <- " The search finds at most %d, and there may be more."
  paste0(
    "The number of clusters, ", k, ", was chosen from the data",
    if (isTRUE(choice$is_bounded)) " and the bounds on their sizes", ".",
    if (isTRUE(choice$is_at_limit)) sprintf(limit, most_found_k)
  )
}

verdict_sentence <- function(fit) {
  k <- length(fit$size)
  if (k == 1) {
    NULL
  } else if (all(fit$distinct)) {
    "The clusters are distinct: a significant density gap sets each apart from all the others."
  } else if (any(fit$distinct)) {
    paste("A significant density gap sets", sum(fit$distinct), "of the", k, "clusters apart.")
  } else if (max(fit$gap_group) > 1) {
    paste("No cluster is distinct alone, but gaps part them into", max(fit$gap_group), "groups.")
  } else if (any(fit$undecided)) {
    "The rows are too few to tell whether the clusters are distinct groups."
  } else {
    "The clusters are only cuts, and not distinct groups: no significant gap sets any apart."
  }
}
