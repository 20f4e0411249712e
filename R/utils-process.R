# Facts about this R process, and the rows that it holds as a worker.
process <- new.env(parent = emptyenv())

# The one place that reaches into the parallel package, which exports no way to tell that a process
# is forked, nor to read a reply without sending a call
parallel_internal <- function(name) get(name, asNamespace("parallel"))

# Whether the parallel package has forked this process
may_be_forked <- function() {
  .Platform$OS.type == "unix" && isNamespaceLoaded("parallel") && parallel_internal("isChild")()
}
