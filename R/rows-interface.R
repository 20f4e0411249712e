# What the package asks of rows, wherever they are held. rows-memory.R answers for a table in
# memory, and shards-rows.R for one on workers.

# The rows of a fit or a prediction
# @param x Double matrix: the rows that take part. Of shards, it holds only a sample.
# @param weights Double vector for the rows of `x`, or `NULL`.
# @param has_missing Flag: whether a row that takes part has an `NA`.
# @param input Double matrix: the user's whole table, or of shards only its columns.
# @param used Logical vector: which rows of `input` are in `x`; `NULL` if all are.
# @param total Number of rows in the user's table.
# @param weight_size Number: what the user's weights have been divided by.
# @param held List from `new_held()` if workers hold the rows, or `NULL`.
# @param coding List from `new_coding()` if the table has factors or text, or `NULL`.
# @return A list of those, of `indicator_weights()`, and of the `sample` from `draw_sample()`. The
#   `space` that the rows have entered sets the rest, and keeps `x` as `original`. Distances
#   multiply each column by its `factor`, which includes a `rescale` against overflow, and then use
#   any `shapes` and `offsets`. The core's distances are the user's times `distance_unit`. `masked`
#   is described at `apply_limits()`, and `labelled` at `labelled_columns()`. `logical` names the
#   columns that were TRUE or FALSE, and `variable_labels` is from the function of that name.
new_rows <- function(x, weights = NULL, has_missing = anyNA(x), input = x, used = NULL,
                     total = nrow(input), is_weighted = !is.null(weights), weight_size = 1,
                     held = NULL, coding = NULL) {
  rows <- list(
    x = x, weights = weights, has_missing = has_missing, input = input, used = used, total = total,
    is_weighted = is_weighted, weight_size = weight_size, held = held, coding = coding,
    indicator_weights = indicator_weights(coding), sample = NULL, space = list(),
    factor = rep(1, ncol(x)), rescale = 1, distance_unit = 1, shapes = NULL, masked = NULL,
    labelled = NULL, logical = NULL, original = NULL, offsets = NULL
  )
  class(rows) <- if (is.null(held)) "memory_rows" else "sharded_rows"
  rows
}

# Other points in the units of `rows$x`, scaled in the same way. Their clusters are round.
measured_like <- function(rows, x) {
  points <- new_rows(x)
  points$factor <- rows$factor
  points
}

# Check the user's data, and decide which rows take part
open_rows <- function(x, weights, na_action, engine) UseMethod("open_rows")

# Free whatever `open_rows()` and the fit have left behind, even if they failed
close_rows <- function(x) UseMethod("close_rows")

# Apply a function to each part of a table. One in memory is a single part.
# @param task String: the name of a function in this package. It takes a part, the number of rows
#   before that, and `...`.
# @param ... Its other arguments. They travel to every worker, so pass a `portable_fit()`.
# @return List, in the order of the rows.
map_parts <- function(x, task, ...) UseMethod("map_parts")

# Pass rows through the steps of a space, or through the next few
enter_space <- function(rows, space, threads) UseMethod("enter_space")

# Each column's median of `deviations()`
median_deviations <- function(rows, center, positive) UseMethod("median_deviations")

# The rows with their `sample`, from which everything but the centres is learned
draw_sample <- function(rows, k) UseMethod("draw_sample")

# Run the iteration
# @return A list: the core's account as `run`, and the results for `rows$x` as `rows`.
run_steps <- function(rows, from, engine, control) UseMethod("run_steps")

# The cost of the run that has just ended: its median distance, or else `total_cost()`
distance_cost <- function(rows, out, engine, control) UseMethod("distance_cost")

# Complete a fit with what is known of each row
# @param wanted List from `typical_request()`.
add_row_results <- function(rows, fit, out, start, wanted, engine) UseMethod("add_row_results")

# How many columns the user's table has
user_width <- function(x) UseMethod("user_width")

# The weights of some rows of a weighted fit's table, or `NULL` if they are not known
# @param rows Numeric vector of row numbers, ascending.
weights_at <- function(x, fit, rows) UseMethod("weights_at")
