#' Cluster data that may hold outliers
#'
#' A robust replacement for [stats::kmeans()]. It assigns each row to the nearest centre in
#' Euclidean distance, moves each centre to the coordinatewise median of its rows, and repeats. This
#' is the k-medians-hybrid algorithm of Jana, Yang and Kulkarni.
#'
#' By default it also searches for a start that outliers cannot capture, leaves outlying rows out of
#' the medians, and treats outlying cells as missing. `vignette("robust-start")` and
#' `vignette("bad-cells")` describe those methods. With any other `init`, and the other arguments at
#' their defaults, it is exactly the paper's Algorithm 1 on a table of numbers.
#'
#' @param x Data frame, matrix, `Matrix` or vector, with one observation a row; or a handle from
#'   [kmed_shards()]. Factors and text are categories; see below. A double matrix is copied only if
#'   it has outlying cells. A sparse one is made dense if the fit then takes at most 2 GB;
#'   [kmed_auto()] keeps it sparse. Values that an SPSS column marks as missing are missing.
#'   Units and those of durations are remembered for new data.
#' @param k Whole number of clusters, at most the number of distinct rows; or, as in
#'   [stats::kmeans()], centres to use as `init`. It may be left out when `init` fixes it.
#' @param init The start, one of:
#'   * `"robust"`: this package's search, which gives no centre to outliers.
#'   * `"random"` (`k` distinct rows), `"kmeans++"` or `"iod"` (see [iod_start()]).
#'   * A `k` x `d` matrix or data frame of centres. For one column, a vector will do, unless it has
#'     one whole number a row.
#'   * A vector or factor with one label a row. Clusters follow the sorted labels, and `NA` leaves a
#'     row out of the first step.
#'   * A `function(x, k)` that takes a numeric matrix and returns centres.
#' @param nstart Whole number of starts, or `NULL` for one. The run with the least total distance
#'   over the rows that are not outliers is kept. [kmeans_lloyd()] compares squared distances, and
#'   with `trim = "auto"` the median distance decides. The robust start makes restarts of its own if
#'   the clusters overlap, and `nstart` multiplies their number.
#' @param trim Which rows count as outliers and are left out of the medians: `0` for none; a number
#'   below 0.5 for at most that share, the farthest from their centres; or `"auto"` for those beyond
#'   a cutoff that is estimated from each cluster's own distances.
#' @param weights Numeric vector with one weight a row, or `NULL`. A whole-number weight acts as
#'   that many copies of the row (but see Large tables), and only ratios matter. A row of weight 0
#'   gets a cluster, but affects no centre.
#' @param scale Flag, or a positive number for each column to divide it by. `TRUE` divides numbers
#'   and ranks by their standard deviation without outlying cells and remote groups of outliers.
#'   With `limits = "none"` it divides by the median absolute deviation, or where that is 0, by the
#'   median of the deviations that are not. Centres stay in the units of `x`; distances and `tol`
#'   are in scaled units.
#' @param na_action String. `"fail"` stops at a missing value. `"omit"` gives incomplete rows `NA`
#'   results. `"partial"` uses each row's observed columns, and scales its distance up to all
#'   columns as [stats::dist()] does; a wholly missing row gets `NA`. A wholly missing column is
#'   always an error. This argument does not apply to outlying cells or unknown levels.
#' @param median String. `"upper"` is the paper's: the `ceiling(m / 2)`-th largest of `m` values.
#'   `"midpoint"` is that of [stats::median()]. `"interpolated"` is Parzen's mid-quantile, which
#'   moves between tied values by their shares; of 0s and 1s it is the share of 1s. If you leave
#'   this out, a table with categories gets `"interpolated"`. From the robust start, so does one in
#'   which a quarter of the columns are heavily tied, as ratings and low counts are.
#' @param max_iter Whole number: the most iterations. `0` only assigns the rows to the start.
#' @param tol Number, the paper's epsilon: from the second iteration on, stop when the mean squared
#'   shift of the centres is at most `tol`. `NULL` stops at a shift of 1e-4 times the median
#'   distance from a row to its centre, so that neither units nor outliers matter; the robust start
#'   may stop sooner, as Details says. `0` iterates until nothing changes.
#' @param threads Whole number. It never changes the result. Small data and forked processes use
#'   one thread.
#' @param progress Flag: show a progress bar during a long fit?
#' @param shape String: the clusters' covariance; see `vignette("shapes")`. Unless it is `"round"`,
#'   distances, cutoffs and `tol` are Mahalanobis distances, and `nstart` keeps the likeliest run.
#'   * `"round"`: spherical. A row joins the nearest centre.
#'   * `"shared"`: one learned covariance for all clusters. Use it for correlated columns.
#'   * `"own"`: a covariance and a prior share for each cluster, and a row joins the likeliest. Use
#'     it for clusters that differ in spread or direction.
#' @param limits `"auto"`, `"none"`, a low and a high for all columns of numbers, or a 2 x `d`
#'   matrix of each column's. A cell beyond them is a cellwise outlier, which [wild_cells()] lists.
#'   It counts as missing, except in its row's `distance`. So the row is usually flagged, but its
#'   other cells choose its cluster and count towards the centre. A row in which most cells are
#'   outlying keeps them all. `limits = "none", median = "upper"` turns off all that the default
#'   does about cells and ties.
#' @param centers,iter.max The names that [stats::kmeans()] has for `k` and `max_iter`. As there, a
#'   number in third place is `iter.max`, and one after that is `nstart`.
#' @param algorithm,trace Accepted for scripts that were written for [stats::kmeans()]. They have no
#'   effect.
#' @param metric String. With `"cosine"`, only a row's direction counts, and not its length. Use it
#'   for embeddings, spectra and profiles; see Cosine.
#' @param size Bounds on the clusters' sizes: `"equal"`, `c(min, max)` for every cluster, or a
#'   `k` x 2 matrix with each cluster's; or `NULL` for none. See Bounded sizes.
#'
#' @section Bounded sizes:
#' The bounds hold exactly, and outliers count towards them. If `k` does not divide the number of
#' rows, `"equal"` sizes differ by one. With `weights` they bound the total weight, to within one
#' row's. If the fit without bounds meets them, it is the answer. Otherwise the iteration goes on
#' from there, with the labels that have the least sum of squared distances within the bounds. (With
#' own shapes, they have the greatest likelihood.) `iter` counts those further steps. Unless `init`
#' numbers the clusters, the largest takes the largest bounds.
#'
#' Each cluster then has an offset that is added to its squared distances, so a row need not join
#' its nearest centre. With `trim = "auto"`, cutoffs widen so that the bounds make no row an
#' outlier. [predict.kmed()] and [scoring_sql()] use the same offsets. They repeat the fit's labels,
#' except for tied rows that a border had to divide, and do not bound the sizes of new data. Shards
#' are not supported.
#'
#' @section Cosine:
#' Each row is divided by its length, after any `scale`. A centre is the coordinatewise median of
#' such rows, again with length 1, so a row joins the centre with which it has the largest cosine. A
#' `distance` is the Euclidean one between the two, `sqrt(2 * (1 - cosine))`: from 0 to 2. A row of
#' zeros has no direction, and gets `NA`. `limits` is `"none"` by default, the shape must be round,
#' and the table is copied once.
#'
#' @section Categories:
#' A factor or text column becomes one 0/1 column a level, so two rows that differ in it are
#' `sqrt(2)` apart there. Use `scale = TRUE` to put numbers on that footing. An ordered factor
#' becomes its ranks. `centers` has the levels' shares, under names such as `plan=basic`. From any
#' start, a table with categories has `limits = "auto"` unless you say otherwise. Old centres can
#' start a fit to a table that has gained or lost levels.
#'
#' Blank text is missing. A level with a single row or under 0.05% of the rows counts as unknown, as
#' does a new one in [predict.kmed()], and the row is assigned by its other columns. Names, free
#' text, dates, numbers as text and over 1,000 levels are refused. Categories need a round `shape`.
#'
#' @section Large tables:
#' The limits, the standard deviations, the robust start and the shapes are learned from one sample
#' of 10,000 rows, or 30 a cluster if that is more. It is spread evenly through the table, and uses
#' no random numbers. The iteration then runs on all rows.
#'
#' Up to that size, the default call does not depend on the order of the rows, and whole weights
#' that add up to no more are exactly copies. In a larger table the order decides which rows are
#' sampled, and the cutoffs come from a subsample too, so rows near a border or a cutoff can differ.
#' If the clusters overlap much, another partition of about equal quality can come out. Omitted rows
#' and rows of weight 0 never affect the sample or the cutoffs.
#'
#' @details
#' A row equally near two centres goes to the lower number. An empty cluster keeps its centre, with
#' a warning if it is still empty at the end. The algorithm lowers no single objective, so it can
#' cycle; centres that recur end the run.
#'
#' From the robust start, `tol = NULL` also ends a run whose further steps would not matter, so a
#' few border rows may still be changing sides. On over 5,000 rows it stops at a shift of 5e-3 times
#' the median distance, and after the fifth step only every fourth looks for outliers anew. And it
#' counts as a cycle if ten steps take the centres less than half as far as a random walk would,
#' which happens with a learned `shape` and closely correlated columns. The returned clusters,
#' distances and outliers are always those of the returned centres.
#'
#' The paper's median cannot tell clusters apart in columns that are mostly one value, such as
#' sparse 0/1 data. A fit that uses it there warns.
#'
#' Given centres or labels keep their numbering, and other starts number the clusters by decreasing
#' size. `"random"` and `"kmeans++"` draw from R's random stream, so call [set.seed()] first to
#' repeat such a fit. The robust start needs no seed.
#'
#' @return A list of class `"kmed"` that holds plain R data only:
#' \describe{
#'   \item{`cluster`}{Each row's cluster, for outliers too. `NA` for an omitted row.}
#'   \item{`centers`}{The `k` x `d` matrix of centres, in the units of `x`.}
#'   \item{`size`}{The number of rows in each cluster, outliers included. A weighted fit also has
#'     each cluster's `weighted_share`.}
#'   \item{`distance`}{Each row's distance to its centre.}
#'   \item{`outlier`}{Whether the row is beyond its cluster's `cutoff`. It is then left out of the
#'     medians, unless its outlying cells are the only reason.}
#'   \item{`iter`, `converged`}{The number of iterations, and whether the run ended before
#'     `max_iter` forced it. `stopped_by` is `"tol"`, `"cycle"` or `"max_iter"`. As for
#'     [stats::kmeans()], `ifault` is 2 in the last case, and otherwise 0.}
#'   \item{`cutoff`, `outlier_count`}{For each cluster, the distance beyond which a row is an
#'     outlier, and how many are.}
#'   \item{`outlier_groups`}{`size` and `centers` of any compact groups among the outliers. If many
#'     outliers are instead the high tail of one column, `skewed_column` is its number.}
#'   \item{`totss`, `withinss`, `tot.withinss`, `betweenss`}{The sums of squares of
#'     [stats::kmeans()], about means and in scaled units, without outlying rows and cells.
#'     Those differ with `k`, so for an elbow plot use `withinss` of [choose_k()].
#'     `column_variances` has each column's variance within and between the clusters.}
#'   \item{`typical`}{What [print.kmed()] shows in place of `centers`, if those are not plain
#'     medians: true medians, means and shares as `values`, and each column's `statistic`.}
#'   \item{`limits`, `wild`}{The limits, in the units of `x`; and the cellwise outliers, if there
#'     are any: each column's `count`, any repeated `code` with its `code_count`, and the number of
#'     `flagged_rows` that are outliers only for such cells. `rare_levels` counts each column's
#'     unknown levels.}
#'   \item{`scatter`}{With a learned shape, a robust covariance in the units of `x`: a `d` x `d`
#'     matrix, or for `"own"` a `d` x `d` x `k` array. Beyond 128 columns only variances are
#'     learned, and it is a vector or a `d` x `k` matrix. `shapes` holds its inverse square root.}
#'   \item{`history`, `path`}{The mean squared `shift` at each `step`; and an array of the centres
#'     at the start and after each iteration, up to about 50,000 values.}
#'   \item{`settings`, `start_labels`, `weights`}{The arguments, with the columns' divisors as
#'     `scale` and the median as `estimator`. Weights keep only their ratios.}
#'   \item{`space`}{The learned preprocessing, which [predict.kmed()] repeats on new rows: columns,
#'     limits, scales and shapes. Its layout is internal.}
#'   \item{`data`, `preview`}{For plots: `x` itself if it has at most 20,000 values, and otherwise a
#'     sample of about that size. Call [strip_rows()] before sharing a fit of private data.}
#' }
#' A fit that keeps only a sample also has class `"kmeans"`, so that factoextra takes the table as
#' an argument.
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
                        shape = c("round", "shared", "own"),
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
  init <- if ("init" %in% names(given)) given$init else "robust"
  if (!"trim" %in% names(given)) trim <- if (identical(init, "robust")) "auto" else 0
  max_iter <- if ("max_iter" %in% names(given)) given$max_iter else 100
  metric <- check_choice(metric, metrics, "metric")
  engine <- new_engine(metric, check_choice(median, medians, "median"), threads)
  on_step <- progress_reporter(progress)
  control <- new_control(trim, max_iter, tol, shape, on_step, identical(median, medians), size)
  request <- list(limits = if (!missing(limits)) limits, scale = scale)
  fit_kmed(x, given$k, init, given$nstart, weights, na_action, request, engine, control)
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
  engine <- new_engine("manhattan", check_choice(median, medians, "median"), threads)
  control <- new_control(trim, max_iter, tol, "round", progress_reporter(progress))
  request <- list(limits = "none", scale = scale)
  fit_kmed(x, if (!missing(k)) k, init, nstart, weights, na_action, request, engine, control)
}

#' @rdname kmed_l1
#' @export
kmeans_lloyd <- function(x, k, init = "random", nstart = NULL,
                         trim = if (identical(init, "robust")) "auto" else 0,
                         weights = NULL, scale = FALSE, na_action = c("fail", "omit", "partial"),
                         max_iter = 100, tol = NULL,
                         threads = getOption("kmedhybrid.threads", 2), progress = interactive()) {
  engine <- new_engine("euclidean", "mean", threads)
  control <- new_control(trim, max_iter, tol, "round", progress_reporter(progress))
  request <- list(limits = "none", scale = scale)
  fit_kmed(x, if (!missing(k)) k, init, nstart, weights, na_action, request, engine, control)
}
