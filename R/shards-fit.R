#' Refuse what shards cannot do
#' @inheritParams fit_kmed
#' @noRd
check_shard_support <- function(x, init, nstart, weights, scale, na_action, engine, control) {
  is_vector <- is.atomic(init) && is.null(dim(init)) && !is_string(init)
  used <- c(
    "`kmeans_lloyd()`" = engine$estimator == "mean",
    "`weights`" = !is.null(weights),
    "`scale = TRUE`" = check_flag(scale, "scale"),
    "`na_action`" = na_action != "fail",
    "`shape`" = control$shape != "round",
    "a `trim` share" = control$trim_share > 0,
    "labels as `init`" = is_vector &&
      (ncol(x$template) > 1 || !is.numeric(init) || length(init) == x$rows),
    "`nstart` with this `init`" = is_number(nstart) && nstart > 1 && !identical(init, "robust")
  )
  if (any(used)) {
    abort(
      "Shards do not support {names(used)[used][1]}.",
      "Leave it out. To scale columns or drop rows, do so in {.arg read}; see {.code ?kmed_shards}."
    )
  }
}

#' The fit of `fit_kmed()`, with the rows on workers
#' @param shards A `"kmed_shards"` handle.
#' @inheritParams fit_kmed
#' @noRd
fit_shards <- function(shards, k, init, nstart, engine, control) {
  rows <- new_rows(shards$template, factor = rep(shards$unit, ncol(shards$template)))
  rows[c("input", "unit")] <- list(shards$template, shards$unit)
  start <- resolve_start(init, k, nstart, rows)
  rows$x <- rows_for_start(shards, start)
  start$distinct <- check_distinct(rows, start$k)
  centers <- draw_centers(start, rows, engine)

  ask_workers(shards, "begin", engine, rows$factor, shards$rows_before)
  on.exit(try(ask_workers(shards, "end"), silent = TRUE))
  meter <- list2env(list(rounds = 0, bytes = 0))
  metered <- c(unclass(shards), list(meter = meter))
  ask <- function(task, ...) ask_workers(metered, task, ...)
  run <- core_fit_shards(ask, centers, rows$factor, engine, core_control(control, start, rows))

  settings <- new_settings(start, rows, engine, control, "fail")
  fit <- new_kmed(list(run = run), colnames(rows$x), settings)
  fit$traffic <- c(rounds = meter$rounds, bytes = meter$bytes)
  if (control$trim_auto) add_shard_outliers(fit, shards, engine) else fit
}

#' A uniform sample across the shards, completed with rarer rows if it lacks k different ones.
#' @param shards A `"kmed_shards"` handle.
#' @param start List from `resolve_start()`.
#' @noRd
rows_for_start <- function(shards, start) {
  x <- shards$template
  if (!is_given(start)) {
    parts <- ask_workers(shards, "rows", uniform_rows(shards$rows, start$k), shards$rows_before)
    places <- unlist(lapply(parts, `[[`, "places"))
    x <- do.call(rbind, lapply(parts, `[[`, "x"))[order(places), , drop = FALSE]
  }
  if (length(core_distinct_rows(x, NULL, start$k)) < start$k) {
    others <- do.call(rbind, ask_workers(shards, "distinct", start$k))
    x <- rbind(others[core_distinct_rows(others, NULL, start$k), , drop = FALSE], x)
  }
  x
}

#' @param fit A `"kmed"` object.
#' @param shards A `"kmed_shards"` handle.
#' @param engine List from `new_engine()`.
#' @noRd
add_shard_outliers <- function(fit, shards, engine) {
  parts <- ask_workers(shards, "outliers", portable_fit(fit), engine$threads)
  counts <- lapply(parts, function(part) as.double(part$counts))
  fit$outlier_count <- as_counts(Reduce(`+`, counts))
  rate <- min(1, max_searched_outliers / sum(fit$outlier_count))
  sample <- Map(function(part, count) {
    part$x[spread_indices(nrow(part$x), round(rate * sum(count))), , drop = FALSE]
  }, parts, counts)
  fit["outlier_groups"] <- list(find_outlier_groups(do.call(rbind, sample), fit))
  fit
}

#' What a worker needs of a fit in order to label rows.
#' @param fit A `"kmed"` object.
#' @noRd
portable_fit <- function(fit) unclass(fit)[c("centers", "cutoff", "settings", "shapes")]

#' @param fit A `"kmed"` object.
#' @param shards A `"kmed_shards"` handle.
#' @param type String.
#' @param threads Whole number.
#' @noRd
predict_shards <- function(fit, shards, type, threads) {
  parts <- ask_workers(shards, "predict", portable_fit(fit), type, check_count(threads, "threads"))
  if (type == "distance") do.call(rbind, parts) else unlist(parts)
}
