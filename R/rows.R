# Rows are a table that has been opened for a fit, wherever it is held. This file says what the
# package asks of them. rows-memory.R answers for a table in memory, and shards-rows.R for one on
# workers.

# @param points List from `usable_points()`. Of shards, it has only a sample.
# @param space List: the part of the space that is known from reading the table.
# @param weight_size Number: what the user's weights have been divided by.
# @param held List from `new_held()` if workers hold the rows, or `NULL`.
# @return The points with those fields. `draw_sample()` adds their `sample`.
new_rows <- function(points, space, weight_size = 1, held = NULL) {
  rows <- c(points, list(space = space, weight_size = weight_size, held = held, sample = NULL))
  class(rows) <- if (is.null(held)) "memory_rows" else "sharded_rows"
  rows
}

is_weighted <- function(rows) !is.null(rows$weights) || !is.null(rows$held$mass)

total_weight <- function(rows) if (is.null(rows$weights)) nrow(rows$x) else sum(rows$weights)

# Check the user's data, and decide which rows take part
# @param plan Data frame from `plan_columns()` that `x` has followed, or `NULL`.
open_rows <- function(x, request, plan = NULL) UseMethod("open_rows")

# Free whatever `open_rows()` and the fit have left behind, even if they failed
close_rows <- function(x) UseMethod("close_rows")

# The rows with their `sample`, from which everything but the centres is learned
draw_sample <- function(rows, k) UseMethod("draw_sample")

# Pass the rows through the space that has been learned from their sample
enter_space <- function(rows, sample, threads) UseMethod("enter_space")

# Run Algorithm 1
# @param start List of `centers`, and of any `labels` and `shapes`.
# @return A list: the core's `run`, any `offsets`, and the results for `rows$x` as `rows`.
run_steps <- function(rows, start, engine, control) UseMethod("run_steps")

# The cost of the run that has just ended: its median distance, or else `total_cost()`
distance_cost <- function(rows, out, engine, control) UseMethod("distance_cost")

# Apply a function to each part of the rows, where it is held. A table in memory is a single part.
# @param task String: the name of a function in this package, which takes points and `...`.
# @return List, in the order of the rows.
map_rows <- function(rows, task, ...) UseMethod("map_rows")

# Each cluster's exact medians over all parts
# @param task As for `map_rows()`. It returns a list of a matrix `x` and its rows' `labels`.
part_medians <- function(rows, k, task, ...) UseMethod("part_medians")

# `map_rows()` for a table that has not been opened. The task takes a part of the table, the number
# of rows before that, and `...`.
map_parts <- function(x, task, ...) UseMethod("map_parts")

# How many columns the user's table has
user_width <- function(x) UseMethod("user_width")

# The weights of some rows of a weighted fit's table, or `NULL` if they are not known
# @param rows Numeric vector of row numbers, ascending.
weights_at <- function(x, fit, rows) UseMethod("weights_at")
