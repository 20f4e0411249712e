# A fit to 2e7 x 16 rows in 20 files on 2 workers. Takes a few minutes, 3 GB of disk and 10 of
# memory. The untidy runs scale the columns, and lack 5% of the cells.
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

read_with_gaps <- function(file) {
  x <- readRDS(file)
  replace(x, (x * 1e6) %% 1 < 0.05, NA)
}

# @param x Matrix or shards.
# @param ... Further arguments of `kmed_hybrid()`.
# @param times Whole number of timings, of which the median counts.
timed_fit <- function(x, ..., times = 1) {
  fit <- NULL
  time <- interleave(list(function() seconds(fit <<- fixed_steps(x, start, ...))), times)
  c(fit, list(seconds = time))
}

# @param engine String: `"PSOCK"` or `"mirai"`.
# @param count Whole number of files.
sharded_fit <- function(engine, count, untidy) {
  cl <- if (engine == "mirai") mirai::make_cluster(2) else parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cl))
  shards <- kmed_shards(cl, files[seq_len(count)], if (untidy) read_with_gaps else readRDS)
  fit <- timed_fit(shards, threads = 1, scale = untidy, na_action = "partial")
  c(fit, list(coordinator_mb = memory_mb("VmHWM")))
}

engines <- c("PSOCK", if (has_peer("mirai")) "mirai")
runs <- rbind(
  data.frame(engine = "PSOCK", files = c(2, 20, 2), untidy = c(TRUE, TRUE, FALSE)),
  data.frame(engine = engines, files = 20, untidy = FALSE)
)
fits <- Map(sharded_fit, runs$engine, runs$files, runs$untidy)

in_memory <- timed_fit(do.call(rbind, lapply(files, readRDS)), threads = 2, times = 3)
for (fit in fits[runs$files == 20 & !runs$untidy]) {
  stopifnot(identical(fit$centers, in_memory$centers))
}

per_step <- t(sapply(fits, function(fit) c(fit$traffic, seconds = fit$seconds) / fit$iter))
save_result(data.frame(
  engine = c(runs$engine, "in memory"), rows = as.integer(c(runs$files, 20) * 1e6),
  untidy = c(runs$untidy, FALSE), rbind(per_step, c(NA, NA, in_memory$seconds / in_memory$iter)),
  coordinator_mb = c(vapply(fits, `[[`, 0, "coordinator_mb"), NA), row.names = NULL
), "shards", here)
