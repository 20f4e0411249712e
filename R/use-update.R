#' Refit on new data, and keep the clusters
#'
#' Fits `data` with the fit's settings, starting from its centres. The clusters keep their numbers
#' and names. A message says how many rows of `data` are now in another cluster than the old fit
#' would have given them. On the data that was fitted, nothing changes.
#'
#' Distances stay comparable, because the columns, levels, logarithms, scales and components are
#' kept. A level that the fit has not seen therefore counts as missing. Centres, outlier cutoffs,
#' shapes and automatic limits are estimated again. To learn everything anew, make a new fit.
#'
#' With another `k`, the search starts afresh in the same space, so the two fits can be compared.
#' The clusters are numbered by size and have no names, and the message says which split or merged.
#'
#' @param object A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()], matched to the fit's columns as by
#'   [predict.kmed()].
#' @param weights One weight a row of `data`, or `NULL`. A weighted fit needs them for new rows.
#' @param size Bounds as in [kmed_hybrid()]. By default the fit's own.
#' @param ... Must be empty.
#' @param k Whole number of clusters, or `NULL` to keep the fit's.
#' @return A fit of class `"kmed"`, with the number of rows that have `moved` if `k` is the same.
#' @seealso [cluster_drift()] says whether a refit is due.
#' @examples
#' fit <- name_clusters(kmed_auto(faithful[1:100, ], 2), c("long", "short"))
#' update(fit, faithful)
#' update(fit, faithful, k = 3)
#' @export
update.kmed <- function(object, data, weights = NULL, size = object$settings[["size"]], ...,
                        k = NULL) {
  check_dots_empty(...)
  old <- check_fit(object)
  if (missing(data)) abort("{.arg data} is missing.", "Pass the rows to refit on.")
  if (length(k) > 1) {
    abort("{.arg k} must be one number.", "To choose among several, use {.fn kmed_auto}.")
  }
  x <- if (is_shards(data)) data else read_matrix(old$space, data, "data")
  if (!is_shards(data)) warn_of_strange_batch(old, x, "data")
  if (!is.null(k) && check_count(k, "k") != length(old$size)) {
    fit <- refit(old, x, data, weights, size, k, "robust", if (!is.null(old$method)) 4)
    message(paste(split_sentences(old, fit, count_moves(old, fit, x)), collapse = "\n"))
    return(fit)
  }
  is_unchanged <- identical(size, old$settings[["size"]]) && is_same_fit(old, x, weights)
  fit <- if (is_unchanged) old else refit_from_centers(old, x, data, weights, size)
  moves <- if (is_unchanged) matrix(0) else count_moves(old, fit, x)
  fit$moved <- sum(moves) - sum(diag(moves))
  message(moved_line(fit), ".")
  name_clusters(seal(fit), old$cluster_names)
}

# @param x The user's `data` in the fit's columns.
refit <- function(old, x, data, weights, size, k, init, nstart = NULL) {
  if (!is_shards(x) && old$settings$weighted && is.null(weights)) {
    if (!is_fitted_data(old, x)) {
      abort("The fit has weights, so {.arg data} needs them too.", "Pass them as {.arg weights}.")
    }
    weights <- or_zeros(old$weights)
  }
  if (is_shards(x)) x <- matching_shards(x, old$space$columns) else check_can_refit(x, k)
  request <- refit_request(
    old, k, init, nstart, weights = weights, na_action = old$settings$na_action, size = size
  )
  request$control$may_settle <- old$settings$init == "robust"
  fit_table(x, request, data)
}

refit_from_centers <- function(old, x, data, weights, size) {
  columns <- old$space$columns
  centers <- as_encoded(undo_space(old$model$centers, old$space), columns)
  if (is_documents(old)) colnames(centers) <- columns$names
  fit <- refit(old, x, data, weights, size, nrow(centers), centers)
  # A test of stability starts as the first fit did.
  start <- c("init", "nstart")
  if (old$settings$init %in% named_starts) fit$settings[start] <- old$settings[start]
  fit$settings$iod <- old$settings$iod
  note <- if (!is.null(old$choice)) "The number of clusters was kept from an earlier fit."
  fit$method <- c(fit$method, note)
  fit
}

check_can_refit <- function(x, k) {
  empty <- which(is.na(core_varies(x)))
  if (nrow(x) > 0 && length(empty) > 0) {
    abort(
      "Column {column_label(x, empty[1])} of {.arg data} has no value that the fit can use.",
      "Pass rows that have some, or make a new fit without that column."
    )
  }
  if (length(core_distinct_rows(x, NULL, k)) < k) {
    abort("{.arg data} has fewer distinct rows than the {k} clusters.", "Pass more rows.")
  }
}

# Workers encode their rows as they load them, so those must have come out as the fit's did.
matching_shards <- function(shards, columns) {
  if (!is.null(columns$plan) && user_width(shards) == nrow(columns$plan)) {
    shards <- planned_table(shards, columns$plan)
  }
  found <- new_columns(shards$template)
  if (found$d != columns$d || has_names(found$names) && !identical(found$names, columns$names)) {
    abort(
      "The shards do not have the fit's columns and levels in the fit's order.",
      "Have their {.arg read} function select those."
    )
  }
  shards
}

# Whether these are the very rows and weights of a fit, on which further steps could only add noise
is_same_fit <- function(fit, x, weights) {
  if (is_shards(x)) {
    return(is.null(fit$cluster) && all(count_labels(fit, x) == cbind(fit$size, fit$outlier_count)))
  }
  is_fitted_data(fit, x) && (is.null(weights) || has_weights(fit, weights))
}

has_weights <- function(fit, weights) {
  used <- !is.na(fit$cluster)
  weights <- check_weights(weights, length(used), used)
  own <- if (is.null(fit$weights)) rep(1, sum(used)) else fit$weights[used]
  isTRUE(all.equal(weights / sum(weights), own / sum(own)))
}

# How many rows each of the old clusters shares with each of the new
count_moves <- function(old, fit, x) {
  Reduce(`+`, map_parts(x, "count_moves_part", portable_fit(old), portable_fit(fit), fit$cluster))
}

# @param cluster The new fit's own labels, which it has unless it is to shards.
count_moves_part <- function(x, before, old, fit, cluster) {
  confusion(
    label_rows(old, x, arg = "data")$cluster, cluster %||% label_rows(fit, x)$cluster,
    count_clusters(old$model), count_clusters(fit$model)
  ) + 0
}

# What became of each old cluster. Rows count if they are a fifth of the old cluster or of the new.
split_sentences <- function(old, fit, moves) {
  is_link <- moves > 0 & moves >= 0.2 * outer(rowSums(moves), colSums(moves), pmin)
  names <- one_line(cluster_labels(old))
  listed <- function(items) cli::ansi_collapse(items, last = " and ")
  splits <- vapply(which(rowSums(is_link) > 1), function(g) {
    paste0("Cluster ", names[g], " split into the new ", listed(which(is_link[g, ])), ".")
  }, "")
  merges <- vapply(which(colSums(is_link) > 1), function(h) {
    is_whole <- all(rowSums(is_link)[is_link[, h]] == 1)
    parts <- if (is_whole) "Clusters " else "Parts of clusters "
    paste0(parts, listed(names[is_link[, h]]), " merged into the new ", h, ".")
  }, "")
  is_kept <- is_link & outer(rowSums(is_link), colSums(is_link)) == 1
  kept <- paste(names, "is now", max.col(is_kept, "first"))[rowSums(is_kept) > 0]
  as_before <- if (length(kept) > 0) paste0("Much as before: ", list_some(kept, 12), ".")
  c(utils::head(c(splits, merges), 20), as_before)
}
