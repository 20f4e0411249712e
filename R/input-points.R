# Points are rows of numbers in the form that the core reads.

# @param x Double matrix, with one point a row.
# @param weights Double vector, or `NULL`.
# @param has_missing Flag: may a point have an `NA`?
# @param coding List from `new_coding()` if some columns come from factors or text, or `NULL`.
# @return A list of `x`, `weights`, `has_missing` and `indicator_weights()`. Distances multiply each
#   column by its `factor`, which spares a scaled copy, and then use any `shapes` and `offsets`.
new_points <- function(x, weights = NULL, has_missing = anyNA(x), coding = NULL,
                       factor = rep(1, ncol(x))) {
  list(
    x = x, weights = weights, has_missing = has_missing, factor = factor,
    indicator_weights = indicator_weights(coding), shapes = NULL, offsets = NULL
  )
}

# Some of the points, without their weights
# @param chosen Integer vector of row numbers, which may repeat.
take_points <- function(points, chosen, threads = 1) {
  x <- core_take_rows(points$x, chosen, rep(1, ncol(points$x)), Inf, threads)
  taken <- new_points(x, NULL, points$has_missing && anyNA(x), factor = points$factor)
  replace(taken, "indicator_weights", list(points$indicator_weights))
}

# The points' values, multiplied by their factors
scaled_values <- function(points, threads, chosen = seq_len(nrow(points$x))) {
  core_take_rows(points$x, chosen, points$factor, max_magnitude, threads)
}

# The same with missing cells filled in from the nearest rows, since the starts need whole rows
completed_values <- function(points, k, engine, chosen = seq_len(nrow(points$x))) {
  x <- scaled_values(points, engine$threads, chosen)
  if (points$has_missing) core_fill_from_neighbours(x, k, engine) else x
}

scaled_centers <- function(centers, points) {
  clamp_magnitude(centers * rep(points$factor, each = nrow(centers)))
}

# A mean of the largest doubles can round past them, so the result is clamped.
unscaled_centers <- function(centers, points) {
  clamp_magnitude(centers / rep(points$factor, each = nrow(centers)), .Machine$double.xmax)
}

# Each column's midpoint median of the observed values, or `NA`. A vector is one column.
column_medians <- function(x, weights = NULL) {
  points <- new_points(x, weights, factor = rep(1, NCOL(x)))
  c(core_estimate(points, rep(1L, NROW(x)), 1, new_engine(estimator = "midpoint", threads = 1)))
}

# A centre needs every coordinate, so one that lacks a column gets that column's median.
complete_centers <- function(centers, points) {
  if (anyNA(centers)) {
    fill <- if (points$has_missing) column_medians(points$x, points$weights) else 0 * points$factor
    fill[is.na(fill)] <- 0
    centers[is.na(centers)] <- fill[col(centers)[is.na(centers)]]
  }
  centers
}

# The numbers of up to `most` different rows of positive weight
distinct_rows <- function(points, most) {
  core_distinct_rows(points$x, if (min(points$weights, 1) == 0) which(points$weights > 0), most)
}

# 10,000 rows hold about 50 of a cluster that has 0.5% of the data. Hundreds of indicators make each
# row costly, so the sample is then smaller.
sample_size <- function(k, points = NULL) {
  max(if (sum(points$indicator_weights < 1) > 200) 2000 else 10000, 30 * k)
}

# Line up the results for the used rows with the rows of the input, and give them its row names
# @param values Vector or matrix, with an element or a row for each of `points$x`.
# @param points List from `usable_points()`.
align <- function(values, points, names = dimnames(points$input)[[1]]) {
  used <- points$used
  if (!is.null(used)) {
    places <- ifelse(used, cumsum(used), NA_integer_)
    values <- if (is.matrix(values)) values[places, , drop = FALSE] else values[places]
  }
  set_names <- if (is.matrix(values)) `rownames<-` else `names<-`
  if (is.null(names)) values else set_names(values, names)
}
