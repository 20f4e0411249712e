# The worker's end of the messages. `process$stores` holds its rows, one environment a handle.

#' Answer a request, or repeat the answer if it has come before
#' @param request List from `ask_workers()`.
#' @noRd
serve <- function(request) {
  if (!identical(process$reply$id, request$id)) {
    reply <- list(id = request$id, worker = worker_name())
    process$reply <- tryCatch(
      c(reply, list(value = run_worker_task(request))),
      error = function(error) c(reply, list(error = conditionMessage(error)))
    )
  }
  process$reply
}

#' @param request List from `ask_workers()`.
#' @noRd
run_worker_task <- function(request) {
  if (request$task == "load") process$stores[[request$shards]] <- new.env(parent = emptyenv())
  store <- process$stores[[request$shards]]
  if (request$task == "release") {
    process$stores[[request$shards]] <- NULL
    end_worker_fit(store)
    store$x <- NULL
    gc()
    return(NULL)
  }
  if (is.null(store)) abort("These shards have been released.", "Call {.fn kmed_shards} again.")
  if (request$task == "load" || !is.null(store$x)) {
    do.call(worker_tasks[[request$task]], c(list(store), request$arguments))
  }
}

#' @param store Environment.
#' @param plans List, with one element a worker.
#' @param read Function.
#' @noRd
load_sources <- function(store, plans, read) {
  plan <- plans[[worker_name()]]
  if (length(plan$sources) == 0) {
    return(NULL)
  }
  parts <- unname(
    Map(function(source, label) read_source(source, label, read), plan$sources, plan$labels)
  )
  for (i in seq_along(parts)) {
    check_same_columns(parts[[i]], parts[[1]], plan$labels[i], plan$labels[1])
  }
  store$x <- if (length(parts) == 1) parts[[1]] else do.call(rbind, parts)
  rm(parts)
  gc()
  list(
    rows = nrow(store$x), template = store$x[0, , drop = FALSE], unit = core_safe_unit(store$x),
    label = plan$labels[1]
  )
}

#' @param source Any object.
#' @param label String.
#' @param read Function.
#' @noRd
read_source <- function(source, label, read) {
  # R gives the reason why a file would not open as a warning before the error.
  reason <- NULL
  remember <- function(warning) {
    reason <<- conditionMessage(warning)
    tryInvokeRestart("muffleWarning")
  }
  tryCatch(
    {
      x <- as_numeric_matrix(withCallingHandlers(read(source), warning = remember), "read(source)")
      if (nrow(x) == 0) abort("It has no rows.", "Leave it out of {.arg sources}.")
      if (!core_all_finite(x, 1)) {
        abort_at_first(
          !is.finite(x), x, "read(source)", "a missing or infinite value",
          "Have `read` drop such rows."
        )
      }
      x
    },
    error = function(error) {
      abort(
        "Source {label} could not be used.", "{conditionMessage(error)}",
        if (!is.null(reason)) "{reason}"
      )
    }
  )
}

#' Of `wanted`, row numbers in the whole data, those that this worker holds.
#' @param store Environment.
#' @param wanted Double vector.
#' @param rows_before Double vector, named by worker.
#' @noRd
fetch_rows <- function(store, wanted, rows_before) {
  local <- wanted - rows_before[[worker_name()]]
  held <- which(local >= 1 & local <= nrow(store$x))
  list(places = held, x = store$x[local[held], , drop = FALSE])
}

#' @param store Environment.
#' @param engine List from `new_engine()`.
#' @param factor Double vector.
#' @param rows_before Double vector, named by worker.
#' @noRd
begin_worker_fit <- function(store, engine, factor, rows_before) {
  end_worker_fit(store)
  engine <- new_engine(engine$metric, engine$estimator, engine$threads, engine$shapes)
  store$fit <- core_worker(
    new_rows(store$x, factor = factor, has_missing = FALSE), engine, rows_before[[worker_name()]]
  )
  NULL
}

#' @param store Environment.
#' @noRd
end_worker_fit <- function(store) {
  if (!is.null(store$fit)) core_worker_free(store$fit)
  store$fit <- NULL
}

#' @param store Environment.
#' @param fit A `"kmed"` object.
#' @param threads Whole number.
#' @noRd
find_worker_outliers <- function(store, fit, threads) {
  result <- label_rows(fit, store$x, threads = threads)
  flagged <- which(result$outlier)
  list(
    counts = tabulate(result$cluster[flagged], length(fit$cutoff)),
    x = store$x[flagged[spread_indices(length(flagged), max_searched_outliers)], , drop = FALSE]
  )
}

worker_tasks <- list(
  load = load_sources,
  rows = fetch_rows,
  distinct = function(store, k) store$x[core_distinct_rows(store$x, NULL, k), , drop = FALSE],
  begin = begin_worker_fit,
  measure = function(store, ...) core_worker_measure(store$fit, ...),
  distances = function(store, ...) core_worker_distances(store$fit, ...),
  open_step = function(store, ...) core_worker_open_step(store$fit, ...),
  renumber = function(store, ...) core_worker_renumber(store$fit, ...),
  narrow = function(store, ...) core_worker_narrow(store$fit, ...),
  end = end_worker_fit,
  outliers = find_worker_outliers,
  predict = function(store, fit, type, threads) predict.kmed(fit, store$x, type, threads = threads)
)
