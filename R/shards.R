#' Data that is spread over a cluster of workers
#'
#' Has each worker read its share of the sources once, and keep it. The handle then stands in for
#' `x` in [kmed_hybrid()] and [kmed_l1()], and for `newdata` in [predict.kmed()]. From the same
#' start, the fit is identical to that of all the rows in one matrix. See `vignette("shards")`.
#'
#' Workers take consecutive sources, in equal numbers. Each needs this package, and while it reads,
#' memory for twice its share.
#'
#' A fit to shards holds nothing per row, and works after the cluster has stopped. Its `traffic`
#' counts the rounds of messages and their bytes. Starts other than given centres run on a random
#' sample of 10,000 rows, or 30 a cluster if that is more. `threads` applies to each worker.
#' Shards do not support `weights`, `scale`, missing values, a `trim` share, labels as a start,
#' `nstart` for other starts than the robust one, or [kmeans_lloyd()].
#'
#' @param cl A cluster that the parallel package can drive, such as one from
#'   [parallel::makeCluster()] or `mirai::make_cluster()`.
#' @param sources Vector or list with one element a shard, typically file paths.
#' @param read Function that turns one source into a numeric matrix or data frame. It runs on the
#'   workers. All shards must have the same columns in the same order.
#' @param shards,x A handle from `kmed_shards()`.
#' @param ... Ignored.
#' @return `kmed_shards()` returns a handle of class `"kmed_shards"`. `release_shards()` frees the
#'   workers' memory, leaves the cluster running, and returns `NULL`.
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
kmed_shards <- function(cl, sources, read = readRDS) {
  check_shard_arguments(cl, sources, read)
  shards <- structure(
    list(cl = cl, id = unique_id(), workers = greet_workers(cl)),
    class = "kmed_shards"
  )
  owner <- ceiling(seq_along(sources) * min(length(cl), length(sources)) / length(sources))
  shares <- lapply(seq_along(cl), function(worker) which(owner == worker))
  labels <- source_labels(sources)
  shards$holdings <- lapply(shares, function(share) labels[share])
  loaded <- FALSE
  on.exit(if (!loaded) try(release_shards(shards), silent = TRUE))
  plans <- lapply(shares, function(share) list(sources = sources[share], labels = labels[share]))
  parts <- ask_workers(shards, "load", stats::setNames(plans, shards$workers), read)
  for (part in parts) check_same_columns(part$template, parts[[1]]$template, part$label, labels[1])
  shards$template <- parts[[1]]$template
  shards$unit <- sort(vapply(parts, `[[`, numeric(1), "unit"))[(length(parts) + 1) %/% 2]
  counts <- vapply(parts, `[[`, numeric(1), "rows")
  shards$rows <- sum(counts)
  shards$rows_before <- stats::setNames(cumsum(counts) - counts, shards$workers[seq_along(parts)])
  loaded <- TRUE
  shards
}

#' @rdname kmed_shards
#' @export
release_shards <- function(shards) {
  if (!inherits(shards, "kmed_shards")) {
    abort("{.arg shards} must come from {.fn kmed_shards}, not {describe(shards)}.")
  }
  ask_workers(shards, "release")
  invisible()
}

#' @rdname kmed_shards
#' @export
print.kmed_shards <- function(x, ...) {
  writeLines(paste0(
    "Shards: ", count_of(x$rows, "row"), " and ", count_of(ncol(x$template), "column"), ", from ",
    count_of(sum(lengths(x$holdings)), "source"), " on ", count_of(length(x$rows_before), "worker")
  ))
  invisible(x)
}

#' @param cl,sources,read Any object.
#' @noRd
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

#' @param sources Vector or list.
#' @noRd
source_labels <- function(sources) {
  vapply(seq_along(sources), function(i) {
    if (is_string(sources[[i]])) paste0("\"", sources[[i]], "\"") else paste("number", i)
  }, character(1))
}

#' @param x Double matrix.
#' @noRd
list_columns <- function(x) {
  if (is.null(colnames(x))) count_of(ncol(x), "unnamed column") else toString(colnames(x), 80)
}

#' @param x,first Double matrix.
#' @param label,first_label String.
#' @noRd
check_same_columns <- function(x, first, label, first_label) {
  if (ncol(x) != ncol(first) || !identical(colnames(x), colnames(first))) {
    abort(
      "Source {label} has other columns than source {first_label}.",
      "It has {list_columns(x)}, against {list_columns(first)}.",
      "Have {.arg read} return the same columns in the same order."
    )
  }
}
