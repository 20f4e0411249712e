#' The tidyclust engine
#'
#' With both packages loaded, `tidyclust::k_means()` has the engine `"kmedhybrid"`. Engine arguments
#' go to [kmed_hybrid()]. tidyclust calls this function; you need not.
#'
#' tidyclust numbers clusters by their first appearance in the data, so its `Cluster_1` need not be
#' the fit's cluster 1. A formula drops incomplete rows before any engine sees them, so use
#' `fit_xy()` with `na_action`. tidyclust's sums of squares need complete rows.
#'
#' @param x Numeric matrix.
#' @param k Whole number of clusters.
#' @param ... Further arguments of [kmed_hybrid()].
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
  # tidyclust's metrics look for the data under this name.
  structure(list(fit = fit, order = order), class = "kmed_tidyclust", training_data = x)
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
  fit <- object$fit
  x <- as_numeric_matrix(attr(object, "training_data"))
  assigned <- tidyclust_factor(object, fit$cluster, ...)
  squares <- rowSums((x - fitted.kmed(fit))^2, na.rm = TRUE)
  list(
    cluster_names = tidyclust_factor(object, object$order, ...),
    centroids = as_tidy(centers_frame(fit)[object$order, , drop = FALSE]),
    n_members = fit$size[object$order],
    sse_within_total_total = unname(vapply(split(squares, assigned), sum, numeric(1))),
    sse_total = sum(scale(x[!is.na(fit$cluster), ], scale = FALSE)^2, na.rm = TRUE),
    orig_labels = as.integer(assigned),
    cluster_assignments = assigned
  )
}

tidyclust_factor <- function(object, cluster, prefix = "Cluster_", labels = NULL, ...) {
  if (is.null(labels)) labels <- paste0(prefix, seq_along(object$order))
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
    interface = "matrix", protect = c("x", "k"),
    func = c(pkg = "kmedhybrid", fun = "kmed_tidyclust"),
    defaults = list()
  ))
  register(modelenv::set_encoding, mode = "partition", options = list(
    predictor_indicators = "traditional", compute_intercept = TRUE, remove_intercept = TRUE,
    allow_sparse_x = FALSE
  ))
  register(modelenv::set_pred, mode = "partition", type = "cluster", value = list(
    pre = NULL, post = NULL, func = c(fun = "predict"),
    args = list(object = quote(object$fit), new_data = quote(new_data))
  ))
}
