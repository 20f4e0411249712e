# The methods of rows.R for a table in memory.

#' @export
open_rows.default <- function(x, request, plan = NULL) {
  input <- read_table(x, "x")
  if (is.data.frame(input)) {
    coding <- find_coding(list(count_levels(input, request$weights)), nrow(input))
    input <- encode_table(input, coding, "x")
  }
  if (nrow(input) == 0) abort("{.arg x} has no rows.", "Pass at least one.")
  points <- usable_points(input, request$na_action, request$engine, "x", fitting = TRUE)
  check_some_used(nrow(points$x), request$engine$metric)
  weights <- check_weights(request$weights, nrow(input), points$used)
  divisor <- weight_divisor(weights)
  if (divisor$differ) points$weights <- weights / divisor$size
  new_rows(points, list(columns = new_columns(input, plan, x)), divisor$size)
}

#' @export
close_rows.default <- function(x) NULL

#' @export
draw_sample.memory_rows <- function(rows, k) replace(rows, "sample", list(choose_sample(rows, k)))

#' @export
enter_space.memory_rows <- function(rows, sample, threads) {
  rows$space <- sample$space
  if (!is.null(rows$sample) && !identical(sample$rows, seq_len(nrow(rows$x)))) {
    return(apply_space(rows, sample$space, threads))
  }
  # A table that is its own sample has passed the steps already.
  rows$original <- rows$x
  rows$masked <- sample$masked
  replace(rows, c("x", "has_missing", "factor"), sample[c("x", "has_missing", "factor")])
}

#' @export
run_steps.memory_rows <- function(rows, start, engine, control) {
  core_fit(rows, start$centers, start$labels, engine, control)
}

#' @export
distance_cost.memory_rows <- function(rows, out, engine, control) {
  if (control$trim_auto) {
    column_medians(out$rows$distance, rows$weights)
  } else {
    total_cost(out$rows, rows$weights, engine)
  }
}

#' @export
map_rows.memory_rows <- function(rows, task, ...) list(get(task)(rows, ...))

#' @export
part_medians.memory_rows <- function(rows, k, task, ...) {
  part <- get(task)(rows, ...)
  engine <- new_engine(estimator = "midpoint")
  core_estimate(new_points(part$x, rows$weights), part$labels, k, engine)
}

#' @export
map_parts.default <- function(x, task, ...) list(get(task)(x, 0L, ...))

#' @export
user_width.default <- function(x) NCOL(x)

#' @export
weights_at.default <- function(x, fit, rows) {
  if (is.null(x) || NROW(x) == length(fit$cluster)) fit$weights[rows]
}
