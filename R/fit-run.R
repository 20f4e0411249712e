# Read the table, learn its space, choose a start, iterate, and build the result
# @param request List of the user's `limits`, with `NULL` for the default, and `scale`; or with a
#   known `space` in place of `scale`.
fit_kmed <- function(x, k, init, nstart, weights, na_action, request, engine, control) {
  na_action <- check_choice(na_action, na_actions, "na_action")
  force(x)
  check_size_suits(control$size, x)
  on.exit(close_rows(x), add = TRUE)
  rows <- open_rows(x, weights, na_action, engine)
  check_metric_suits(engine$metric, control$shape, rows$coding)
  check_shape_suits(control$shape, rows$coding)
  control$unit_centers <- engine$metric == "cosine"
  start <- resolve_start(init, k, nstart, rows)
  bounds <- size_bounds(control$size, start$k, rows)
  has_own_rules <- has_own_rules(start$type, rows)
  control$picks_median <- control$picks_median && has_own_rules
  if (is.null(request$limits)) request$limits <- default_limits(has_own_rules, engine)
  # With `limits = "none"` and one of the paper's medians, a fit does not adapt to ties.
  is_adaptive <- any(
    !identical(request$limits, "none"), control$picks_median, control$picks_shape,
    engine$estimator == "interpolated", control$unit_centers
  )
  # Algorithm 1 from a given start learns nothing, but shards always need some rows at hand.
  if (any(is_adaptive, !is_given(start), control$shape != "round", nrow(rows$x) == 0)) {
    rows <- draw_sample(rows, start$k)
  }
  rows <- find_space(rows, c(request, list(k = start$k, engine = engine)))
  ties <- if (is_adaptive) find_ties(rows, engine$threads)
  if (control$picks_median && ties$are_heavy) engine$estimator <- "interpolated"
  if (control$picks_shape) control$shape <- suitable_shape(rows, ties)
  control["resolution"] <- list(ties$resolution)
  start$distinct <- check_distinct(rows, start$k)
  control$renumber <- !is_given(start)
  control$may_settle <- control$may_settle || start$type == "robust"
  best <- best_run(start, rows, engine, control)
  if (!is.null(bounds)) best <- meet_bounds(best, bounds, rows, engine, control)
  rows <- with_shapes(rows, best$shapes)
  if (length(best$offsets) > 0) rows <- enter_space(rows, best["offsets"], 1)
  settings <- new_settings(start, rows, engine, control, na_action, request$limits, bounds)
  fit <- new_kmed(best, rows, settings)
  fit <- add_row_results(rows, fit, best, start, typical_request(rows, ties, engine), engine)
  with_temperature(fit, rows, engine)
}

# The paper has no categories, so a table with some gets this package's rules from any start.
has_own_rules <- function(init, rows) identical(init, "robust") || any(is_category(rows$coding))

# A long row would have far cells, and with the cosine its length must not matter.
default_limits <- function(has_own_rules, engine) {
  if (has_own_rules && engine$metric != "cosine") "auto" else "none"
}

find_space <- function(rows, request) {
  if (is.null(c(request$space, request$plan, request$terms))) warn_of_identifiers(rows)
  learn_space(rows, request)
}

best_run <- function(start, rows, engine, control) {
  run_once <- function() run_from(draw_start(start, rows, engine, control), rows, engine, control)
  best <- run_once()
  if (start$type == "robust") {
    return(refill_empty(best, rows, engine, control))
  }
  extra_runs <- if (is.null(start$nstart)) 0 else start$nstart - 1
  least <- if (extra_runs > 0) run_cost(best, rows, engine, control)
  for (i in seq_len(extra_runs)) {
    other <- run_once()
    cost <- run_cost(other, rows, engine, control)
    if (cost < least) best <- other
    least <- min(least, cost)
  }
  best
}

# @return A list: the core's `run` and `rows`, the `start`, and `shapes` in the run's numbering.
run_from <- function(from, rows, engine, control) {
  rows <- with_shapes(rows, from$shapes)
  if (!is.null(control$tol)) control$tol <- control$tol * rows$distance_unit * rows$distance_unit
  out <- run_steps(rows, from, engine, control)
  c(out, list(start = from$centers, shapes = select_shapes(from$shapes, out$run$order)))
}

# Runs flag different numbers of rows under automatic trimming, so their totals don't compare.
# @param out List from the last `run_from()`.
run_cost <- function(out, rows, engine, control) {
  if (is.null(out$shapes)) distance_cost(rows, out, engine, control) else out$shapes$cost
}

# @param result List of each row's `distance` and `outlier`.
total_cost <- function(result, weights, engine) {
  cost <- if (engine$estimator == "mean") result$distance^2 else result$distance
  if (!is.null(weights)) cost <- ifelse(weights > 0, weights * cost, 0)
  sum(cost[!result$outlier])
}

# A function to call after each step, or with the name of another stage; or `NULL`. The bar closes
# when `env` exits.
# @param env Environment of the fit.
progress_reporter <- function(progress, env = parent.frame()) {
  if (!check_flag(progress, "progress")) {
    return(NULL)
  }
  bar <- cli::cli_progress_bar(
    format = "{cli::pb_spin} Clustering: {cli::pb_status} [{cli::pb_elapsed}]", .envir = env
  )
  steps <- 0
  function(stage = paste("step", steps <<- steps + 1)) {
    cli::cli_progress_update(id = bar, status = stage)
  }
}
