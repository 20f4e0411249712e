# The rows that a plot, a profile or a test of stability looks at.

# @param data The user's table or shards, or `NULL` for what the fit kept.
# @param most Whole number of rows.
# @return The list of `even_sample()`, without the rows that get no label. It also has `clean`,
#   those rows without their outlying cells; their `result`; and which of them are `typical`.
report_sample <- function(fit, data, most) {
  sample <- if (is.null(data)) kept_sample(fit, most) else even_sample(data, fit, most)
  sample$is_whole <- nrow(sample$x) == sample$total
  na_action <- if (fit$settings$na_action == "partial") "partial" else "omit"
  result <- list2DF(
    lapply(label_rows(fit, as_encoded(sample$x, fit$space), na_action, arg = "data"), unname)
  )
  used <- !is.na(result$cluster)
  if (!any(used)) abort_no_rows()
  x <- as_encoded(with_lengths(fit$space, sample$x[used, , drop = FALSE]), fit$space)
  clean <- with_lengths(fit$space, clean_cells(fit$space, sample$x[used, , drop = FALSE]))
  by_clean <- label_rows(fit, as_encoded(clean, fit$space), "partial", arg = "data")
  list(
    x = x, rows = sample$rows[used], total = sample$total, is_whole = sample$is_whole,
    clean = clean, result = result[used, ],
    typical = is_typical(by_clean, ncol(x), identical(fit$settings$trim, "auto"))
  )
}

abort_no_rows <- function() {
  abort("{.arg data} has no row to draw or describe.", "Pass rows without missing values.")
}

# What a fit kept, as `even_sample()` would give it
kept_sample <- function(fit, most) {
  x <- as_encoded(data_or_kept(fit, fit$preview$x, "data"), fit$space)
  x <- as_matching_matrix(x, fit$space$columns, "data")
  rows <- if (is.null(fit$preview)) seq_len(nrow(x)) else fit$preview$rows
  thin_sample(list(x = x, rows = rows, total = max(nrow(x), length(fit$cluster))), most)
}

# Whether a fit kept all its rows, or a sample of at least so many
has_kept <- function(fit, least) !is.null(fit$data) || NROW(fit$preview$x) >= least

# Whether a table is a fit's own rows in other units, as they were before `scale()` or `log()`
is_rescaled <- function(fit, data) {
  if (is.null(data) || !has_kept(fit, 10) || has_unit_rows(fit$space)) {
    return(FALSE)
  }
  kept <- kept_sample(fit, Inf)
  again <- even_sample(data, fit, ceiling(max_kept_values / ncol(kept$x)))
  if (again$total != kept$total || isTRUE(all.equal(c(again$x), c(kept$x)))) {
    return(FALSE)
  }
  is_in_order <- function(j) identical(order(again$x[, j]), order(kept$x[, j]))
  kept$total >= 10 && mean(vapply(seq_len(ncol(kept$x)), is_in_order, TRUE)) > 0.5
}

# The rows that show what is usual. A fit without trimming flags nothing and may give an outlier a
# cluster of its own, so this applies the fence itself and passes over the tiniest clusters.
# @param result List of each row's `cluster`, `distance` and `outlier`.
# @param is_fenced Flag: has the fit done so?
is_typical <- function(result, d, is_fenced) {
  fence <- stats::ave(result$distance, result$cluster, FUN = function(r) {
    if (is_fenced) Inf else if (mean(r == 0) >= 0.5) 0 else core_fence(r, d, 0.25)
  })
  size <- tabulate(result$cluster)
  typical <- !result$outlier & result$distance <= fence & size[result$cluster] >= min(3, max(size))
  if (any(typical)) typical else !logical(length(typical))
}

# Rows taken evenly through a table or shards
# @return A list: the rows as `x`, their numbers as `rows`, and the `total` that they came from.
even_sample <- function(data, fit, most) {
  parts <- map_parts(data, "sample_part", fit$space$columns, most)
  total <- sum(vapply(parts, `[[`, 1, "total"))
  shares <- lapply(parts, function(part) {
    thin_sample(part, ceiling(most * part$total / max(total, 1)))
  })
  rows <- unlist(lapply(shares, `[[`, "rows"))
  thin_sample(list(x = gather(shares, "x"), rows = rows, total = total), most)
}

sample_part <- function(x, before, columns, most) {
  x <- as_matching_matrix(x, columns, "data")
  thin_sample(list(x = x, rows = before + seq_len(nrow(x)), total = nrow(x)), most)
}

# @param sample List as from `even_sample()`.
thin_sample <- function(sample, most) {
  kept <- spread_indices(nrow(sample$x), most)
  list(x = sample$x[kept, , drop = FALSE], rows = sample$rows[kept], total = sample$total)
}
