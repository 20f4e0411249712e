#' Label new rows
#'
#' `predict()` applies a fit's centres, scaling and outlier cutoffs to new rows. `fitted()` gives
#' each training row's centre or label.
#'
#' `predict()` warns if most of a batch of 10 rows or more lies far outside the fitted data in some
#' column. That happens if the units differ, or if the fit was to `scale(x)`.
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
  object <- check_model(object)
  type <- check_choice(type, c("cluster", "distance", "outlier", "membership", "name"), "type")
  if (type == "name") {
    return(cluster_factor(object, predict.kmed(object, newdata, "cluster", na_action, threads)))
  }
  is_matrix <- type %in% c("distance", "membership")
  if (is.null(newdata) && !is_matrix) {
    check_has_rows(object, "`predict()` without `newdata`")
    return(object[[type]])
  }
  if (type == "membership") object <- check_calibrated(calibrated(object))
  parts <- map_parts(
    data_or_kept(object, newdata, "newdata"), "predict_part", portable_fit(object), type, na_action,
    check_count(threads, "threads")
  )
  found <- if (length(parts) == 1) parts[[1]] else do.call(if (is_matrix) rbind else c, parts)
  if (type == "membership") colnames(found) <- cluster_labels(object)
  if (type == "distance" && !is.null(object$cluster_names)) colnames(found) <- object$cluster_names
  found
}

check_calibrated <- function(fit) {
  if (is.null(fit$temperature)) {
    abort(
      "This fit was saved without the rows that calibrate memberships.", "Fit the data again."
    )
  }
  fit
}

# @param x,before One part of a table, as `map_parts()` passes it.
predict_part <- function(x, before, fit, type, na_action, threads) {
  x <- as_matching_matrix(x, fit$space$columns, "newdata")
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
  if (is_string(method) && !is.na(pmatch(method, methods))) {
    method <- methods[pmatch(method, methods)]
  }
  if (check_choice(method, methods, "method") == "classes") {
    return(object$cluster)
  }
  if (has_terms(object) && 8 * length(object$cluster) * ncol(object$centers) > max_dense_bytes) {
    abort(
      "A centre for each row of this sparse table would take over 2 GB.",
      "Use {.code method = \"classes\"}, and look the clusters up in {.code fit$centers}."
    )
  }
  centers <- object$centers[object$cluster, , drop = FALSE]
  rownames(centers) <- names(object$cluster)
  centers
}

# A list of `cluster`, `distance` and `outlier`, in line with the rows of `data`
label_rows <- function(fit, data, na_action = fit$settings$na_action,
                       threads = getOption("kmedhybrid.threads", 2), arg = "newdata") {
  engine <- fit_engine(fit, threads)
  rows <- read_rows(fit$space, data, na_action, engine$threads, arg)
  align_results(label_in_space(fit, rows, engine)$whole, rows)
}

# The core's results for rows in a fit's space: by their `clean` cells, and for the `whole` rows
label_in_space <- function(fit, rows, engine) {
  cutoff <- as.double(fit$cutoff * rows$distance_unit)
  clean <- core_label(rows, space_centers(fit), cutoff, engine)
  list(clean = clean, whole = with_outlying_cells(clean, rows, space_centers(fit), cutoff, engine))
}

# Measure the rows that had cells set aside again, with those cells, and flag them by that
# @param result List of each row's `cluster`, `distance` and `outlier`, from the core.
# @param cutoff Double vector in the core's units; empty without trimming.
with_outlying_cells <- function(result, rows, centers, cutoff, engine) {
  if (is.null(rows$masked)) {
    return(result)
  }
  touched <- rows$masked$touched
  # In blocks, so that no step makes another copy of the table.
  size <- max(2^20 %/% ncol(rows$original), 256)
  for (before in seq(0, length(touched) - 1, size)) {
    some <- touched[before + seq_len(min(size, length(touched) - before))]
    again <- core_measure_own(
      unmasked(rows, some, engine$threads), result$cluster[some], centers, cutoff, engine
    )
    result$distance[some] <- again$distance
    result$outlier[some] <- again$outlier
  }
  result
}

distance_matrix <- function(fit, data, na_action, threads) {
  engine <- fit_engine(fit, threads)
  rows <- read_rows(without_step(fit$space, "limits"), data, na_action, engine$threads, "newdata")
  distances <- core_distances(rows, space_centers(fit), engine)
  if (rows$distance_unit != 1) distances <- distances / rows$distance_unit
  align_matrix(distances, rows)
}

# @param values Matrix with a row for each of the used rows.
align_matrix <- function(values, rows) {
  if (!is.null(rows$used)) {
    values <- values[align(seq_len(nrow(values)), rows$used, NULL), , drop = FALSE]
  }
  if (!is.null(rownames(rows$input))) rownames(values) <- rownames(rows$input)
  values
}

# What labeling needs of a fit, which is all that travels to a worker
portable_fit <- function(fit) {
  list(
    centers = fit$centers, space_centers = fit$space_centers, cutoff = fit$cutoff,
    space = fit$space, cluster_names = fit$cluster_names, temperature = fit$temperature,
    column_variances = fit$column_variances, settings = fit$settings[c("metric", "na_action")]
  )
}
