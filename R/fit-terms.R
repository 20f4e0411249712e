# A fit to documents is made among their components, and then put in their terms again.

max_top_terms <- 10

is_documents <- function(fit) !is.null(fit$top_terms)

# A fit's centres in the columns that `read_matrix()` gives
matched_centers <- function(fit) if (is_documents(fit)) fit$model$centers else fit$centers

# A fit under the cosine. One to documents gets mean counts as its centres, and `top_terms`.
add_terms <- function(fit, table) {
  terms <- terms_of(fit$space)
  if (is.null(terms)) {
    return(fit)
  }
  found <- contrast_terms(fit, match_terms(table, terms, "x"), fit$cluster, fit$weights)
  fit["outlier_groups"] <- list(fit$outlier_groups["size"])
  replace(fit, c("centers", "top_terms", "term_contrast"), found)
}

# Each cluster against all documents. A term's median is 0, so the typical value is its mean count.
# Long documents would decide that, so the `difference` is in the weighted values.
# @param counts The documents, from `match_terms()`.
# @param cluster,weights Vectors for them, with `NA` for an empty one. `weights` may be `NULL`.
# @return A list: all terms' `means`; each cluster's `top_terms`; and for those the `contrast`, as
#   from `contrast_clusters()`.
contrast_terms <- function(fit, counts, cluster, weights) {
  terms <- terms_of(fit$space)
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
