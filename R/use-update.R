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
#' @param object A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()], matched to the fit's columns as by
#'   [predict.kmed()].
#' @param weights Numeric vector with one weight a row of `data`, or `NULL`. A weighted fit needs
#'   them, unless `data` is its own.
#' @param size Bounds as in [kmed_hybrid()]. By default the fit's own.
#' @param ... Must be empty.
#' @return A fit of class `"kmed"`, with the number of rows that have `moved`.
#' @seealso [cluster_drift()] says whether a refit is due.
#' @examples
#' fit <- name_clusters(kmed_auto(faithful[1:100, ], 2), c("long", "short"))
#' update(fit, faithful)
#' @export
update.kmed <- function(object, data, weights = NULL, size = object$settings[["size"]], ...) {
  check_dots_empty(...)
  old <- check_fit(object)
  if (missing(data)) abort("{.arg data} is missing.", "Pass the rows to refit on.")
  is_sharded <- inherits(data, "kmed_shards")
  x <- if (is_sharded) data else as_matching_matrix(data, old$space$columns, "data")
  if (!is_sharded) warn_of_strange_batch(old, x, "data")
  is_unchanged <- identical(size, old$settings[["size"]]) && is_fitted_data(old, x, weights)
  fit <- if (is_unchanged) old else refit_from_centers(old, x, weights, size)
  if (has_terms(old) && !is_unchanged) {
    fit <- in_terms(fit, match_terms(data, old$space$columns$terms, "data"))
  }
  for (part in c("columns", "method")) fit[[part]] <- old[[part]]
  if (!is.null(old$choice) && !is_unchanged) {
    # Whether the clusters are distinct has not been tested on these rows.
    fit$method[length(fit$method)] <- "The number of clusters was kept from an earlier fit."
  }
  fit <- name_clusters(fit, old$cluster_names)
  fit$moved <- if (is_unchanged) 0 else count_moved(old, fit, x)
  message(moved_line(fit), ".")
  fit
}

refit_from_centers <- function(old, x, weights, size) {
  settings <- old$settings
  if (inherits(x, "kmed_shards")) {
    x <- matching_shards(x, old$space$columns)
  } else if (settings$weighted && is.null(weights)) {
    abort("The fit has weights, so {.arg data} needs them too.", "Pass them as {.arg weights}.")
  } else {
    check_can_refit(x, length(old$size))
    x <- as_encoded(`colnames<-`(x, old$space$columns$names), old$space)
  }
  limits <- c(settings$limits, "none")[1]
  request <- list(limits = limits, space = old$space, relearned = if (limits == "auto") "limits")
  control <- new_control(
    settings$trim, settings$max_iter, settings$tol, settings$shape, size = size
  )
  control$may_settle <- settings$init == "robust"
  # Centres in components are all that the space knows of them.
  centers <- if (is_projected(old$space)) {
    leave_space(old$space, old$space_centers)
  } else {
    matched_centers(old)
  }
  fit <- fit_kmed(
    x, NULL, as_encoded(unname(centers), old$space), NULL, weights, settings$na_action, request,
    new_engine(settings$metric, settings$estimator), control
  )
  kept <- intersect(c("nstart", "iod", "labelled", "logical", "variable_labels"), names(settings))
  if (settings$init %in% named_starts) kept <- c(kept, "init")
  fit$settings[kept] <- settings[kept]
  fit$settings <- fit$settings[order(match(names(fit$settings), names(settings)))]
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
    abort("{.arg data} has fewer distinct rows than the fit's {k} clusters.", "Pass more rows.")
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

# Whether these are the very rows of a fit, on which further steps could only add noise
is_fitted_data <- function(fit, x, weights) {
  if (inherits(x, "kmed_shards")) {
    counts <- count_labels(fit, x)
    return(is.null(fit$cluster) && all(counts == cbind(fit$size, fit$outlier_count)))
  }
  is_near <- function(a, b) isTRUE(all.equal(unname(a), unname(b), tolerance = 1e-12))
  if (nrow(x) != length(fit$cluster) || !is.null(weights) && !has_weights(fit, weights)) {
    return(FALSE)
  }
  found <- label_rows(fit, as_encoded(x, fit$space), arg = "data")
  # Bounds may have divided tied rows, which prediction cannot repeat.
  agrees <- !has_offsets(fit$space) | found$cluster == fit$cluster
  mean(agrees, na.rm = TRUE) > 0.5 && is_near(found$distance[agrees], fit$distance[agrees])
}

has_weights <- function(fit, weights) {
  used <- !is.na(fit$cluster)
  weights <- check_weights(weights, length(used), used)
  own <- if (is.null(fit$weights)) rep(1, sum(used)) else fit$weights[used]
  isTRUE(all.equal(weights / sum(weights), own / sum(own)))
}

count_moved <- function(old, fit, x) {
  if (!inherits(x, "kmed_shards")) {
    before <- label_rows(old, as_encoded(x, old$space), arg = "data")$cluster
    return(as.double(sum(before != fit$cluster, na.rm = TRUE)))
  }
  sum(unlist(map_parts(x, "count_moved_part", portable_fit(old), portable_fit(fit))))
}

count_moved_part <- function(x, before, old, fit) {
  as.double(sum(label_rows(old, x)$cluster != label_rows(fit, x)$cluster, na.rm = TRUE))
}

moved_line <- function(fit) {
  if (!is.null(fit$moved)) {
    sprintf(
      "Updated: %s of %s (%.1f%%) changed cluster", format_count(fit$moved),
      count_of(sum(fit$size), "row"), 100 * fit$moved / sum(fit$size)
    )
  }
}
