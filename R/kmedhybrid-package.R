#' @section Options:
#' * `kmedhybrid.threads`: the default number of threads, 2 if unset. Results never depend on it.
#' * `kmedhybrid.kernel`: the labeling kernel, one of `"avx512"`, `"avx2"` and `"portable"`. If
#'   unset, the fastest that the processor can run. All give the same results.
#' @section Errors:
#' Errors have class `kmedhybrid_error` and warnings `kmedhybrid_warning`. The warnings of a fit can
#' be caught apart, as `kmedhybrid_not_converged`, `kmedhybrid_empty_cluster`,
#' `kmedhybrid_tied_medians`, `kmedhybrid_unscaled`, `kmedhybrid_id_column`,
#' `kmedhybrid_strange_batch` and `kmedhybrid_similar_levels`. Those of a `read` or `write` function
#' on a worker have class `kmedhybrid_source_warning`.
#' @keywords internal
#' @useDynLib kmedhybrid, .registration = TRUE
#' @importFrom Rcpp sourceCpp
"_PACKAGE"

.onLoad <- function(libname, pkgname) {
  process$kernels <- core_kernels()
  # A forked child lacks its parent's threads, so only the process that holds this id uses any.
  process$threaded_pid <- if (may_be_forked()) -1L else Sys.getpid()
  process$stores <- list()
  if (isNamespaceLoaded("tidyclust")) register_tidyclust_engine()
  setHook(packageEvent("tidyclust", "onLoad"), register_tidyclust_engine)
}
