# Whole calls on real tables of 2,000 to 60,000 rows, beside scikit-learn, and the memory that a
# wide table and one of many categories take. Needs mlbench, kernlab, modeldata and mclust.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "real-tables.R"))
source(file.path(here, "sklearn.R"))
stopifnot(!is.null(python))

whole <- function(...) real_table(..., most = Inf)
tables <- list(
  Shuttle = whole("mlbench", "Shuttle", "Class"),
  Letters = whole("mlbench", "LetterRecognition", "lettr"),
  Satellite = whole("mlbench", "Satellite", "classes"),
  spam = whole("kernlab", "spam", "type"),
  DNA = whole("mlbench", "DNA", "Class"),
  cells = whole("modeldata", "cells", "class", 3:58)
)

# Median milliseconds of 9 turns, and the mean agreement with the classes
race <- function(table) {
  x <- table$x
  agreement <- function(labels) mclust::adjustedRandIndex(labels, table$labels)
  turns <- replicate(9, {
    peer <- run_sklearn(list(x = x, start = x[seq_len(table$k), ]), 0)
    # Like scikit-learn, the package is timed after a fit to the same table.
    fit <- suppressWarnings(kmed_hybrid(x, table$k))
    c(
      ours = seconds(kmed_hybrid(x, table$k)), sklearn = peer[1],
      told = seconds(kmed_auto(table$raw, table$k)), free = seconds(kmed_auto(table$raw)),
      ours_ari = agreement(fit$cluster), sklearn_ari = agreement(attr(peer, "labels"))
    )
  })
  data.frame(
    n = nrow(x), d = ncol(x), k = table$k, t(1000 * apply(turns[1:4, ], 1, stats::median)),
    t(rowMeans(turns[5:6, ]))
  )
}
save_result(cbind(table = names(tables), do.call(rbind, lapply(tables, race))), "real-speed", here)

set.seed(1)
wide <- function(radius) shuffled_mixture(1e4, 4000, 8, 1, radius = radius)$x
factors <- as.data.frame(lapply(1:8, function(j) factor(sample(90, 30000, TRUE))), col.names = 1:8)
save_result(data.frame(
  call = c(
    "`kmed_hybrid(x, 8)` on 1e4 x 4,000, or 320 MB, with clear clusters",
    "The same with faint ones", "`kmed_auto(x, 5)` on 30,000 rows of eight factors of 90 levels"
  ),
  added = c(
    added_mb("kmed_hybrid", wide(20), 8), added_mb("kmed_hybrid", wide(4), 8),
    added_mb("kmed_auto", factors, 5)
  )
), "memory", here)
