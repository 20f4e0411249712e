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
  fit <- check_fit(fit)
  fit$cluster_names <- if (!is.null(names)) check_cluster_names(names, cluster_labels(fit))
  rownames(fit$centers) <- cluster_labels(fit)
  fit
}

# @param present Character vector: the names so far.
check_cluster_names <- function(names, present) {
  k <- length(present)
  keys <- base::names(names)
  is_whole <- has_levels(names) && (!is.null(keys) || length(names) == k)
  check_argument(names, is_whole, paste("be text with one name for each of", k, "clusters"))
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
    abort("{.arg names} is {describe(names[bad])} for cluster {bad}.", "Give each its own name.")
  }
  names
}
