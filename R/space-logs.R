# The step that takes logarithms of skewed columns. A median commutes with them, so they change only
# which centre is nearest.

# @param maps Double matrix of each column's `low` and `rate`, as in src/core/table/transform.h.
# @param in_one_unit Logical vector: which columns are in one unit, and keep it.
new_logs <- function(maps, in_one_unit = logical(ncol(maps))) {
  list(maps = maps, in_one_unit = in_one_unit)
}

are_valid_logs <- function(logs, d) {
  is.list(logs) && is_finite_array(logs$maps, 2) && all(dim(logs$maps) == c(2, d)) &&
    is.logical(logs$in_one_unit) && is_numbers(logs$in_one_unit + 0, d)
}

is_logged <- function(space) {
  if (is.null(space$logs)) logical(space$columns$d) else space$logs$maps[2, ] > 0
}

in_one_unit <- function(space) space$logs$in_one_unit

is_one_unit <- function(space) any(in_one_unit(space))

takes_logs <- function(request) isTRUE(request$logs) || !is.null(request$space$logs)

# Logarithms draw remote outliers in, where they would pass for a cluster. So those leave the sample
# while they can still be told.
prepare_logs <- function(rows, request) {
  if (takes_logs(request)) without_remote_rows(rows, request) else rows
}

# A column is skewed if its clusters are. Those are found under the logarithms that the whole
# columns call for.
learn_logs <- function(rows, request) {
  if (!isTRUE(request$logs)) {
    return(NULL)
  }
  clean <- clean_sample(rows, request)
  is_number <- are_numbers_in(rows$space$columns)
  maps_for <- function(labels) {
    maps <- core_weakest_logs(clean$x, clean$bounds, labels, request$k, request$engine$threads)
    # The last bits depend on the order of the rows, which no result may show.
    rbind(maps[1, ], signif(maps[2, ], 11)) * rep(
      is_number & !are_times_in(rows$space$columns), each = 2
    )
  }
  maps <- maps_for(rep(1L, nrow(clean$x)))
  is_alike <- columns_in_one_unit(clean, is_number & !are_times_in(rows$space$columns))
  if (any(is_alike)) {
    maps[, is_alike] <- common_log(clean, is_alike)
    return(new_logs(maps, is_alike))
  }
  if (any(maps[2, ] > 0)) {
    trial <- apply_logs(sample_as_rows(rows, clean$x), new_logs(maps), 1)
    deviations <- clean_deviations(
      trial$x, clean$weights, core_take_logs(clean$bounds, maps, FALSE, 1), rows, 1
    )
    found <- trial_fit(apply_scales(trial, new_scales(deviations), 1), request)
    maps <- maps_for(found$cluster)
  }
  new_logs(maps)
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
  map <- core_weakest_logs(matrix(cells), rbind(-Inf, Inf), rep(1L, length(cells)), 1, 1)
  c(map[1], signif(map[2], 11))
}

apply_logs <- function(rows, logs, threads) {
  if (any(logs$maps[2, ] > 0)) {
    # Setting cells aside has made a copy that nothing else holds.
    rows$x <- core_take_logs(rows$x, logs$maps, !is.null(rows$masked), threads)
  }
  rows
}

undo_logs <- function(x, logs) {
  for (j in which(logs$maps[2, ] > 0)) {
    places <- ifelse(x[, j] > 0, expm1(x[, j]), x[, j])
    # Rounding gives a median back the value that its row has.
    x[, j] <- signif(logs$maps[1, j] + places / logs$maps[2, j], 13)
  }
  x
}
