# What the package asks of rows, wherever they are held. rows-memory.R answers for a table in
# memory, and shards-rows.R for one on workers.

# The rows of a fit or a prediction. The core reads the first four fields, and `breadth`.
# @param x Double matrix: the rows that take part, or of shards those that are at hand.
# @param weights Double vector for the rows of `x`, or `NULL`.
# @param factor Double vector: what distances multiply each column by.
# @param has_missing Flag: whether a row that takes part has an `NA`.
# @param input Double matrix: the user's whole table, or of shards only its columns.
# @param used Logical vector: which rows of `input` are in `x`; `NULL` if all are.
# @param total Number of rows in the user's table.
# @param is_weighted Flag: do the rows count unequally?
# @param weight_size Number: what the user's weights have been divided by.
# @param scale Double vector: what `factor` divides each column by; or `NULL`.
# @param zoom Number: the power of two in `factor` that keeps squares from overflowing.
# @param limits Double matrix of each column's low and high, or `NULL`.
# @param wild List from `new_wild()` once cells beyond the limits are `NA` in `x`; else `NULL`.
# @param held List from `new_held()` if workers hold the rows, or `NULL`.
# @param coding List from `new_coding()` if the table has factors or text, or `NULL`.
# @param class String: whose methods answer.
# @return A list of those, and `breadth` from `breadth_of()`.
new_rows <- function(x, weights = NULL, factor = rep(1, ncol(x)), has_missing = anyNA(x),
                     input = x, used = NULL, total = nrow(input), is_weighted = !is.null(weights),
                     weight_size = 1, scale = NULL, zoom = 1, limits = NULL, wild = NULL,
                     held = NULL, coding = NULL, class = "memory_rows") {
  rows <- list(
    x = x, weights = weights, factor = factor, has_missing = has_missing, input = input,
    used = used, total = total, is_weighted = is_weighted, weight_size = weight_size, scale = scale,
    zoom = zoom, limits = limits, wild = wild, held = held, coding = coding,
    breadth = breadth_of(coding)
  )
  class(rows) <- class
  rows
}

# Check the user's data, and decide which rows take part
# @return List from `new_rows()`, unscaled.
open_rows <- function(x, weights, na_action, threads) UseMethod("open_rows")

# Free whatever `open_rows()` and the fit have left behind, even if they failed
close_rows <- function(x) UseMethod("close_rows")

# Apply a function to each part of a table. One in memory is a single part.
# @param task String: the name of a function in this package. It takes a part, the number of rows
#   before that, and `...`.
# @param ... Its other arguments. They travel to every worker, so pass a `portable_fit()`.
# @return List, in the order of the rows.
map_parts <- function(x, task, ...) UseMethod("map_parts")

# Make the cells beyond some limits missing, but for those of a row that is mostly wild
# @param limits Double matrix with two rows.
# @param codes Double vector: for each column, a value to count among those cells, or `NA`.
set_aside <- function(rows, limits, codes, threads) UseMethod("set_aside")

# The sums of `core_moments()` over each column's cells within the limits
# @param origin,factor Double vectors: gaps are taken from the first and multiplied by the second.
sound_moments <- function(rows, origin, factor, threads) UseMethod("sound_moments")

# Each column's median of `deviations()`
median_deviations <- function(rows, center, positive) UseMethod("median_deviations")

# The rows, with at least those in `x` that a search for k clusters looks at
# @param distinct Whole number: how many different rows `x` must hold, if the data has them.
rows_at_hand <- function(rows, k, random, distinct = 0) UseMethod("rows_at_hand")

# Run the iteration
# @return A list: the core's account as `run`, and the results for `rows$x` as `rows`.
run_steps <- function(rows, from, engine, control) UseMethod("run_steps")

# The cost of the run that has just ended: its median distance, or else `total_cost()`
distance_cost <- function(rows, out, engine, control) UseMethod("distance_cost")

# Complete a fit with what is known of each row
# @param fit Object from `new_kmed()`.
add_row_results <- function(rows, fit, out, start, engine) UseMethod("add_row_results")

# How many columns the user's table has
user_width <- function(x) UseMethod("user_width")

# The weights of some rows of a weighted fit's table, or `NULL` if they are not known
# @param rows Numeric vector of row numbers, ascending.
weights_at <- function(x, fit, rows) UseMethod("weights_at")
