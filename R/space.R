# The space says how a user's row becomes the numbers on which distances are measured. It is learned
# once, from one sample, and kept as `fit$space`. Fitting, prediction, workers and reports all get
# their rows from the functions here, and only the `space-` files know what the steps hold.

# The steps that follow the reading of the columns, in order. A new step needs only an entry here.
# * `prepare(rows, request)`, if there is one, may take rows out of the sample for good.
# * `learn(rows, request)` returns plain data, or `NULL` to skip the step. The rows have passed the
#   earlier steps, and `sample_matrix()` gives their sample.
# * `apply(rows, learned, threads)` returns the rows after the step.
# * `undo(x, learned)` takes a matrix back. Only a step that changes values has one.
# * `is_valid(learned, d)` guards against a fit that has been edited.
# * `sql(query, learned)` adds the step to a query, unless the labeling step does it.
space_steps <- function() {
  list(
    limits = list(
      learn = learn_limits, apply = apply_limits, is_valid = are_valid_limits, sql = sql_limits
    ),
    logs = list(
      prepare = prepare_logs, learn = learn_logs, apply = apply_logs, undo = undo_logs,
      is_valid = are_valid_logs, sql = sql_logs
    ),
    scales = list(
      learn = learn_scales, apply = apply_scales, is_valid = are_valid_scales, sql = sql_scales
    ),
    projection = list(
      learn = learn_projection, apply = apply_projection, undo = undo_projection,
      is_valid = is_valid_projection, sql = sql_projection
    ),
    lengths = list(
      learn = learn_lengths, apply = apply_lengths, is_valid = function(learned, d) learned,
      sql = sql_lengths
    ),
    # Shapes and offsets belong to the clusters, so each run learns its own after the start.
    shapes = list(apply = apply_shapes, is_valid = are_valid_shapes),
    offsets = list(
      apply = apply_offsets, is_valid = function(learned, d) is_finite_array(learned, 0)
    )
  )
}

# @param columns List from `new_columns()`.
# @param ... What each step has learned, under its name.
new_space <- function(columns, ...) list(columns = columns, ...)

# Learn each step in turn, and pass the rows through it
# @param rows List from `draw_sample()`.
# @param request List of `k`, the `engine`, and the user's `limits` and `scale`. `kmed_auto()` adds
#   its `plan` of the columns or its `terms`, any `on_step` for progress, and whether to find
#   `logs` and a `projection`.
#   A refit has a known `space` instead, of which only the `relearned` steps are learned again.
# @return The rows, with their `space`.
learn_space <- function(rows, request) {
  known <- request$space
  columns <- new_columns(rows$input, plan = request$plan, terms = request$terms)
  rows$space <- new_space(if (is.null(known)) columns else known$columns)
  steps <- Filter(function(step) !is.null(step$learn), space_steps())
  for (name in names(steps)) {
    if (!is.null(request$on_step)) request$on_step(paste("learning the", name))
    if (!is.null(steps[[name]]$prepare)) rows <- steps[[name]]$prepare(rows, request)
    is_known <- !is.null(known) && !name %in% request$relearned
    learned <- if (is_known) known[[name]] else steps[[name]]$learn(rows, request)
    if (!is.null(learned)) {
      rows <- enter_space(rows, `names<-`(list(learned), name), request$engine$threads)
    }
  }
  rows
}

# What `enter_space()` does to the rows that this process holds
apply_steps <- function(rows, space, threads) {
  if (is.null(rows$original)) rows$original <- rows$x
  steps <- space_steps()
  for (name in names(steps)) {
    if (!is.null(space[[name]])) rows <- steps[[name]]$apply(rows, space[[name]], threads)
  }
  rows$space[names(space)] <- space
  rows
}

# The user's table, read and passed through a space
# @param arg String: the name of `data`, for messages.
read_rows <- function(space, data, na_action, threads, arg) {
  x <- as_matching_matrix(data, space$columns, arg)
  na_action <- check_choice(na_action, na_actions, "na_action")
  rows <- usable_rows(x, na_action, threads, arg, coding = space$columns$coding)
  apply_steps(if (has_unit_rows(space)) without_zero_rows(rows) else rows, space, threads)
}

# The same for a matrix that has been read already, such as centres. No cell is set aside.
rows_in_space <- function(space, x) {
  apply_steps(new_rows(x, coding = space$columns$coding), without_step(space, "limits"), 1)
}

# Such a matrix in coordinates where Euclidean distance is that of a round fit
coordinates <- function(space, x) {
  rows <- rows_in_space(space, x)
  rows$x * rep(rows$factor, each = nrow(x))
}

# What a unit of each column counts for in a distance. Where a step changes values that varies, and
# this is the inverse of the column's range among some points.
column_weights <- function(space, x) {
  rows <- rows_in_space(space, x)
  if (identical(rows$x, x)) rows$factor / rows$rescale else 1 / c(diff(apply(x, 2, range)))
}

# Points such as centres, from the values of `rows$x` back to the user's units
leave_space <- function(space, x) {
  steps <- space_steps()
  for (name in rev(names(steps))) {
    undo <- steps[[name]]$undo
    if (!is.null(undo) && !is.null(space[[name]])) x <- undo(x, space[[name]])
  }
  x
}

without_step <- function(space, name) space[!names(space) %in% name]

is_projected <- function(space) !is.null(space$projection)

# The steps in which each of the user's columns stays one of its own. Reports name columns by these.
columnwise <- function(space) {
  if (is_projected(space)) without_step(space, c("projection", "shapes")) else space
}

# Rows whose clusters' medians are those of the user's columns, once they have left their `space`
columnwise_rows <- function(rows, threads) {
  if (!is_projected(rows$space)) {
    return(rows)
  }
  apply_steps(original_rows(rows), rows$space["limits"], threads)
}

# The rows as they were before they entered a space
original_rows <- function(rows) new_rows(rows$original, rows$weights, coding = rows$coding)

is_valid_space <- function(space, d) {
  steps <- space_steps()
  holds <- function(name) is.null(space[[name]]) || isTRUE(steps[[name]]$is_valid(space[[name]], d))
  is.list(space) && are_valid_columns(space$columns, d) && !is.null(space$scales) &&
    all(vapply(names(steps), holds, TRUE))
}
