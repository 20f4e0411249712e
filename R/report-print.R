#' Print and summarise a fit
#'
#' Both say which columns were taken as categories, which cells were set aside, and whether one
#' column decides everything. They report any compact group among the outliers, which may be a
#' cluster that `k` left no room for. `summary()` also says what sets each cluster apart; see
#' [profile_clusters()]. At most 10 clusters are shown, and the 8 columns that tell them apart best.
#'
#' In a table with categories or columns of few values, the centres are not what a reader expects.
#' So true medians, means and shares are printed in their place, and marked as such.
#'
#' @param x,object A fit of class `"kmed"`; for the summary's `print()`, the summary.
#' @param digits Whole number: the least number of significant digits. Close centres get more.
#' @param ... Ignored.
#' @return `print()` returns `x`. `summary()` returns a list. Its `clusters` is a data frame with
#'   each cluster's `size`, number of `outliers`, `median_distance` of its other rows (`NA` for a
#'   fit to shards) and outlier `cutoff`; and its `weighted_share` if there are weights. Its
#'   `traits` has the words for each cluster.
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(sigma = 1, n_out = 50, adversary = "point_mass")
#' fit <- kmed_hybrid(sim$x, 4)
#' fit
#' summary(fit)
#' @export
print.kmed <- function(x, digits = 3, ...) {
  fit <- check_fit(x)
  is_named <- !is.null(fit$cluster_names)
  sizes <- paste0(if (is_named) paste0(one_line(fit$cluster_names), " "), format_count(fit$size))
  sizes <- paste(utils::head(sizes, max_printed_rows), collapse = if (is_named) ", " else "  ")
  more <- if (length(fit$size) > max_printed_rows) " ..."
  writeLines(c(headline(fit), paste0("Sizes: ", sizes, more), fit_notes(fit)))
  if (has_terms(fit)) {
    print_traits(top_term_phrases(fit, 6), fit$cluster_names, "Top terms:")
  } else {
    print_centers(shown_centers(fit, contrast_clusters(fit, NULL)), digits)
  }
  invisible(x)
}

#' @rdname print.kmed
#' @export
summary.kmed <- function(object, ...) {
  object <- check_fit(object)
  contrast <- contrast_clusters(object, NULL)
  summary <- list(
    description = c(headline(object), fit_notes(object)),
    clusters = with_cluster_names(cluster_counts(object), object),
    centers = object$centers,
    outlier_groups = object$outlier_groups,
    traits = if (has_terms(object)) {
      top_term_phrases(object, max_top_terms)
    } else {
      describe_clusters(contrast, object$cluster_names)
    },
    shown = if (!has_terms(object)) shown_centers(object, contrast)
  )
  structure(summary, class = "summary.kmed")
}

#' @rdname print.kmed
#' @export
print.summary.kmed <- function(x, digits = 3, ...) {
  writeLines(c(x$description, ""))
  # A line of terms is short, and text often has many clusters.
  most <- if (is.null(x$shown)) max_printed_topics else max_printed_rows
  print(utils::head(x$clusters, most), digits = digits, row.names = FALSE)
  if (length(x$traits) > 1) print_traits(x$traits, x$clusters$name, "What sets them apart:", most)
  if (!is.null(x$shown)) print_centers(x$shown, digits)
  invisible(x)
}

# @param traits Character vector, with one element a cluster.
print_traits <- function(traits, names, title, most = max_printed_topics) {
  names <- if (is.null(names)) format(seq_along(traits)) else one_line(names)
  writeLines(c("", title, utils::head(paste0(names, ": ", traits), most)))
}

max_printed_topics <- 50
max_printed_rows <- 10
max_printed_columns <- 8

cluster_counts <- function(fit) {
  k <- length(fit$size)
  spread <- rep(NA_real_, k)
  if (!is.null(fit$cluster)) {
    kept <- which(!fit$outlier)
    by_cluster <- split(unname(fit$distance[kept]), factor(fit$cluster[kept], seq_len(k)))
    spread <- unname(vapply(by_cluster, stats::median, numeric(1)))
  }
  table <- data.frame(
    cluster = seq_len(k), size = fit$size, outliers = fit$outlier_count,
    median_distance = spread, cutoff = fit$cutoff
  )
  table$weighted_share <- fit$weighted_share
  table
}

method_name <- function(fit) {
  if (fit$settings$estimator == "mean") {
    "k-means (Lloyd)"
  } else if (fit$settings$metric == "manhattan") {
    "k-medians (L1)"
  } else {
    shape <- c(round = "", shared = ", shared shape", own = ", own shapes")
    cosine <- if (has_unit_rows(fit$space)) ", cosine"
    paste0("k-medians-hybrid", shape[[fit$settings$shape]], cosine)
  }
}

headline <- function(fit) {
  ending <- switch(fit$stopped_by,
    tol = "converged in",
    cycle = "ended in a cycle after",
    max_iter = "not converged after"
  )
  start <- switch(fit$settings$init,
    centers = "given centres",
    labels = "given labels",
    "function" = "a function",
    fit$settings$init
  )
  if (!is.null(fit$moved)) start <- "the earlier fit's centres"
  width <- if (has_terms(fit)) ncol(fit$centers) else count_columns(fit$space$columns)
  unit <- if (has_terms(fit)) "term" else paste0(if (is_scaled(fit$space)) "scaled ", "column")
  flaw <- paste0("missing values", if (has_unit_rows(fit$space)) " or only zeros")
  if (has_terms(fit)) flaw <- "none of the terms that were used"
  omitted <- sum(is.na(fit$cluster), fit$omitted_count)
  c(
    paste0(
      method_name(fit), ": ", count_of(length(fit$size), "cluster"), " of ",
      count_of(sum(fit$size), if (fit$settings$weighted) "weighted row" else "row"), " in ",
      count_of(width, unit)
    ),
    paste0("Start: ", start, "; ", ending, " ", count_of(fit$iter, "step")),
    moved_line(fit),
    if (omitted > 0) paste("Omitted:", count_of(omitted, "row"), "with", flaw)
  )
}
