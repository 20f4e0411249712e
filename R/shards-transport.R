# Carries calls to the nodes of a cluster, and their values back.

#' Call a function once for each argument, each on a node of its own
#' @param shards A `"kmed_shards"` handle, of which only `cl` need be set.
#' @param fun Function that returns a list with the `id` that its argument holds.
#' @param arguments List, with one element a node.
#' @param id String.
#' @return List of what came back. A mirai cluster may have called one worker twice, or lost a call.
#' @noRd
call_nodes <- function(shards, fun, arguments, id) {
  cl <- shards$cl
  replies <- if (inherits(cl, "miraiCluster")) {
    call_daemons(shards, fun, arguments)
  } else {
    call_in_step(shards, fun, arguments, id)
  }
  Filter(function(reply) is_reply(reply, id), replies)
}

#' @param value Any object.
#' @param id String.
#' @noRd
is_reply <- function(value, id) is.list(value) && identical(value[["id"]], id)

#' How many calls reach every worker
#' @param cl A cluster.
#' @noRd
count_nodes <- function(cl) {
  if (!inherits(cl, "miraiCluster")) {
    return(length(cl))
  }
  tryCatch(mirai::status(cl)$connections, error = function(error) 0)
}

#' An interrupt leaves old replies in a socket, which `parallel::clusterCall()` would take for new
#' ones. So this reads on until the right one comes, and lets no interrupt cut a message in two.
#' @inheritParams call_nodes
#' @noRd
call_in_step <- function(shards, fun, arguments, id) {
  # parallel exports nothing that reads a reply without sending a call.
  send <- utils::getFromNamespace("sendCall", "parallel")
  receive <- utils::getFromNamespace("recvResult", "parallel")
  on_node <- function(i, code) tryCatch(code, error = function(error) abort_lost(shards, i))
  nodes <- seq_along(shards$cl)
  for (i in nodes) on_node(i, suspendInterrupts(send(shards$cl[[i]], fun, arguments[i])))
  lapply(nodes, function(i) {
    node <- shards$cl[[i]]
    on_node(i, repeat {
      while (inherits(node$con, "sockconn") && !socketSelect(list(node$con), timeout = 1)) next
      reply <- suspendInterrupts(receive(node))
      if (is_reply(reply, id)) break
    })
    reply
  })
}

#' With no worker connected, mirai would wait for one for ever.
#' @inheritParams call_nodes
#' @noRd
call_daemons <- function(shards, fun, arguments) {
  check_connected <- function() if (count_nodes(shards$cl) == 0) abort_lost(shards, 1)
  check_connected()
  calls <- lapply(arguments, function(argument) {
    do.call(mirai::mirai, list(
      quote(fun(argument)),
      .args = list(fun = fun, argument = argument), .compute = attr(shards$cl, "id")
    ))
  })
  lapply(calls, function(call) {
    began <- Sys.time()
    while (mirai::unresolved(call)) {
      check_connected()
      # Looking a hundred times in the wait so far keeps both the delay and the load small.
      Sys.sleep(min(0.05, 2e-4 + as.double(Sys.time() - began, units = "secs") / 100))
    }
    call$data
  })
}

#' Workers on other machines connect some time after `mirai::make_cluster()` has returned.
#' @inheritParams kmed_shards
#' @noRd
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
