# The starts that draw their centres from all rows.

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
    # This spares the sort inside `sample.int(prob = )`.
    drawn <- findInterval(stats::runif(1) * sum(mass), cumsum(mass)) + 1L
    centers[h, ] <- complete_centers(rows$x[drawn, , drop = FALSE], rows)
    nearest <- pmin(nearest, core_label(rows, centers[h, , drop = FALSE], NULL, engine)$distance)
  }
  centers
}

user_centers <- function(draw, rows, k) {
  centers <- as_centers(draw(rows$x, k), rows$space$columns, "init(x, k)")
  if (nrow(centers) != k) {
    abort(
      "{.arg init(x, k)} returned {nrow(centers)} centre{?s}, but {.arg k} is {k}.",
      "Return one centre a row."
    )
  }
  centers
}
