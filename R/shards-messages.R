# The coordinator's end of the messages.
#
# A mirai cluster hands a call to whichever worker is next, and an interrupt leaves old replies in a
# socket. So a request goes to all nodes alike, and each reply names its request and its worker.
# A request is repeated until every worker has answered; a worker runs it only once.

# Unique across the processes that might share a cluster, without touching R's random stream.
unique_id <- function() {
  process$issued <- sum(process$issued, 1)
  paste(worker_name(), format(unclass(Sys.time()), digits = 16), process$issued)
}

worker_name <- function() paste0("process ", Sys.getpid(), " on ", Sys.info()[["nodename"]])

max_deliveries <- 10

#' Load the package on every worker
#' @param cl A cluster.
#' @return Character vector: the workers' names.
#' @noRd
greet_workers <- function(cl) {
  # This is plain base R, since the package may be missing. Local workers lack libraries that this
  # session added, so those are searched first.
  greeting <- bquote(tryCatch(
    {
      package <- loadNamespace("kmedhybrid", lib.loc = c(.(.libPaths()), .libPaths()))
      list(worker = package$worker_name(), version = getNamespaceVersion(package))
    },
    error = function(e) list(worker = "", version = NULL)
  ))
  workers <- character()
  for (delivery in seq_len(max_deliveries)) {
    replies <- Filter(
      function(reply) is.list(reply) && "version" %in% names(reply),
      call_nodes(list(cl = cl), eval, greeting)
    )
    for (i in seq_along(replies)) {
      if (!identical(replies[[i]]$version, getNamespaceVersion("kmedhybrid"))) {
        abort(
          "Worker {i} lacks kmedhybrid {getNamespaceVersion('kmedhybrid')}.",
          "Install that version on every machine."
        )
      }
    }
    workers <- union(workers, vapply(replies, `[[`, character(1), "worker"))
    if (length(workers) == length(cl)) {
      return(workers)
    }
  }
  abort(
    "Only {length(workers)} of the {length(cl)} workers in {.arg cl} answered.",
    "Make a new cluster."
  )
}

#' Run a task on every worker
#' @param shards A `"kmed_shards"` handle, possibly with a `meter` environment that counts traffic.
#' @param task String: a name in `worker_tasks`.
#' @param ... The task's arguments.
#' @return List: the replies of the workers that hold rows, in the order of their rows.
#' @noRd
ask_workers <- function(shards, task, ...) {
  request <- list(id = unique_id(), shards = shards$id, task = task, arguments = list(...))
  replies <- list()
  for (delivery in seq_len(max_deliveries)) {
    received <- call_nodes(shards, relay, request)
    if (!is.null(shards$meter)) count_traffic(shards$meter, request, received)
    for (reply in received) {
      if (is.list(reply) && identical(reply[["id"]], request$id)) replies[[reply$worker]] <- reply
    }
    silent <- which(!shards$workers %in% names(replies))
    if (length(silent) == 0) {
      return(unpack_replies(unname(replies[shards$workers]), lengths(shards$holdings) > 0))
    }
  }
  abort_lost(shards, silent[1])
}

#' What travels with each request, kept tiny.
#' @param request List from `ask_workers()`.
#' @noRd
relay <- function(request) serve(request)

#' @param replies List, with one element a worker.
#' @param has_rows Logical vector.
#' @noRd
unpack_replies <- function(replies, has_rows) {
  for (reply in replies) {
    if (!is.null(reply$error)) {
      abort("{reply$error}", "(Reported by the worker that is {reply$worker}.)")
    }
  }
  lapply(replies[has_rows], `[[`, "value")
}

#' @param meter Environment.
#' @param request List from `ask_workers()`.
#' @param replies List, with one element a worker.
#' @noRd
count_traffic <- function(meter, request, replies) {
  bytes <- function(message) length(serialize(message, NULL, xdr = FALSE))
  meter$rounds <- meter$rounds + 1
  meter$bytes <- meter$bytes + length(replies) * bytes(request) + bytes(replies)
}

#' @param shards A `"kmed_shards"` handle.
#' @param fun Function.
#' @param argument Any object.
#' @noRd
call_nodes <- function(shards, fun, argument) {
  cl <- shards$cl
  if (inherits(cl, "miraiCluster")) {
    check_mirai_connected(shards)
    # Its nodes are not tied to workers; the next delivery shows which one is gone.
    return(tryCatch(parallel::clusterCall(cl, fun, argument), error = function(error) list()))
  }
  tryCatch(parallel::clusterCall(cl, fun, argument), error = function(error) {
    responds <- function(i) {
      !inherits(try(parallel::clusterCall(cl[i], Sys.getpid), silent = TRUE), "try-error")
    }
    lost <- Position(Negate(responds), seq_along(cl))
    if (is.na(lost)) stop(error) else abort_lost(shards, lost)
  })
}

#' With no worker connected, mirai would wait for one for ever.
#' @param shards A `"kmed_shards"` handle.
#' @noRd
check_mirai_connected <- function(shards) {
  connections <- tryCatch(mirai::status(shards$cl)$connections, error = function(error) 0)
  if (!isTRUE(connections > 0)) abort_lost(shards, 1)
}

#' @param shards A `"kmed_shards"` handle.
#' @param worker Whole number.
#' @noRd
abort_lost <- function(shards, worker) {
  name <- if (is.null(shards$workers)) "" else paste0(" (", shards$workers[worker], ")")
  held <- shards$holdings[[worker]]
  abort(
    "Worker {worker}{name} has died or been stopped.",
    if (length(held) > 0) {
      "It held {cli::qty(length(held))}source{?s} {toString(held, width = 200)}."
    },
    "Make a new cluster, and call {.fn kmed_shards} again."
  )
}
