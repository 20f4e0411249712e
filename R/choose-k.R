#' Choose the number of clusters
#'
#' Fits each `k`, and recommends one in three steps. Outliers, and clusters below `min_size`, take
#' no part in them.
#'
#' 1. **Density gaps.** Take the largest `k` at which the density dips significantly between every
#'    cluster and its neighbour. If the columns are then uncorrelated within the clusters, that is
#'    the answer. So one round, flat, skewed or heavy-tailed cluster gives 1. With a learned
#'    `shape`, any `k` above 1 is the answer too.
#' 2. **Round clusters that overlap.** Otherwise, the Bayesian information criterion of a spherical
#'    Gaussian mixture decides, if it beats fewer, longer clusters and its own turn out spherical.
#' 3. **Anything else.** The best mean silhouette decides, from the first step's `k` upwards. One
#'    long cluster stays whole, unless it is bimodal along its main axis.
#'
#' If the answer is 1 and the rows must be divided anyway, `segments` is the `k` with the best mean
#' silhouette among those without a cluster below `min_size`.
#'
#' A large, compact group of outliers cannot be told from a cluster, and counts as one. One skewed
#' cluster whose columns are strongly correlated is sometimes taken for two. Of more than 10,000
#' rows, a sample of that size is used, spread evenly through the table.
#'
#' @inheritParams kmed_hybrid
#' @param x Data frame, matrix, vector or handle from [kmed_shards()]; for the methods, a
#'   result of `choose_k()`.
#' @param k Vector of whole numbers to try. Those above the number of distinct rows are skipped.
#' @param ... For `choose_k()`, further arguments of [kmed_hybrid()]. For `plot()`, those of
#'   [graphics::plot.default()].
#' @param min_size Number from 0 to 1: the least size of a cluster, as a share of the average size.
#'   Lower it if you expect a rare cluster.
#' @param limits As in [kmed_hybrid()]. `NULL` is its default.
#' @param object A result of `choose_k()`.
#' @return A list of class `"kmed_choice"`:
#' \describe{
#'   \item{`best`}{The recommended `k`, or the smallest tried if none is supported.}
#'   \item{`segments`}{The `k` above 1 to use if the data must be divided anyway: `best` if that is
#'     above 1, and `NA` if no such `k` was tried.}
#'   \item{`runner_up`}{The next best `k` if the choice is close, and otherwise `NA`.}
#'   \item{`by`}{The column of `table` that decided.}
#'   \item{`table`}{For each `k`: the `distinctness` of the least distinct cluster, from 0 to 1 and
#'     above one half for a significant density gap; the `smallest` cluster's size over the average;
#'     the share of `outliers`; the `median_distance` to a centre; whether `k` is `supported`, by
#'     density gaps or as the choice of a later step; the mean `silhouette`; `bic`, on the scale of
#'     a log likelihood and relative to the best; and the share of the variance `explained` by the
#'     clusters. Where `segments` stands in for distinct clusters, its line also has the mean of
#'     [cluster_stability()]. `withinss` is the sum of squares within the clusters, as a share of
#'     the total. It is over the same rows for every `k`, so use it for an elbow plot: a fit's own
#'     `tot.withinss` leaves out outliers, and those differ with `k`.}
#' }
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(k = 3, sigma = 1, n_out = 40)
#' choice <- choose_k(sim$x, 1:6)
#' choice
#' plot(choice)
#' @export
choose_k <- function(x, k = 1:10, ..., min_size = 0.2, weights = NULL, scale = FALSE,
                     na_action = c("fail", "omit", "partial"), limits = NULL,
                     metric = c("euclidean", "cosine")) {
  if (length(k) == 0) k <- list(k)
  k <- sort(unique(vapply(k, check_count, integer(1), "k")))
  min_size <- check_number(min_size, "min_size", most = 1)
  engine <- new_engine(check_choice(metric, metrics, "metric"))
  force(x)
  on.exit(close_rows(x))
  rows <- open_rows(x, weights, check_choice(na_action, na_actions, "na_action"), engine)
  check_metric_suits(engine$metric, "round", rows$coding)
  init <- c(list(...), init = "robust")$init
  if (is.null(limits)) limits <- default_limits(has_own_rules(init, rows), engine)
  request <- list(limits = limits, scale = scale, k = max(k), engine = engine)
  rows <- find_space(draw_sample(rows, max(k)), request)
  compare_k(rows, k, min_size, engine, ...)
}

# The choice among fits to the sample of some rows, in their space
# @param k Integer vector, ascending.
# @param ... Further arguments of `kmed_hybrid()`.
compare_k <- function(rows, k, min_size, engine, ...) {
  sample <- matrix(scaled_sample(rows, engine), length(rows$sample$rows))
  if (!is_projected(rows$space)) {
    sample <- as_encoded(`colnames<-`(sample, colnames(rows$input)), rows$space)
  }
  fits <- fit_each(sample, k, function(one) {
    kmed_hybrid(sample, one, ..., na_action = "partial", limits = "none", metric = engine$metric)
  })
  complete <- complete_sample(rows, max(k), engine)
  table <- do.call(rbind, lapply(fits, judge_fit, complete, rows, engine))
  table$supported <- table$distinctness > 0.5 & table$smallest >= min_size
  common <- common_rows(fits, complete, min_size)
  choice <- recommend(table, common, min_size, has_shapes(fits[[1]]$space))
  best <- fits[[match(choice$best, table$k)]]
  for (condition in attr(best, "warnings")) warning(condition)
  if (!is_scaled(rows$space)) choice$notes <- spread_line(best)
  choice$notes <- c(choice$notes, labelled_lines(list(settings = rows["labelled"])))
  choice <- add_segments(choice, fits, sample, min_size)
  choice$table$withinss <- vapply(common$labels, within_share, 1, common$x)
  choice
}

# Fits for those `k` that a sample can hold, each with its `warnings` held back
# @param k Integer vector, ascending.
# @param fit Function of one of them.
fit_each <- function(sample, k, fit) {
  check_distinct(new_rows(sample), k[1])
  k <- k[k <= length(core_distinct_rows(sample, NULL, max(k)))]
  lapply(k, function(one) {
    kept <- list()
    found <- withCallingHandlers(fit(one), kmedhybrid_warning = function(condition) {
      # The table's own columns have been checked already.
      if (!inherits(condition, "kmedhybrid_id_column")) kept <<- c(kept, list(condition))
      invokeRestart("muffleWarning")
    })
    structure(found, warnings = kept)
  })
}

# @param sample Double matrix: its rows, completed.
judge_fit <- function(fit, sample, rows, engine) {
  k <- length(fit$size)
  labels <- replace(fit$cluster, fit$outlier, 0L)
  round <- whitened_rows(fit$space, sample)
  clarity <- if (k == 1) Inf else core_gap_clarity(round, rows$indicator_weights, labels, k, engine)
  data.frame(
    k = k, distinctness = stats::plogis(3 * min(clarity)), smallest = min(relative_sizes(fit)),
    outliers = mean(fit$outlier),
    median_distance = stats::median(fit$distance) / if (has_shapes(fit$space)) 1 else rows$rescale
  )
}

# Each cluster's unflagged rows, as a share of the average
relative_sizes <- function(fit) {
  kept <- fit$size - fit$outlier_count
  kept / max(mean(kept), 1)
}

# The rows on which the fits are compared: up to 2,000 of those that most fits keep
# @param fits List of `"kmed"` objects.
# @return A list: the rows as `x`, centred and of a size near 1, and each fit's `labels` for them.
common_rows <- function(fits, sample, min_size) {
  dropped <- Reduce(`+`, lapply(fits, function(fit) {
    fit$outlier | relative_sizes(fit)[fit$cluster] < min_size
  }))
  kept <- which(dropped < length(fits) / 2 | dropped == min(dropped))
  kept <- kept[spread_indices(length(kept), 2000)]
  x <- within_clusters(sample[kept, , drop = FALSE], rep(1L, length(kept)))
  list(
    x = x / max(abs(x), .Machine$double.xmin),
    labels = lapply(fits, function(fit) as.integer(factor(fit$cluster[kept])))
  )
}

# The three steps of the help page
# @param table Data frame from `judge_fit()`, with `supported`.
# @param shaped Flag: do the fits have learned shapes?
recommend <- function(table, common, min_size, shaped) {
  table$silhouette <- mean_silhouettes(common$x, common$labels)
  bic <- vapply(common$labels, round_mixture_bic, numeric(1), x = common$x)
  table$bic <- bic - max(bic)
  by_gaps <- max(1, which(table$supported))
  open <- union(by_gaps, which(seq_along(bic) > by_gaps & table$smallest >= min_size))
  is_decided <- shaped && table$k[by_gaps] > 1
  by <- if (is_decided) "distinctness" else deciding_column(table, common, bic, open)
  best <- if (by == "distinctness") by_gaps else open[which.max(table[[by]][open])]
  if (by != "distinctness") table$supported[best] <- TRUE
  close <- close_second(table, by, best, open)
  structure(
    list(best = table$k[best], table = table, runner_up = table$k[close], by = by),
    class = "kmed_choice"
  )
}

# @param bic Double vector, with one element a row of `table`.
# @param open Integer vector: the rows that may be chosen, that of the density gaps first.
deciding_column <- function(table, common, bic, open) {
  residuals <- function(i) within_clusters(common$x, common$labels[[i]])
  if (!has_related_columns(residuals(open[1]))) {
    return("distinctness")
  }
  by_bic <- open[which.max(bic[open])]
  beats_covariance <- bic[by_bic] > shared_covariance_bic(common$labels[[open[1]]], common$x)
  if (by_bic > open[1] && beats_covariance && is_round(residuals(by_bic))) {
    return("bic")
  }
  several <- table$k[open[1]] > 1 || has_two_modes(common$x, table$distinctness[table$k == 2])
  if (several) "silhouette" else "distinctness"
}

# The row of the runner-up, or `NA` if none is close
# @param by String: the column that decided.
# @param best Whole number: the chosen row.
# @param open Integer vector: the rows that could have been chosen.
close_second <- function(table, by, best, open) {
  score <- table[[by]]
  others <- setdiff(open, best)
  # Density gaps are close within 0.7 standard errors, and the criterion within odds of 20 to 1.
  least <- switch(by,
    distinctness = 0.1,
    bic = score[best] - log(20),
    silhouette = 0.9 * score[best]
  )
  others <- others[score[others] > least]
  if (length(others) > 0) {
    return(others[which.max(score[others])])
  }
  fewer <- which(table$supported & seq_along(score) < best)
  if (by == "distinctness" && score[best] < 0.9 && length(fewer) > 0) max(fewer) else NA_integer_
}
