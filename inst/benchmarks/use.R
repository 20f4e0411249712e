# How far memberships mean what they say, and how often cluster_drift() raises a false alarm.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "real-tables.R"))
set.seed(1)

# The share that is rightly placed among the rows whose membership is near 0.6, 0.8 and 1
calibration <- function(fit, x, labels) {
  k <- length(fit$size)
  counts <- table(factor(fit$cluster, seq_len(k)), factor(labels, seq_len(k)))
  is_right <- clue::solve_LSAP(unclass(counts), maximum = TRUE)[fit$cluster] == labels
  best <- apply(predict(fit, x, "membership"), 1, max)
  bands <- cut(best, c(0.5, 0.7, 0.9, 1), c("at_0.6", "at_0.8", "above_0.9"))
  ifelse(table(bands) >= 20, tapply(is_right, bands, mean), NA)
}

models <- expand.grid(d = c(2, 10, 50), k = c(2, 5), radius = c(2, 3), shape = c("round", "shared"))
simulated <- t(vapply(seq_len(nrow(models)), function(i) {
  model <- models[i, ]
  centers <- matrix(stats::rnorm(model$k * model$d), model$k)
  # On a circle, five random centres would often coincide.
  if (model$d == 2) centers <- cbind(cospi(2 * 1:model$k / model$k), sinpi(2 * 1:model$k / model$k))
  labels <- sample(model$k, 5000, TRUE, seq(1, 2, length.out = model$k))
  x <- (model$radius * centers / sqrt(rowSums(centers^2)))[labels, ] + stats::rnorm(5000 * model$d)
  calibration(kmed_hybrid(x, model$k, shape = as.character(model$shape)), x, labels)
}, numeric(3)))

tables <- real_tables()
real <- t(vapply(tables, function(table) {
  calibration(suppressWarnings(kmed_auto(table$raw, table$k)), table$raw, table$labels)
}, numeric(3)))
kind <- rep(c("simulated", "real"), c(nrow(simulated), nrow(real)))
names <- c(do.call(paste, models), names(tables))
save_result(data.frame(kind, table = names, rbind(simulated, real)), "memberships", here)

alarms <- vapply(tables, function(table) {
  sum(replicate(20, {
    half <- sample.int(nrow(table$raw), nrow(table$raw) / 2)
    fit <- suppressWarnings(kmed_auto(table$raw[half, ], table$k))
    moved <- attr(cluster_drift(fit, table$raw[-half, ]), "moved")
    moved$outliers || length(c(moved$clusters, moved$columns)) > 0
  }))
}, 1)
save_result(data.frame(table = names(tables), splits = 20, alarms), "drift", here)
