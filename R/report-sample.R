# The rows that a plot, a profile or a test of stability looks at.

# @param data The user's table or shards, or `NULL` for the table that was fitted.
# @return The list of `even_sample()`, without the rows that get no label. It also has `clean`,
#   those rows without their outlying cells; their `result`; and whether each `is_inlier`.
report_sample <- function(fit, data, most) {
  sample <- even_sample(fit, data, most)
  label <- function(x, na_action) {
    result <- label_rows(fit, as_encoded(x, fit$space$columns), na_action, arg = "data")
    list2DF(lapply(result, unname))
  }
  result <- label(sample$x, lenient_na_action(fit))
  used <- !is.na(result$cluster)
  if (!any(used)) abort_no_rows()
  x <- sample$x[used, , drop = FALSE]
  clean <- with_lengths(fit$space, clean_cells(fit$space, x))
  list(
    x = with_lengths(fit$space, x), rows = sample$rows[used], total = sample$total,
    is_whole = nrow(sample$x) == sample$total, clean = clean, result = result[used, ],
    is_inlier = are_inliers(label(clean, "partial"), ncol(x), fit$settings$trim)
  )
}

# A report passes over the rows that `predict()` would refuse.
lenient_na_action <- function(fit) if (fit$settings$na_action == "partial") "partial" else "omit"

abort_no_rows <- function() {
  abort("{.arg data} has no row to draw or describe.", "Pass rows without missing values.")
}

# Whether some of the fitted rows are at hand. A large fit from before format 5 holds a `preview`.
has_fitted_rows <- function(fit) !is.null(linked(fit, "table") %||% fit[["data"]] %||% fit$preview)

# Rows taken evenly through a table or shards
# @return A list: the rows as `x`, their numbers as `rows`, and the `total` that they came from.
even_sample <- function(fit, data, most) {
  if (is.null(data) && !is.null(fit$preview)) {
    return(thin_sample(c(fit$preview[c("x", "rows")], total = length(fit$cluster)), most))
  }
  parts <- map_parts(data_or_fitted(fit, data), "sample_part", fit$space, most)
  total <- sum(vapply(parts, `[[`, 1, "total"))
  shares <- lapply(parts, function(one) thin_sample(one, ceiling(most * one$total / max(total, 1))))
  rows <- unlist(lapply(shares, `[[`, "rows"))
  thin_sample(list(x = gather(shares, "x"), rows = rows, total = total), most)
}

sample_part <- function(x, before, space, most) {
  x <- read_matrix(space, x, "data")
  thin_sample(list(x = x, rows = before + seq_len(nrow(x)), total = nrow(x)), most)
}

# @param sample List as from `even_sample()`.
thin_sample <- function(sample, most) {
  kept <- spread_indices(nrow(sample$x), most)
  list(x = sample$x[kept, , drop = FALSE], rows = sample$rows[kept], total = sample$total)
}

# Enough rows for a median or a distribution: about a million values
described_rows <- function(fit) max(1000, 1e6 %/% ncol(fit$centers))

# Whether a table is a fit's own rows in other units, as they were before `scale()` or `log()`
is_rescaled <- function(fit, data) {
  known <- fit$signature
  if (is.null(known) || is.null(data) || is_shards(data) || NROW(data) != length(fit$cluster)) {
    return(FALSE)
  }
  found <- table_signature(read_matrix(fit$space, data, "data"), known$rows)
  found$values != known$values && mean(found$orders == known$orders) > 0.5
}
