# The one place that reaches into the parallel package
#
# It exports no way to tell that a process is forked, nor to read a reply without sending a call.
# @return The function, or `NULL` if this version of R lacks it. Every caller has a fallback.
parallel_internal <- function(name) {
  get0(name, asNamespace("parallel"), mode = "function", inherits = FALSE)
}

# Whether the parallel package has forked this process. If it cannot say, it may have.
may_be_forked <- function() {
  if (!isNamespaceLoaded("parallel") || .Platform$OS.type != "unix") {
    return(FALSE)
  }
  is_child <- parallel_internal("isChild")
  is.null(is_child) || isTRUE(is_child())
}
