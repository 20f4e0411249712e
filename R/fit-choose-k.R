#' Choose the number of clusters
#'
#' Divides a sample of the rows into many groups, and merges them one by one, those without a gap
#' first. The answer is the largest `k` at which a gap sets every group apart from its neighbour.
#' [kmed_auto()] uses the same search and rule. It can reach another `k`, since it first transforms
#' the columns, and also tries connected clusters. See `vignette("choosing-k")`.
#'
#' * A **gap** is a dip in the density between two groups, or a distance between them that pieces of
#'   one cluster don't reach. It needs 2.3 standard errors of evidence, and more among many groups.
#' * **Round clusters that overlap** have no gaps. A larger `k` is taken if the Bayesian information
#'   criterion prefers that many round Gaussians, also to fewer and longer ones.
#' * If the answer is 1 and the rows must be divided anyway, **`segments`** is the `k` from 2 to 5
#'   with the best mean silhouette.
#'
#' One round, long, flat, skewed or heavy-tailed cluster gives 1. A compact group of outliers that
#' is large enough to count cannot be told from a cluster. The search uses about 2,500 rows, or up
#' to 10,000 of a wide table or if it finds many clusters, and finds at most 300.
#'
#' @inheritParams kmed_hybrid
#' @param x Data frame, matrix, vector or handle from [kmed_shards()]; for the methods, a
#'   result of `choose_k()`.
#' @param k Vector of whole numbers to choose among, or `NULL` for any. Those above the number of
#'   distinct rows are skipped, and so are those that cannot meet a `size`.
#' @param ... For `choose_k()`, further arguments of [kmed_hybrid()]. They apply to the refits that
#'   test the stability of `segments`. For `plot()`, those of [graphics::plot.default()].
#' @param min_size Number from 0 to 1: the least size of a cluster, as a share of the average size.
#'   With `NULL`, a cluster needs either a fifth of the average size or 0.5% of the rows.
#' @param limits As in [kmed_hybrid()]. `NULL` is its default.
#' @param object A result of `choose_k()`.
#' @return A list of class `"kmed_choice"`:
#' \describe{
#'   \item{`best`}{The recommended `k`, or the smallest tried if none is supported.}
#'   \item{`segments`}{The `k` above 1 to use if the data must be divided anyway: `best` if that is
#'     supported and above 1, and `NA` if no such `k` was tried.}
#'   \item{`runner_up`}{The next best `k` if the choice is close, and otherwise `NA`.}
#'   \item{`by`}{The column of `table` that decided: `"distinctness"` or `"bic"`.}
#'   \item{`table`}{A line for each `k` that was given, or else for the first ten and those around
#'     `best`. It has the `evidence` of the weakest gap and the evidence that is `needed`, in
#'     standard errors; the same as `distinctness` from 0 to 1, which suffices above one half;
#'     whether `k` is `supported`; the `smallest` group's size over the average; the share of
#'     `outliers`; the `median_distance` to a centre; the mean `silhouette`; `bic`, on the scale of
#'     a log likelihood and relative to the best; and the share of the variance `explained`. Where
#'     `segments` stands in for groups, its line also has the mean of [cluster_stability()].
#'     `withinss` is the sum of squares within the groups, as a share of the total. It is over the
#'     same rows for every `k`, so use it for an elbow plot.}
#' }
#' `plot()` shows the evidence for each `k`, and how the groups split as `k` grows.
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(k = 3, sigma = 1, n_out = 40)
#' choice <- choose_k(sim$x)
#' choice
#' plot(choice)
#' @export
choose_k <- function(x, k = NULL, ..., min_size = NULL, weights = NULL, scale = FALSE,
                     na_action = c("fail", "omit", "partial"), limits = NULL,
                     metric = c("euclidean", "cosine")) {
  options <- rename_argument(list(...), "iter.max", "max_iter")
  options[c("progress", "algorithm", "trace")] <- NULL
  min_size <- if (is.null(min_size)) NA else check_number(min_size, "min_size", most = 1)
  request <- do.call(new_request, quote = TRUE, c(options, list(
    k = check_k_range(k), weights = weights, scale = scale, na_action = na_action, limits = limits,
    metric = metric, min_size = min_size
  )))
  choose_on_path(x, request)
}

# The path of a fit, as far as the choice of k
choose_on_path <- function(x, request) {
  follow_path(x, replace(request, "stops_at_search", TRUE), function(rows, request, search) {
    choice <- search$choice
    columns <- rows$space$columns
    variances <- if (is.null(divisors_of(rows$space)) && !request$is_auto) {
      measure_grouping(search$labels, max(search$labels), search$points, request$engine)$variances
    }
    warn_of_dominance(variances, columns)
    note <- if (request$shape == "round") spread_note(variances, columns)
    choice$notes <- c(note, labelled_note(columns))
    line <- match(choice$segments, choice$table$k)
    if (!is.na(line) && choice$table$distinctness[line] <= 0.5) {
      choice$table$stability[line] <- segment_stability(search$points, choice$segments, request)
    }
    choice
  })
}
