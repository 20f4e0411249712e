# The worker's end of the messages. `process$stores` holds its rows, one environment a handle.

# Answer a request, or repeat the answer if it has come before
serve <- function(request) {
  # Plans of one request differ, and a worker that has none yet must look at each.
  if (request$task == "plan" || !identical(process$reply$id, request$id)) {
    process$warnings <- NULL
    outcome <- tryCatch(
      withCallingHandlers(list(value = run_request(request)), kmedhybrid_warning = keep_warning),
      error = function(error) list(error = conditionMessage(error)),
      interrupt = function(signal) list(error = "The worker was interrupted.")
    )
    process$reply <- c(list(id = request$id, worker = worker_name()), outcome)
    process$reply$warnings <- process$warnings
  }
  process$reply
}

# Keep a warning for the reply
keep_warning <- function(warning, prefix = "") {
  process$warnings <- union(process$warnings, paste0(prefix, conditionMessage(warning)))
  tryInvokeRestart("muffleWarning")
}

# Call a user's `read` or `write`, and keep its warnings for the reply
# @param what String: what it is doing, and to which source.
call_user <- function(code, what) {
  value <- withCallingHandlers(code, warning = function(w) keep_warning(w, paste0(what, ": ")))
  if (inherits(value, "try-error")) abort("{trimws(value[1])}")
  value
}

run_request <- function(request) {
  store <- process$stores[[request$shards]]
  if (request$task == "plan") {
    store <- process$stores[[request$shards]] <- store %||% new.env(parent = emptyenv())
    # A worker takes the first plan that it is offered, and answers with that plan's index.
    if (is.null(store$index)) list2env(as.list(request$arguments[[1]]), store)
    store$index
  } else if (request$task == "release") {
    process$stores[[request$shards]] <- NULL
    end_worker_fit(store)
    store <- NULL
    gc()
  } else if (is.null(store)) {
    abort("These shards have been released.", "Call {.fn kmed_shards} again.")
  } else if (length(store$numbers) > 0) {
    do.call(worker_tasks[[request$task]], c(list(store), request$arguments), quote = TRUE)
  }
}

# Decide which rows take part, as `store$rows`
# @param kept Logical vector: which of the user's columns to use; or `NULL` for all.
prepare_worker_rows <- function(store, na_action, kept, metric) {
  end_worker_fit(store)
  rows <- store$rows <- by_source(store, function(x, weights) {
    if (!is.null(kept)) x <- keep_columns(x, kept)
    rows <- usable_points(x, na_action, new_engine(metric, threads = 1), "x")
    replace(rows, "weights", list(check_weights(weights, nrow(x), rows$used)))
  })
  list(
    count = nrow(rows$x), has_missing = rows$has_missing, varies = core_varies(rows$input),
    ends = if (length(rows$weights) > 0) range(rows$weights)
  )
}

# @param divisor Number, or `NULL` if the rows count alike.
weigh_worker_rows <- function(store, divisor) {
  weights <- if (!is.null(divisor)) store$rows$weights / divisor
  store$rows["weights"] <- list(weights)
  positive <- weights[weights > 0]
  list(mass = sum(weights), positive = as.double(length(positive)), lightest = min(positive, Inf))
}

# The rows that this worker holds at some places along the weight of the whole data
# @param before Double vector: the weight before each worker.
fetch_rows <- function(store, places, before) {
  rows <- store$rows
  held <- which(findInterval(places, before) == store$index)
  local <- if (is.null(rows$weights)) {
    ceiling(places[held] - before[[store$index]])
  } else {
    pmin(findInterval(places[held], before[[store$index]] + cumsum(rows$weights)) + 1, nrow(rows$x))
  }
  list(places = held, x = rows$x[local, , drop = FALSE])
}

# @param before Double vector: the used rows before each worker.
begin_worker_fit <- function(store, engine, shapes, before) {
  free_worker(store)
  store$rows["shapes"] <- list(shapes)
  engine <- new_engine(engine$metric, engine$estimator, engine$threads)
  store$fit <- core_worker(store$rows, engine, before[[store$index]], NULL, 1)
  NULL
}

# Hold other columns for the rows, whose quantiles the coordinator will ask for
derive <- function(store, x, labels = NULL, k = 1) {
  free_worker(store, "derived")
  points <- new_points(x, store$rows$weights)
  store$derived <- core_worker(points, new_engine(threads = 1), 0, labels, k)
  NULL
}

derive_deviations <- function(store, center, positive) {
  free_worker(store, "derived")
  x <- store$rows$x
  for (j in seq_along(center)) x[, j] <- deviations(x[, j], center[j], positive)
  derive(store, x)
}

# @param slots Character vector: which of the core's objects.
free_worker <- function(store, slots = c("fit", "derived")) {
  for (slot in slots) {
    if (!is.null(store[[slot]])) core_worker_free(store[[slot]])
    store[[slot]] <- NULL
  }
}

end_worker_fit <- function(store) {
  free_worker(store)
  store$rows <- NULL
}

worker_tasks <- list(
  load = load_sources,
  match = match_sources,
  join = join_sources,
  prepare = prepare_worker_rows,
  weigh = weigh_worker_rows,
  enter = function(store, space, threads) {
    store$rows <- apply_space(store$rows, space, threads)
    NULL
  },
  weights = function(store) store$rows$weights[store$rows$weights > 0],
  weights_at = function(store, rows, before) {
    store$weights[intersect(rows - before[[store$index]], seq_len(nrow(store$x)))]
  },
  rows = fetch_rows,
  distinct = function(store, k) store$rows$x[distinct_rows(store$rows, k), , drop = FALSE],
  deviations = derive_deviations,
  measured = function(store) {
    derive(store, matrix(pmin(core_worker_rows(store$fit)$distance, .Machine$double.xmax)))
  },
  clusters = function(store, k, task, ...) {
    part <- get(task)(store$rows, ...)
    derive(store, part$x, part$labels, k)
  },
  begin = begin_worker_fit,
  # The core names the method that its object in a slot is to run.
  core = function(store, slot, method, ...) get(paste0("core_worker_", method))(store[[slot]], ...),
  cost = function(store, cutoffs, engine) {
    rows <- core_worker_rows(store$fit)
    rows$outlier <- rows$distance > if (length(cutoffs) == 0) Inf else cutoffs[rows$cluster + 1]
    total_cost(rows, store$rows$weights, engine)
  },
  map_rows = function(store, task, ...) {
    free_worker(store)
    get(task)(store$rows, ...)
  },
  end = end_worker_fit,
  map = function(store, task, before, ...) {
    by_source(store, function(x, weights) get(task)(x, before[[store$index]], ...))
  },
  # The layers above name their own functions of a store.
  call = function(store, task, ...) get(task)(store, ...)
)
