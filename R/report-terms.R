# What the reports say of a fit to documents.

max_top_terms <- 10

# Each cluster against all documents. A term's median is 0, so the typical value is its mean count.
# Long documents would decide that, so the `difference` is in the weighted values.
# @param counts The documents, from `match_terms()`.
# @param cluster,weights Vectors for them, with `NA` for an empty one. `weights` may be `NULL`.
# @return A list: all terms' `means`; each cluster's `top_terms`; and for those the `contrast`, as
#   from `contrast_clusters()`.
contrast_terms <- function(fit, counts, cluster, weights) {
  terms <- fit$space$columns$terms
  k <- length(fit$size)
  rows <- which(!is.na(cluster))
  mass <- if (is.null(weights)) 1 else weights[rows]
  members <- Matrix::sparseMatrix(cluster[rows], rows, x = mass, dims = c(k, nrow(counts)))
  sizes <- Matrix::rowSums(members)
  means_of <- function(table) as.matrix(members %*% table) / replace(sizes, sizes == 0, 1)
  pooled <- function(means) colSums(means * (sizes / sum(sizes)))
  weighted <- weigh_terms(counts[, terms$used, drop = FALSE], terms)
  values <- means_of(weighted)
  spread <- sqrt(pmax(pooled(means_of(weighted^2)) - pooled(values)^2, 0))
  gains <- values - rep(pooled(values), each = k)
  difference <- gains / rep(replace(spread, spread == 0, Inf), each = k)
  top <- lapply(seq_len(k), function(h) {
    utils::head(order(-difference[h, ]), min(max_top_terms, sum(difference[h, ] > 0)))
  })
  names <- term_names(terms)
  shown <- unique(c(unlist(top), if (k == 1) utils::head(order(-values), max_top_terms), 1))
  means <- `dimnames<-`(means_of(counts), list(seq_len(k), terms$names))
  typical <- unname(means[, terms$used[shown], drop = FALSE])
  list(
    means = means, top_terms = lapply(top, function(some) names[terms$used[some]]),
    contrast = list(
      typical = typical, overall = pooled(typical), statistic = rep("mean", length(shown)),
      difference = unname(difference[, shown, drop = FALSE]),
      coding = numbers_coding(names[terms$used[shown]]), is_yes_no = logical(length(shown))
    )
  )
}

# Whether a table holds other facts about the fitted documents, and not their counts
is_metadata <- function(fit, data) {
  has_terms(fit) && is.data.frame(data) && nrow(data) == length(fit$cluster) &&
    ncol(data) != fit$space$columns$terms$width
}

# `contrast_clusters()` for such a fit
contrast_documents <- function(fit, data) {
  if (is.null(data)) {
    return(fit$term_contrast)
  }
  counts <- match_terms(data, fit$space$columns$terms, "data")
  cluster <- label_rows(fit, counts, arg = "data")$cluster
  if (all(is.na(cluster))) abort_no_rows()
  weights <- if (fit$settings$weighted) weights_at(counts, fit, seq_len(nrow(counts)))
  contrast_terms(fit, counts, cluster, weights)$contrast
}

# @param most Whole number of terms a cluster.
top_term_phrases <- function(fit, most) {
  words <- vapply(fit$top_terms, function(terms) toString(one_line(utils::head(terms, most))), "")
  replace(words, !nzchar(words), "no term stands out")
}

# The lines of `explain_outliers()`: the term that weighs most in each flagged document
outlier_terms <- function(fit, data) {
  terms <- fit$space$columns$terms
  if (is.null(data)) abort("This fit does not hold its counts.", "Pass them as {.arg data}.")
  counts <- match_terms(data, terms, "data")
  result <- lapply(label_rows(fit, counts, arg = "data"), unname)
  row <- which(result$outlier)
  cells <- Matrix::mat2triplet(weigh_terms(counts[row, terms$used, drop = FALSE], terms))
  by_weight <- order(cells$i, -abs(cells$x))
  heaviest <- by_weight[!duplicated(cells$i[by_weight])]
  column <- terms$used[cells$j[heaviest]]
  lines <- data.frame(
    row = row, cluster = result$cluster[row], distance = result$distance[row],
    column = term_names(terms)[column], value = counts[cbind(row, column)],
    typical = fit$centers[cbind(result$cluster[row], column)], share = cells$x[heaviest]^2
  )
  lines$name <- rownames(counts)[row]
  lines
}

# An axis of the map by the terms that lead it
# @param loadings Double vector over the components.
term_axis_title <- function(terms, loadings, share) {
  loadings <- drop(terms$basis %*% loadings)
  ends <- function(order) {
    toString(shorten(term_names(terms)[terms$used[utils::head(order, 2)]], 12))
  }
  paste0(
    "from ", ends(order(loadings)), " to ", ends(order(-loadings)), " (", format_percent(share), ")"
  )
}
