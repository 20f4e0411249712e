#' Run the paper's experiments again
#'
#' `run_experiment()` repeats any of the experiments, and `stored_experiment()` returns the
#' summaries of the full run that come with the package. `plot_experiment()` draws either.
#'
#' | name | what varies |
#' | --- | --- |
#' | `"labeling"` | Nothing: L1 and L2 labeling by the true centres |
#' | `"share"`, `"sd"`, `"dimension"`, `"location"` | The four synthetic sweeps |
#' | `"authors"` | Those sweeps, with the settings of the authors' code |
#' | `"letters"`, `"digits"` | The outlier share in real data |
#' | `"robust_lp"` | The same for letters, after [embed_robust_lp()] |
#' | `"rate"`, `"l1_rate"` | The signal-to-noise ratio |
#' | `"steps"` | The step, from a poor start |
#' | `"center_error"` | The cluster size |
#'
#' @param name Character vector of experiments, or `"all"`; for `stored_experiment()`, one.
#' @param reps Whole number of repetitions of each setting. The default call of [kmed_hybrid()],
#'   which is no part of the paper, runs in the first 1,000.
#' @param workers Whole number of R processes. It does not change the results.
#' @param digits String: the path of the UCI file `pendigits.tra`, which `"digits"` needs.
#' @param seed Whole number. The caller's random stream is left as it was.
#' @param progress Flag: show a progress bar?
#' @param methods Named list of your own methods, each a `function(x, k)` that returns a label for
#'   each row of the matrix `x`, or a fit that [mislabel_rate()] reads. They run on the same samples
#'   as the paper's algorithms, whose results do not change, and their `start` is `"own"`. Their
#'   labels are always matched to the truth. `"steps"` and `"center_error"` measure other things,
#'   and take no methods. Each worker gets your attached packages and a copy of your workspace.
#' @param results Data frame: one experiment's results. Several runs may be joined by `rbind()`;
#'   where they repeat a point, the one with most repetitions is drawn.
#' @return A data frame with a row for each `experiment`, `panel`, value `x`, `method` and `start`:
#'   the `mean`, the `half_width` of its 95% interval, and the number of `reps`. From
#'   `plot_experiment()`, a ggplot.
#' @examples
#' run_experiment("labeling", reps = 20)
#' ward <- function(x, k) cutree(hclust(dist(x), "ward.D2"), k)
#' run_experiment("labeling", reps = 2, methods = list(ward = ward))
#' head(stored_experiment("share"))
#' if (requireNamespace("ggplot2", quietly = TRUE)) plot_experiment(stored_experiment("share"))
#' @export
run_experiment <- function(name = "all", reps = 5000, workers = 1, digits = NULL, seed = 1,
                           progress = interactive(), methods = list()) {
  if (identical(name, "all")) name <- names(experiments)
  if (length(name) == 0) name <- list(name)
  name <- unique(vapply(name, check_choice, "", names(experiments), "name"))
  reps <- check_count(reps, "reps", least = 2)
  workers <- check_count(workers, "workers", most = 100)
  seed <- check_count(seed, "seed", least = 0)
  progress <- check_flag(progress, "progress")
  check_methods(methods, name)
  tables <- lapply(experiments[name], function(design) design$read_table(digits))
  cl <- if (workers > 1) keep_random_stream(parallel::makeCluster(workers))
  if (workers > 1) {
    on.exit(parallel::stopCluster(cl))
    parallel::clusterCall(cl, eval, call(".libPaths", .libPaths()))
    if (length(methods) > 0) copy_workspace(cl)
  }
  keep_random_stream(do.call(rbind, lapply(name, function(one) {
    tasks <- experiment_tasks(one, reps, seed)
    summarise_tasks(one, tasks, run_tasks(tasks, cl, progress, tables[[one]], methods))
  })))
}

#' @rdname run_experiment
#' @export
stored_experiment <- function(name) {
  file <- paste0(check_one_choice(name, names(experiments), "name"), ".csv")
  path <- system.file("experiments", file, package = "kmedhybrid", mustWork = TRUE)
  utils::read.csv(path, colClasses = c(panel = "character", x = "numeric"))
}

# Evaluate `code`, then put the random stream back as it was
keep_random_stream <- function(code) {
  kind <- RNGkind()
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit({
    suppressWarnings(do.call(RNGkind, as.list(kind)))
    if (is.null(saved)) rm(".Random.seed", envir = globalenv()) else set_stream(saved)
  })
  code
}

set_stream <- function(stream) list2env(list(.Random.seed = stream), globalenv())

# Cut an experiment into tasks of up to 100 repetitions
#
# A setting has its own random stream and a task its own substream, so no result depends on who
# runs a task or on which other experiments are run.
experiment_tasks <- function(name, reps, seed) {
  set.seed(seed, "L'Ecuyer-CMRG", "Inversion", "Rejection")
  stream <- get(".Random.seed", globalenv())
  settings <- experiments[[name]]$settings
  batches <- split(seq_len(reps), (seq_len(reps) - 1) %/% 100)
  tasks <- list()
  for (row in seq_len(nrow(settings))) {
    stream <- substream <- parallel::nextRNGStream(stream)
    for (batch in batches) {
      substream <- parallel::nextRNGSubStream(substream)
      tasks[[length(tasks) + 1]] <- list(name = name, row = row, reps = batch, stream = substream)
    }
  }
  tasks
}

run_tasks <- function(tasks, cl, progress, ...) {
  map <- if (is.null(cl)) lapply else function(...) parallel::clusterApplyLB(cl, ...)
  rounds <- split(tasks, (seq_along(tasks) - 1) %/% max(1, 10 * length(cl)))
  if (progress) cli::cli_progress_bar(tasks[[1]]$name, total = length(rounds))
  outcomes <- list()
  for (round in rounds) {
    latest <- map(round, run_task, ...)
    for (outcome in latest) if (inherits(outcome, "error")) stop(outcome)
    outcomes <- c(outcomes, latest)
    if (progress) cli::cli_progress_update()
  }
  outcomes
}

# @param task One element of `experiment_tasks()`.
# @return The scores of all its repetitions. An error is returned and not raised, so that it keeps
#   its class on the way back from a worker.
run_task <- function(task, table, methods) {
  old <- options(kmedhybrid.threads = 1)
  on.exit(options(old))
  set_stream(task$stream)
  design <- experiments[[task$name]]
  setting <- design$settings[task$row, ]
  trial <- function(rep) {
    sim <- design$draw(setting$x, setting$panel, table)
    scores <- c(design$score(sim), if (design$with_default && rep <= 1000) score_default(sim))
    c(scores, score_methods(methods, sim, task$name))
  }
  tryCatch(
    suppressWarnings(unlist(lapply(task$reps, trial)), classes = "kmedhybrid_warning"),
    error = identity
  )
}

# @param outcomes List of numeric vectors, one a task. A score is named "method/start", or
#   "method/start/x" if one trial covers several x.
summarise_tasks <- function(name, tasks, outcomes) {
  settings <- experiments[[name]]$settings
  by_setting <- split(unname(outcomes), vapply(tasks, `[[`, integer(1), "row"))
  do.call(rbind, lapply(seq_along(by_setting), function(row) {
    values <- unlist(by_setting[[row]])
    curves <- split(unname(values), factor(names(values), unique(names(values))))
    key <- utils::strcapture(
      "^(.*)/([a-z]+)/?([0-9]*)$", names(curves), data.frame(method = "", start = "", x = 0)
    )
    data.frame(
      experiment = name, panel = settings$panel[row],
      x = ifelse(is.na(key$x), settings$x[row], key$x), key[c("method", "start")],
      mean = vapply(curves, mean, 0),
      half_width = stats::qnorm(0.975) * vapply(curves, stats::sd, 0) / sqrt(lengths(curves)),
      reps = lengths(curves), row.names = NULL
    )
  }))
}
