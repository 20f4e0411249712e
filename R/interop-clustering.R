#' Use a fit with other clustering packages
#'
#' `kmed_cbi()` is the interface function for `fpc::clusterboot()`. Other packages need none:
#'
#' * **cluster**: `silhouette(fit, dist)`, and `clusGap(x, kmed_hybrid, ...)`. Rows that the fit
#'   omitted are left out of the silhouette; `dist` may be of all rows or of the others.
#' * **clue**: a fit is a hard partition, with `cl_class_ids()`, `cl_prototypes()` and
#'   `cl_predict()`. clue has no missing class, so the partition leaves out omitted rows.
#' * **factoextra**: `fviz_nbclust(x, kmed_hybrid)` by any method, and `fviz_cluster(fit, x)`. Both
#'   need a table without missing values. If it has factors or text, `fviz_cluster()` draws the
#'   encoded columns, but only in the R process that made the fit. `plot(fit, x)` and
#'   `plot(choose_k(x))` have none of these limits.
#' * **tidyclust**, **broom** and **ggplot2**: see [kmed_tidyclust()], [tidy.kmed()], [plot.kmed()].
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
  # Data can be square too, but is not symmetric with a zero diagonal.
  is_symmetric <- is.matrix(dist) && is.numeric(dist) && isSymmetric(unname(dist))
  if (is_symmetric && isTRUE(all(diag(dist) == 0))) dist <- stats::as.dist(dist)
  # cluster's own code can crash on anything else.
  size <- attr(dist, "Size")
  is_whole <- inherits(dist, "dist") && is_number(size) && is_numbers(dist, size * (size - 1) / 2)
  duty <- paste("hold the distances between the fit's", length(used), "rows, as `dist(x)` does")
  check_argument(dist, is_whole && size %in% c(length(used), sum(used)), duty)
  if (size > sum(used)) dist <- stats::as.dist(as.matrix(dist)[used, used])
  cluster::silhouette(x$cluster[used], dist, ...)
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
    return(ids)
  }
  # clue would make a class of NA.
  known <- !is.na(ids)
  membership <- clue::as.cl_membership(unclass(ids)[known])
  if (all(known)) membership else align(unclass(membership), list(used = known))
}
