#' Print and summarise a fit
#'
#' Both say which columns were taken as categories, which cells were set aside, whether one column
#' decides everything, and whether the outliers hold a compact group that `k` left no room for.
#' `summary()` adds what sets each cluster apart; see [profile_clusters()]. Of over 15 clusters,
#' the 10 largest are shown; of a wide table, the 8 columns that tell them apart best. With
#' categories or columns of few values, true medians, means and shares stand in for the centres.
#'
#' @param x,object A fit of class `"kmed"`; for the summary's `print()`, the summary.
#' @param digits Whole number: the least number of significant digits. Close centres get more.
#' @param ... Ignored.
#' @return `print()` returns `x`. `summary()` returns a list with the words for each cluster as
#'   `traits`, and a data frame `clusters` of each one's `size`, number of `outliers`, `cutoff`, any
#'   `weighted_share`, and `median_distance` of its other rows (`NA` for a fit to shards).
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(sigma = 1, n_out = 50, adversary = "point_mass")
#' fit <- kmed_hybrid(sim$x, 4)
#' fit
#' summary(fit)
#' @export
print.kmed <- function(x, digits = 3, ...) {
  fit <- check_fit(x)
  writeLines(c(headline(fit), sizes_line(fit), fit_notes(fit)))
  if (is_documents(fit)) {
    writeLines(trait_lines(fit, top_term_phrases(fit, 6), "Top terms:"))
    writeLines(left_out_note(length(printed_clusters(fit)), length(fit$size), "`top_terms`"))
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
  is_text <- is_documents(object)
  traits <- if (is_text) top_term_phrases(object) else describe_clusters(contrast, object)
  summary <- list(
    description = c(headline(object), fit_notes(object)),
    clusters = with_cluster_names(cluster_counts(object), object), centers = object$centers,
    outlier_groups = object[["outlier_groups"]], traits = traits,
    trait_lines = if (length(traits) > 1) trait_lines(object, traits, "What sets them apart:"),
    printed = printed_clusters(object), shown = if (!is_text) shown_centers(object, contrast)
  )
  structure(summary, class = "summary.kmed")
}

#' @rdname print.kmed
#' @export
print.summary.kmed <- function(x, digits = 3, ...) {
  writeLines(c(x$description, ""))
  print(x$clusters[x$printed, ], digits = digits, row.names = FALSE)
  note <- left_out_note(length(x$printed), nrow(x$clusters), "as.data.frame()")
  writeLines(c(note, x$trait_lines))
  if (!is.null(x$shown)) print_centers(x$shown, digits)
  invisible(x)
}

left_out_note <- function(shown, total, source) {
  sprintf("%s %s has all.", shown_note(shown, "largest", total, "cluster"), source)
}

# @param traits Character vector, with one element a cluster.
trait_lines <- function(fit, traits, title) {
  names <- one_line(fit$cluster_names %||% format(seq_along(traits)))
  c("", title, paste0(names, ": ", traits)[printed_clusters(fit)])
}

sizes_line <- function(fit) {
  sizes <- format_count(fit$size)
  if (length(sizes) > max_listed_clusters) {
    paste("Sizes: from", paste(format_count(range(fit$size)), collapse = " to "))
  } else if (is.null(fit$cluster_names)) {
    paste("Sizes:", paste(sizes, collapse = "  "))
  } else {
    paste("Sizes:", toString(paste(one_line(fit$cluster_names), sizes)))
  }
}

# Text often has many clusters, and each takes only a short line.
printed_clusters <- function(fit) {
  most <- if (length(fit$size) > max_listed_clusters) max_printed_rows else max_listed_clusters
  largest_clusters(fit, if (is_documents(fit)) max_printed_topics else most)
}

largest_clusters <- function(fit, most) sort(utils::head(order(-fit$size), most))

max_printed_topics <- 50
max_listed_clusters <- 15
max_printed_rows <- 10
max_printed_columns <- 8

cluster_counts <- function(fit) {
  k <- length(fit$size)
  kept <- which(!as.logical(fit$outlier))
  cluster <- factor(fit$cluster[kept], seq_len(k))
  spread <- tapply(as.double(fit$distance[kept]), cluster, stats::median)
  table <- data.frame(
    cluster = seq_len(k), size = fit$size, outliers = fit$outlier_count,
    median_distance = as.double(spread), cutoff = fit$cutoff
  )
  table$weighted_share <- fit$weighted_share
  table$distinct <- fit$distinct
  table
}

method_name <- function(fit) {
  if (fit$settings$estimator == "mean") {
    "k-means (Lloyd)"
  } else if (fit$settings$metric == "manhattan") {
    "k-medians (L1)"
  } else {
    shapes <- list(shared = "shared shape", own = "own shapes", connected = "connected shapes")
    cosine <- if (fit$settings$metric == "cosine") "cosine"
    toString(c("k-medians-hybrid", shapes[[fit$settings$shape]], cosine))
  }
}

headline <- function(fit) {
  ending <- switch(fit$stopped_by,
    tol = "converged in", cycle = "ended in a cycle after", max_iter = "not converged after"
  )
  start <- switch(fit$settings$init,
    centers = "given centres", labels = "given labels", "function" = "a function", fit$settings$init
  )
  if (!is.null(fit$moved)) start <- "the earlier fit's centres"
  unit <- if (is.null(fit$settings$scale)) "column" else "scaled column"
  width <- count_of(count_columns(fit$space$columns), unit)
  if (is_documents(fit)) width <- count_of(ncol(fit$centers), "term")
  flaw <- paste0("missing values", if (fit$settings$metric == "cosine") " or only zeros")
  if (is_documents(fit)) flaw <- "none of the terms that were used"
  title <- plot_title(fit, if (fit$settings$weighted) "weighted row" else "row")
  omitted <- sum(is.na(fit$cluster), fit$omitted_count)
  c(
    no_groups_line(fit),
    paste0(method_name(fit), ": ", title, " in ", width),
    paste0("Start: ", start, "; ", ending, " ", count_of(fit$iter, "step")),
    moved_line(fit),
    if (omitted > 0) paste("Omitted:", count_of(omitted, "row"), "with", flaw)
  )
}
