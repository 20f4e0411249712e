#' Data that is spread over a cluster of workers
#'
#' Each worker reads an equal share of consecutive sources once, and keeps it. The handle then
#' stands in for the data in [kmed_auto()], [kmed_hybrid()], [kmed_l1()], [kmeans_lloyd()],
#' [choose_k()], [predict.kmed()], [explain_outliers()] and [plot.kmed()]. It works only in the
#' process that made it, and only while its cluster runs. See `vignette("shards")`.
#'
#' Each worker needs this package, and memory for twice its share while it reads, scales or omits
#' rows. A fit's `threads` applies to each worker, and labels cannot be its start.
#'
#' From the same start, medians, scales and cutoffs equal those of all the rows in one matrix, and
#' means agree to rounding. The fit holds nothing per row, and outlives the cluster. Its `traffic`
#' counts the rounds and bytes of its steps' messages, and `omitted_count` the rows left out.
#'
#' @param cl A cluster, such as one from [parallel::makeCluster()] or `mirai::make_cluster()`.
#' @param sources Vector or list with one element a shard, such as paths. Each goes to one worker.
#' @param read Function that turns one source into a numeric matrix or data frame. It runs on the
#'   workers, and takes along the variables of any function that it was defined in. Its warnings
#'   are passed on. All shards must have the same columns, which are matched as by [predict.kmed()].
#' @param weights String or `NULL`: the column that holds the rows' weights. It is not clustered.
#' @param workers,timeout How many workers to wait for, and for how many seconds. All that have
#'   connected by then are used. Remote mirai workers connect late, and may not number `length(cl)`.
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
  is_cluster <- inherits(cl, "cluster") && length(cl) > 0
  check_argument(cl, is_cluster, "be a cluster from `parallel::makeCluster()`")
  is_vector <- is.null(dim(sources)) && (is.atomic(sources) || is.list(sources))
  check_argument(sources, is_vector && length(sources) > 0, "be a vector or list of shards")
  check_argument(read, is.function(read), "be a function of one source")
  check_argument(weights, is.null(weights) || is_string(weights), "be the name of a column")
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
  path_of <- function(source) if (has_levels(source) && length(source) == 1) source else NA
  shards <- list(
    cl = cl, weights = weights, reply_timeout = reply_timeout, id = unique_id(),
    owner = worker_name(), paths = unname(vapply(lapply(sources, path_of), as.character, "")),
    files = NULL, workers = NULL, holdings = NULL, rows_before = NULL, rows = NULL, template = NULL
  )
  structure(shards, class = "kmed_shards")
}

# Deal the sources out in consecutive, equal shares
# @param paths Character vector: each source's path, or `NA`.
plan_sources <- function(sources, paths, workers) {
  labels <- ifelse(is.na(paths), paste("number", seq_along(paths)), dQuote(as_utf8(paths), FALSE))
  owner <- ceiling(seq_along(paths) * min(workers, length(paths)) / length(paths))
  lapply(seq_len(workers), function(index) {
    numbers <- which(owner == index)
    list(index = index, numbers = numbers, sources = sources[numbers], labels = labels[numbers])
  })
}

# Have the workers that have their plans read the sources, and note what they hold
load_shards <- function(shards, read) {
  parts <- ask_workers(shards, "load", read)
  shards$files <- do.call(c, lapply(parts, `[[`, "files"))
  counts <- c(gather(parts, "rows"))
  shards[c("rows", "rows_before")] <- list(sum(counts), before_each(counts))
  first <- parts[[1]]$first
  is_weight <- find_weights(first, shards$weights)
  levels <- ask_workers(shards, "match", first, shards$holdings[[1]][1], is_weight)
  coding <- find_coding(do.call(c, levels), max(counts))
  shards$template <- encode_table(select_columns(first, which(!is_weight)), coding, "read(source)")
  ask_workers(shards, "join", shards$template)
  shards
}

# Whether each of a source's columns is the one that `weights` names
find_weights <- function(x, weights) {
  is_weight <- seq_len(ncol(x)) %in% which(colnames(x) == weights)
  if (!is.null(weights) && !(sum(is_weight) == 1 && ncol(x) > 1 && is.numeric(x[, is_weight]))) {
    abort(
      "{.arg weights} must name one of several columns, and one that holds numbers.",
      "It is {describe(weights)}.", "The sources have {list_columns(x)}."
    )
  }
  is_weight
}

#' @rdname kmed_shards
#' @export
release_shards <- function(shards) {
  check_argument(shards, is_shards(shards), "come from `kmed_shards()`")
  ask_workers(shards, "release")
  invisible()
}

is_shards <- function(value) inherits(value, "kmed_shards")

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
