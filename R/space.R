# The space says how a user's row becomes the numbers on which distances are measured. It is learned
# once, from one sample, and kept as `fit$space`: a list of the `columns`, and of what each step has
# learned. A step that has learned nothing is the identity. Only the `space` files know the steps.

# @param learn Function of the sample, which has passed the earlier steps, and the request. It
#   returns plain data, or `NULL`.
# @param apply Function of points, that data and a number of threads. It returns the points.
# @param undo Function that takes a matrix, such as centres, back through the step.
# @param describe Function that adds the step to an account from `new_account()`.
# @param clean Function that may take rows out of the sample for good, before the step is learned.
new_step <- function(learn, apply, undo = unchanged, describe = unchanged, clean = unchanged) {
  list(learn = learn, apply = apply, undo = undo, describe = describe, clean = clean)
}

unchanged <- function(value, ...) value

# The steps in their order. A new step needs only an entry here, and one in `sql_steps`.
space_steps <- function() {
  process$steps <- process$steps %||% list(
    terms = new_step(learn_terms, apply_terms, describe = describe_terms),
    places = new_step(learn_places, apply_turns, describe = describe_places),
    limits = new_step(learn_limits, apply_limits),
    seams = new_step(learn_seams, apply_turns, undo_seams),
    logs = new_step(learn_logs, apply_logs, undo_logs, describe_logs, clean_for_logs),
    scales = new_step(learn_scales, apply_scales, describe = describe_scales),
    projection = new_step(learn_projection, apply_projection, undo_projection, describe_projection),
    lengths = new_step(learn_lengths, apply_lengths)
  )
}

# Learn each step in turn, and pass the sample through it
# @param sample List from `sample_of()`. Its `space` has the columns, and any terms.
# @param request List from `new_request()`. A refit has a known `space` there, and learns only
#   automatic limits again.
# @return The sample in its `space`, which may have lost some remote outliers.
learn_space <- function(sample, request) {
  # A sparse table has no rows of numbers to sample until `read_terms()` has taken the first step.
  steps <- space_steps()[-1]
  for (name in names(steps)) {
    report_stage(request$control, paste("learning the", name))
    sample <- steps[[name]]$clean(sample, request)
    is_known <- !is.null(request$space) && !(name == "limits" && identical(request$limits, "auto"))
    learned <- if (is_known) request$space[[name]] else steps[[name]]$learn(sample, request)
    if (!is.null(learned)) {
      sample <- steps[[name]]$apply(sample, learned, request$engine$threads)
      sample$space[[name]] <- learned
    }
  }
  sample
}

# The part of a space that reads the user's table as a matrix
reading_steps <- function(space) space[names(space) %in% c("columns", "terms")]

# The steps that a space has learned, in order
steps_of <- function(space) {
  steps <- space_steps()
  steps[names(steps) %in% names(space)]
}

# Pass a value through one `task` of each of those steps
take_steps <- function(value, space, task, ..., steps = steps_of(space)) {
  for (name in names(steps)) value <- steps[[name]][[task]](value, space[[name]], ...)
  value
}

# Pass points through a space. They keep their values from before as `original`.
apply_space <- function(points, space, threads = 1) {
  points$original <- points$x
  take_steps(points, space, "apply", threads)
}

# Take a matrix, such as centres, from the space back to the user's units
undo_space <- function(x, space) take_steps(x, space, "undo", steps = rev(steps_of(space)))

# The user's table as a matrix in the space's columns, ready for its steps
# @param arg String: the name of `data`, for messages.
read_matrix <- function(space, data, arg) {
  x <- as_matching_matrix(as_components(data, space, arg), space$columns, arg)
  x <- turn_longitudes(x, space$places)
  if (is.null(space$columns$coding)) x else as_encoded(x, space$columns)
}

# The usable rows of the user's table, as points in the space
read_points <- function(space, data, na_action, engine, arg) {
  na_action <- check_choice(na_action, na_actions, "na_action")
  points <- usable_points(read_matrix(space, data, arg), na_action, engine, arg)
  apply_space(points, space, engine$threads)
}

# A matrix that has been read already, such as centres, as points in the space. No cell is set
# aside.
matrix_in_space <- function(space, x, threads = 1) {
  apply_space(new_points(x, coding = space$columns$coding), without_limits(space), threads)
}

# Such a matrix in coordinates where Euclidean distance is that of a round fit
coordinates <- function(space, x) {
  points <- matrix_in_space(space, x)
  points$x * rep(points$factor / core_unit(space), each = nrow(x))
}

# The space without the step that mixes columns. Reports name the user's columns by this one.
columnwise <- function(space) space[names(space) != "projection"]

mixes_columns <- function(space) !is.null(space$projection)

# What a unit of each column counts for in a distance. If a step bends or mixes the columns, that
# varies, and the inverse of each column's range in the matrix `x` stands in for it.
column_weights <- function(space, x) {
  points <- matrix_in_space(space, x)
  x <- without_seams(space, x)
  if (identical(points$x, x)) points$factor / core_unit(space) else 1 / c(diff(apply(x, 2, range)))
}

# What has been done to a raw table, in words
describe_space <- function(space) take_steps(new_account(space$columns), space, "describe")

# @return A list: the `sentences` so far; a data frame of the user's `columns`, with each one's
#   `treatment`; for the used ones, their `names`, whether each `is_number` and has kept a
#   `common_unit`, and where it comes `first` among the encoded columns; and `where` distances are
#   measured.
new_account <- function(columns) {
  plan <- columns$plan
  if (is.null(plan)) {
    return(list())
  }
  names <- column_phrases(plan$column)
  left_out <- paste0(names, " (", unused_kinds[plan$kind], ")")[!plan$used]
  treatment <- column_readings(plan)
  goes_on <- plan$used & nzchar(treatment) & plan$kind != "category"
  joint <- ifelse(plan$kind %in% c("ordered", "clock"), " and ", ", ")
  treatment[goes_on] <- paste0(treatment, joint)[goes_on]
  list(
    sentences = if (length(left_out) > 0) paste0("Left out: ", list_some(left_out, 8), "."),
    columns = data.frame(column = plan$column, used = plan$used, treatment = treatment),
    names = names[plan$used], is_number = plan$kind[plan$used] != "category", common_unit = FALSE,
    first = which(!duplicated(full_coding(columns)$source)), where = NULL
  )
}

# Add to the treatment of each used column, and add sentences
extend_account <- function(account, treatment, sentences) {
  is_used <- account$columns$used
  account$columns$treatment[is_used] <- paste0(account$columns$treatment[is_used], treatment)
  account$sentences <- c(account$sentences, sentences)
  account
}
