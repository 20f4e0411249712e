# Wild cells are missing cells to the whole fit. Only a row's final distance takes them in again.

# What is known of the cells that were set aside
# @param counts Double matrix: for each column their number, and how many of them equal its code.
# @param codes Double vector, with `NA` for a column that has none.
# @param x Double matrix: the rows with all their cells. This and the rest stay on a worker.
# @param has_missing Flag: whether that holds `NA`.
# @param rows Integer vector: the rows that have such cells.
new_wild <- function(counts, codes, x = NULL, has_missing = NULL, rows = NULL) {
  list(counts = counts, codes = codes, x = x, has_missing = has_missing, rows = rows)
}

# Rows without the cells that are beyond a fit's limits. Fits before format 3 have none.
sound_rows <- function(fit, rows, threads) {
  if (is.null(fit$limits)) rows else set_aside(rows, fit$limits, NA * rows$factor, threads)
}

# Measure the rows that have wild cells again, with those, and flag them by that
# @param result List of each row's `cluster`, `distance` and `outlier`, from the core.
# @param cutoff Double vector, zoomed; empty without trimming.
cover_wild_cells <- function(result, rows, centers, cutoff, engine) {
  wild <- rows$wild
  if (is.null(wild)) {
    return(result)
  }
  whole <- new_rows(
    wild$x, factor = rows$factor, has_missing = wild$has_missing, coding = rows$coding
  )
  core_measure_again(whole, wild$rows, result, centers, cutoff, engine)
}

# A fit's `wild`
# @param flagged Number of rows that are outliers only by their wild cells.
tally_wild <- function(rows, flagged) {
  wild <- rows$wild
  if (!is.null(wild)) {
    list(
      count = stats::setNames(wild$counts[1, ], colnames(rows$input)), code = wild$codes,
      code_count = wild$counts[2, ], flagged_rows = flagged
    )
  }
}

# A table with `NA` for the cells that a fit sets aside
without_wild_cells <- function(fit, x) sound_rows(fit, new_rows(x), 1)$x
