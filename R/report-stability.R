#' Test whether the clusters would come out again
#'
#' Refits with the fit's own settings on resampled rows, and matches each cluster to the most
#' similar one of each refit. Similarity is the Jaccard index: the rows in both over the rows in
#' either. Each refit gets the different rows of a bootstrap sample, about 63% of them, from R's
#' random stream.
#'
#' A stable cluster need not be a distinct one: a single long cloud can be cut in the same place
#' every time. [choose_k()] tells the two apart. A fit from given centres, labels or a function is
#' refitted from its first centres, which makes it look steadier.
#'
#' @param fit A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()]: the rows that were fitted. By
#'   default those that the fit kept, which of a large table are only a sample; the printout then
#'   says so. Of more than 10,000 rows, a sample of that size is used.
#' @param times Whole number of refits.
#' @param progress Flag: show a progress bar?
#' @param x,object A result of `cluster_stability()`.
#' @param ... For `plot()`, arguments of [graphics::barplot()], such as `main`.
#' @return A data frame of class `"kmed_stability"`, with each `cluster`, its `size`, and its mean
#'   Jaccard index as `stability`. That is `NA` for a cluster with no row in the sample. Named
#'   clusters have their `name`. The printout, `as.data.frame()` and `knitr::kable()` add a
#'   `reading` in words.
#' @references Hennig, C. (2007). Cluster-wise assessment of cluster stability. *Computational
#'   Statistics & Data Analysis* 52, 258-271.
#' @examples
#' set.seed(1)
#' stability <- cluster_stability(kmed_hybrid(iris[1:4], 3), times = 10)
#' stability
#' plot(stability)
#' @export
cluster_stability <- function(fit, data = NULL, times = 20, progress = interactive()) {
  fit <- check_fit(check_is_fit(fit))
  times <- check_count(times, "times")
  if (check_flag(progress, "progress")) cli::cli_progress_bar("Refitting", total = times)
  frame <- environment()
  resample <- function(n, run) {
    if (progress) cli::cli_progress_update(set = run - 1, .envir = frame)
    sort(unique(sample.int(n, replace = TRUE)))
  }
  sample <- stability_sample(fit, data)
  stability <- mean_jaccard(fit, sample, times, resample)
  report_failures(attr(stability, "failures"), times)
  table <- data.frame(cluster = seq_along(fit$size), size = fit$size, stability = c(stability))
  table <- with_cluster_names(table, fit)
  sampled <- if (!sample$is_whole) c(nrow(sample$x), sample$total, sample_size(length(fit$size)))
  structure(table, sampled = sampled, class = c("kmed_stability", "data.frame"))
}

# @param failures Character vector: the error of each refit that had one.
report_failures <- function(failures, times) {
  if (length(failures) > 0) {
    signal <- if (length(failures) == times) abort else warn
    signal(
      "{length(failures)} of the {times} refits failed, on about 63% of the rows.", "{failures[1]}"
    )
  }
}

# The list of `report_sample()`, with any `weights`
stability_sample <- function(fit, data) {
  k <- length(fit$size)
  if (is.null(data) && !has_kept(fit, 50 * k)) {
    abort("This fit does not hold enough of its data.", "Pass the data as {.arg data}.")
  }
  if (is_rescaled(fit, data)) {
    abort("{.arg data} is in other units than the fit.", "Pass the very table that was fitted.")
  }
  sample <- report_sample(fit, data, sample_size(k))
  if (fit$settings$weighted) sample$weights <- known_weights(data, fit, sample$rows)
  sample
}

# Each cluster's mean Jaccard index with its best match, and the refits' errors as `failures`
# @param resample Function of the number of rows and of the run, which returns the rows to refit.
mean_jaccard <- function(fit, sample, times, resample) {
  clusters <- seq_along(fit$size)
  failures <- NULL
  indices <- vapply(seq_len(times), function(run) {
    rows <- resample(nrow(sample$x), run)
    weights <- sample$weights[rows]
    again <- tryCatch(
      refit_labels(fit, sample$x[rows, , drop = FALSE], weights),
      kmedhybrid_error = function(error) {
        failures <<- c(failures, conditionMessage(error))
        rep(NA, length(rows))
      }
    )
    both <- tapply(
      if (is.null(weights)) rep(1, length(rows)) else weights,
      list(factor(sample$result$cluster[rows], clusters), factor(again, clusters)), sum,
      default = 0
    )
    best <- apply(both / pmax(outer(rowSums(both), colSums(both), "+") - both, 1e-300), 1, max)
    ifelse(rowSums(both) > 0, best, NA)
  }, numeric(length(clusters)))
  means <- rowMeans(matrix(indices, length(clusters)), na.rm = TRUE)
  structure(replace(means, is.nan(means), NA), failures = failures)
}

# The labels of a new fit with the same settings, in the same space
refit_labels <- function(fit, x, weights) {
  settings <- fit$settings
  k <- length(fit$size)
  is_named <- settings$init %in% named_starts
  # A start from labels has its first real centres after one step.
  first <- min(1 + (settings$init == "labels"), dim(fit$path)[3])
  init <- if (is_named) settings$init else as_encoded(matrix(fit$path[, , first], k), fit$space)
  if (is.list(settings$iod)) init <- do.call(iod_start, settings$iod)
  request <- list(limits = settings$limits, space = fit$space)
  if (is.null(request$limits)) request$limits <- "none"
  total <- if (is.null(weights)) nrow(x) else sum(weights)
  size <- if (!is.null(settings$size_shares)) whole_bounds(settings$size_shares, total)
  suppressWarnings(classes = "kmedhybrid_warning", fit_kmed(
    as_encoded(x, fit$space), k, init, if (is_named) settings$nstart, weights, "partial", request,
    new_engine(settings$metric, settings$estimator),
    new_control(settings$trim, settings$max_iter, settings$tol, settings$shape, size = size)
  ))$cluster
}
