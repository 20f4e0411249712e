# The step that sets cellwise outliers aside. They are missing cells to the whole fit, and only a
# row's final distance takes them in again. vignette("bad-cells") describes the method.

# @param bounds Double matrix of each column's low and high.
# @param codes Double vector: for each column, a repeated value to count among those cells, or `NA`.
new_limits <- function(bounds, codes = rep(NA_real_, NCOL(bounds))) {
  list(bounds = bounds, codes = codes)
}

are_valid_limits <- function(limits, d) {
  is.list(limits) && is.double(limits$bounds) && is_numbers(limits$bounds, 2 * d)
}

learn_limits <- function(rows, request) {
  if (identical(request$limits, "none")) {
    return(NULL)
  }
  sample <- sample_matrix(rows, request$engine$threads)
  if (identical(request$limits, "auto")) {
    found <- find_limits(sample, rows, request)
    bounds <- found$limits
    sample <- sample[found$suspects, , drop = FALSE]
  } else {
    colnames(sample) <- colnames(rows$input)
    bounds <- check_limits(request$limits, rows$space$columns, sample)
  }
  dimnames(bounds) <- list(c("low", "high"), dimnames(rows$input)[[2]])
  new_limits(bounds, repeated_codes(sample, bounds))
}

# Make the cells beyond the limits missing, except in a row where most are. `rows$masked` then holds
# the `touched` rows' numbers, whether any `had_missing` cells before, and the `counts` of
# `core_mask()`.
apply_limits <- function(rows, limits, threads) {
  masked <- core_mask(rows, limits$bounds, limits$codes, threads)
  if (!is.null(masked)) {
    rows$masked <- list(
      had_missing = rows$has_missing, touched = masked$rows, counts = masked$counts
    )
    rows[c("x", "has_missing")] <- list(masked$x, TRUE)
  }
  rows
}

# Some of the rows that had cells set aside, in their space but with all their cells
# @param which Integer vector of row numbers.
unmasked <- function(rows, which, threads) {
  x <- core_take_rows(rows$original, which, rep(1, ncol(rows$original)), Inf, threads)
  apply_steps(new_rows(x, coding = rows$coding), without_step(rows$space, "limits"), threads)
}

# Each column's low and high, in the user's units
bounds_of <- function(space) {
  bounds <- space$limits$bounds
  if (is.null(bounds)) matrix(c(-Inf, Inf), 2, space$columns$d) else bounds
}

# A matrix in the user's units, with `NA` for the cells that a space sets aside
clean_cells <- function(space, x) {
  apply_steps(new_rows(x, coding = space$columns$coding), space["limits"], 1)$x
}

is_outlying <- function(space, x) is.na(clean_cells(space, x)) & !is.na(x)

# A fit's `wild`
# @param counts Double matrix, as in `apply_limits()`.
# @param flagged Number of rows that are outliers only by such cells.
tally_outlying_cells <- function(space, counts, flagged) {
  if (any(counts > 0)) {
    list(
      count = stats::setNames(counts[1, ], space$columns$names), code = space$limits$codes,
      code_count = counts[2, ], flagged_rows = flagged
    )
  }
}

# @return A list: the `limits`, and the `suspects`, which are the only rows that may pass them.
find_limits <- function(sample, rows, request) {
  k <- request$k
  found <- core_find_limits(
    sample, rows$sample$stands_for * ncol(sample), count_columns(rows$space$columns),
    as.logical(is_coded(rows$coding)), request$engine
  )
  limits <- found$limits
  # Far groups in many columns, each with rows of its own, are one kind of fault.
  if (sum(found$lenient != limits) %in% seq_len(min(k, 3) - 1)) {
    centers <- trial_centers(sample, rows, replace(request, "limits", list(found$lenient)))
    reached <- rbind(apply(centers, 2, min) < limits[1, ], apply(centers, 2, max) > limits[2, ])
    limits[reached] <- found$lenient[reached]
  }
  # The clusters may be nothing but the few rows that differ.
  are_few <- function(x, among = NULL) length(core_distinct_rows(x, among, k + 1L)) <= k
  if (k > 1 && are_few(sample, which(!found$suspects))) {
    clean <- apply_limits(new_rows(sample, coding = rows$coding), new_limits(limits), 1)
    if (!is.null(clean$masked) && are_few(clean$x)) limits[] <- c(-Inf, Inf)
  }
  list(limits = limits, suspects = found$suspects)
}

# Where the robust start would put the centres of a sample, under other limits
trial_centers <- function(sample, rows, request) {
  trial <- learn_space(
    sample_as_rows(rows, sample), replace(request, c("logs", "projection"), FALSE)
  )
  leave_space(trial$space, robust_centers(trial, new_start("robust", request$k), request$engine))
}

# Each column's commonest value beyond its limits, if that is too common for chance; or `NA`
repeated_codes <- function(sample, limits) {
  least <- 3
  codes <- rep(NA_real_, ncol(sample))
  masked <- core_mask(new_rows(sample), limits, codes, 1)
  for (j in which(masked$counts[1, ] >= least)) {
    values <- sample[masked$rows, j]
    values <- sort(values[is_beyond(values, limits[, j])])
    runs <- rle(unname(values))
    most <- which.max(runs$lengths)
    if (runs$lengths[most] >= max(least, length(values) / 4)) codes[j] <- runs$values[most]
  }
  codes
}

# @param ends Double vector: a low and a high.
is_beyond <- function(values, ends) !is.na(values) & (values < ends[1] | values > ends[2])

# @param sample Double matrix: some of the rows.
check_limits <- function(limits, columns, sample) {
  if (is.numeric(limits) && length(limits) == 2 && (columns$d == 1 || is.null(dim(limits)))) {
    limits <- matrix(as.vector(limits), 2, columns$d)
  }
  if (length(dim(limits)) != 2 || nrow(limits) != 2) {
    abort(
      "{.arg limits} must be \"auto\", \"none\", a pair or a 2 x {count_columns(columns)} matrix.",
      "It is {describe(limits)}. Put each column's low in the first row and its high in the second."
    )
  }
  limits <- structure(by_core_column(limits, columns, "limits"), column_units = NULL)
  limits[, is_coded(columns$coding)] <- c(-Inf, Inf)
  abort_at_first(
    is.na(limits), limits, "limits", "a missing value", "Use -Inf or Inf for no limit."
  )
  for (j in seq_len(ncol(limits))) check_ends(limits[, j], sample[, j], column_label(sample, j))
  limits
}

# @param ends Double vector: one column's low and high.
# @param values Double vector: some of its cells.
check_ends <- function(ends, values, label) {
  if (ends[1] > ends[2]) {
    abort(
      "{.arg limits} of column {label} are reversed: {ends[1]} is above {ends[2]}.",
      "Put the low in the first row."
    )
  }
  is_out <- is_beyond(values[!is.na(values)], ends)
  if (length(is_out) > 0 && all(is_out)) {
    abort(
      "{.arg limits} of column {label} shut out all its values.",
      "Give them in the column's own units, or drop the column."
    )
  }
}
