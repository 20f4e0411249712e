# Learned shapes and bad cells, on tables that took no part in the package's design. Needs the
# packages of held_out_tables(), and mclust, tclust and cellWise.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "real-tables.R"))
options(kmedhybrid.threads = 1)

for_peer <- function(x, table) if (table$standardise) scale(x)[, ] else x

by_kmeans <- function(x, table) stats::kmeans(for_peer(x, table), table$k, 50, 25)$cluster

methods <- list(
  default = function(x, table) kmed_hybrid(x, table$k, scale = table$standardise)$cluster,
  kmeans = by_kmeans,
  # Its trimmed rows go to their nearest centre, so that they don't count as wrong.
  tkmeans = function(x, table) {
    x <- for_peer(x, table)
    centers <- unname(t(tclust::tkmeans(x, table$k, nstart = 50)$centers))
    kmed_hybrid(x, init = centers, max_iter = 0)$cluster
  },
  # Rows and columns that it declines to analyse stay as they are.
  ddc = function(x, table) {
    utils::capture.output(found <- cellWise::DDC(x, list(silent = TRUE)))
    x[found$rowInAnalysis, found$colInAnalysis] <- found$Ximp
    by_kmeans(x, table)
  }
)

score_cells <- function(table) {
  set.seed(1)
  scores <- sapply(faults, function(fault) {
    rowMeans(replicate(3, {
      x <- fault(table$raw)
      vapply(methods, function(method) {
        mclust::adjustedRandIndex(suppressWarnings(method(x, table)), table$labels)
      }, 1)
    }))
  })
  data.frame(fault = names(faults), t(scores))
}

score_shapes <- function(table) {
  vapply(c(round = "round", shared = "shared", own = "own"), function(shape) {
    fit <- suppressWarnings(kmed_hybrid(table$x, table$k, shape = shape))
    mclust::adjustedRandIndex(fit$cluster, table$labels)
  }, 1)
}

tables <- held_out_tables()
shapes <- do.call(rbind, on_two_cores(tables, score_shapes))
save_result(data.frame(table = names(tables), shapes), "held-out-shapes", here)
cells <- do.call(rbind, on_two_cores(tables, score_cells))
save_result(cbind(table = rep(names(tables), each = length(faults)), cells), "cells", here)
