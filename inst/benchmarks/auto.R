# Calls that are told nothing but k, on raw tables that took no part in the design of kmed_auto().
# Needs the packages of unseen_tables(), and mclust and tclust.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "real-tables.R"))
# Mclust() finds its own functions only if it is attached.
suppressMessages(library(mclust))
options(kmedhybrid.threads = 1)

varying <- function(x) x[, apply(x, 2, stats::sd) > 0, drop = FALSE]

# All at their defaults, but for 10 starts of kmeans(). Rows that tclust() trims join the nearest
# centre.
methods <- list(
  auto = function(x, k) kmed_auto(x, k)$cluster,
  hybrid = function(x, k) kmed_hybrid(x, k)$cluster,
  kmeans = function(x, k) stats::kmeans(x, k, 50, 10)$cluster,
  scaled = function(x, k) stats::kmeans(scale(varying(x)), k, 50, 10)$cluster,
  mclust = function(x, k) Mclust(x, k, verbose = FALSE)$classification,
  tclust = function(x, k) {
    fit <- tclust::tclust(x, k, nstart = 50)
    nearest <- kmed_hybrid(x, init = unname(t(fit$centers)), max_iter = 0)$cluster
    ifelse(fit$cluster == 0, nearest, fit$cluster)
  }
)

# A method that gives no clustering gets NA.
score <- function(table) {
  set.seed(1)
  scores <- sapply(faults, function(fault) {
    x <- fault(table$raw)
    vapply(methods, function(method) {
      agreement <- function() adjustedRandIndex(suppressWarnings(method(x, table$k)), table$labels)
      tryCatch(agreement(), error = function(error) NA_real_)
    }, 1)
  })
  data.frame(n = nrow(table$raw), d = ncol(table$raw), fault = names(faults), t(scores))
}

tables <- unseen_tables()
invisible(loadNamespace("tclust"))
scores <- do.call(rbind, on_two_cores(tables, score))
save_result(cbind(table = rep(names(tables), each = length(faults)), scores), "auto", here)
