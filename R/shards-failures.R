# What the user is told when a worker fails. `worker` is its number, or `NA` if mirai cannot say.

name_worker <- function(shards, worker) {
  address <- if (!is.null(shards$workers)) paste0(" (", shards$workers[worker], ")")
  if (is.na(worker)) "A worker" else paste0("Worker ", worker, address)
}

# `abort()` for a cluster that can no longer be used
abort_cluster <- function(...) {
  abort(..., "Make a new cluster, and call {.fn kmed_shards} again.", env = parent.frame())
}

abort_lost <- function(shards, worker) {
  held <- shards$holdings[[worker]]
  abort_cluster(
    "{name_worker(shards, worker)} has died or been stopped, or its connection is broken.",
    if (length(held) > 0) "It held {cli::qty(length(held))}source{?s} {toString(held, 200)}."
  )
}

abort_silent <- function(shards, worker) {
  abort(
    "{name_worker(shards, worker)} has not answered within {shards$reply_timeout} second{?s}.",
    "If it is only slow, raise {.arg reply_timeout}, and any time-out of the cluster's own.",
    "Otherwise make a new cluster, and call {.fn kmed_shards} again."
  )
}

# @param reply Any object: what came in place of an answer.
abort_failed <- function(shards, worker, reply) {
  reason <- if (is.character(reply)) trimws(reply[1]) else paste("It sent", describe(reply))
  abort("{name_worker(shards, worker)} failed.", "{reason}")
}

# Pass on the workers' warnings, each once, and then the first error
report_troubles <- function(replies) {
  for (text in unique(unlist(lapply(replies, `[[`, "warnings")))) {
    warn("{text}", class = "kmedhybrid_source_warning")
  }
  failed <- Find(function(reply) !is.null(reply$error), replies)
  if (!is.null(failed)) abort("{failed$error}", "(Reported by the worker that is {failed$worker}.)")
}
