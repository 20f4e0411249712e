# The methods of rows-interface.R for a table on workers.

# What the workers hold for one fit
# @param used Double vector: the rows that take part, on each worker that has a source.
# @param mass Double vector: their summed weights; or `NULL` if the rows count alike.
# @param positive Double vector: how many of those have weight.
# @param lightest Number: the least positive weight, if there is a `mass`.
# @return A list of those, and a `meter` of the steps' traffic.
new_held <- function(shards, used, mass, positive, lightest) {
  meter <- list2env(list(rounds = 0, bytes = 0))
  mget(c("shards", "used", "mass", "positive", "lightest", "meter"))
}

#' @export
open_rows.kmed_shards <- function(x, weights, na_action, engine) {
  if (!is.null(weights)) {
    abort(
      "{.arg weights} of shards must be a column of the sources.",
      "Name it in {.code kmed_shards(weights = )}."
    )
  }
  parts <- ask_workers(x, "prepare", na_action, x$kept, engine$metric)
  for (j in which(colSums(gather(parts, "observed")) == 0)) abort_empty_column(x$template, j)
  used <- as.double(gather(parts, "count"))
  check_some_used(sum(used), engine$metric)
  divisor <- weight_divisor(gather(parts, "ends"))
  weighed <- ask_workers(x, "weigh", if (divisor$differ) divisor$size)
  new_rows(
    x$template,
    has_missing = any(gather(parts, "has_missing")), total = x$rows,
    is_weighted = divisor$differ, weight_size = divisor$size, coding = attr(x$template, "coding"),
    held = new_held(
      x, used, as.vector(gather(weighed, "mass")),
      if (divisor$differ) c(gather(weighed, "positive")) else used,
      min(gather(weighed, "lightest"), Inf)
    )
  )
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
enter_space.sharded_rows <- function(rows, space, threads) {
  ask_workers(rows$held$shards, "enter", space, threads)
  apply_steps(rows, space, threads)
}

#' @export
median_deviations.sharded_rows <- function(rows, center, positive) {
  shard_quantiles(rows$held$shards, "deviations", ncol(rows$x), NA, center, positive)
}

#' @export
draw_sample.sharded_rows <- function(rows, k) {
  fetched <- fetch_sample(rows$held, k)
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
run_steps.sharded_rows <- function(rows, from, engine, control) {
  shards <- rows$held$shards
  ask_workers(shards, "begin", engine, before_each(rows$held$positive))
  meter <- rows$held$meter
  run <- core_fit_shards(
    function(task, ...) ask_workers(shards, task, "fit", ..., meter = meter),
    function(share) shard_distance(shards, share, meter), from$centers, rows, engine, control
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
add_row_results.sharded_rows <- function(rows, fit, out, start, wanted, engine) {
  held <- rows$held
  fit$traffic <- c(rounds = held$meter$rounds, bytes = held$meter$bytes)
  fit$omitted_count <- rows$total - sum(held$used)
  parts <- ask_workers(held$shards, "summarise", portable_fit(fit), wanted, engine$threads)
  k <- length(fit$size)
  medians <- if (wanted$medians) {
    matrix(shard_quantiles(held$shards, "clusters", ncol(rows$input), NA, k, clusters = k), k)
  }
  add_summaries(fit, parts, rows, wanted, medians)
}

# The rows that `draw_by_weight()` would choose of the whole data
fetch_sample <- function(held, k) {
  if (is.null(held$mass)) {
    drawn <- sample_places(sum(held$used), k)
    parts <- ask_workers(held$shards, "rows", drawn$rows - 0.5, before_each(held$used))
  } else {
    drawn <- weighted_places(
      sum(held$mass), sum(held$positive), held$lightest,
      unlist(ask_workers(held$shards, "weights")), k
    )
    parts <- ask_workers(held$shards, "rows", drawn$rows, before_each(held$mass))
  }
  x <- gather(parts, "x")[order(unlist(lapply(parts, `[[`, "places"))), , drop = FALSE]
  list(x = x, stands_for = drawn$stands_for)
}

# One field of the workers' replies, stacked
# @param parts List of lists.
gather <- function(parts, name) do.call(rbind, lapply(parts, `[[`, name))

# What comes before each worker's part
# @param amounts Double vector, with one element for each worker that holds rows.
before_each <- function(amounts) cumsum(c(0, amounts))[seq_along(amounts)]

# Exact weighted quantiles of columns that the workers derive from their rows
# @param task String: the worker's task that derives them.
# @param d Whole number of columns.
# @param beyond Number: the share of the weight above the quantile, or `NA` for a midpoint median.
# @param ... The task's arguments.
shard_quantiles <- function(shards, task, d, beyond, ..., clusters = 1, meter = NULL) {
  ask <- function(...) ask_workers(shards, ..., meter = meter)
  ask(task, ...)
  core_shard_quantiles(function(task, ...) ask(task, "derived", ...), clusters, d, beyond)
}

# A quantile of the rows' last measured distances
shard_distance <- function(shards, beyond, meter = NULL) {
  distance <- shard_quantiles(shards, "measured", 1, beyond, meter = meter)
  if (distance == .Machine$double.xmax) Inf else distance
}

#' @export
plan_columns.kmed_shards <- function(x, ignore, weights) {
  parts <- map_parts(x, "column_evidence")
  firsts <- gather(parts, "first")
  varies <- core_varies(firsts) | colSums(gather(parts, "varies"), na.rm = TRUE) > 0
  sample <- gather(parts, "sample")
  kinds <- matrix_kinds(sample, varies, seq_len(nrow(sample)))
  coding <- attr(x$template, "coding")
  names <- if (is.null(coding)) colnames(x$template) else coding$names
  if (!is.null(coding)) {
    kinds <- kinds[!duplicated(coding$source)]
    kinds[coding$ordered & kinds %in% c("number", "id")] <- "ordered"
    levels <- lengths(coding$levels)[is_category(coding)]
    kinds[is_category(coding)] <-
      ifelse(levels < 2, "constant", ifelse(levels > most_auto_levels, "many", "category"))
  }
  new_plan(names, replace(kinds, ignored_columns(ignore, names, length(kinds)), "ignored"))
}

# What one worker's rows show of the kinds of their columns
column_evidence <- function(x, before) {
  first <- vapply(seq_len(ncol(x)), function(j) x[match(FALSE, is.na(x[, j])), j], 1)
  list(
    first = first, varies = core_varies(x),
    sample = x[spread_indices(nrow(x), 5000), , drop = FALSE]
  )
}

# The handle then has the workers drop the others for the length of a fit.
#' @export
planned_table.kmed_shards <- function(x, plan) {
  if (!all(plan$used)) {
    x$kept <- plan$used
    x$template <- keep_columns(x$template, plan$used)
  }
  x
}
