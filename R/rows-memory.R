# The methods of rows-interface.R for a table in memory.

# A fit keeps at most about this many values of its data, for plots.
max_kept_values <- 20000

#' @export
open_rows.default <- function(x, weights, na_action, engine) {
  input <- read_table(x, "x")
  if (is.data.frame(input)) {
    input <- encode_table(input, find_coding(list(count_levels(input, weights)), nrow(input)), "x")
  }
  if (nrow(input) == 0) abort("{.arg x} has no rows.", "Pass at least one.")
  rows <- usable_rows(input, na_action, engine$threads, "x", fitting = TRUE)
  if (engine$metric == "cosine") rows <- without_zero_rows(rows)
  check_some_used(nrow(rows$x), engine$metric)
  weights <- check_weights(weights, nrow(input), rows$used)
  divisor <- weight_divisor(weights)
  rows <- new_rows(
    rows$x, if (divisor$differ) weights / divisor$size,
    has_missing = rows$has_missing, input = input, used = rows$used, weight_size = divisor$size,
    coding = rows$coding
  )
  rows$labelled <- labelled_columns(x)
  rows$logical <- logical_columns(x)
  rows$variable_labels <- variable_labels(x)
  rows
}

#' @export
close_rows.default <- function(x) NULL

#' @export
map_parts.default <- function(x, task, ...) list(get(task)(x, 0L, ...))

#' @export
user_width.default <- function(x) NCOL(x)

#' @export
weights_at.default <- function(x, fit, rows) {
  if (is.null(x) || NROW(x) == length(fit$cluster)) fit$weights[rows]
}

#' @export
enter_space.memory_rows <- function(rows, space, threads) apply_steps(rows, space, threads)

#' @export
median_deviations.memory_rows <- function(rows, center, positive) {
  vapply(seq_len(ncol(rows$x)), function(j) {
    core_median(deviations(rows$x[, j], center[j], positive), rows$weights)
  }, numeric(1))
}

#' @export
draw_sample.memory_rows <- function(rows, k) {
  rows$sample <- choose_sample(rows, k)
  rows
}

#' @export
run_steps.memory_rows <- function(rows, from, engine, control) {
  core_fit(rows, from$centers, from$labels, engine, control)
}

#' @export
distance_cost.memory_rows <- function(rows, out, engine, control) {
  if (control$trim_auto) {
    core_median(out$rows$distance, rows$weights)
  } else {
    total_cost(out$rows, rows$weights, engine)
  }
}

#' @export
add_row_results.memory_rows <- function(rows, fit, out, start, wanted, engine) {
  # Plain lists are quicker to change.
  fit <- unclass(fit)
  result <- with_outlying_cells(out$rows, rows, out$run$centers, out$run$cutoff, engine)
  labels <- start$labels
  if (!is.null(labels)) fit$start_labels <- align(replace(labels, labels == 0, NA), rows$used, NULL)
  part <- summarise_part(rows, out$rows, result, fit, wanted, engine)
  medians <- if (wanted$medians) {
    engine$estimator <- "midpoint"
    core_estimate(
      columnwise_rows(rows, engine$threads), clean_labels(out$rows), length(fit$size), engine
    )
  }
  fit <- add_summaries(fit, list(part), rows, wanted, medians)
  fit[names(result)] <- align_results(result, rows)
  if (rows$is_weighted) fit$weights <- align(rows$weights, rows$used, NULL)
  x <- rows$input
  if (length(x) <= max_kept_values) {
    fit$data <- x
  } else {
    kept <- spread_indices(nrow(x), ceiling(max_kept_values / ncol(x)))
    fit$preview <- list(rows = kept, x = x[kept, , drop = FALSE])
    if (length(kept) < min(nrow(x), least_drawn_rows)) {
      fit$preview$plane <- kept_plane(fit, rows, out$rows)
    }
  }
  # factoextra takes the rows from a fit that holds them, and as an argument only from this class.
  class(fit) <- c("kmed", if (is.null(fit$data)) "kmeans")
  fit
}
