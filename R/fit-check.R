# A fit is a plain list that a user can alter or an earlier release has saved. So each method takes
# it from one of these checks, which return it in the current format.

# For the functions that are no methods
check_is_fit <- function(fit) {
  if (!inherits(fit, "kmed")) {
    abort("{.arg fit} must come from {.fn kmed_hybrid}, not {describe(fit)}.")
  }
  check_model(fit)
}

# What labeling needs of a fit
check_model <- function(fit) {
  require_part(is.list(fit) && is_finite_array(fit$centers, 2), "centers")
  fit <- upgrade_fit(fit)
  require_part(is_number(fit$format_version), "format_version")
  if (fit$format_version > 4) {
    abort("This fit was saved by a later version of kmedhybrid.", "Install that version.")
  }
  require_part(is_numbers(fit$cutoff, nrow(fit$centers)), "cutoff")
  require_part(is.list(fit$settings) && are_valid_settings(fit$settings), "settings")
  moved <- fit$space_centers
  require_part(is.null(moved) || is_finite_array(moved, 2), "space_centers")
  require_part(is.list(fit$space) && is.list(fit$space$columns), "space")
  require_part(is_valid_space(fit$space, ncol(matched_centers(fit))), "space")
  names <- fit$cluster_names
  require_part(
    is.null(names) || is.character(names) && length(names) == nrow(fit$centers), "cluster_names"
  )
  require_part(is.null(fit$temperature) || isTRUE(fit$temperature > 0), "temperature")
  fit
}

# All parts that the other methods read
check_fit <- function(fit) {
  fit <- check_model(fit)
  k <- nrow(fit$centers)
  for (part in c("size", "outlier_count")) require_part(is_numbers(fit[[part]], k), part)
  require_part(is_number(fit$iter), "iter")
  require_part(isTRUE(fit$converged) || isFALSE(fit$converged), "converged")
  require_part(is_one_of(fit$stopped_by, c("tol", "cycle", "max_iter")), "stopped_by")
  for (part in c("outlier_groups", "preview")) {
    require_part(is.null(fit[[part]]) || is.list(fit[[part]]), part)
  }
  check_summaries(fit, k, fit$space$columns$d)
  if (!is.null(fit$cluster)) check_row_results(fit, k)
  fit
}

# The parts that fits have had since format 3
check_summaries <- function(fit, k, d) {
  sizes <- c(
    withinss = k, totss = 1, tot.withinss = 1, betweenss = 1, column_variances = 2 * d,
    weights = length(fit$cluster), weighted_share = k,
    rare_levels = length(fit$space$columns$coding$names)
  )
  for (part in names(sizes)) {
    value <- fit[[part]]
    require_part(is.null(value) || is.double(value) && length(value) == sizes[[part]], part)
  }
  require_part(NROW(fit$column_variances) %in% c(2, NROW(NULL)), "column_variances")
  require_part(is.null(fit$wild) || is_valid_tally(fit$wild, d), "wild")
  require_part(is.null(fit$typical) || is_valid_typical(fit$typical, k, d), "typical")
  require_part(is.null(fit$method) || is.character(fit$method), "method")
  require_part(all(fit$skewed_column %in% seq_len(d)), "skewed_column")
}

is_valid_tally <- function(wild, d) {
  is.list(wild) && all(
    is_number(wild$flagged_rows), is_numbers(wild$count, d), is_numbers(wild$code_count, d),
    is.double(wild[["code"]])
  )
}

check_row_results <- function(fit, k) {
  n <- length(fit$cluster)
  require_part(
    is.numeric(fit$cluster) && all(unique(fit$cluster) %in% c(seq_len(k), NA)), "cluster"
  )
  require_part(is.numeric(fit$distance) && length(fit$distance) == n, "distance")
  require_part(is.logical(fit[["outlier"]]) && length(fit[["outlier"]]) == n, "outlier")
}

require_part <- function(is_valid, part) {
  if (!isTRUE(is_valid)) {
    abort(
      "The fit has been altered: its {.code {part}} is damaged, or disagrees with its other parts.",
      "To label by other centres, call {.code kmed_hybrid(x, init = centers, max_iter = 0)}."
    )
  }
}

are_valid_settings <- function(settings) {
  all(
    is_one_of(settings$metric, c(metrics, "manhattan")), is_string(settings$estimator),
    is_one_of(settings$na_action, na_actions), is_one_of(settings$shape, shape_names),
    is_string(settings$init), isTRUE(settings$weighted) || isFALSE(settings$weighted)
  )
}

# @param n Whole number: the length that it must have.
is_numbers <- function(value, n) is.numeric(value) && length(value) == n && !anyNA(value)

# @param rank Whole number of dimensions.
is_finite_array <- function(value, rank) {
  is.double(value) && length(dim(value)) == rank && length(value) > 0 && all(is.finite(value))
}

is_one_of <- function(value, choices) is_string(value) && value %in% choices
