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
#' @param results Data frame: one experiment's results.
#' @return A data frame with a row for each `experiment`, `panel`, value `x`, `method` and `start`:
#'   the `mean`, the `half_width` of its 95% interval, and the number of `reps`. From
#'   `plot_experiment()`, a ggplot.
#' @examples
#' run_experiment("labeling", reps = 20)
#' head(stored_experiment("share"))
#' if (requireNamespace("ggplot2", quietly = TRUE)) plot_experiment(stored_experiment("share"))
#' @export
run_experiment <- function(name = "all", reps = 5000, workers = 1, digits = NULL, seed = 1,
                           progress = interactive()) {
  if (identical(name, "all")) name <- names(experiments)
  if (length(name) == 0) name <- list(name)
  name <- unique(vapply(name, check_choice, "", names(experiments), "name"))
  reps <- check_count(reps, "reps", least = 2)
  workers <- check_count(workers, "workers", most = 100)
  seed <- check_count(seed, "seed", least = 0)
  progress <- check_flag(progress, "progress")
  tables <- lapply(experiments[name], function(experiment) read_classes(experiment$table, digits))
  restore_random_stream <- keep_random_stream()
  on.exit(restore_random_stream())
  cl <- if (workers > 1) start_workers(workers)
  if (workers > 1) on.exit(parallel::stopCluster(cl), add = TRUE)
  results <- lapply(name, function(one) {
    tasks <- experiment_tasks(one, reps, seed)
    summarise_tasks(one, tasks, run_tasks(tasks, tables[[one]], cl, progress))
  })
  do.call(rbind, results)
}

#' @rdname run_experiment
#' @export
stored_experiment <- function(name) {
  if (!is_string(name)) name <- list(name)
  file <- paste0(check_choice(name, names(experiments), "name"), ".csv")
  path <- system.file("experiments", file, package = "kmedhybrid", mustWork = TRUE)
  utils::read.csv(path, colClasses = c(panel = "character", x = "numeric"))
}

keep_random_stream <- function() {
  kind <- RNGkind()
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  function() {
    suppressWarnings(do.call(RNGkind, as.list(kind)))
    if (is.null(saved)) rm(".Random.seed", envir = globalenv()) else set_stream(saved)
  }
}

set_stream <- function(stream) {
  global <- globalenv()
  global[[".Random.seed"]] <- stream
}

start_workers <- function(workers) {
  cl <- parallel::makeCluster(workers)
  parallel::clusterCall(cl, eval, call(".libPaths", .libPaths()))
  cl
}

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

# @param cl A cluster, or `NULL`.
run_tasks <- function(tasks, table, cl, progress) {
  rounds <- split(tasks, (seq_along(tasks) - 1) %/% max(1, 10 * length(cl)))
  if (progress) cli::cli_progress_bar(tasks[[1]]$name, total = length(rounds))
  outcomes <- list()
  for (round in rounds) {
    outcomes <- c(outcomes, if (is.null(cl)) {
      lapply(round, run_task, table)
    } else {
      parallel::clusterApplyLB(cl, round, run_task, table)
    })
    if (progress) cli::cli_progress_update()
  }
  outcomes
}

# A trial returns numbers named "method/start", or "method/start/x" if it covers several x.
# @param task One element of `experiment_tasks()`.
run_task <- function(task, table) {
  old <- options(kmedhybrid.threads = 1)
  on.exit(options(old))
  set_stream(task$stream)
  experiment <- experiments[[task$name]]
  setting <- as.list(experiment$settings[task$row, ])
  trial <- function(rep) experiment$trial(setting, table = table, with_default = rep <= 1000)
  suppressWarnings(unlist(lapply(task$reps, trial)), classes = "kmedhybrid_warning")
}

# @param outcomes List of named numeric vectors, one a task.
summarise_tasks <- function(name, tasks, outcomes) {
  settings <- experiments[[name]]$settings
  by_setting <- split(unname(outcomes), vapply(tasks, `[[`, integer(1), "row"))
  rows <- lapply(seq_along(by_setting), function(row) {
    values <- unlist(by_setting[[row]])
    curves <- split(unname(values), factor(names(values), unique(names(values))))
    parts <- do.call(rbind, strsplit(names(curves), "/", fixed = TRUE))
    data.frame(
      experiment = name, panel = settings$panel[row],
      x = if (ncol(parts) == 3) as.numeric(parts[, 3]) else settings$x[row],
      method = parts[, 1], start = parts[, 2], mean = vapply(curves, mean, numeric(1)),
      half_width = vapply(
        curves, function(v) stats::qnorm(0.975) * stats::sd(v) / sqrt(length(v)), numeric(1)
      ),
      reps = lengths(curves), row.names = NULL
    )
  })
  do.call(rbind, rows)
}
