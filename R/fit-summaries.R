# What a fit says of its rows as a whole. Each part of the table is summarised where it is held.

# @param clean,whole Lists of the rows' `cluster` and `outlier`, without and with outlying cells.
# @return A list: `outliers` by cluster; the number `left_out` of the centres, and a sample of
#   those as `x`; the number flagged only `for_cells`, and the counts of such `cells`; each
#   category's `unknown` levels; and the `moments` of the clean data.
summarise_part <- function(rows, clean, whole, fit, engine) {
  left_out <- if (any(fit$cutoff < Inf)) which(clean$outlier)
  flagged <- if (is.null(rows$masked)) left_out else which(whole$outlier)
  list(
    outliers = as.double(tabulate(whole$cluster[c(flagged, 0L)], length(fit$cutoff))),
    left_out = as.double(length(left_out)),
    for_cells = as.double(length(flagged) - sum(whole$outlier[left_out])),
    cells = if (is.null(rows$masked)) 0 else rows$masked$counts,
    x = rows$x[left_out[spread_indices(length(left_out), max_searched_outliers)], , drop = FALSE],
    unknown = count_unknown_levels(rows),
    moments = core_moments(rows, clean, space_centers(fit), engine$threads)
  )
}

# @param parts List of results of `summarise_part()`.
add_summaries <- function(fit, parts, rows) {
  total <- function(name) {
    if (length(parts) == 1) parts[[1]][[name]] else Reduce(`+`, lapply(parts, `[[`, name))
  }
  fit$outlier_count <- as_counts(total("outliers"))
  left_out <- total("left_out")
  if (left_out > 0) {
    sample <- lapply(parts, function(part) {
      share <- round(part$left_out * min(1, max_searched_outliers / left_out))
      part$x[spread_indices(nrow(part$x), share), , drop = FALSE]
    })
    outliers <- measured_like(rows, do.call(rbind, sample))
    fit["outlier_groups"] <- list(find_outlier_groups(outliers, left_out, fit))
  }
  fit["wild"] <- list(tally_outlying_cells(fit$space, total("cells"), total("for_cells")))
  if (!is.null(rows$coding)) fit$rare_levels <- total("unknown")
  squares <- sums_of_squares(total("moments"), fit, rows)
  fit[names(squares)] <- squares
  warn_of_dominance(fit)
  fit
}

# The sums of squares of `kmeans()`, which are about means, and the same as each column's variances
# @param moments Array from `core_moments()`, about the fit's centres.
sums_of_squares <- function(moments, fit, rows) {
  k <- nrow(fit$centers)
  # The bare forms of colSums() and ifelse() save a tenth of a small fit's time.
  by_column <- function(cells) .colSums(cells, k, length(rows$factor))
  mass <- moments[, , 1]
  shift <- moments[, , 2] / (mass + (mass == 0))
  within <- pmax.int(moments[, , 3] - mass * shift^2, 0)
  means <- replace(c(space_centers(fit)) * rep(rows$factor, each = k) + shift, mass == 0, 0)
  totals <- pmax.int(by_column(mass), .Machine$double.xmin)
  between <- mass * (means - rep(by_column(mass * means) / totals, each = k))^2
  between[mass == 0] <- 0
  unscaled <- function(sums) sums / rows$rescale / rows$rescale
  total <- function(...) unscaled(sum(...)) * rows$weight_size
  list(
    totss = total(within, between), tot.withinss = total(within), betweenss = total(between),
    withinss = unscaled(.rowSums(within, k, length(totals))) * rows$weight_size,
    column_variances = unscaled(rbind(
      within = by_column(within) / totals, between = by_column(between) / totals
    ))
  )
}
