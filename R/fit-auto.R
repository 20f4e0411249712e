#' Cluster a raw table in one call
#'
#' Takes a table as it was exported, decides how to treat each column, chooses the number of
#' clusters if you give none, and fits [kmed_hybrid()]. The printout says what was done, in lines
#' that you can paste into a methods section. `vignette("kmed-auto")` gives the reasons and the
#' evidence.
#'
#' 1. **Columns** are judged by their values. IDs, row numbers, names, free text, categories with
#'    over 100 levels, and constant or empty columns are left out. Dates, durations, ticked boxes
#'    and numbers in text, such as `"$26,337.00"` or `"75.3 kg"`, become numbers. Text that can be
#'    read in two ways, or is in mixed units, is an error. A time of day is counted round the clock
#'    from its quietest time, so 23:59 is next to 00:01. Missing cells are allowed. Wrap a column in
#'    [I()] to keep numbers that look like an ID, or a category that looks like names. Latitude and
#'    longitude, or the points of an sf table, are a place: a kilometre counts alike in both, and
#'    there is no seam at the date line.
#' 2. **Outlying cells** are treated as missing. They and any remote groups of outliers take no part
#'    in the next two steps.
#' 3. **Logarithms and scales.** A column that is skewed within the clusters gets the weakest
#'    shifted logarithm that brings its skewness down to 1. Each column is then divided by its
#'    standard deviation, so its unit does not matter. But 50 or more columns that are all counts,
#'    or of like spread, are taken to be in one unit, and get one logarithm and one divisor.
#' 4. **Correlations.** Distances are Mahalanobis distances under one covariance within the
#'    clusters. Over 30 columns are first reduced to `2 * k + 6` principal components, and at most
#'    30; to 22 if `k` is to be chosen. A table with categories, places, or many ratings or 0/1
#'    columns skips this step.
#' 5. **Form.** If convex clusters would cut across rings, arcs or bands, the fit gets
#'    `shape = "connected"`. Give a `shape` to prevent that. See `vignette("connected")`.
#'
#' A **sparse table**, such as a document-term matrix, takes another route and is never made dense.
#' Counts are logged and weighted by inverse document frequency, reduced to `2 * k + 6` components
#' by a truncated SVD, and clustered by the cosine. `centers` then holds mean counts, and a row
#' without any used term gets `NA`. See `vignette("text")`.
#'
#' @param x Data frame, matrix, vector, or sparse matrix from Matrix, quanteda, slam or tm, with one
#'   observation a row; or a handle from [kmed_shards()]. Dates and times may be text, such as
#'   `"2024-01-31"` or `"23:59"`, and dates in a data frame may be numbers, `20240131` or `202401`.
#'   Text without an offset is read in the fitted column's time zone, or else in UTC. Shards hold
#'   only numbers and categories, so their `read` function must drop free text and convert dates.
#' @param k Whole number of clusters; several, such as `3:6`, to choose among; or `NULL` to choose
#'   any up to 300, as [choose_k()] does. If there are no groups, the rows are cut into 2 to 5
#'   segments, and the printout says so first.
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
#'   \item{`choice`}{If `k` was chosen among convex clusters, the result of [choose_k()], which
#'     judges the groups of its own search. `plot(fit, show = "k")` draws it, and
#'     `update(fit, x, k = 5)` gives another `k` in the same space.}
#'   \item{`distinct`}{For each cluster of this fit, whether a significant density gap sets it apart
#'     from all the others. If not, `undecided` says whether its rows are too few to tell.
#'     Clusters share a number in `gap_group` if borders without a gap lead from one to the other.}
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
  options$on_step <- progress_reporter(options$progress %||% interactive())
  options$progress <- NULL
  if (length(dim(options$size)) == 2) k <- k %||% nrow(options$size)
  if (length(k) > 1 && !is.list(k) || is.null(k) && is_string(options$init)) {
    k <- check_k_range(k)
    options$min_size <- NA
  }
  if (holds_documents(x)) {
    options <- document_options(options)
    if (is.null(options$min_size)) k <- check_k(k %||% count_given(options$init))
  }
  fit_table(x, do.call(new_request, quote = TRUE, c(options, list(
    k = k, weights = weights, is_auto = TRUE, ignore = ignore
  ))))
}

# The user's further arguments of `kmed_auto()`, with the defaults that are its own
auto_options <- function(...) {
  given <- list(...)
  known <- c(
    "init", "nstart", "trim", "na_action", "median", "max_iter", "tol", "threads", "progress",
    "shape", "limits", "size"
  )
  is_known <- seq_along(given) %in% which(names(given) %in% known)
  do.call(check_dots_empty, given[!is_known], quote = TRUE)
  defaults <- list(
    init = "robust", trim = "auto", na_action = "partial", shape = NULL, limits = "auto",
    scale = TRUE
  )
  # More restarts make the groups of a table without clear clusters steadier, and cost nothing
  # otherwise.
  if (is.null(given$init)) defaults$nstart <- 4
  replace(defaults, names(given), given)
}

# The components of documents are an ordinary table, which is fitted under the cosine.
document_options <- function(options) {
  if (!is_one_of(options$limits, c("auto", "none"))) {
    abort("A sparse table takes no {.arg limits}.", "Leave {.arg limits} out.")
  }
  own <- list(metric = "cosine", limits = "none", scale = FALSE, shape = options$shape %||% "round")
  replace(options, names(own), own)
}

# The number of clusters in given centres or labels
count_given <- function(init) if (length(dim(init)) == 2) nrow(init) else sum(!is.na(unique(init)))
