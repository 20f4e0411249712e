#' The tidyclust engine
#'
#' With both packages loaded, `tidyclust::k_means()` has the engine `"kmedhybrid"`. Engine arguments
#' go to [kmed_hybrid()]. tidyclust calls this function; you need not.
#'
#' tidyclust numbers clusters by their first appearance in the data, so its `Cluster_1` need not be
#' the fit's cluster 1. A formula drops incomplete rows before any engine sees them, so use
#' `fit_xy()` with `na_action`. Factors reach the engine as they are.
#'
#' `sse_within()` and its relatives give the fit's own sums of squares, in scaled units if it is
#' scaled. Given `new_data`, tidyclust computes them itself from the raw columns, which is wrong for
#' a fit with `scale`, `shape` or factors. To tune by them, leave those out and use
#' `recipes::step_normalize()` and `recipes::step_dummy()`.
#'
#' @param x Data frame or numeric matrix.
#' @inheritParams kmed_cbi
#' @return A list of the `"kmed"` object as `fit`, and as `order` its clusters in tidyclust's order.
#' @examples
#' if (requireNamespace("tidyclust", quietly = TRUE)) {
#'   set.seed(1)
#'   model <- tidyclust::k_means(num_clusters = 3, engine = "kmedhybrid")
#'   fitted <- tidyclust::fit(model, ~., data = iris[1:4])
#'   tidyclust::extract_centroids(fitted)
#' }
#' @export
kmed_tidyclust <- function(x, k, ...) {
  fit <- kmed_hybrid(x, k, ...)
  order <- union(stats::na.omit(fit$cluster), seq_along(fit$size))
  structure(list(fit = fit, order = order, total = total_squares(fit, x)), class = "kmed_tidyclust")
}

# The sum of squares about the mean, in the units of the fit's distances
total_squares <- function(fit, x) {
  x <- read_matrix(fit$space, x, "x")[!is.na(fit$cluster), , drop = FALSE]
  x <- coordinates(fit$space, replace(scale(x, scale = FALSE), is.na(x), 0))
  sum(whitened(x, fit$model$shapes)^2)
}

#' @export
print.kmed_tidyclust <- function(x, ...) {
  print(x$fit)
  writeLines(paste("tidyclust numbers these clusters in the order", toString(x$order, width = 60)))
  invisible(x)
}

#' @export
predict.kmed_tidyclust <- function(object, new_data, ...) {
  tidyclust_factor(object, predict.kmed(object$fit, new_data), ...)
}

#' @export
tidy.kmed_tidyclust <- function(x, ...) {
  clusters <- tidy.kmed(x$fit)[x$order, ]
  clusters$cluster <- factor(seq_along(x$order))
  clusters
}

#' @export
glance.kmed_tidyclust <- function(x, ...) glance.kmed(x$fit)

#' @exportS3Method tidyclust::extract_cluster_assignment
extract_cluster_assignment.kmed_tidyclust <- function(object, ...) {
  as_tidy(data.frame(.cluster = tidyclust_factor(object, object$fit$cluster, ...)))
}

#' @exportS3Method tidyclust::extract_fit_summary
extract_fit_summary.kmed_tidyclust <- function(object, ...) {
  fit <- check_fit(object$fit)
  assigned <- tidyclust_factor(object, fit$cluster, ...)
  list(
    cluster_names = tidyclust_factor(object, object$order, ...),
    centroids = as_tidy(centers_frame(fit)[object$order, , drop = FALSE]),
    n_members = fit$size[object$order],
    sse_within_total_total = unname(vapply(split(fit$distance^2, assigned), sum, numeric(1))),
    # Models that were saved before format 4 have their data, and no total.
    sse_total = object$total %||% total_squares(fit, attr(object, "training_data")),
    orig_labels = as.integer(assigned),
    cluster_assignments = assigned
  )
}

tidyclust_factor <- function(object, cluster, prefix = "Cluster_", labels = NULL, ...) {
  k <- length(object$order)
  labels <- if (is.null(labels)) paste0(prefix, seq_len(k)) else utils::head(labels, k)
  check_argument(labels, length(unique(labels)) == k, paste("hold", k, "different names"))
  factor(unname(cluster), object$order, labels)
}

# Runs when both packages are loaded, in either order. Registering twice would be an error.
register_tidyclust_engine <- function(...) {
  if ("kmedhybrid" %in% modelenv::get_from_env("k_means")$engine) {
    return(invisible())
  }
  register <- function(setter, ...) setter(model = "k_means", eng = "kmedhybrid", ...)
  register(modelenv::set_model_engine, mode = "partition")
  register(modelenv::set_dependency, mode = "partition", pkg = "kmedhybrid")
  register(modelenv::set_model_arg,
    exposed = "num_clusters", original = "k", func = list(pkg = "dials", fun = "num_clusters"),
    has_submodel = FALSE
  )
  register(modelenv::set_fit, mode = "partition", value = list(
    interface = "data.frame", protect = c("x", "k"),
    func = c(pkg = "kmedhybrid", fun = "kmed_tidyclust"), defaults = list()
  ))
  register(modelenv::set_encoding, mode = "partition", options = list(
    predictor_indicators = "none", compute_intercept = FALSE, remove_intercept = FALSE,
    allow_sparse_x = FALSE
  ))
  register(modelenv::set_pred, mode = "partition", type = "cluster", value = list(
    pre = NULL, post = NULL, func = c(fun = "predict"),
    args = list(object = quote(object$fit), new_data = quote(new_data))
  ))
}
