# What a fit says of its rows as a whole. Each part of the table is summarised where it is held.

# @param clean,whole Lists of the rows' `cluster` and `outlier`, without and with outlying cells.
# @return A list: `outliers` by cluster; the number `left_out` of the centres, and a sample of
#   those as `x`; the number flagged only `for_cells`, and the counts of such `cells`; each
#   category's `unknown` levels; each cluster's `mass`, if weighted; the `wanted` `tallies`; and the
#   `moments` of the clean data.
summarise_part <- function(rows, clean, whole, fit, wanted, engine) {
  k <- length(fit$cutoff)
  left_out <- if (any(fit$cutoff < Inf)) which(clean$outlier)
  flagged <- if (is.null(rows$masked)) left_out else which(whole$outlier)
  list(
    outliers = as.double(tabulate(whole$cluster[c(flagged, 0L)], k)),
    left_out = as.double(length(left_out)),
    for_cells = as.double(length(flagged) - sum(whole$outlier[left_out])),
    cells = if (is.null(rows$masked)) 0 else rows$masked$counts,
    x = rows$x[left_out[spread_indices(length(left_out), max_searched_outliers)], , drop = FALSE],
    unknown = count_unknown_levels(rows),
    mass = if (!is.null(rows$weights)) cluster_masses(whole$cluster, rows$weights, k),
    tallies = if (length(wanted$tallied) > 0) {
      labels <- clean_labels(clean)
      core_tallies(
        original_rows(rows), bounds_of(fit$space), labels, k, wanted$tallied, engine$threads
      )
    },
    moments = core_moments(rows, clean, space_centers(fit), engine$threads)
  )
}

# @param parts List of results of `summarise_part()`.
# @param medians Double matrix of the true medians in the space, or `NULL` if the centres are.
add_summaries <- function(fit, parts, rows, wanted, medians) {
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
    fit$skewed_column <- skewed_column(outliers, left_out, fit)
  }
  fit["wild"] <- list(tally_outlying_cells(fit$space, total("cells"), total("for_cells")))
  if (!is.null(rows$coding)) fit$rare_levels <- total("unknown")
  if (rows$is_weighted) fit$weighted_share <- total("mass") / sum(total("mass"))
  if (wanted$medians || length(wanted$tallied) > 0) {
    tallies <- if (length(wanted$tallied) > 0) total("tallies") else array(0, c(4, 1, 0))
    fit <- add_typical(fit, tallies, wanted$tallied, medians)
  }
  squares <- sums_of_squares(total("moments"), fit, rows)
  if (is_projected(fit$space)) squares$column_variances <- NULL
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

# Each column's standard deviation among the clean rows, in the user's units. A fit that was saved
# before format 3 has none.
column_spreads <- function(fit) {
  if (is.matrix(fit$column_variances) && is.null(fit$space_centers)) {
    unname(sqrt(colSums(fit$column_variances)) / column_weights(fit$space, fit$centers))
  }
}
