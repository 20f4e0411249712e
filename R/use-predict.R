#' Label new rows
#'
#' `predict()` applies a fit's centres, scaling and outlier cutoffs to new rows. It warns if most of
#' a batch of 10 rows or more lies far outside the fitted data in some column, as when the units
#' differ or the fit was to `scale(x)`. `fitted()` gives each training row's centre or label.
#'
#' @param object A fit of class `"kmed"`.
#' @param newdata Matrix, data frame or vector; a handle from [kmed_shards()]; or `NULL` for the
#'   training rows. Columns are matched by name when both sides have names, and extra ones are
#'   ignored; those that share a name or have none go in their order. Columns from the units package
#'   are converted to the fit's units, and levels are matched by name. Outlying cells don't count
#'   towards a row's cluster, but do towards its distances. A vector is one row, unless the fit
#'   has one column. For a fit to a sparse table, new terms are ignored and absent ones count as 0.
#' @param type String: `"cluster"` for the row's cluster; `"name"` for its name from
#'   [name_clusters()]; `"distance"` for the distance to every centre; `"outlier"` for whether the
#'   row is beyond its cluster's cutoff; or `"membership"` for its chance of being in each cluster.
#' @param na_action String, as in [kmed_hybrid()]. By default the fit's own.
#' @param threads Whole number of threads.
#' @param method String: `"centers"` or `"classes"`.
#' @param ... Must be empty.
#' @section Memberships:
#' A row's memberships add up to 1, and the largest is at its cluster. They are calibrated on a
#' mixture model, so that about 80% of the rows that get 0.8 are rightly placed if the clusters are
#' such a mixture. Known classes of real tables seldom are; see `vignette("real-table")`. They say
#' nothing of whether a row fits any cluster at all: an outlier usually gets a membership near 1.
#' @return From `predict()`, an integer vector, a factor, a logical vector or an `n` x `k` matrix.
#'   From `fitted()`, an `n` x `d` matrix or an integer vector.
#' @examples
#' set.seed(1)
#' fit <- kmed_hybrid(iris[1:4], 3)
#' predict(fit, iris[c(1, 51, 101), ])
#' predict(fit, c(5, 3, 40, 0.2), type = "outlier")
#' head(fitted(fit))
#' @export
predict.kmed <- function(object, newdata = NULL,
                         type = c("cluster", "distance", "outlier", "membership", "name"),
                         na_action = object$settings$na_action,
                         threads = getOption("kmedhybrid.threads", 2), ...) {
  check_dots_empty(...)
  object <- check_fit(object, FALSE)
  type <- check_choice(type, c("cluster", "distance", "outlier", "membership", "name"), "type")
  if (type == "name") {
    return(cluster_factor(object, predict.kmed(object, newdata, "cluster", na_action, threads)))
  }
  is_matrix <- type %in% c("distance", "membership")
  if (is.null(newdata) && !is_matrix) {
    check_has_rows(object, "`predict()` without `newdata`")
    return(object[[type]])
  }
  parts <- map_parts(
    data_or_fitted(object, newdata, "newdata"), "predict_part", portable_fit(object), type,
    na_action, check_count(threads, "threads")
  )
  found <- if (length(parts) == 1) parts[[1]] else do.call(if (is_matrix) rbind else c, parts)
  if (type == "membership") colnames(found) <- cluster_labels(object)
  if (type == "distance" && !is.null(object$cluster_names)) colnames(found) <- object$cluster_names
  found
}

# @param x,before One part of a table, as `map_parts()` passes it.
predict_part <- function(x, before, fit, type, na_action, threads) {
  x <- read_matrix(fit$space, x, "newdata")
  warn_of_strange_batch(fit, x)
  switch(type,
    distance = distance_matrix(fit, x, na_action, threads),
    membership = membership_matrix(fit, x, na_action, threads),
    label_rows(fit, x, na_action, threads)[[type]]
  )
}

#' @rdname predict.kmed
#' @export
fitted.kmed <- function(object, method = c("centers", "classes"), ...) {
  check_dots_empty(...)
  check_has_rows(object, "`fitted()`")
  methods <- c("centers", "classes")
  if (is_string(method)) method <- c(methods, method)[pmatch(method, methods, nomatch = 3)]
  if (check_choice(method, methods, "method") == "classes") {
    return(object$cluster)
  }
  if (is_documents(object) && 8 * length(object$cluster) * ncol(object$centers) > max_dense_bytes) {
    abort(
      "A centre for each row of this sparse table would take over 2 GB.",
      "Use {.code method = \"classes\"}, and look the clusters up in {.code fit$centers}."
    )
  }
  centers <- object$centers[object$cluster, , drop = FALSE]
  rownames(centers) <- names(object$cluster)
  centers
}

# Warn if most of a batch lies far outside the fitted data in some columns
# @param x Double matrix: the batch, in the fit's columns.
warn_of_strange_batch <- function(fit, x, arg = "newdata") {
  # No cluster's own rows lie this many of a column's deviations beyond all the centres.
  most_deviations <- 6
  if (nrow(x) < 10 || fit$settings$metric == "cosine") {
    return(invisible())
  }
  x <- t(x[spread_indices(nrow(x), 50), , drop = FALSE])
  spread <- column_spreads(fit) * !are_longitudes_in(fit$space)
  reach <- if (length(spread) == nrow(x)) ifelse(spread > 0, most_deviations * spread, Inf) else Inf
  ends <- apply(fit$centers, 2, range)
  bounds <- bounds_of(fit$space)
  is_out <- x < pmax(ends[1, ] - reach, bounds[1, ]) | x > pmin(ends[2, ] + reach, bounds[2, ])
  is_level <- !are_numbers_in(fit$space$columns)
  is_out[is_level, ] <- is.nan(x[is_level, ])
  strange <- which(rowMeans(is_out, na.rm = TRUE) > 0.5)
  if (length(strange) > 0) {
    names <- list_some(unique(encoded_phrases(fit$space$columns)[strange]))
    was_scaled <- is.null(fit$settings$scale) && all(
      abs(log(reach / most_deviations)) < log(2), abs(ends) < most_deviations
    )
    warn(
      "Most of {.arg {arg}} lies far outside the fitted data in {names}.",
      if (all(is_level[strange])) {
        "Its levels are unknown there, and count as missing. Check their spelling."
      } else if (was_scaled) {
        "The fit seems to be to {.code scale(x)}. Scale these alike, or fit with `scale = TRUE`."
      } else {
        "Check that the units are the same."
      },
      class = "kmedhybrid_strange_batch"
    )
  }
}
