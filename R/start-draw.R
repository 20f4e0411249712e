# What one run starts from
# @return A list of `centers`, and of `labels` or `shapes` if there are any.
draw_start <- function(start, rows, engine, control) {
  # The start and the shapes both need it.
  if (control$shape != "round") rows$completed <- complete_sample(rows, start$k, engine)
  from <- list(centers = draw_centers(start, rows, engine), labels = start$labels)
  if (control$shape == "round") from else learn_shapes(from, start, rows, engine, control)
}

# One set of starting centres
draw_centers <- function(start, rows, engine) {
  switch(start$type,
    centers = rows_in_space(rows$space, start$centers)$x,
    # The first step replaces these, except in a column where a cluster has no value.
    labels = complete_centers(matrix(NA_real_, start$k, ncol(rows$x)), rows),
    random = random_centers(rows, start$k),
    "kmeans++" = kmeanspp_centers(rows, start$k, engine),
    robust = robust_centers(rows, start, engine),
    iod = iod_centers(rows, start$k, attr(start$draw, "settings"), engine),
    "function" = user_centers(start$draw, rows, start$k)
  )
}

# A centre needs every coordinate, so a row that lacks one borrows the column's median.
complete_centers <- function(centers, rows) {
  if (anyNA(centers)) {
    fill <- if (rows$has_missing) column_medians(rows$x, rows$weights) else numeric(ncol(centers))
    fill[is.na(fill)] <- 0
    centers[is.na(centers)] <- fill[col(centers)[is.na(centers)]]
  }
  centers
}

random_centers <- function(rows, k) {
  n <- nrow(rows$x)
  chosen <- if (is.null(rows$weights)) core_distinct_rows(rows$x, sample.int(n, k), k)
  if (length(chosen) < k) {
    # Exponential arrival times give a weighted shuffle, in which rows of weight 0 come last.
    arrival <- stats::rexp(n) / if (is.null(rows$weights)) 1 else rows$weights
    chosen <- core_distinct_rows(rows$x, c(chosen, order(arrival)), k)
  }
  complete_centers(rows$x[chosen, , drop = FALSE], rows)
}

# Arthur and Vassilvitskii (2007): each centre is a row drawn by its squared distance to the
# others.
kmeanspp_centers <- function(rows, k, engine) {
  weights <- if (is.null(rows$weights)) rep(1, nrow(rows$x)) else rows$weights
  centers <- matrix(0, k, ncol(rows$x))
  nearest <- ifelse(weights > 0, .Machine$double.xmax, 0)
  for (h in seq_len(k)) {
    mass <- if (max(nearest) > 0) weights * (nearest / max(nearest))^2 else weights
    centers[h, ] <- complete_centers(rows$x[draw_rows(mass, 1), , drop = FALSE], rows)
    nearest <- pmin(nearest, core_label(rows, centers[h, , drop = FALSE], NULL, engine)$distance)
  }
  centers
}

# Draw rows with replacement, without the sort inside `sample.int(prob = )`
# @param mass Double vector, not negative.
draw_rows <- function(mass, count) {
  total <- cumsum(mass)
  findInterval(stats::runif(count) * total[length(total)], total) + 1L
}

user_centers <- function(draw, rows, k) {
  centers <- as_centers(draw(rows$x, k), new_columns(rows$input), "init(x, k)")
  if (nrow(centers) != k) {
    abort(
      "{.arg init(x, k)} returned {nrow(centers)} centre{?s}, but {.arg k} is {k}.",
      "Return one centre a row."
    )
  }
  centers
}
