#' The IOD start, with chosen settings
#'
#' Initialization via Ordered Distances takes the densest row as a centre, tries balls of growing
#' size around it, and recurses on the rows outside each ball. On well-separated data its centres
#' are within a third of the least separation of the true ones, which is what the paper's theorem
#' needs. Its time is exponential in `k`, so it refuses work of more than about ten seconds, and
#' over 10,000 rows. `init = "iod"` is `init = iod_start()`.
#'
#' The defaults are those of the IOD paper's experiments. For a smallest cluster share `alpha`, its
#' theory uses `m1 = ceiling(n * alpha / 4)`, `beta = alpha / (4 * k)` and
#' `m = max(1, floor(n * beta^2 / 2))`.
#'
#' @param m1 Whole number: the rows in the smallest ball.
#' @param m Whole number: how many rows a ball grows by.
#' @param beta Number from 0 to 1: the share of a ball's rows that its radius ignores.
#' @return A `function(x, k)` that returns centres, to pass as `init`.
#' @references Jana, S., Fan, J. and Kulkarni, S. (2024). \doi{10.48550/arXiv.2401.05574}
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(k = 3, sigma = 1, n_out = 10)
#' fit <- kmed_hybrid(sim$x, 3, init = iod_start(m1 = 25, beta = 0.1))
#' mislabel_rate(fit, sim$labels)
#' @export
iod_start <- function(m1 = 20, m = 10, beta = 0.05) {
  settings <- list(m1 = check_count(m1, "m1"), m = check_count(m, "m"))
  settings$beta <- check_number(beta, "beta", most = 1)
  draw <- function(x, k) {
    engine <- new_engine()
    points <- usable_points(as_numeric_matrix(x), "fail", engine, "x")
    points$factor[] <- core_overflow_rescale(points$x)
    iod_centers(points, check_k(k), settings, engine)
  }
  structure(draw, settings = settings, class = c("kmed_iod", "function"))
}

max_iod_rows <- 10000

# In the units of `iod_work()`, each of which takes about 0.3 nanoseconds. It allows two clusters
# of the most rows.
max_iod_work <- 3.5e10

# @param settings List of `m1`, `m` and `beta`.
iod_centers <- function(points, k, settings, engine) {
  n <- nrow(points$x)
  least <- (k - 1) * as.double(settings$m1)
  if (n <= least) {
    abort(
      "IOD with {.arg m1} = {settings$m1} needs over {least} rows for {k} clusters, but has {n}.",
      "Lower {.arg m1} in {.fn iod_start}, or use the default start, {.code init = \"robust\"}."
    )
  }
  if (n > max_iod_rows || iod_work(n, k, settings) > max_iod_work) {
    abort(
      "IOD would take too long or too much memory for {count_of(n, 'row')} and {.arg k} = {k}.",
      "Use the default start, {.code init = \"robust\"}.",
      "Up to 10,000 rows, raising {.arg m} in {.fn iod_start} also helps."
    )
  }
  centers <- core_iod(completed_values(points, k, engine), k, settings, engine$threads)
  complete_centers(points$x[centers, , drop = FALSE], points)
}

# The most distances that IOD can look at. `work[s]` is that for a set of s rows.
iod_work <- function(n, k, settings) {
  sizes <- seq_len(n)
  # Copying, sorting and selecting cost about as much as 200 distances a row.
  own <- sizes^2 + 200 * sizes + 300
  work <- own
  for (left in seq_len(k - 1)) {
    work[sizes <= (left - 1) * settings$m1] <- 0
    over_splits <- stats::ave(work, sizes %% settings$m, FUN = cumsum)
    work <- own + c(numeric(settings$m1), over_splits)[sizes]
    if (work[n] > 1e100) break
  }
  work[n]
}
