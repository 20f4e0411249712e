#' Use a fit with other clustering packages
#'
#' `kmed_cbi()` is the interface function for `fpc::clusterboot()`. The other packages need nothing
#' extra:
#'
#' * **cluster**: `silhouette(fit, dist)`, and `clusGap(x, kmed_hybrid, ...)`. Rows that the fit
#'   omitted are left out of the silhouette; `dist` may be of all rows or of the others.
#' * **clue**: a fit is a hard partition, with `cl_class_ids()`, `cl_prototypes()` and
#'   `cl_predict()`. clue has no missing class, so the partition leaves out omitted rows.
#' * **factoextra**: `fviz_nbclust(x, kmed_hybrid)` by any method, and `fviz_cluster(fit, x)`. The
#'   latter draws a small fit's own `data`. Both need numbers without missing values. For a table
#'   with factors use `plot(fit)` and `plot(choose_k(x))`, or name the numeric columns in
#'   `fviz_cluster(choose.vars = )`.
#' * **tidyclust**: see [kmed_tidyclust()].
#' * **broom** and **ggplot2**: see [tidy.kmed()] and [plot.kmed()].
#'
#' @param data Numeric matrix or data frame.
#' @param k Whole number of clusters.
#' @param ... Further arguments of [kmed_hybrid()].
#' @param outliers_apart Flag: report the outliers as a last, separate cluster? If so, pass
#'   `noisemethod = TRUE` to `clusterboot()`.
#' @return The list that fpc expects: the fit as `result`, and `nc`, `nccl`, `clusterlist`,
#'   `partition` and `clustermethod`.
#' @examples
#' set.seed(1)
#' fit <- kmed_hybrid(iris[1:4], 3)
#' clue::cl_prototypes(fit)
#' if (requireNamespace("cluster", quietly = TRUE)) {
#'   summary(cluster::silhouette(fit, dist(iris[1:4])))$avg.width
#' }
#' if (requireNamespace("fpc", quietly = TRUE)) {
#'   fpc::clusterboot(iris[1:4], B = 5, clustermethod = kmed_cbi, k = 3, count = FALSE)$bootmean
#' }
#' @export
kmed_cbi <- function(data, k, ..., outliers_apart = FALSE) {
  fit <- kmed_hybrid(data, k, ...)
  k <- length(fit$size)
  partition <- unname(fit$cluster)
  if (check_flag(outliers_apart, "outliers_apart")) partition[which(fit$outlier)] <- k + 1L
  count <- max(k, partition, na.rm = TRUE)
  list(
    result = fit, nc = count, nccl = k,
    clusterlist = lapply(seq_len(count), function(h) partition %in% h),
    partition = partition, clustermethod = "kmed_hybrid"
  )
}

#' @exportS3Method cluster::silhouette
silhouette.kmed <- function(x, dist = dmatrix, dmatrix = NULL, ...) {
  check_has_rows(x, "`silhouette()`")
  used <- !is.na(x$cluster)
  if (is_distance_matrix(dist)) dist <- stats::as.dist(dist)
  # cluster's own code can crash on anything else.
  size <- attr(dist, "Size")
  is_whole <- inherits(dist, "dist") && is_number(size) && is_numbers(dist, size * (size - 1) / 2)
  if (!is_whole || !size %in% c(length(used), sum(used))) {
    abort(
      "{.arg dist} must hold the distances between the fit's rows, not {describe(dist)}.",
      "Pass {.code dist(x)} of the {length(used)} rows that were fitted."
    )
  }
  if (size > sum(used)) dist <- stats::as.dist(as.matrix(dist)[used, used])
  cluster::silhouette(x$cluster[used], dist, ...)
}

# Data can be square too, but is not symmetric with a zero diagonal.
is_distance_matrix <- function(value) {
  is.matrix(value) && is.numeric(value) && isSymmetric(unname(value)) &&
    isTRUE(all(diag(value) == 0))
}

#' @rawNamespace S3method(clue::is.cl_partition, kmed)
is.cl_partition.kmed <- function(x) TRUE

#' @rawNamespace S3method(clue::is.cl_hard_partition, kmed)
is.cl_hard_partition.kmed <- function(x) TRUE

#' @rawNamespace S3method(clue::cl_class_ids, kmed)
cl_class_ids.kmed <- function(x) {
  check_has_rows(x, "`cl_class_ids()`")
  clue::as.cl_class_ids(x$cluster[!is.na(x$cluster)])
}

#' @rawNamespace S3method(clue::cl_prototypes, kmed)
cl_prototypes.kmed <- function(x) x$centers

#' @rawNamespace S3method(clue::cl_predict, kmed)
cl_predict.kmed <- function(object, newdata = NULL, type = c("class_ids", "memberships"), ...) {
  ids <- clue::as.cl_class_ids(predict.kmed(object, newdata))
  if (check_choice(type, c("class_ids", "memberships"), "type") == "class_ids") {
    ids
  } else {
    known <- !is.na(ids)
    membership <- clue::as.cl_membership(unclass(ids)[known])
    # clue would make a class of NA.
    rows <- align(seq_len(sum(known)), known, NULL)
    if (all(known)) membership else unclass(membership)[rows, , drop = FALSE]
  }
}
