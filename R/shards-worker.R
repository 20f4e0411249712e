# The worker's end of the messages. `process$stores` holds its rows, one environment a handle.

# Answer a request, or repeat the answer if it has come before
serve <- function(request) {
  # Plans of one request differ, and a worker that has none yet must look at each.
  if (request$task == "plan" || !identical(process$reply$id, request$id)) {
    process$warnings <- NULL
    outcome <- tryCatch(
      list(
        value = withCallingHandlers(run_worker_task(request), kmedhybrid_warning = keep_warning)
      ),
      error = function(error) list(error = conditionMessage(error)),
      interrupt = function(signal) list(error = "The worker was interrupted.")
    )
    process$reply <- c(list(id = request$id, worker = worker_name()), outcome)
    process$reply$warnings <- process$warnings
  }
  process$reply
}

# @param warning A condition, to go with the reply.
keep_warning <- function(warning, prefix = "") {
  process$warnings <- union(process$warnings, paste0(prefix, conditionMessage(warning)))
  tryInvokeRestart("muffleWarning")
}

# Call a user's `read` or `write`, and keep its warnings for the reply
# @param what String: what it is doing, and to which source.
call_user <- function(code, what) {
  value <- withCallingHandlers(
    code, warning = function(warning) keep_warning(warning, paste0(what, ": "))
  )
  if (inherits(value, "try-error")) abort("{trimws(value[1])}")
  value
}

run_worker_task <- function(request) {
  if (request$task == "plan" && is.null(process$stores[[request$shards]])) {
    process$stores[[request$shards]] <- new.env(parent = emptyenv())
  }
  store <- process$stores[[request$shards]]
  if (request$task == "release") {
    process$stores[[request$shards]] <- NULL
    end_worker_fit(store)
    store <- NULL
    gc()
    return(NULL)
  }
  if (is.null(store)) abort("These shards have been released.", "Call {.fn kmed_shards} again.")
  if (request$task == "plan" || length(store$numbers) > 0) {
    do.call(worker_tasks[[request$task]], c(list(store), request$arguments), quote = TRUE)
  }
}

# Decide which rows take part, as `store$rows`
# @param kept Logical vector: which of the user's columns to use; or `NULL` for all.
prepare_worker_rows <- function(store, na_action, kept, metric) {
  end_worker_fit(store)
  store$rows <- by_source(store, function(x, weights) {
    rows <- usable_rows(if (is.null(kept)) x else keep_columns(x, kept), na_action, 1, "x")
    if (metric == "cosine") rows <- without_zero_rows(rows)
    if (!is.null(weights)) rows$weights <- used_weights(weights, rows$used)
    rows
  })
  weights <- store$rows$weights
  x <- store$rows$input
  list(
    count = nrow(store$rows$x), has_missing = store$rows$has_missing,
    observed = !is.na(core_varies(x)),
    ends = if (length(weights) > 0) range(weights)
  )
}

# @param divisor Number, or `NULL` if the rows count alike.
weigh_worker_rows <- function(store, divisor) {
  weights <- if (!is.null(divisor)) store$rows$weights / divisor
  store$rows["weights"] <- list(weights)
  if (!is.null(weights)) {
    positive <- weights[weights > 0]
    list(mass = sum(weights), positive = as.double(length(positive)), lightest = min(positive, Inf))
  }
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
begin_worker_fit <- function(store, engine, before) {
  free_worker(store, c("fit", "derived"))
  engine <- new_engine(engine$metric, engine$estimator, engine$threads)
  store$fit <- core_worker(store$rows, engine, before[[store$index]])
  NULL
}

# Hold other columns for the rows, whose quantiles the coordinator will ask for
derive <- function(store, x) {
  free_worker(store, "derived")
  store$derived <- core_worker(new_rows(x, store$rows$weights), new_engine(threads = 1), 0)
  NULL
}

derive_deviations <- function(store, center, positive) {
  free_worker(store, "derived")
  x <- store$rows$x
  for (j in seq_along(center)) x[, j] <- deviations(x[, j], center[j], positive)
  derive(store, x)
}

# @param slots Character vector: which of the core's objects.
free_worker <- function(store, slots) {
  for (slot in slots) {
    if (!is.null(store[[slot]])) core_worker_free(store[[slot]])
    store[[slot]] <- NULL
  }
}

end_worker_fit <- function(store) {
  free_worker(store, c("fit", "derived"))
  store$rows <- store$clusters <- NULL
}

# @param cutoffs Double vector, empty without trimming.
find_worker_cost <- function(store, cutoffs, engine) {
  result <- core_worker_rows(store$fit)
  result$outlier <- result$distance > if (length(cutoffs) == 0) Inf else cutoffs[result$cluster + 1]
  total_cost(result, store$rows$weights, engine)
}

# The last run need not have been the best, so the rows are labelled again.
summarise_worker_rows <- function(store, fit, wanted, threads) {
  free_worker(store, c("fit", "derived"))
  engine <- fit_engine(fit, threads)
  labelled <- label_in_space(fit, store$rows, engine)
  store$clusters <- clean_labels(labelled$clean)
  summarise_part(store$rows, labelled$clean, labelled$whole, fit, wanted, engine)
}

# A task that the core's object in a named slot carries out
# @param method Function of that object and the task's arguments.
core_task <- function(method) function(store, slot, ...) method(store[[slot]], ...)

worker_tasks <- list(
  plan = take_plan,
  load = load_sources,
  align = align_sources,
  prepare = prepare_worker_rows,
  weigh = weigh_worker_rows,
  enter = function(store, space, threads) {
    store$rows <- apply_steps(store$rows, space, threads)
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
  clusters = function(store, k) {
    derive(store, columnwise_rows(store$rows, 1)$x)
    core_worker_set_labels(store$derived, store$clusters, k)
  },
  begin = begin_worker_fit,
  measure = core_task(core_worker_measure),
  distances = core_task(core_worker_distances),
  open_step = core_task(core_worker_open_step),
  narrow = core_task(core_worker_narrow),
  means = core_task(core_worker_means),
  renumber = core_task(core_worker_renumber),
  cost = find_worker_cost,
  summarise = summarise_worker_rows,
  end = end_worker_fit,
  map = function(store, task, before, ...) {
    by_source(store, function(x, weights) get(task)(x, before[[store$index]], ...))
  },
  check_files = check_label_files,
  draft = draft_label_files,
  publish = publish_label_files,
  # Each worker looks for every draft, since the one that made it may have died.
  discard = function(store, drafts) unlink(drafts, recursive = TRUE, expand = FALSE)
)
