# What the vignettes share. They source this file, so that their figures come from the stored runs.
library(kmedhybrid)
knitr::opts_chunk$set(collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3.6, dpi = 90)
options(knitr.kable.NA = "")

# @param name String: a table that a script in `benchmarks` wrote.
benchmark <- function(name) {
  file <- paste0(name, ".csv")
  utils::read.csv(system.file("benchmarks", "results", file, package = "kmedhybrid"))
}

# Stored means, in order of `x`
# @param name String: an experiment.
# @param ... Values of its columns to keep, such as `method = "l1"`.
stored <- function(name, ...) {
  merged <- merge(stored_experiment(name), expand.grid(..., stringsAsFactors = FALSE))
  merged$mean[order(merged$panel, merged$start, merged$x)]
}

# One row of a table of claims
# @param text String: the paper's claim.
# @param holds Logical vector; the claim is reproduced if all are true.
# @param ... Strings and numbers that make up our figure.
claim <- function(text, holds, ...) {
  parts <- lapply(list(...), function(part) {
    if (is.double(part)) toString(sprintf("%.3f", part)) else part
  })
  data.frame(
    "The paper's claim" = text, Reproduced = if (all(holds)) "yes" else "**no**",
    "Our figure" = do.call(paste, parts), check.names = FALSE
  )
}

# @param ... Rows from `claim()`.
claims <- function(...) knitr::kable(rbind(...))
