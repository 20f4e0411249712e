#' Test whether the clusters would come out again
#'
#' Refits with the fit's own settings on the different rows of bootstrap samples, about 63% of all,
#' drawn from R's random stream. Each cluster is matched to the most similar one of each refit, by
#' the Jaccard index: the rows in both over the rows in either.
#'
#' A stable cluster need not be distinct: one long cloud can be cut in the same place every time.
#' `fit$distinct` tells the two apart. A fit from given centres, labels or a function is refitted
#' from its first centres, which makes it look steadier.
#'
#' @param fit A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()]: the fitted rows, which only a
#'   saved fit or one to shards needs. At most 10,000 of them are used.
#' @param times Whole number of refits.
#' @param progress Flag: show a progress bar?
#' @param x,object A result of `cluster_stability()`.
#' @param ... For `plot()`, arguments of [graphics::barplot()], such as `main`.
#' @return A data frame of class `"kmed_stability"`: each `cluster`, any `name`, its `size`, and its
#'   mean Jaccard index as `stability` (`NA` if it has no row in the sample). The printout,
#'   `as.data.frame()` and `knitr::kable()` add a `reading` in words. `plot()` shows the 15 lowest.
#' @references Hennig, C. (2007). Cluster-wise assessment of cluster stability. *Computational
#'   Statistics & Data Analysis* 52, 258-271.
#' @examples
#' set.seed(1)
#' stability <- cluster_stability(kmed_hybrid(iris[1:4], 3), times = 10)
#' stability
#' plot(stability)
#' @export
cluster_stability <- function(fit, data = NULL, times = 20, progress = interactive()) {
  fit <- check_fit(fit)
  times <- check_count(times, "times")
  if (check_flag(progress, "progress")) cli::cli_progress_bar("Refitting", total = times)
  frame <- environment()
  k <- length(fit$size)
  sample <- stability_sample(fit, data, k)
  weights <- known_weights(data, fit, sample$rows)
  draw <- function(run) {
    if (progress) cli::cli_progress_update(set = run - 1, .envir = frame)
    sort(unique(sample.int(nrow(sample$x), replace = TRUE)))
  }
  refit <- function(rows) refit_labels(fit, sample$x[rows, , drop = FALSE], weights[rows])
  stability <- mean_jaccard(sample$result$cluster, k, weights, times, draw, refit)
  errors <- attr(stability, "failures")
  if (length(errors) > 0) {
    signal <- if (length(errors) == times) abort else warn
    signal("{length(errors)} of the {times} refits failed, on about 63% of rows.", "{errors[1]}")
  }
  table <- data.frame(cluster = seq_len(k), size = fit$size, stability = c(stability))
  table <- with_cluster_names(table, fit)
  sampled <- if (!sample$is_whole) c(nrow(sample$x), sample$total, sample_size(k))
  structure(table, sampled = sampled, class = c("kmed_stability", "data.frame"))
}

stability_sample <- function(fit, data, k) {
  if (is.null(data) && !is.null(fit$preview) && nrow(fit$preview$x) < 50 * k) {
    abort("This fit does not hold enough of its data.", "Pass the data as {.arg data}.")
  }
  if (is_rescaled(fit, data)) {
    abort("{.arg data} is in other units than the fit.", "Pass the very table that was fitted.")
  }
  report_sample(fit, data, sample_size(k))
}

starting_centers <- function(fit) {
  # A start from labels has its first real centres after one step.
  first <- min(1 + (fit$settings$init == "labels"), dim(fit$path)[3])
  centers <- matrix(fit$path[, , first] %||% matched_centers(fit), length(fit$size))
  if (is_documents(fit)) colnames(centers) <- fit$space$columns$names
  centers
}

# The labels of a new fit with the same settings, in the same space
refit_labels <- function(fit, x, weights) {
  settings <- fit$settings
  k <- length(fit$size)
  is_named <- settings$init %in% named_starts
  columns <- fit$space$columns
  init <- if (is_named) settings$init else as_encoded(starting_centers(fit), columns)
  if (is.list(settings$iod)) init <- do.call(iod_start, settings$iod)
  total <- if (is.null(weights)) nrow(x) else sum(weights)
  request <- refit_request(
    fit, k, init, if (is_named) settings$nstart, weights = weights, na_action = "partial",
    size = if (!is.null(settings$size_shares)) whole_bounds(settings$size_shares, total)
  )
  # The limits stay as they are too.
  if (request$limits == "auto") request$limits <- "given"
  follow_path(as_encoded(x, columns), request, function(rows, request, search) {
    align(best_run(search$starts, rows, request)$rows$cluster, rows)
  })
}
