# The transport for the parallel package's own clusters.

# An interrupt leaves old replies in a socket, which `parallel::clusterApply()` would take for new
# ones. So this tags each call, and reads on until that tag comes back. Every node is heard out
# before a failure is reported, so that the others stay in step.
call_sockets <- function(shards, fun, arguments, id) {
  nodes <- seq_along(shards$cl)
  for (i in nodes) if (!is_current(shards$cl[[i]]$con)) abort_lost(shards, i)
  send <- parallel_internal("sendCall")
  receive <- parallel_internal("recvData")
  if (is.null(send) || is.null(receive)) {
    return(call_plainly(shards, fun, arguments, id))
  }
  attempt <- function(code) tryCatch(code, error = identity)
  began <- Sys.time()
  sent <- lapply(nodes, function(i) {
    attempt(send_whole(shards, i, arguments[i], function(node, ...) send(node, fun, ..., tag = id)))
  })
  replies <- lapply(nodes, function(i) {
    if (is.null(sent[[i]])) attempt(receive_tagged(shards, i, receive, id, began)) else sent[[i]]
  })
  for (reply in replies) if (inherits(reply, "error")) stop(reply)
  replies
}

# R gives a closed connection's number to the next file that is opened, and writes by the number.
# Only the identifier tells the two apart.
# @param connection Any object: a node's `con`.
is_current <- function(connection) {
  if (!inherits(connection, "connection")) {
    return(TRUE)
  }
  current <- tryCatch(getConnection(as.integer(connection)), error = function(error) NULL)
  !is.null(current) && identical(attr(current, "conn_id"), attr(connection, "conn_id"))
}

# Run code that waits on node i's socket, within the stricter of the two time-outs
# @param talk Function of the node and that time-out.
on_socket <- function(shards, i, talk) {
  node <- shards$cl[[i]]
  timeout <- shards$reply_timeout
  if (inherits(node$con, "sockconn")) {
    own <- socketTimeout(node$con)
    timeout <- min(timeout, own)
    socketTimeout(node$con, ceiling(timeout))
    on.exit(socketTimeout(node$con, own))
  }
  tryCatch(talk(node, timeout), error = function(error) {
    if (inherits(error, "kmedhybrid_error")) stop(error) else abort_lost(shards, i)
  })
}

# R lets an interrupt through wherever a socket waits, even under `suspendInterrupts()`. A short
# message goes in one write, but a long one can be cut in two, and the worker would then read the
# next as its second half. Such a socket is never written to again.
# @param send Function of a node and `arguments`.
send_whole <- function(shards, i, arguments, send) {
  # R writes 4,096 bytes at a time, and the call takes some of those.
  most_bytes <- 3000
  socket <- list(attr(shards$cl[[i]]$con, "conn_id"))
  if (any(vapply(process$torn, identical, TRUE, socket))) {
    abort(
      "A message to worker {i} was cut short by an interrupt or a time-out.",
      "Make a new cluster, and call {.fn kmed_shards} again."
    )
  }
  is_sent <- FALSE
  on.exit(if (!is_sent && length(serialize(arguments, NULL)) > most_bytes) {
    process$torn <- c(process$torn, list(socket))
  })
  on_socket(shards, i, function(node, timeout) {
    suspendInterrupts({
      send(node, arguments)
      is_sent <<- TRUE
    })
  })
  NULL
}

# @param receive Function of a node.
# @param began A `POSIXct`: when the call was sent.
receive_tagged <- function(shards, i, receive, id, began) {
  on_socket(shards, i, function(node, timeout) {
    repeat {
      while (inherits(node$con, "sockconn") && !socketSelect(list(node$con), timeout = 0.2)) {
        if (seconds_since(began) > timeout) abort_silent(shards, i, timeout)
      }
      message <- receive(node)
      if (identical(message$tag, id)) break
    }
    if (!is_reply(message$value, id)) abort_failed(shards, i, message$value)
    message$value
  })
}

# With exported functions alone, a cluster that has fallen out of step cannot be mended.
call_plainly <- function(shards, fun, arguments, id) {
  replies <- tryCatch(parallel::clusterApply(shards$cl, arguments, fun), error = function(error) {
    abort_failed(shards, NA, conditionMessage(error))
  })
  if (!all(vapply(replies, is_reply, TRUE, id))) {
    abort(
      "The cluster still holds the replies to an interrupted call.",
      "Make a new cluster, and call {.fn kmed_shards} again."
    )
  }
  replies
}
