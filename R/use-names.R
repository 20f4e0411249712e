#' Name the clusters
#'
#' Printouts, tables, plots, tidiers and predictions then use the names, and [update.kmed()] keeps
#' them. `fit$cluster` stays a whole number; `predict(fit, type = "name")` gives each row's name.
#'
#' @param fit A fit of class `"kmed"`.
#' @param names Character vector with a different name for each cluster, in their order; or `NULL`
#'   to remove the names. If it has names itself, those say which clusters to rename, by number or
#'   by present name.
#' @return The fit, with `cluster_names`.
#' @examples
#' fit <- name_clusters(kmed_hybrid(faithful, 2, scale = TRUE), c("long", "short"))
#' fit
#' predict(fit, faithful[1:3, ], type = "name")
#' name_clusters(fit, c(short = "brief"))$cluster_names
#' @export
name_clusters <- function(fit, names) {
  fit <- check_fit(check_is_fit(fit))
  fit$cluster_names <- if (!is.null(names)) check_cluster_names(names, cluster_labels(fit))
  rownames(fit$centers) <- cluster_labels(fit)
  fit
}

# @param present Character vector: the names so far.
check_cluster_names <- function(names, present) {
  k <- length(present)
  keys <- base::names(names)
  if (!has_levels(names) || is.null(keys) && length(names) != k) {
    abort(
      "{.arg names} must be text with one name for each of {k} clusters, not {describe(names)}."
    )
  }
  places <- seq_len(k)
  if (!is.null(keys)) places <- ifelse(keys %in% present, match(keys, present), match(keys, places))
  if (anyNA(places) || anyDuplicated(places)) {
    abort(
      "{.arg names} renames {describe(keys[is.na(places) | duplicated(places)][1])}.",
      "Name each cluster once, by its number or present name; or use {.fn unname}."
    )
  }
  names <- replace(present, places, as.character(names))
  bad <- match(TRUE, is_blank(names) | duplicated(names))
  if (!is.na(bad)) {
    abort(
      "{.arg names} is {describe(names[bad])} for cluster {bad}.",
      "Give each cluster a name of its own."
    )
  }
  names
}

# The clusters' names, or else their numbers as text
cluster_labels <- function(fit) {
  if (is.null(fit$cluster_names)) as.character(seq_len(nrow(fit$centers))) else fit$cluster_names
}

# The same where a number alone would not be understood
cluster_titles <- function(fit) {
  paste0(if (is.null(fit$cluster_names)) "Cluster ", cluster_labels(fit))
}

# @param cluster Integer vector.
cluster_factor <- function(fit, cluster) {
  structure(
    as.integer(cluster), names = names(cluster), levels = cluster_labels(fit), class = "factor"
  )
}

# A table with the clusters' `name` after their number, if they have names
with_cluster_names <- function(table, fit) {
  if (is.null(fit$cluster_names)) {
    return(table)
  }
  before <- seq_len(match("cluster", names(table)))
  table$name <- fit$cluster_names[table$cluster]
  table[unique(c(before, ncol(table), seq_along(table)))]
}
