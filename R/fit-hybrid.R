#' Cluster data that may hold outliers
#'
#' A robust replacement for [stats::kmeans()]: the k-medians-hybrid algorithm of Jana, Yang and
#' Kulkarni. It assigns each row to the nearest centre in Euclidean distance, moves each centre to
#' the coordinatewise median of its rows, and repeats. By default it also finds a start that
#' outliers cannot capture, leaves outlying rows out of the medians, and treats outlying cells as
#' missing; see `vignette("robust-start")` and `vignette("bad-cells")`. With any other `init` and no
#' further arguments, it is exactly the paper's Algorithm 1 on a table of numbers.
#'
#' @param x Data frame, matrix, `Matrix` or vector, with one observation a row; or a handle from
#'   [kmed_shards()]. Factors and text are categories. SPSS's missing values are missing, and units
#'   are remembered for new data. A double matrix is copied only if it has outlying cells. A sparse
#'   one is made dense if the fit then takes at most 2 GB; [kmed_auto()] keeps it sparse.
#' @param k Whole number of clusters, at most the number of distinct rows; or, as in
#'   [stats::kmeans()], centres to use as `init`. It may be left out when `init` fixes it.
#' @param init The start. Given centres or labels keep their numbering, and other starts number the
#'   clusters by decreasing size.
#'   * `"robust"`: this package's search, which gives no centre to outliers and needs no seed.
#'   * `"random"` (`k` distinct rows) or `"kmeans++"`, which follow [set.seed()]; or `"iod"` (see
#'     [iod_start()]).
#'   * A `k` x `d` matrix or data frame of centres, or a `function(x, k)` that finds them in a
#'     numeric matrix. For one column a vector will do, unless it has one whole number a row.
#'   * One label a row. Clusters follow the sorted labels, and `NA` sits out the first step.
#' @param nstart Whole number of starts, or `NULL` for one. The best run has the least total
#'   distance without outliers (squared, for [kmeans_lloyd()]), or with `trim = "auto"` the least
#'   median distance. It multiplies the restarts that the robust start makes if clusters overlap.
#' @param trim Which rows are outliers, and so left out of the medians: at most this share of the
#'   farthest, from 0 to below 0.5; or for `"auto"`, those beyond a cutoff that is estimated from
#'   each cluster's own distances.
#' @param weights One number a row, or `NULL`. A whole number acts as that many copies (but see
#'   Large tables), and only ratios matter. A row of weight 0 gets a cluster, but moves no centre.
#' @param scale Flag, or a positive divisor for each column. `TRUE` divides numbers and ranks by
#'   their standard deviation without outlying cells and remote groups of outliers; or with
#'   `limits = "none"`, by the median absolute deviation (of the nonzero ones, if that is 0).
#'   Centres stay in the units of `x`; distances and `tol` are in scaled units.
#' @param na_action String. `"fail"` stops at a missing value, and `"omit"` gives its row `NA`
#'   results. `"partial"` uses a row's observed columns, if any, and scales its distance up as
#'   [stats::dist()] does. A wholly missing column is always an error. Outlying cells and unknown
#'   levels don't count as missing here.
#' @param median String. `"upper"` is the paper's: the `ceiling(m / 2)`-th largest of `m` values. It
#'   cannot tell clusters apart in columns that are mostly one value, and then warns. `"midpoint"`
#'   is that of [stats::median()]. `"interpolated"` is Parzen's mid-quantile, which moves between
#'   tied values by their shares; of 0s and 1s it is the share of 1s. It is the default with
#'   categories, and from the robust start if a quarter of the columns are heavily tied.
#' @param max_iter Whole number: the most iterations. `0` only assigns the rows to the start.
#' @param tol Number, the paper's epsilon: from the second iteration on, stop when the mean squared
#'   shift of the centres is at most `tol`. `0` goes on until nothing changes. `NULL` stops at a
#'   shift of 1e-4 times the rows' median distance, whatever the units; but see Details.
#' @param threads Whole number, which never changes the result. Small data and forks use one.
#' @param progress Flag: show a progress bar during a long fit?
#' @param shape String: the clusters' form. With `"shared"` and `"own"`, distances, cutoffs and
#'   `tol` are Mahalanobis distances, and `nstart` keeps the likeliest run; see
#'   `vignette("shapes")`.
#'   * `"round"`: spherical. A row joins the nearest centre.
#'   * `"shared"`: one learned covariance for all clusters, as suits correlated columns.
#'   * `"own"`: a covariance and a prior share for each cluster. A row joins the likeliest.
#'   * `"connected"`: any form, such as rings or bands, with gaps in the density between them. A row
#'     joins the owner of the nearest of the `prototypes`, and its `distance` is to that. It takes
#'     no `init`, `size`, categories or cosine, and ignores `nstart`; see `vignette("connected")`.
#' @param limits `"auto"`, `"none"`, a low and a high for all columns of numbers, or a 2 x `d`
#'   matrix of each column's. A cell beyond them, which [wild_cells()] lists, counts as missing
#'   except in its row's `distance`. So the row is usually flagged, but its other cells choose its
#'   cluster and count towards the centre. A row in which most cells are outlying keeps them all.
#'   `limits = "none", median = "upper"` turns off all that the default does about cells and ties.
#' @param centers,iter.max,algorithm,trace For scripts that were written for [stats::kmeans()]. The
#'   first two are `k` and `max_iter`, and the others have no effect. As there, a number in third
#'   place is `iter.max`, and one after that is `nstart`.
#' @param metric String. With `"cosine"` only a row's direction counts, as suits embeddings.
#' @param size Bounds on the clusters' sizes: `"equal"`, `c(min, max)` for every cluster, or a `k` x
#'   2 matrix with each cluster's; or `NULL` for none. Shards are not supported.
#'
#' @section Bounded sizes:
#' The bounds hold exactly, and outliers count towards them. `"equal"` sizes may differ by one. With
#' `weights` they bound the total weight, to within one row's. Unless `init` numbers the clusters,
#' the largest takes the largest bounds. If the fit without bounds misses them, it goes on for
#' `iter` steps, whose labels have the least sum of squared distances (or with own shapes, the
#' greatest likelihood) within the bounds.
#'
#' Each cluster then adds an offset to its squared distances, so a row need not join its nearest
#' centre. With `trim = "auto"`, cutoffs widen so that the bounds make no row an outlier.
#' [predict.kmed()] and [scoring_sql()] use the offsets, but don't bound new data. They repeat the
#' fit's labels, except for tied rows that a border had to divide, which the printout counts.
#'
#' @section Cosine:
#' After any `scale`, a copy of each row is divided by its length, as is each centre after the
#' median. A `distance` is `sqrt(2 * (1 - cosine))`, from 0 to 2, and a row of zeros gets `NA`.
#' `limits` is `"none"` by default, and the shape must be round.
#'
#' @section Categories:
#' An ordered factor becomes its ranks. Any other factor or text becomes one 0/1 column a level, so
#' two rows that differ in it are `sqrt(2)` apart; `scale = TRUE` puts numbers on that footing.
#' `centers` has the levels' shares, under names such as `plan=basic`, and can start a fit to a
#' table that has gained or lost levels. Categories need a round `shape`, and make `limits = "auto"`
#' the default from any start.
#'
#' Blank text is missing. A level with a single row or under 0.05% of the rows is unknown, as is a
#' new one in [predict.kmed()], and the row is assigned by its other columns. Free text, dates,
#' numbers as text and over 1,000 levels are refused. So is text with only a few rows in each of
#' over 12 levels, as names have; make it a factor if it is a category.
#'
#' @section Large tables:
#' The limits, the standard deviations, the robust start and the shapes are learned from one sample
#' of 10,000 rows (2,000 with over 200 levels), or 30 a cluster if more. It is spread evenly,
#' without random numbers, omitted rows or rows of weight 0. The iteration then runs on all rows.
#'
#' Up to that size, the default call does not depend on the order of the rows, and whole weights
#' that add up to no more are exactly copies. Beyond it, the order decides that sample and the
#' cutoffs' own, which leaves out the same rows. So rows near a border or a cutoff can differ, and
#' clusters that overlap much can come out as another partition of about equal quality.
#'
#' @details
#' A row equally near two centres goes to the lower number. An empty cluster keeps its centre, with
#' a warning if it ends empty. The algorithm lowers no single objective, so it can cycle; centres
#' that recur end the run. The results for the rows are always those of the returned centres.
#'
#' From the robust start, `tol = NULL` may stop while a few border rows still change sides. On over
#' 5,000 rows it stops at a shift of 5e-3 times the median distance, and after the fifth step only
#' every fourth looks for outliers anew. It counts as a cycle if ten steps take the centres less
#' than half as far as a random walk would, as with a learned `shape` on correlated columns.
#'
#' @return A list of plain R data, of class `"kmed"`, and also `"kmeans"` unless the table has
#'   factors or text. The methods refuse one whose centres, cutoffs or summaries have been edited.
#' * `cluster`, `distance`: each row's cluster (`NA` if omitted), and distance to its centre.
#' * `centers`: the `k` x `d` matrix of centres, in the units of `x`.
#' * `outlier`: whether the row is beyond its cluster's `cutoff`. It keeps its cluster, but is left
#'   out of the medians, unless its outlying cells are the only reason.
#' * `size`, `outlier_count`, `weighted_share`: each cluster's rows, the outliers among them, and
#'   its share of any weights.
#' * `iter`, `converged`: the number of iterations, and whether the centres came to rest.
#'   `stopped_by` is `"tol"`, `"cycle"` or `"max_iter"`. `ifault` is 2 for the last, and else 0.
#' * `prototypes`: of a connected fit, their `centers` in the units of `x` and the `cluster` that
#'   owns each. `history` and `path` follow them. The fit's own `centers` are then the medians of
#'   whole clusters, and can lie outside them.
#' * `outlier_groups`: `size` and `centers` of any compact groups among the outliers. If many
#'   outliers are instead the high tail of one column, `skewed_column` is its number.
#' * `totss`, `withinss`, `tot.withinss`, `betweenss`: the sums of squares of [stats::kmeans()],
#'   about means and in scaled units. They omit outlying rows and cells, which differ with `k`, so
#'   draw an elbow from [choose_k()]. `column_variances` has each column's variance within and
#'   between the clusters.
#' * `typical`: what [print.kmed()] shows in place of `centers`, if those are not plain medians:
#'   true medians, means and shares as `values`, and each column's `statistic`. A value is `NA` if
#'   the cluster has none in that column, where its centre keeps that of the start.
#' * `limits`, `wild`: the limits, in the units of `x`; and of any cells beyond them, each column's
#'   `count`, any repeated `code` with its `code_count`, and the number of `flagged_rows` that are
#'   outliers only for such cells. `rare_levels` counts each column's unknown levels.
#' * `scatter`: with a learned shape, a robust `d` x `d` covariance in the units of `x`, or for
#'   `"own"` an array of `k`. Beyond 128 columns it has only variances, as a vector or a `d` x `k`
#'   matrix. `shapes` holds its inverse square root.
#' * `history`, `path`: the mean squared `shift` at each `step`; and an array of the centres at the
#'   start and after each iteration, up to about 50,000 values.
#' * `settings`, `start_labels`, `weights`: the arguments, with the columns' divisors as `scale` and
#'   the median as `estimator`. Weights keep only their ratios.
#' * `space`, `model`: the preprocessing and the rule that [predict.kmed()] uses. Both are internal.
#'
#' @section Saving a fit:
#' A saved fit holds no row of the table, only each row's results and name; [strip_rows()] removes
#' the names. So it also lacks the `path` and the centres of the `outlier_groups`, which can be
#' rows. It prints, profiles and predicts as before, but a report on rows asks for `data`. In the R
#' process that made it, a fit refers to its table without a copy, so reports need none. They notice
#' if the table has since been changed in place, as data.table can do.
#' @references Jana, S., Yang, K. and Kulkarni, S. (2023). Adversarially robust clustering with
#'   optimality guarantees. \doi{10.48550/arXiv.2306.09977}
#' @seealso [kmed_auto()], which also learns how to treat each column. [predict.kmed()],
#'   [plot.kmed()], [summary.kmed()], [profile_clusters()], [cluster_stability()],
#'   [explain_outliers()], [choose_k()]
#' @examples
#' set.seed(1)
#' dirty <- rbind(iris[1:4], 999)
#' fit <- kmed_hybrid(dirty, 3)
#' fit
#' which(fit$outlier)
#'
#' # The paper's Algorithm 1, from chosen centres
#' kmed_hybrid(iris[1:4], init = iris[c(1, 51, 101), 1:4], tol = 0.001)
#'
#' # Columns in different units, with missing values
#' kmed_hybrid(airquality[1:4], 2, scale = TRUE, na_action = "partial")
#'
#' # Factors beside numbers
#' summary(kmed_hybrid(warpbreaks, 3, scale = TRUE))
#' @export
kmed_hybrid <- function(x, k, init = "robust", nstart = NULL,
                        trim = if (identical(init, "robust")) "auto" else 0,
                        weights = NULL, scale = FALSE, na_action = c("fail", "omit", "partial"),
                        median = c("upper", "midpoint", "interpolated"), max_iter = 100, tol = NULL,
                        threads = getOption("kmedhybrid.threads", 2), progress = interactive(),
                        shape = c("round", "shared", "own", "connected"),
                        limits = if (identical(init, "robust")) "auto" else "none",
                        centers, iter.max, algorithm, trace, # nolint: object_name_linter.
                        metric = c("euclidean", "cosine"), size = NULL) {
  is_given <- !c(
    k = missing(k), init = missing(init), nstart = missing(nstart), trim = missing(trim),
    max_iter = missing(max_iter), centers = missing(centers), iter.max = missing(iter.max),
    algorithm = missing(algorithm), trace = missing(trace)
  )
  call <- sys.call()
  caller <- parent.frame()
  given <- from_kmeans_call(
    mget(names(which(is_given))), names(match.call(function(...) NULL, call, envir = caller)),
    user_width(x) == 1
  )
  if (!missing(limits)) given["limits"] <- list(limits)
  on_step <- progress_reporter(progress)
  fit_table(x, do.call(new_request, quote = TRUE, c(given, list(
    weights = weights, scale = scale, na_action = na_action, median = median, tol = tol,
    threads = threads, on_step = on_step, shape = check_choice(shape, shape_names, "shape"),
    metric = metric, size = size
  ))))
}

#' The paper's two baselines
#'
#' `kmed_l1()` labels by L1 (Manhattan) distance and estimates by coordinatewise medians.
#' `kmeans_lloyd()` labels by Euclidean distance and estimates by means. Both share the loop and the
#' result of [kmed_hybrid()], and start at random rows as in the paper.
#'
#' @inheritParams kmed_hybrid
#' @return A list of class `"kmed"`; see [kmed_hybrid()].
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(n_out = 60, outlier_sd = 20)
#' mislabel_rate(kmed_l1(sim$x, init = sim$centers), sim$labels)
#' mislabel_rate(kmeans_lloyd(sim$x, init = sim$centers), sim$labels)
#' @export
kmed_l1 <- function(x, k, init = "random", nstart = NULL,
                    trim = if (identical(init, "robust")) "auto" else 0,
                    weights = NULL, scale = FALSE, na_action = c("fail", "omit", "partial"),
                    median = c("upper", "midpoint", "interpolated"), max_iter = 100, tol = NULL,
                    threads = getOption("kmedhybrid.threads", 2), progress = interactive()) {
  on_step <- progress_reporter(progress)
  request <- new_request(
    if (!missing(k)) k, init, nstart, trim, weights, scale, na_action, median, max_iter, tol,
    threads, on_step, limits = "none"
  )
  fit_table(x, with_steps(request, "manhattan", request$engine$estimator))
}

#' @rdname kmed_l1
#' @export
kmeans_lloyd <- function(x, k, init = "random", nstart = NULL,
                         trim = if (identical(init, "robust")) "auto" else 0,
                         weights = NULL, scale = FALSE, na_action = c("fail", "omit", "partial"),
                         max_iter = 100, tol = NULL,
                         threads = getOption("kmedhybrid.threads", 2), progress = interactive()) {
  on_step <- progress_reporter(progress)
  request <- new_request(
    if (!missing(k)) k, init, nstart, trim, weights, scale, na_action, "upper", max_iter, tol,
    threads, on_step, limits = "none"
  )
  fit_table(x, with_steps(request, "euclidean", "mean"))
}
