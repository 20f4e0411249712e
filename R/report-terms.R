# What the reports say of a fit to documents.

# Whether a table holds other facts about the fitted documents, and not their counts
is_metadata <- function(fit, data) {
  is_documents(fit) && is.data.frame(data) && nrow(data) == length(fit$cluster) &&
    ncol(data) != terms_of(fit$space)$width
}

# `contrast_clusters()` for such a fit
contrast_documents <- function(fit, data) {
  if (is.null(data)) {
    return(fit$term_contrast)
  }
  counts <- match_terms(data, terms_of(fit$space), "data")
  cluster <- label_rows(fit, counts, arg = "data")$cluster
  if (all(is.na(cluster))) abort_no_rows()
  weights <- if (fit$settings$weighted) weights_at(counts, fit, seq_len(nrow(counts)))
  contrast_terms(fit, counts, cluster, weights)$contrast
}

top_term_phrases <- function(fit, most = max_top_terms) {
  words <- vapply(fit$top_terms, function(terms) toString(one_line(utils::head(terms, most))), "")
  replace(words, !nzchar(words), "no term stands out")
}

# The lines of `explain_outliers()`: the term that weighs most in each flagged document
outlier_terms <- function(fit, data) {
  terms <- terms_of(fit$space)
  counts <- match_terms(data_or_fitted(fit, data), terms, "data")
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
term_axis_title <- function(fit, loadings) {
  terms <- terms_of(fit$space)
  names <- shorten(term_names(terms)[terms$used[order(terms$basis %*% loadings)]], 12)
  paste("from", toString(utils::head(names, 2)), "to", toString(utils::head(rev(names), 2)))
}
