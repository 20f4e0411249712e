#' Data that is spread over a cluster of workers
#'
#' Has each worker read its share of the sources once, and keep it. The handle then stands in for
#' the data in [kmed_auto()], [kmed_hybrid()], [kmed_l1()], [kmeans_lloyd()], [choose_k()],
#' [predict.kmed()], [explain_outliers()] and [plot.kmed()]. From the same start, medians, scales
#' and cutoffs equal those of all the rows in one matrix; means agree to rounding. See
#' `vignette("shards")`.
#'
#' Workers take consecutive sources, in equal numbers. Each needs this package, and memory for twice
#' its share while it reads, scales or omits rows.
#'
#' A handle works only in the process that made it, and only while its cluster runs.
#'
#' A fit to shards holds nothing per row, and works after the cluster has stopped. Its `traffic`
#' counts the rounds of messages in its steps, and their bytes; `omitted_count` counts the rows left
#' out. Starts and shapes are found on a sample of 10,000 rows, or 30 a cluster if that is more.
#' Labels cannot be a start. `threads` applies to each worker.
#'
#' @param cl A cluster that the parallel package can drive, such as one from
#'   [parallel::makeCluster()] or `mirai::make_cluster()`.
#' @param sources Vector or list with one element a shard, typically file paths. Each is sent to one
#'   worker only.
#' @param read Function that turns one source into a numeric matrix or data frame. It runs on the
#'   workers, and takes along the variables of any function that it was defined in. Its warnings
#'   are passed on. All shards must have the same columns, which are matched as by [predict.kmed()].
#' @param weights String or `NULL`: the name of a column that holds the rows' weights. It is not
#'   clustered.
#' @param workers Whole number: how many workers to wait for. Those of a remote mirai cluster
#'   connect late, and `length(cl)` need not be their number. All that have connected by then are
#'   used.
#' @param timeout Number of seconds to wait for them.
#' @param reply_timeout Number of seconds to wait for a worker's answer, in this call and every
#'   later one. A socket cluster's own `timeout` applies too.
#' @param shards,x A handle from `kmed_shards()`.
#' @param ... Ignored.
#' @return `kmed_shards()` returns a handle of class `"kmed_shards"`. `release_shards()` frees the
#'   workers' memory, leaves the cluster running, and returns `NULL`.
#' @seealso [write_shard_labels()]
#' @examples
#' files <- file.path(tempdir(), paste0(levels(iris$Species), ".rds"))
#' invisible(Map(saveRDS, split(iris[1:4], iris$Species), files))
#'
#' cl <- parallel::makeCluster(2)
#' shards <- kmed_shards(cl, files)
#' set.seed(1)
#' fit <- kmed_hybrid(shards, 3)
#' table(predict(fit, shards), iris$Species)
#'
#' release_shards(shards)
#' parallel::stopCluster(cl)
#' unlink(files)
#' @export
kmed_shards <- function(cl, sources, read = readRDS, weights = NULL, workers = length(cl),
                        timeout = 60, reply_timeout = 6 * 3600) {
  check_shard_arguments(cl, sources, read)
  if (!is.null(weights) && !is_string(weights)) {
    abort("{.arg weights} must be the name of a column, not {describe(weights)}.")
  }
  await_workers(cl, check_count(workers, "workers"), check_number(timeout, "timeout"))
  shards <- new_shards(cl, sources, weights, check_number(reply_timeout, "reply_timeout", 1, 1e9))
  shards$workers <- greet_workers(shards)
  plans <- plan_sources(sources, shards$paths, length(shards$workers))
  shards$holdings <- lapply(plans, `[[`, "labels")
  loaded <- FALSE
  on.exit(if (!loaded) try(release_shards(hurried(shards)), silent = TRUE))
  shards$workers <- hand_out(shards, plans)
  shards <- load_shards(shards, read)
  loaded <- TRUE
  shards
}

# A handle. Its `NULL` fields are set as the workers load their sources.
# @return A list of `cl`, `weights` and `reply_timeout`; a unique `id`; the `owner`, which is this
#   process; and for each source its path as given or `NA` (`paths`), and the `files` that it
#   names. For each of the `workers`, the labels of its sources (`holdings`) and the `rows_before`
#   it. For the whole table, its `rows`, and its columns as a `template` without rows.
new_shards <- function(cl, sources, weights = NULL, reply_timeout = Inf) {
  path_of <- function(source) {
    if (is.factor(source)) source <- as.character(source)
    if (is_string(source)) source else NA_character_
  }
  shards <- list(
    cl = cl, weights = weights, reply_timeout = reply_timeout, id = unique_id(),
    owner = worker_name(), paths = vapply(sources, path_of, "", USE.NAMES = FALSE), files = NULL,
    workers = NULL, holdings = NULL, rows_before = NULL, rows = NULL, template = NULL
  )
  structure(shards, class = "kmed_shards")
}

# Deal the sources out in consecutive, equal shares
# @param paths Character vector: each source's path, or `NA`.
plan_sources <- function(sources, paths, workers) {
  labels <- ifelse(
    is.na(paths), paste("number", seq_along(paths)), paste0("\"", as_utf8(paths), "\"")
  )
  owner <- ceiling(seq_along(paths) * min(workers, length(paths)) / length(paths))
  lapply(seq_len(workers), function(index) {
    numbers <- which(owner == index)
    list(index = index, numbers = numbers, sources = sources[numbers], labels = labels[numbers])
  })
}

# Have the workers read their sources, and note what they hold
# @param shards A `"kmed_shards"` handle whose workers have their plans.
load_shards <- function(shards, read) {
  parts <- ask_workers(shards, "load", read, shards$weights)
  shards$files <- do.call(c, lapply(parts, `[[`, "files"))
  counts <- vapply(parts, `[[`, numeric(1), "rows")
  shards$rows <- sum(counts)
  shards$rows_before <- before_each(counts)
  first <- parts[[1]]$first
  shards$template <- shard_template(
    shards, first, do.call(c, lapply(parts, `[[`, "counts")), max(counts)
  )
  ask_workers(shards, "align", shards$template, first, shards$holdings[[1]][1], shards$weights)
  shards
}

# The encoded columns, with the levels that any source has
# @param first Matrix or data frame without rows: the very first source.
# @param counts List: each source's result of `count_levels()`.
# @param longest Number: the most rows on a worker.
shard_template <- function(shards, first, counts, longest) {
  weights <- if (!is.null(shards$weights)) which(colnames(first) == shards$weights)
  is_usable <- length(weights) == 1 && ncol(first) > 1 && is.numeric(first[, weights])
  if (!is.null(weights) && !is_usable) {
    abort(
      "{.arg weights} must name one of several columns, and one that holds numbers.",
      "It is {describe(shards$weights)}.",
      "The sources have {list_columns(first)}."
    )
  }
  kept <- setdiff(seq_len(ncol(first)), weights)
  labels <- unlist(shards$holdings)
  counts <- Map(function(count, label) {
    places <- match_source(
      t(stats::setNames(seq_along(count), names(count))), first, label, labels[1]
    )
    stats::setNames(count[places[kept]], colnames(first)[kept])
  }, counts, labels)
  encode_table(select_columns(first, kept), find_coding(counts, longest), "read(source)")
}

#' @rdname kmed_shards
#' @export
release_shards <- function(shards) {
  check_is_shards(shards)
  ask_workers(shards, "release")
  invisible()
}

is_shards <- function(value) inherits(value, "kmed_shards")

check_is_shards <- function(shards) {
  if (!is_shards(shards)) {
    abort("{.arg shards} must come from {.fn kmed_shards}, not {describe(shards)}.")
  }
}

#' @rdname kmed_shards
#' @export
print.kmed_shards <- function(x, ...) {
  writeLines(paste0(
    "Shards: ", count_of(x$rows, "row"), " and ",
    count_of(count_columns(new_columns(x$template)), "column"), ", from ",
    count_of(sum(lengths(x$holdings)), "source"), " on ", count_of(length(x$rows_before), "worker")
  ))
  invisible(x)
}

check_shard_arguments <- function(cl, sources, read) {
  if (!inherits(cl, "cluster") || length(cl) == 0) {
    abort(
      "{.arg cl} must be a cluster, not {describe(cl)}.",
      "Make one with {.fn parallel::makeCluster}."
    )
  }
  if (length(sources) == 0 || !is.null(dim(sources)) || !(is.atomic(sources) || is.list(sources))) {
    abort(
      "{.arg sources} must be a vector or list with one element a shard, not {describe(sources)}."
    )
  }
  if (!is.function(read)) {
    abort("{.arg read} must be a function of one source, not {describe(read)}.")
  }
}
