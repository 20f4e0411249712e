# A fit is a plain list that a user can alter, so each method checks the parts that it reads.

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
  k <- nrow(fit$centers)
  d <- ncol(fit$centers)
  require_part(is_numbers(fit$cutoff, k), "cutoff")
  require_part(is.list(fit$settings) && are_sound_settings(fit$settings, d), "settings")
  require_part(is.null(fit$limits) || is_table_of(fit$limits, 2, d), "limits")
  shape <- shape_of(fit$settings)
  require_part(
    if (shape == "round") is.null(fit$shapes) else are_sound_shapes(fit$shapes, k, d), "shapes"
  )
}

# All parts that the other methods read
check_fit <- function(fit) {
  check_model(fit)
  k <- nrow(fit$centers)
  for (part in c("size", "outlier_count")) require_part(is_numbers(fit[[part]], k), part)
  require_part(is_number(fit$iter), "iter")
  require_part(isTRUE(fit$converged) || isFALSE(fit$converged), "converged")
  require_part(is_one_of(fit$stopped_by, c("tol", "cycle", "max_iter")), "stopped_by")
  for (part in c("outlier_groups", "preview")) {
    require_part(is.null(fit[[part]]) || is.list(fit[[part]]), part)
  }
  check_summaries(fit, k, ncol(fit$centers))
  if (!is.null(fit$cluster)) check_row_results(fit, k)
}

# The parts that fits have had since format 3
check_summaries <- function(fit, k, d) {
  sizes <- c(
    withinss = k, totss = 1, tot.withinss = 1, betweenss = 1, column_variances = 2 * d,
    weights = length(fit$cluster), rare_levels = length(fit$settings$coding$names)
  )
  for (part in names(sizes)) {
    value <- fit[[part]]
    require_part(is.null(value) || is.double(value) && length(value) == sizes[[part]], part)
  }
  require_part(NROW(fit$column_variances) %in% c(2, NROW(NULL)), "column_variances")
  require_part(is.null(fit$wild) || is_sound_wild(fit$wild, d), "wild")
}

is_sound_wild <- function(wild, d) {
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

require_part <- function(is_sound, part) {
  if (!isTRUE(is_sound)) {
    abort(
      "The fit has been altered: its {.code {part}} is damaged, or disagrees with its other parts.",
      "To label by other centres, call {.code kmed_hybrid(x, init = centers, max_iter = 0)}."
    )
  }
}

are_sound_settings <- function(settings, d) {
  is_positive <- function(value, n) {
    is.vector(value) && is_numbers(value, n) && all(value > 0 & is.finite(value))
  }
  units <- settings$column_units
  all(
    is_one_of(settings$metric, c("euclidean", "manhattan")),
    is_one_of(settings$na_action, na_actions),
    is_one_of(shape_of(settings), shape_names), is_string(settings$estimator),
    is_string(settings$init), is.logical(settings$weighted), !anyNA(settings$weighted),
    length(settings$weighted) == 1, is_positive(zoom_of(settings), 1),
    is.null(settings$scale) || is_positive(settings$scale, d),
    is.null(units) || is.character(units) && length(units) == d,
    is.null(settings$coding) || is_sound_coding(settings$coding, d)
  )
}

is_sound_coding <- function(coding, d) {
  has_parts <- is.list(coding) && all(
    is.character(coding$names), is.list(coding$levels), is.logical(coding$ordered),
    !anyNA(coding$ordered), lengths(coding[1:3]) == length(coding$names), length(coding$source) == d
  )
  has_parts && identical(coding, new_coding(coding$names, coding$levels, coding$ordered))
}

are_sound_shapes <- function(shapes, k, d) {
  if (!is.list(shapes) || !is_finite_array(shapes$whitening, 3)) {
    return(FALSE)
  }
  size <- dim(shapes$whitening)
  is_numbers(shapes$handicap, k) &&
    all(size[1] %in% c(1, d), size[2] == d, size[3] %in% c(1, k), shapes$handicap > 0) &&
    all(apply(shapes$whitening, 3, if (size[1] == d) diag else identity) > 0)
}

# @param n Whole number: the length that it must have.
is_numbers <- function(value, n) is.numeric(value) && length(value) == n && !anyNA(value)

# @param n,d Whole numbers: the rows and columns that it must have.
is_table_of <- function(value, n, d) {
  is.double(value) && is_numbers(value, n * d) && NROW(value) == n
}

# @param rank Whole number of dimensions.
is_finite_array <- function(value, rank) {
  is.double(value) && length(dim(value)) == rank && length(value) > 0 && all(is.finite(value))
}

is_one_of <- function(value, choices) is_string(value) && value %in% choices
