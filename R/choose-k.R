#' Choose the number of clusters
#'
#' Fits each `k`, and recommends the largest for which every cluster is distinct from its neighbour
#' and large enough. Distinctness runs from 0 to 1 and must be above one half. It is the measure of
#' `vignette("robust-start")`, with the further demand that rows thin out significantly between the
#' two clusters. Scattered outliers and small groups of them count for
#' nothing. A large, compact group of outliers cannot be told from a cluster, and counts as one.
#' Clusters whose centres are under about three standard deviations apart count as one.
#'
#' Of more than 10,000 rows, a random sample of that size is used.
#'
#' @inheritParams kmed_hybrid
#' @param x Numeric matrix, data frame or vector; for the methods, a result of `choose_k()`.
#' @param k Vector of whole numbers to try. Those above the number of distinct rows are skipped.
#' @param ... For `choose_k()`, further arguments of [kmed_hybrid()]. For `plot()`, those of
#'   [graphics::plot.default()].
#' @param min_size Number from 0 to 1: the least size of a cluster, as a share of the average size.
#'   Lower it if you expect a rare cluster.
#' @param object A result of `choose_k()`.
#' @return A list of class `"kmed_choice"`. `best` is the recommended `k`, or the smallest tried if
#'   none is supported. `table` has, for each `k`, the least `distinctness`, the `smallest`
#'   cluster's size over the average, the share of `outliers`, the `median_distance` to a centre,
#'   and whether that `k` is `supported`.
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(k = 3, sigma = 1, n_out = 40)
#' choice <- choose_k(sim$x, 1:6)
#' choice
#' plot(choice)
#' @export
choose_k <- function(x, k = 1:10, ..., min_size = 0.2, weights = NULL, scale = FALSE,
                     na_action = c("fail", "omit", "partial")) {
  if (inherits(x, "kmed_shards")) {
    abort("{.fn choose_k} does not support shards.", "Pass a sample of the rows.")
  }
  if (length(k) == 0) k <- list(k)
  k <- sort(unique(vapply(k, check_count, integer(1), "k")))
  min_size <- check_number(min_size, "min_size", most = 1)
  na_action <- check_choice(na_action, na_actions, "na_action")
  threads <- new_engine()$threads
  rows <- prepare_rows(x, weights, scale, na_action, threads)
  chosen <- search_rows(rows, max(k))
  sample <- new_rows(scaled_rows(rows, chosen))
  check_distinct(sample, k[1])
  k <- k[k <= length(core_distinct_rows(sample$x, NULL, max(k)))]
  complete <- search_sample(rows, chosen, threads)
  table <- do.call(rbind, lapply(k, function(one) {
    fit <- suppressWarnings(
      kmed_hybrid(sample$x, one, ..., na_action = na_action),
      classes = "kmedhybrid_warning"
    )
    judge_fit(fit, complete, rows$unit)
  }))
  table$supported <- table$distinctness > 0.5 & table$smallest >= min_size
  structure(list(best = max(k[1], k[table$supported]), table = table), class = "kmed_choice")
}

#' @param fit A `"kmed"` object.
#' @param sample Double matrix.
#' @param unit Number.
#' @noRd
judge_fit <- function(fit, sample, unit) {
  groups <- core_judge_centers(sample, pmin(pmax(fit$centers, -1e150), 1e150))
  sizes <- pmin(groups[, 1], fit$size)
  data.frame(
    k = length(sizes), distinctness = min(groups[, 2]), smallest = min(sizes) / max(mean(sizes), 1),
    outliers = mean(fit$outlier), median_distance = stats::median(fit$distance) / unit
  )
}

#' @rdname choose_k
#' @export
print.kmed_choice <- function(x, ...) {
  writeLines(
    c(
      paste0(
        "Recommended: k = ", x$best, if (!any(x$table$supported)) " (no k tried is supported)"
      ),
      ""
    )
  )
  shown <- x$table
  shown[c("distinctness", "smallest", "outliers")] <- round(
    shown[c("distinctness", "smallest", "outliers")], 2
  )
  print(shown, digits = 3, row.names = FALSE)
  invisible(x)
}

#' @rdname choose_k
#' @export
plot.kmed_choice <- function(x, ...) {
  table <- x$table
  defaults <- list(
    x = table$k, y = table$distinctness, type = "b", pch = ifelse(table$supported, 16, 1),
    ylim = c(0, 1), xaxt = "n", xlab = choice_labels$x, ylab = choice_labels$y,
    main = paste("Recommended: k =", x$best), sub = choice_labels$caption, cex.sub = 0.8
  )
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  graphics::axis(1, table$k)
  graphics::abline(h = 0.5, lty = 3)
  graphics::abline(v = x$best, lty = 2, col = cluster_colours(1))
  invisible(x)
}

choice_labels <- list(
  x = "Number of clusters", y = "Distinctness of the weakest cluster",
  caption = "Filled: every cluster is distinct and large enough"
)
