# @param methods The user's own methods; see `run_experiment()`.
# @param name Character vector: the experiments that they are to run in.
check_methods <- function(methods, name) {
  remedy <- "Pass {.code methods = list(mine = function(x, k) labels)}."
  if (!(is.null(methods) || is.list(methods)) || !all(vapply(methods, is.function, TRUE))) {
    abort("{.arg methods} must be a list that holds only functions.", remedy)
  }
  if (sum(grepl("[^[:space:]]", names(methods))) < length(methods)) {
    abort("Every function in {.arg methods} needs a name.", remedy)
  }
  all_names <- c(method_styles$method, method_styles$label, names(methods))
  taken <- all_names[duplicated(all_names)]
  if (length(taken) > 0) {
    abort("The name {quoted(taken[1])} in {.arg methods} is taken by another method.", "Rename it.")
  }
  allowed <- names(Filter(function(design) design$takes_methods, experiments))
  if (length(methods) > 0 && !all(name %in% allowed)) {
    abort(
      "{.arg methods} cannot run in {quoted(setdiff(name, allowed))}, where labels are not enough.",
      "Choose {.arg name} from {quoted(allowed)}."
    )
  }
}

# The mislabeling of the user's methods on one sample
#
# Each method gets the same fresh seed, and the stream is put back, so that no method changes the
# later samples or another method's result.
score_methods <- function(methods, sim, experiment) {
  unlist(lapply(names(methods), function(name) {
    labels <- tryCatch(keep_random_stream(run_method(methods[[name]], sim)), error = function(e) {
      abort("The method {quoted(name)} failed in {quoted(experiment)}:", "{conditionMessage(e)}")
    })
    stats::setNames(mislabel_rate(labels, sim$labels), paste0(name, "/own"))
  }))
}

run_method <- function(method, sim) {
  set.seed(sample.int(.Machine$integer.max, 1))
  k <- nrow(sim$centers)
  labels <- extract_labels(method(sim$x, k), "Its result")
  if (length(labels) != nrow(sim$x)) {
    abort("It returned {length(labels)} label{?s} for {nrow(sim$x)} rows.", "Return one a row.")
  }
  if (is.double(labels) && any(labels != round(labels), na.rm = TRUE)) {
    abort("It returned fractions.", "Return labels, not distances or probabilities.")
  }
  labels
}

# Give the workers the caller's attached packages and global variables
#
# All are copied, since a function's text does not show what it reaches by `get()` or S3 dispatch.
copy_workspace <- function(cl) {
  for (package in rev(.packages())) {
    folder <- dirname(path.package(package))
    parallel::clusterCall(cl, require, package, folder, character.only = TRUE)
  }
  parallel::clusterExport(cl, ls(globalenv(), all.names = TRUE), globalenv())
}
