# A fit to 2e7 x 16 rows in 20 files on 2 workers. Takes a few minutes, 3 GB of disk and 10 of
# memory.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))

set.seed(1)
centers <- simulate_subg_mixture(1, 10, 16)$centers
start <- simulate_subg_mixture(100, sigma = 1.5, centers = centers)$x[sample.int(1000, 10), ]
files <- file.path(tempdir(), paste0("shard", 1:20, ".rds"))

writers <- parallel::makeCluster(2)
parallel::clusterSetRNGStream(writers, 1)
invisible(parallel::clusterApply(writers, files, function(file, centers) {
  x <- kmedhybrid::simulate_subg_mixture(1e5, sigma = 1.5, centers = centers)$x
  saveRDS(x[sample.int(nrow(x)), ], file, compress = FALSE)
}, centers))
parallel::stopCluster(writers)

#' @param x Matrix or shards.
#' @param threads Whole number.
timed_fit <- function(x, threads) {
  fit <- NULL
  time <- interleave(list(function() seconds(fit <<- fixed_steps(x, start, threads = threads))), 3)
  c(fit, list(seconds = time))
}

#' @param engine String: `"PSOCK"` or `"mirai"`.
#' @param count Whole number of files.
sharded_fit <- function(engine, count) {
  cl <- if (engine == "mirai") mirai::make_cluster(2) else parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cl))
  timed_fit(kmed_shards(cl, files[seq_len(count)]), threads = 1)
}

engines <- c("PSOCK", if (has_peer("mirai")) "mirai")
runs <- data.frame(engine = c("PSOCK", engines), files = c(2, rep(20, length(engines))))
fits <- Map(sharded_fit, runs$engine, runs$files)
coordinator_mb <- memory_mb("VmHWM")

in_memory <- timed_fit(do.call(rbind, lapply(files, readRDS)), threads = 2)
for (fit in fits[runs$files == 20]) stopifnot(identical(fit$centers, in_memory$centers))

per_step <- t(sapply(fits, function(fit) c(fit$traffic, seconds = fit$seconds) / fit$iter))
save_result(data.frame(
  engine = c(runs$engine, "in memory"), rows = as.integer(c(runs$files, 20) * 1e6),
  rbind(per_step, c(NA, NA, in_memory$seconds / in_memory$iter)),
  coordinator_mb = c(rep(coordinator_mb, nrow(runs)), NA), row.names = NULL
), "shards", here)
