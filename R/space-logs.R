# The step that takes logarithms of skewed columns. A median commutes with them, so they change only
# which centre is nearest.

# @param maps Double matrix of each column's `low` and `rate`, as in src/core/table/transform.h.
# @param in_one_unit Logical vector: which columns are in one unit, and keep it.
new_logs <- function(maps, in_one_unit = logical(ncol(maps))) {
  list(maps = maps, in_one_unit = in_one_unit)
}

# A table of documents has had its logarithms before it became components.
learns_transforms <- function(request) request$is_auto && request$engine$metric != "cosine"

takes_logs <- function(request) learns_transforms(request) || !is.null(request$space$logs)

# Logarithms draw remote outliers in, where they would pass for a cluster. So those leave the sample
# first.
clean_for_logs <- function(sample, request) {
  if (takes_logs(request)) without_remote_rows(sample, request) else sample
}

# A column is skewed if it is so within the clusters. Those are found roughly, under the logarithms
# that the whole columns call for.
learn_logs <- function(sample, request) {
  if (!learns_transforms(request)) {
    return(NULL)
  }
  threads <- request$engine$threads
  clean <- clean_cells_of(sample, request)
  columns <- sample$space$columns
  is_number <- are_numbers_in(columns) & !are_times_in(columns) & !are_places_in(sample$space)
  maps_for <- function(labels) {
    weakest_logs(clean$x, clean$bounds, labels, threads) * rep(is_number, each = 2)
  }
  maps <- maps_for(rep(1L, nrow(clean$x)))
  is_alike <- columns_in_one_unit(clean, is_number)
  if (any(is_alike)) {
    maps[, is_alike] <- common_log(clean, is_alike)
    return(new_logs(maps, is_alike))
  }
  if (any(maps[2, ] > 0)) {
    sample$x <- core_take_logs(sample$x, maps, FALSE, threads)
    sample$space$logs <- new_logs(maps)
    rough <- rough_fit(standardised(sample, measure_spread(sample, threads)), request)
    maps <- maps_for(rough$cluster)
  }
  new_logs(maps)
}

weakest_logs <- function(x, bounds, labels, threads) {
  maps <- core_weakest_logs(x, bounds, labels, max(labels), threads)
  # The last bits depend on the order of the rows, which no result may show.
  rbind(maps[1, ], signif(maps[2, ], 11))
}

# Pixels, genes, counts or a spectrum: many columns that are all counts, or of like spread
columns_in_one_unit <- function(clean, is_number) {
  least_columns <- 50
  most_ratio <- 10
  if (sum(is_number) < least_columns) {
    return(FALSE)
  }
  spreads <- stats::quantile(clean$deviations[is_number], c(0.1, 0.9), names = FALSE)
  # One that is far wider than nearly all others is of another kind.
  is_alike <- is_number & clean$deviations < most_ratio * spreads[2]
  some <- clean$x[spread_indices(nrow(clean$x), 100), is_alike]
  are_counts <- all(some >= 0 & some == round(some), na.rm = TRUE)
  is_alike & (are_counts || spreads[2] < most_ratio * spreads[1])
}

# One logarithm for all their cells
common_log <- function(clean, is_number) {
  x <- t(clean$x[spread_indices(nrow(clean$x), ceiling(1e6 / ncol(clean$x))), , drop = FALSE])
  cells <- x[which(is_number & x >= clean$bounds[1, ] & x <= clean$bounds[2, ])]
  c(weakest_logs(matrix(cells), rbind(-Inf, Inf), rep(1L, length(cells)), 1))
}

apply_logs <- function(points, logs, threads) {
  if (any(logs$maps[2, ] > 0)) {
    # Setting cells aside has made a copy that nothing else holds, so that is changed in place.
    points$x <- core_take_logs(points$x, logs$maps, !is.null(points$masked), threads)
  }
  points
}

describe_logs <- function(account, logs) {
  is_logged <- logs$maps[2, account$first] > 0
  is_alike <- logs$in_one_unit[account$first]
  account$common_unit <- account$common_unit | is_alike
  alone <- account$names[is_logged & !is_alike]
  extend_account(account, ifelse(is_logged, "logged and ", ""), c(
    if (any(is_alike)) {
      paste0(
        format_count(sum(is_alike)), " columns were taken to be in one unit, and kept it",
        if (any(is_logged & is_alike)) " under one shifted logarithm", "."
      )
    },
    if (length(alone) > 0) paste0("Shifted logarithms were taken of ", list_some(alone, 8), ".")
  ))
}

undo_logs <- function(x, logs) {
  for (j in which(logs$maps[2, ] > 0)) {
    values <- ifelse(x[, j] > 0, expm1(x[, j]), x[, j])
    # Rounding gives a median back the value that its row has.
    x[, j] <- signif(logs$maps[1, j] + values / logs$maps[2, j], 13)
  }
  x
}
