# The methods of rows.R for a table on workers.

# What the workers hold for one fit
# @param parts,weighed Lists: their replies to the tasks "prepare" and "weigh".
# @return A list: for each worker that has a source, its `used` rows, how many of them have
#   `positive` weight, and their summed `mass`, which is `NULL` if the rows count alike; the
#   `lightest` positive weight; and a `meter` of the steps' traffic.
new_held <- function(shards, parts, weighed, is_weighted) {
  used <- as.double(gather(parts, "count"))
  list(
    shards = shards, used = used, mass = if (is_weighted) c(gather(weighed, "mass")),
    positive = if (is_weighted) c(gather(weighed, "positive")) else used,
    lightest = min(gather(weighed, "lightest")), meter = list2env(list(rounds = 0, bytes = 0))
  )
}

#' @export
open_rows.kmed_shards <- function(x, request, plan = NULL) {
  if (!is.null(request$weights)) {
    abort(
      "{.arg weights} of shards must be a column of the sources.",
      "Name it in {.code kmed_shards(weights = )}."
    )
  }
  parts <- ask_workers(x, "prepare", request$na_action, x$kept, request$engine$metric)
  is_empty <- colSums(!is.na(gather(parts, "varies"))) == 0
  for (j in which(is_empty)) abort_empty_column(x$template, j)
  check_some_used(sum(as.double(gather(parts, "count"))), request$engine$metric)
  divisor <- weight_divisor(gather(parts, "ends"))
  weighed <- ask_workers(x, "weigh", if (divisor$differ) divisor$size)
  held <- new_held(x, parts, weighed, divisor$differ)
  columns <- new_columns(x$template, plan)
  points <- new_points(x$template, NULL, any(gather(parts, "has_missing")), columns$coding)
  new_rows(points, list(columns = columns), divisor$size, held)
}

# After an interrupt, this also collects the workers' late replies.
#' @export
close_rows.kmed_shards <- function(x) try(ask_workers(hurried(x), "end"), silent = TRUE)

#' @export
map_parts.kmed_shards <- function(x, task, ...) ask_workers(x, "map", task, x$rows_before, ...)

#' @export
user_width.kmed_shards <- function(x) ncol(x$template)

#' @export
weights_at.kmed_shards <- function(x, fit, rows) {
  weights <- unlist(ask_workers(x, "weights_at", rows, x$rows_before))
  if (!is.null(weights)) weights / max(weights)
}

#' @export
enter_space.sharded_rows <- function(rows, sample, threads) {
  rows$space <- sample$space
  ask_workers(rows$held$shards, "enter", rows$space, threads)
  apply_space(rows, rows$space, threads)
}

#' @export
median_deviations.sharded_rows <- function(rows, center, positive) {
  shard_quantiles(rows$held$shards, "deviations", ncol(rows$x), NA, center, positive)
}

#' @export
draw_sample.sharded_rows <- function(rows, k) {
  fetched <- fetch_sample(rows$held, k, sample_size(k, rows))
  rows$x <- fetched$x
  rows$sample <- choose_sample(rows, k)
  rows$sample$stands_for <- max(rows$sample$stands_for, fetched$stands_for)
  # A start needs k different rows, and the sample may have missed the rare ones.
  if (length(core_distinct_rows(rows$x, NULL, k)) < k) {
    others <- do.call(rbind, ask_workers(rows$held$shards, "distinct", k))
    rows$x <- rbind(rows$x, others[core_distinct_rows(others, NULL, k), , drop = FALSE])
  }
  rows
}

#' @export
run_steps.sharded_rows <- function(rows, start, engine, control) {
  shards <- rows$held$shards
  ask_workers(shards, "begin", engine, rows$shapes, before_each(rows$held$positive))
  meter <- rows$held$meter
  run <- core_fit_shards(
    function(...) ask_workers(shards, "core", "fit", ..., meter = meter),
    function(share) shard_distance(shards, share, meter), start$centers, rows, engine, control
  )
  rows["shapes"] <- list(select_shapes(rows$shapes, run$order))
  list(run = run, rows = core_label(rows, run$centers, run$cutoff, engine))
}

#' @export
distance_cost.sharded_rows <- function(rows, out, engine, control) {
  if (control$trim_auto) {
    return(shard_distance(rows$held$shards, NA))
  }
  sum(unlist(ask_workers(rows$held$shards, "cost", out$run$cutoff, engine)))
}

#' @export
map_rows.sharded_rows <- function(rows, task, ...) {
  ask_workers(rows$held$shards, "map_rows", task, ...)
}

#' @export
part_medians.sharded_rows <- function(rows, k, task, ...) {
  d <- rows$space$columns$d
  matrix(shard_quantiles(rows$held$shards, "clusters", d, NA, k, task, ..., clusters = k), k)
}

# The rows that `draw_by_weight()` would choose of the whole data
fetch_sample <- function(held, k, size) {
  if (is.null(held$mass)) {
    drawn <- sample_places(sum(held$used), size)
    parts <- ask_workers(held$shards, "rows", drawn$rows - 0.5, before_each(held$used))
  } else {
    weights <- function() unlist(ask_workers(held$shards, "weights"))
    drawn <- weighted_places(sum(held$mass), sum(held$positive), held$lightest, weights(), k, size)
    parts <- ask_workers(held$shards, "rows", drawn$rows, before_each(held$mass))
  }
  x <- gather(parts, "x")[order(unlist(lapply(parts, `[[`, "places"))), , drop = FALSE]
  list(x = x, stands_for = drawn$stands_for)
}

# One field of the workers' replies, stacked
gather <- function(parts, name) do.call(rbind, lapply(parts, `[[`, name))

# How much of some amount comes before each worker's part
before_each <- function(amounts) cumsum(c(0, amounts))[seq_along(amounts)]

# Exact weighted quantiles of the `d` columns that a worker's `task` derives from its rows and `...`
# @param beyond Number: the share of the weight above the quantile, or `NA` for a midpoint median.
shard_quantiles <- function(shards, task, d, beyond, ..., clusters = 1, meter = NULL) {
  ask <- function(...) ask_workers(shards, ..., meter = meter)
  ask(task, ...)
  core_shard_quantiles(function(...) ask("core", "derived", ...), clusters, d, beyond)
}

# A quantile of the rows' last measured distances
shard_distance <- function(shards, beyond, meter = NULL) {
  distance <- shard_quantiles(shards, "measured", 1, beyond, meter = meter)
  if (distance == .Machine$double.xmax) Inf else distance
}

#' @export
plan_columns.kmed_shards <- function(x, ignore, weights) {
  parts <- map_parts(x, "column_evidence")
  sample <- gather(parts, "sample")
  kinds <- matrix_kinds(sample, variation_kinds(gather(parts, "ends")), seq_len(nrow(sample)))
  coding <- full_coding(new_columns(x$template))
  names <- if (is.character(coding$names)) coding$names
  kinds <- kinds[!duplicated(coding$source)]
  kinds[coding$ordered & kinds %in% c("number", "id")] <- "ordered"
  levels <- lengths(coding$levels)[is_category(coding)]
  kinds[is_category(coding)] <-
    ifelse(levels < 2, "constant", ifelse(levels > most_auto_levels, "many", "category"))
  new_plan(names, replace(kinds, ignored_columns(ignore, names, length(kinds)), "ignored"))
}

# What one worker's rows show of the kinds of their columns
column_evidence <- function(x, before) {
  ends_of <- function(values) values[c(which.min(values)[1], which.max(values)[1])]
  ends <- vapply(seq_len(ncol(x)), function(j) ends_of(x[, j]), numeric(2))
  list(ends = ends, sample = x[spread_indices(nrow(x), 5000), , drop = FALSE])
}

# The handle then has the workers drop the others for the length of a fit.
#' @export
planned_table.kmed_shards <- function(x, plan) {
  x$kept <- if (!all(plan$used)) plan$used
  if (!is.null(x$kept)) x$template <- keep_columns(x$template, x$kept)
  x
}
