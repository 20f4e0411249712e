# Reruns the paper's experiments and writes one summary file for each:
#
#   Rscript inst/experiments/run.R [NAME ...] [--reps=5000] [--workers=2] [--digits=PATH]
#   [--out=DIR]
#
# ?kmedhybrid::run_experiment lists the names; without any, all are run. The summaries go beside
# this script unless --out names another folder.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
settings <- list(reps = "5000", workers = "2", digits = NULL, out = dirname(script))
arguments <- commandArgs(trailingOnly = TRUE)
is_option <- startsWith(arguments, "--")
for (option in arguments[is_option]) {
  parts <- regmatches(option, regexec("^--(reps|workers|digits|out)=(.+)$", option))[[1]]
  if (length(parts) == 0) {
    stop(
      "Unknown option ", option, ". Use --reps=, --workers=, --digits= or --out=.",
      call. = FALSE
    )
  }
  settings[[parts[2]]] <- parts[3]
}

results <- kmedhybrid::run_experiment(
  if (all(is_option)) "all" else arguments[!is_option],
  reps = utils::type.convert(settings$reps, as.is = TRUE),
  workers = utils::type.convert(settings$workers, as.is = TRUE),
  digits = settings$digits, progress = TRUE
)
results[c("mean", "half_width")] <- signif(results[c("mean", "half_width")], 5)
dir.create(settings$out, showWarnings = FALSE, recursive = TRUE)
for (summary in split(results, results$experiment)) {
  path <- file.path(settings$out, paste0(summary$experiment[1], ".csv"))
  utils::write.csv(summary, path, row.names = FALSE)
  message("Wrote ", path)
}
