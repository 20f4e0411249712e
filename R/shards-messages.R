# The coordinator's end of the messages.
#
# A mirai cluster hands a call to whichever worker is next. So a request goes to all nodes alike,
# and each reply names its request and its worker. A request is repeated until every worker has
# answered; a worker runs it only once.

# Unique across the processes that might share a cluster, without touching R's random stream.
unique_id <- function() {
  process$issued <- sum(process$issued, 1)
  paste(worker_name(), format(unclass(Sys.time()), digits = 16), process$issued)
}

# Containers can share a process id and a host name, but each R draws its own temporary folder.
worker_name <- function() paste0(process_address(), ", ", basename(tempdir()))

process_address <- function() paste0("process ", Sys.getpid(), " on ", Sys.info()[["nodename"]])

max_deliveries <- 10

# Load the package on every worker, and return their names
greet_workers <- function(shards) {
  id <- unique_id()
  # This is plain base R, since the package may be missing. Local workers lack libraries that this
  # session added, so those are searched first.
  greeting <- bquote(tryCatch(
    {
      package <- loadNamespace("kmedhybrid", lib.loc = c(.(.libPaths()), .libPaths()))
      list(id = .(id), worker = package$worker_name(), version = getNamespaceVersion(package))
    },
    error = function(e) list(id = .(id))
  ))
  count <- count_nodes(shards$cl)
  version <- getNamespaceVersion("kmedhybrid")
  workers <- character()
  for (delivery in seq_len(max_deliveries)) {
    replies <- call_nodes(shards, eval, rep(list(greeting), count), id)
    i <- Position(function(reply) !identical(reply$version, version), replies)
    if (!is.na(i)) abort("Worker {i} lacks kmedhybrid {version}.", "Install it on every machine.")
    workers <- union(workers, vapply(replies, `[[`, character(1), "worker"))
    if (length(workers) >= count) {
      return(workers)
    }
  }
  abort_cluster("Only {length(workers)} of the {count} workers in {.arg cl} answered.")
}

new_message <- function(shards, task, arguments, id = unique_id()) {
  list(id = id, shards = shards$id, task = task, arguments = arguments)
}

# Give each worker one of the plans. Sources can be large, so a plan travels to one worker only.
# @return Character vector: the workers' names, in the order of the plans that they took.
hand_out <- function(shards, plans) {
  holders <- rep(NA_character_, length(plans))
  for (delivery in seq_len(max_deliveries)) {
    id <- unique_id()
    # A plan that met a worker who had one is offered to the next in the following delivery.
    calls <- max(length(plans), count_nodes(shards$cl))
    turn <- (seq_len(calls) + delivery - 2) %% length(plans) + 1
    offers <- replace(plans, !is.na(holders), list(NULL))[turn]
    offers[duplicated(turn)] <- list(NULL)
    requests <- lapply(offers, function(plan) new_message(shards, "plan", list(plan), id))
    replies <- call_nodes(shards, relay, requests, id)
    report_troubles(replies)
    for (reply in replies) holders[reply$value] <- reply$worker
    if (!anyNA(holders)) {
      return(holders)
    }
  }
  abort_lost(shards, which(!shards$workers %in% holders)[1])
}

# Run one of the `worker_tasks` on every worker, with the arguments in `...`
# @param meter Environment that counts traffic, or `NULL`.
# @return List: the replies of the workers that hold rows, in the order of their rows.
ask_workers <- function(shards, task, ..., meter = NULL) {
  request <- new_message(shards, task, list(...))
  replies <- list()
  for (delivery in seq_len(max_deliveries)) {
    received <- call_nodes(shards, relay, rep(list(request), count_nodes(shards$cl)), request$id)
    if (!is.null(meter)) count_traffic(meter, request, received)
    for (reply in received) replies[[reply$worker]] <- reply
    silent <- which(!shards$workers %in% names(replies))
    if (length(silent) == 0) {
      replies <- unname(replies[shards$workers])
      report_troubles(replies)
      return(lapply(replies[lengths(shards$holdings) > 0], `[[`, "value"))
    }
  }
  abort_lost(shards, silent[1])
}

# What travels with each request, kept tiny.
relay <- function(request) serve(request)

count_traffic <- function(meter, request, replies) {
  bytes <- function(message) length(serialize(message, NULL, xdr = FALSE))
  meter$rounds <- meter$rounds + 1
  meter$bytes <- meter$bytes + length(replies) * bytes(request) + bytes(replies)
}
