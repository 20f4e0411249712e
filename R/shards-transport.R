# Carries calls to the nodes of a cluster, and their values back.

# Call a function once for each argument, each on a node of its own
# @param fun Function that returns a list with the `id` that its argument holds.
# @param arguments List, with one element a node.
# @return List of what came back. A mirai cluster may have called one worker twice, or lost a call.
call_nodes <- function(shards, fun, arguments, id) {
  if (!identical(shards$owner, worker_name())) {
    abort(
      "These shards belong to another R process: the handle has been saved, sent or forked.",
      "Call {.fn kmed_shards} in the process that uses them."
    )
  }
  call_each <- if (inherits(shards$cl, "miraiCluster")) call_daemons else call_sockets
  process$awaits_replies <- TRUE
  replies <- call_each(shards, fun, arguments, id)
  process$awaits_replies <- FALSE
  Filter(function(reply) is_reply(reply, id), replies)
}

# The handle for clearing up. If a call was cut short, the workers may be busy or frozen, and get
# only a few seconds.
hurried <- function(shards) {
  if (isTRUE(process$awaits_replies)) shards$reply_timeout <- min(shards$reply_timeout, 2)
  shards
}

is_reply <- function(value, id) is.list(value) && identical(value[["id"]], id)

# How many calls reach every worker
count_nodes <- function(cl) {
  is_mirai <- inherits(cl, "miraiCluster")
  if (is_mirai) tryCatch(mirai::status(cl)$connections, error = function(error) 0) else length(cl)
}

# With no worker connected, mirai would wait for one for ever.
call_daemons <- function(shards, fun, arguments, id) {
  check_connected <- function() if (count_nodes(shards$cl) == 0) abort_lost(shards, 1)
  check_connected()
  calls <- lapply(arguments, function(argument) {
    values <- list(fun = fun, argument = argument)
    mirai::mirai(fun(argument), .args = values, .compute = attr(shards$cl, "id"))
  })
  began <- Sys.time()
  lapply(calls, function(call) {
    while (mirai::unresolved(call)) {
      check_connected()
      waited <- seconds_since(began)
      if (waited > shards$reply_timeout) abort_silent(shards, NA)
      # Looking a hundred times in the wait so far keeps both the delay and the load small.
      Sys.sleep(min(0.05, 2e-4 + waited / 100))
    }
    # A number instead means a lost connection, and the caller finds out whose.
    if (is.character(call$data)) abort_failed(shards, NA, call$data)
    call$data
  })
}

seconds_since <- function(time) unclass(Sys.time()) - unclass(time)

# Workers on other machines connect some time after `mirai::make_cluster()` has returned.
await_workers <- function(cl, workers, timeout) {
  deadline <- Sys.time() + timeout
  while (count_nodes(cl) < workers) {
    if (Sys.time() > deadline || !inherits(cl, "miraiCluster")) {
      abort(
        "Only {count_nodes(cl)} of {workers} workers have connected to {.arg cl}.",
        "Check that they can reach this machine; or raise {.arg timeout}, or lower {.arg workers}."
      )
    }
    Sys.sleep(0.05)
  }
}
