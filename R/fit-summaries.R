# What a fit says of its rows as a whole. Each part of the table is summarised where it is held.

# @param rows In memory, they have the run's `result`. Workers assign theirs again, since their last
#   run need not have been the best.
add_summaries <- function(fit, rows, request) {
  averaged <- averaged_columns(rows, request)
  parts <- map_rows(
    rows, "summarise_part", fit[c("space", "model")], averaged, request$engine$threads
  )
  total <- function(name) {
    if (length(parts) == 1) parts[[1]][[name]] else Reduce(`+`, lapply(parts, `[[`, name))
  }
  fit[names(parts[[1]]$results)] <- parts[[1]]$results
  fit$outlier_count <- as_counts(total("outliers"))
  fit <- c(fit, describe_outliers(parts, total("left_out"), rows, fit))
  fit["wild"] <- list(count_outlying_cells(fit$space, total("cells"), total("for_cells")))
  fit["rare_levels"] <- list(if (!is.null(fit$space$columns$coding)) total("unknown"))
  if (is_weighted(rows)) fit$weighted_share <- total("mass") / sum(total("mass"))
  moments <- total("moments")
  fit <- add_typical(fit, rows, averaged, total("sums"), matrix(moments[, , 1] == 0, nrow(moments)))
  c(fit, sums_of_squares(moments, first_centers(fit$model), rows))
}

# @param averaged Integer vector from `averaged_columns()`.
# @return A list: `outliers` by cluster; the number `left_out` of the centres, and a sample of
#   those as `x`; the number flagged only `for_cells`, and the counts of such `cells`; each
#   category's `unknown` levels; each cluster's `mass`, if weighted; the `sums` of the averaged
#   columns; the `moments` of the clean data; and in memory, each row's `results`.
summarise_part <- function(points, fit, averaged, threads) {
  model <- fit$model
  k <- count_clusters(model)
  engine <- model_engine(model, threads)
  clean <- points$result %||% assign_points(model, points, engine)
  whole <- with_outlying_cells(clean, points, fit$space, model, engine)
  left_out <- if (any(model$cutoff < Inf)) which(clean$outlier)
  flagged <- if (is.null(points$masked)) left_out else which(whole$outlier)
  list(
    outliers = as.double(tabulate(whole$cluster[c(flagged, 0L)], k)),
    left_out = as.double(length(left_out)),
    for_cells = as.double(length(flagged) - sum(whole$outlier[left_out])),
    cells = points$masked$counts %||% 0,
    x = points$x[left_out[spread_indices(length(left_out), max_searched_outliers)], , drop = FALSE],
    unknown = count_unknown_levels(points, fit$space$columns$coding),
    mass = if (!is.null(points$weights)) cluster_masses(whole$cluster, points$weights, k),
    sums = if (length(averaged) > 0) {
      original <- new_points(points$original, points$weights, TRUE)
      core_tallies(original, bounds_of(fit$space), clean_labels(clean), k, averaged, engine$threads)
    },
    moments = core_moments(points, clean, first_centers(model), engine$threads),
    results = if (!is.null(points$result)) align_results(whole, points, model)
  )
}

# For each of the user's columns, how many rows have a level that the coding lacks
count_unknown_levels <- function(points, coding) {
  counts <- numeric(length(coding$names))
  if (length(counts) > 0 && points$has_missing) {
    first <- match(which(is_category(coding)), coding$source)
    counts[is_category(coding)] <- colSums(is.nan(points$original[, first, drop = FALSE]))
  }
  counts
}

# A fit keeps no rows, so what its profile and memberships need of them is computed at once, from a
# sample.
# @param result List from `assign_points()`.
# @param most Whole number of rows on which to calibrate.
add_sample_summaries <- function(fit, points, result, most, engine) {
  some <- spread_indices(nrow(points$x), 2000)
  kept <- some[!result$outlier[some] & (points$weights[some] %||% 1) > 0]
  # Rows at evenly spread distances make a steadier sample, whatever the order of the table.
  if (length(kept) > most) {
    kept <- kept[order(result$distance[kept])[spread_indices(length(kept), most)]]
  }
  if (is.null(fit$model$temperature)) {
    fit$model <- calibrate(fit$model, points, result, kept, engine)
  }
  some <- spread_indices(nrow(points$x), max(100, 20000 %/% ncol(fit$centers)))
  x <- with_lengths(fit$space, clean_cells(fit$space, points$original[some, , drop = FALSE]))
  x <- without_seams(fit$space, x)
  is_inlier <- are_inliers(lapply(result, `[`, some), ncol(points$x), fit$settings$trim)
  overall <- describe_rows(
    x, as.integer(is_inlier), 0, points$weights[some], typical_of(fit)$statistic, median_of(fit)
  )
  is_exact <- !is.na(fit$typical$overall)
  overall$overall[is_exact] <- fit$typical$overall[is_exact]
  fit$overall <- overall[c("overall", "spread", "is_yes_no")]
  if (NROW(points$input) >= 10 && fit$settings$metric != "cosine") {
    fit$signature <- table_signature(points$input, spread_indices(nrow(points$input), 64))
  }
  fit
}

# Digests of a few cells, and of their order in each column. They tell the fitted table in other
# units from another table, and no value can be had from them.
table_signature <- function(x, rows) {
  x <- x[rows, spread_indices(ncol(x), 9), drop = FALSE]
  orders <- split(order(col(x), x, method = "radix"), rep(seq_len(ncol(x)), each = nrow(x)))
  list(rows = rows, values = core_digests(list(x)), orders = core_digests(orders))
}

# The rows that show what is usual. Without automatic trimming, a fit may flag nothing and give an
# outlier a cluster of its own. So this applies the cutoffs itself, and skips the tiniest clusters.
# @param result List of each row's `cluster`, `distance` and `outlier`.
are_inliers <- function(result, d, trim) {
  size <- tabulate(result$cluster)
  is_inlier <- !result$outlier & size[result$cluster] >= min(3, max(size))
  for (h in if (!identical(trim, "auto")) which(size > 0)) {
    own <- which(result$cluster == h)
    distance <- result$distance[own]
    cutoff <- if (2 * sum(distance == 0) >= size[h]) 0 else core_fence(distance, d, 0.25)
    is_inlier[own[distance > cutoff]] <- FALSE
  }
  is_inlier | !any(is_inlier)
}

# Each column's standard deviation among the clean rows, in the user's units. It is `NULL` if the
# space bends or mixes the columns, or the fit was saved before format 3.
column_spreads <- function(fit) {
  # A logarithm can leave every centre where it is, so a point above them all is tried.
  probe <- without_seams(fit$space, t(unname(2 * apply(abs(fit$centers), 2, max) + 1)))
  points <- if (is.matrix(fit$column_variances)) matrix_in_space(fit$space, probe)
  if (isTRUE(all.equal(c(points$x), c(probe)))) {
    unname(sqrt(colSums(fit$column_variances)) / points$factor * core_unit(fit$space))
  }
}
