# The clusters' names, as the reports show them.

# The clusters' names, or else their numbers as text
cluster_labels <- function(fit) {
  fit$cluster_names %||% as.character(seq_len(count_clusters(fit$model)))
}

# The same where a number alone would not be understood
cluster_titles <- function(fit) {
  paste0(if (is.null(fit$cluster_names)) "Cluster ", one_line(cluster_labels(fit)))
}

cluster_factor <- function(fit, cluster) {
  structure(
    as.integer(cluster), names = names(cluster), levels = cluster_labels(fit), class = "factor"
  )
}

# A table with the clusters' `name` after their number, if they have names
# @param as_text Function of the names. A line break would end a row of `knitr::kable()`.
with_cluster_names <- function(table, fit, as_text = one_line) {
  if (is.null(fit$cluster_names)) {
    return(table)
  }
  before <- seq_len(match("cluster", names(table)))
  table$name <- as_text(fit$cluster_names)[table$cluster]
  table[unique(c(before, ncol(table), seq_along(table)))]
}
