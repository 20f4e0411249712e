# The transport for the parallel package's own clusters.

# An interrupt leaves old replies in a socket, which `parallel::clusterApply()` would take for new
# ones. So this tags each call, and reads on until that tag comes back. Every node is heard out
# before a failure is reported, so that the others stay in step.
call_sockets <- function(shards, fun, arguments, id) {
  nodes <- seq_along(shards$cl)
  for (i in nodes) if (!is_current(shards$cl[[i]]$con)) abort_lost(shards, i)
  began <- Sys.time()
  failures <- lapply(nodes, function(i) on_socket(shards, i, send_whole, fun, arguments[i], id))
  replies <- lapply(nodes, function(i) {
    failures[[i]] %||% on_socket(shards, i, receive_tagged, id, began)
  })
  for (reply in replies) if (inherits(reply, "error")) stop(reply)
  replies
}

# R gives a closed connection's number to the next file that is opened, and writes by the number.
# Only the identifier tells the two apart.
# @param connection Any object: a node's `con`.
is_current <- function(connection) {
  current <- tryCatch(getConnection(as.integer(connection)), error = function(error) NULL)
  !inherits(connection, "connection") ||
    !is.null(current) && identical(attr(current, "conn_id"), attr(connection, "conn_id"))
}

# Call `talk(shards, i, ...)`, which waits on node i's socket, within the stricter of the two
# time-outs. An error is returned, and not signalled.
on_socket <- function(shards, i, talk, ...) {
  socket <- shards$cl[[i]]$con
  if (inherits(socket, "sockconn")) {
    own <- socketTimeout(socket)
    shards$reply_timeout <- min(shards$reply_timeout, own)
    socketTimeout(socket, ceiling(shards$reply_timeout))
    on.exit(socketTimeout(socket, own))
  }
  tryCatch(talk(shards, i, ...), kmedhybrid_error = identity, error = function(error) {
    tryCatch(abort_lost(shards, i), error = identity)
  })
}

# R lets an interrupt through wherever a socket waits, even under `suspendInterrupts()`. A short
# message goes in one write, but a long one can be cut in two, and the worker would then read the
# next as its second half. Such a socket is never written to again.
send_whole <- function(shards, i, fun, arguments, id) {
  # R writes 4,096 bytes at a time, and the call takes some of those.
  most_bytes <- 3000
  socket <- list(attr(shards$cl[[i]]$con, "conn_id"))
  if (any(vapply(process$torn, identical, TRUE, socket))) {
    abort_cluster("A message to worker {i} was cut short by an interrupt or a time-out.")
  }
  is_sent <- FALSE
  on.exit(if (!is_sent && length(serialize(arguments, NULL)) > most_bytes) {
    process$torn <- c(process$torn, list(socket))
  })
  suspendInterrupts({
    parallel_internal("sendCall")(shards$cl[[i]], fun, arguments, tag = id)
    is_sent <- TRUE
  })
  NULL
}

# @param began A `POSIXct`: when the call was sent.
receive_tagged <- function(shards, i, id, began) {
  node <- shards$cl[[i]]
  repeat {
    while (inherits(node$con, "sockconn") && !socketSelect(list(node$con), timeout = 0.2)) {
      if (seconds_since(began) > shards$reply_timeout) abort_silent(shards, i)
    }
    message <- parallel_internal("recvData")(node)
    if (identical(message$tag, id)) break
  }
  if (!is_reply(message$value, id)) abort_failed(shards, i, message$value)
  message$value
}
