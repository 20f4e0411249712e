#' Cluster a raw table in one call
#'
#' Takes a table as it was exported, decides how to treat each column, chooses the number of
#' clusters if you give none, and fits [kmed_hybrid()]. The printout says what was done, in lines
#' that you can paste into a methods section. `vignette("kmed-auto")` gives the reasons and the
#' evidence.
#'
#' 1. **Columns.** IDs, row numbers, names, free text, categories with over 100 levels, and constant
#'    or empty columns are left out. Dates and durations become numbers. A time of day is counted
#'    round the clock from its quietest time, so 23:59 is next to 00:01. Missing cells are allowed.
#'    To keep a column of numbers that looks like an ID, wrap it in [I()].
#' 2. **Outlying cells** are treated as missing. They and any remote groups of outliers take no part
#'    in the next two steps.
#' 3. **Logarithms and scales.** A column that is skewed within the clusters gets the weakest
#'    shifted logarithm that brings its skewness down to 1. Each column is then divided by its
#'    standard deviation, so its unit does not matter. But 50 or more columns that are all counts,
#'    or of like spread, are taken to be in one unit, and get one logarithm and one divisor.
#' 4. **Correlations.** Distances are Mahalanobis distances under one covariance within the
#'    clusters. Over 30 columns are first reduced to `2 * k + 6` principal components, and at most
#'    30. A table with categories, or with many ratings or 0/1 columns, skips this step.
#'
#' A **sparse table**, such as a document-term matrix, takes another route and is never made dense.
#' Counts are logged and weighted by inverse document frequency, reduced to `2 * k + 6` components
#' by a truncated SVD, and clustered by the cosine. `centers` then holds mean counts, and a row
#' without any used term gets `NA`. See `vignette("text")`.
#'
#' @param x Data frame, matrix, vector, or sparse matrix from Matrix, quanteda, slam or tm, with one
#'   observation a row; or a handle from [kmed_shards()]. Dates and times may be text, such as
#'   `"2024-01-31"` or `"23:59"`, and dates in a data frame may be numbers such as `20240131`. Text
#'   without an offset is read in the time zone of the fitted column, or else in UTC. Shards hold
#'   only numbers and categories, so their `read` function must drop free text and convert dates.
#' @param k Whole number of clusters, or `NULL` to choose one as [choose_k()] does: from 2 to 10,
#'   with 10 rows a cluster or more.
#' @param ignore Character or integer vector: further columns to leave out, such as an outcome.
#' @param weights Numeric vector with one weight a row, or `NULL`; see [kmed_hybrid()].
#' @param ... Any of `init`, `nstart`, `trim`, `na_action`, `median`, `max_iter`, `tol`, `threads`,
#'   `progress`, `shape`, `limits` and `size`, as in [kmed_hybrid()].
#' @return A fit of class `"kmed"`, as from [kmed_hybrid()], on which all methods work. Its
#'   `centers` are medians in the units of `x`, with dates in days and times in seconds. Reports
#'   that list such values also give them in words, as `time`. Its distances and `scatter` are in
#'   the learned space. It also has:
#' \describe{
#'   \item{`columns`}{A data frame with a line for each `column` of `x`: whether it is `used`, and
#'     its `treatment` in words.}
#'   \item{`method`}{The sentences that say what was done.}
#'   \item{`top_terms`}{Of a sparse table, a list of each cluster's 10 most distinctive terms.}
#'   \item{`choice`}{If `k` was chosen, the result of [choose_k()].}
#' }
#' @examples
#' states <- data.frame(id = 1:50, name = state.name, state.x77, region = state.region)
#' fit <- kmed_auto(states, 3, ignore = "region")
#' fit
#' fit$columns
#' predict(fit, states[1:5, ])
#' @export
kmed_auto <- function(x, k = NULL, ignore = NULL, weights = NULL, ...) {
  options <- auto_options(...)
  on_step <- progress_reporter(options$progress)
  check_size_suits(options$size, x)
  if (is.null(k) && length(dim(options$size)) == 2) k <- nrow(options$size)
  if (holds_documents(x)) {
    return(fit_documents(x, k, ignore, weights, options, on_step))
  }
  engine <- auto_engine("euclidean", options)
  plan <- plan_columns(x, ignore, weights)
  x <- planned_table(x, plan)
  request <- list(
    limits = options$limits, scale = TRUE, plan = plan, on_step = on_step, logs = TRUE,
    projection = TRUE
  )
  choice <- auto_choice(x, k, weights, request, engine, options)
  fit <- run_auto(
    x, if (is.null(choice)) k else chosen_k(choice), weights, request, engine, options
  )
  fit$columns <- describe_columns(fit)
  fit$choice <- choice
  fit$method <- describe_method(fit)
  fit
}

auto_engine <- function(metric, options) {
  new_engine(metric, check_choice(options$median, medians, "median"), options$threads)
}

run_auto <- function(x, k, weights, request, engine, options) {
  control <- new_control(
    options$trim, options$max_iter, options$tol, c(options$shape, "round")[1], request$on_step,
    identical(options$median, medians), options$size
  )
  control$picks_shape <- is.null(options$shape)
  fit_kmed(x, k, options$init, options$nstart, weights, options$na_action, request, engine, control)
}

auto_options <- function(...) {
  defaults <- list(
    init = "robust", nstart = NULL, trim = "auto", na_action = "partial", median = medians,
    max_iter = 100, tol = NULL, threads = getOption("kmedhybrid.threads", 2),
    progress = interactive(),
    shape = NULL, limits = "auto", size = NULL
  )
  given <- list(...)
  is_known <- seq_along(given) %in% which(names(given) %in% names(defaults))
  do.call(check_dots_empty, given[!is_known], quote = TRUE)
  # More restarts make the groups of a table without clear clusters steadier, and cost nothing
  # otherwise.
  if (is.null(given$init)) defaults$nstart <- 4
  replace(defaults, names(given), given)
}

most_auto_k <- 10

chosen_k <- function(choice) {
  k <- c(stats::na.omit(choice$segments), choice$best)[1]
  max(min(k, choice$allowed[2]), choice$allowed[1])
}

# The fewest and the most clusters that can meet a pair of bounds, or `NULL` without such
allowed_k <- function(size, rows) {
  if (!is.null(size) && !identical(size, "equal")) {
    total <- rows$weight_size * total_weight(rows)
    ends <- total / check_size(size, 1)
    c(ceiling(min(ends[2], total)), max(floor(ends[1]), 1))
  }
}

# Compare 1 to 10 clusters on a sample, in a space that is learned for a middling number
# @return The result of `choose_k()`, or `NULL` if the user has fixed k.
auto_choice <- function(x, k, weights, request, engine, options) {
  if (!is.null(k) || !is_string(options$init)) {
    return(NULL)
  }
  if (!is.null(request$on_step)) request$on_step("choosing k")
  on.exit(close_rows(x))
  rows <- open_rows(x, weights, check_choice(options$na_action, na_actions, "na_action"), engine)
  rows <- draw_sample(rows, most_auto_k)
  # Ten fits to more rows would take longer than the fit itself.
  rows <- subset_sample(rows, spread_indices(length(rows$sample$rows), 2000))
  sample <- sample_as_rows(rows, sample_matrix(rows, engine$threads))
  k <- length(core_distinct_rows(sample$x, NULL, 5L))
  sample <- learn_space(sample, c(request, list(k = k, engine = engine)))
  shape <- options$shape
  if (is.null(shape)) shape <- suitable_shape(sample, find_ties(sample, engine$threads))
  # The silhouette of a short table rises as its clusters shrink to a few rows.
  most <- min(most_auto_k, max(3, nrow(sample$x) %/% 10))
  choice <- compare_k(
    sample, seq_len(most), 0.2, engine, shape = shape, threads = engine$threads, progress = FALSE
  )
  choice$allowed <- allowed_k(options$size, rows)
  choice
}

# A covariance gains most by splitting the values of a tied column, so such tables stay round.
# @param ties List from `find_ties()`.
suitable_shape <- function(rows, ties) {
  if (ties$are_heavy || ncol(rows$x) == 1) "round" else "shared"
}
