# The step that sets cellwise outliers aside. They are missing cells to the whole fit, and only a
# row's final distance takes them in again. vignette("bad-cells") describes the method.

# @param bounds Double matrix of each column's low and high.
# @param codes Double vector: for each column, a repeated value to count among those cells, or `NA`.
new_limits <- function(bounds, codes = rep(NA_real_, NCOL(bounds))) {
  list(bounds = bounds, codes = codes)
}

learn_limits <- function(sample, request) {
  if (identical(request$limits, "none")) {
    return(NULL)
  }
  columns <- sample$space$columns
  x <- sample$x
  if (identical(request$limits, "auto")) {
    found <- find_limits(sample, request)
    bounds <- found$limits
    x <- x[found$suspects, , drop = FALSE]
  } else {
    bounds <- check_limits(request$limits, columns, `colnames<-`(x, columns$names))
  }
  dimnames(bounds) <- list(c("low", "high"), columns$names)
  new_limits(bounds, repeated_codes(x, bounds))
}

# Make the cells beyond the limits missing, except in a row where most are. `points$masked` then has
# the numbers of those `rows`, and the `counts` of `core_mask()`.
apply_limits <- function(points, limits, threads) {
  masked <- core_mask(points, limits$bounds, limits$codes, threads)
  if (!is.null(masked)) {
    points[c("x", "has_missing", "masked")] <- list(masked$x, TRUE, masked[c("rows", "counts")])
  }
  points
}

without_limits <- function(space) space[names(space) != "limits"]

limits_of <- function(space) space$limits$bounds

# Each column's low and high, in the user's units
bounds_of <- function(space) limits_of(space) %||% matrix(c(-Inf, Inf), 2, space$columns$d)

# A matrix in the user's units, with `NA` for the cells that the space sets aside
clean_cells <- function(space, x, threads = 1) {
  points <- new_points(x, coding = space$columns$coding)
  apply_space(points, space[names(space) == "limits"], threads)$x
}

is_outlying <- function(space, x) is.na(clean_cells(space, x)) & !is.na(x)

# A fit's `wild`
# @param counts Double matrix, as in `apply_limits()`.
# @param flagged Number of rows that are outliers only for such cells.
count_outlying_cells <- function(space, counts, flagged) {
  if (any(counts > 0)) {
    list(
      count = stats::setNames(counts[1, ], space$columns$names), code = space$limits$codes,
      code_count = counts[2, ], flagged_rows = flagged
    )
  }
}

# @return A list: the `limits`, and the `suspects`, which are the only rows that may pass them.
find_limits <- function(sample, request) {
  k <- expected_k(request)
  columns <- sample$space$columns
  found <- core_find_limits(
    sample$x, sample$stands_for * columns$d, count_columns(columns),
    as.logical(is_coded(columns$coding)), request$engine
  )
  limits <- with_place_limits(found$limits, sample$space$places)
  found$lenient <- with_place_limits(found$lenient, sample$space$places)
  # A far group of cells in one or two columns may be a cluster, and is kept if the start gives it a
  # centre. Such groups in many columns are one kind of fault.
  if (sum(found$lenient != limits) %in% seq_len(min(k, 3) - 1)) {
    ends <- apply(lenient_centers(sample, found$lenient, request), 2, range)
    is_reached <- rbind(ends[1, ] < limits[1, ], ends[2, ] > limits[2, ])
    limits[is_reached] <- found$lenient[is_reached]
  }
  # If the other rows are too much alike to form k clusters, the far rows are the clusters.
  are_few <- function(x, among = NULL) length(core_distinct_rows(x, among, k + 1L)) <= k
  if (k > 1 && are_few(sample$x, which(!found$suspects))) {
    clean <- apply_limits(sample, new_limits(limits), 1)
    is_lifted <- !is.null(clean$masked) && are_few(clean$x)
    limits[, is_lifted & !are_places_in(sample$space)] <- c(-Inf, Inf)
  }
  list(limits = limits, suspects = found$suspects)
}

# Where the robust start would put the centres under wider limits
lenient_centers <- function(sample, bounds, request) {
  sample$space$limits <- new_limits(bounds)
  sample <- apply_limits(sample, sample$space$limits, 1)
  scales <- learn_scales(sample, replace(request, c("is_auto", "space"), list(FALSE, NULL)))
  robust_centers(apply_scales(sample, scales, 1), expected_k(request), request$engine)
}

# Each column's commonest value beyond its limits, if that is too common for chance; or `NA`
repeated_codes <- function(sample, limits) {
  least <- 3
  codes <- rep(NA_real_, ncol(sample))
  masked <- core_mask(new_points(sample), limits, codes, 1)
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
  check_ends(limits, sample)
}

check_ends <- function(limits, sample) {
  label <- function(j) column_label(sample, j)
  for (j in which(limits[1, ] > limits[2, ])) {
    abort(
      "{.arg limits} of column {label(j)} are reversed: {limits[1, j]} is above {limits[2, j]}.",
      "Put the low in the first row."
    )
  }
  for (j in which(rowMeans(t(sample) < limits[1, ] | t(sample) > limits[2, ], TRUE) == 1)) {
    abort(
      "{.arg limits} of column {label(j)} shut out all its values.",
      "Give them in the column's own units, or drop the column."
    )
  }
  limits
}
