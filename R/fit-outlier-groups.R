# Groups are sought among this many outliers; with more, their sizes are estimates.
max_searched_outliers <- 400

# A fit's `outlier_groups` and `skewed_column`
# @param parts List of results of `summarise_part()`.
# @param total Number of rows that were left out of the centres.
describe_outliers <- function(parts, total, rows, fit) {
  if (total == 0) {
    return(list(outlier_groups = NULL))
  }
  sample <- lapply(parts, function(part) {
    share <- round(part$left_out * min(1, max_searched_outliers / total))
    part$x[spread_indices(nrow(part$x), share), , drop = FALSE]
  })
  outliers <- new_points(do.call(rbind, sample), factor = rows$factor)
  groups <- find_outlier_groups(outliers, total, fit)
  is_tail <- total >= max(30, 0.03 * sum(fit$size)) && sum(groups$size) <= total / 2 &&
    !mixes_columns(fit$space) && fit$settings$metric != "cosine"
  list(outlier_groups = groups, skewed_column = if (is_tail) skewed_column(outliers, fit$model))
}

# Compact groups among the outliers
#
# From the densest spot, a ball grows by the rule that sets a cluster's cutoff. Around scattered
# rows it grows until it holds a cluster's centre. If it stops short of that, it has found a group.
# @param rows List from `new_points()`: the outliers, or a sample of them.
# @return A list of `size` and `centers`, or `NULL` if there is no group.
find_outlier_groups <- function(rows, total, fit) {
  x <- rows$x
  # A handful of rows, or a sliver of the outliers, may be close by chance.
  least <- max(5, ceiling(nrow(x) / 10))
  if (nrow(x) < least) {
    return(NULL)
  }
  # A group holds a tenth of the rows, so it is all but sure to hold one of 50 seeds.
  seeds <- spread_indices(nrow(x), 50)
  gaps <- core_distances(rows, complete_centers(x[seeds, , drop = FALSE], rows), new_engine())
  reach <- matrix(gaps[order(col(gaps), gaps)], nrow(x))[least, ]
  left <- rep(TRUE, nrow(x))
  groups <- NULL
  while (sum(left) >= least && any(left[seeds])) {
    seed <- which.min(ifelse(left[seeds], reach, NA))
    group <- grow_group(rows, left & gaps[, seed] <= reach[seed], fit$model$centers)
    members <- left & group$members
    if (sum(members) < least) break
    groups$size <- c(groups$size, round(sum(members) / nrow(x) * total))
    groups$centers <- rbind(groups$centers, undo_space(t(group$center), fit$space))
    colnames(groups$centers) <- colnames(fit$centers)
    left <- left & !members
  }
  groups
}

grow_group <- function(rows, members, centers) {
  engine <- new_engine(threads = 1)
  distance_to <- function(center, rows) core_label(rows, t(center), NULL, engine)$distance
  for (pass in 1:2) {
    center <- column_medians(rows$x[members, , drop = FALSE])
    center[is.na(center)] <- centers[1, is.na(center)]
    distance <- distance_to(center, rows)
    is_point <- mean(distance[members] == 0) > 0.5
    radius <- if (is_point) 0 else core_fence(distance, ncol(rows$x), mean(members))
    members <- distance <= radius
  }
  clearance <- min(distance_to(center, new_points(centers, factor = rows$factor)))
  list(center = center, members = members & radius < clearance)
}

# The column in which many outliers lie above every centre, as the tail of skewed data does; or
# `NULL`
skewed_column <- function(rows, model) {
  excess <- (t(rows$x) - apply(model$centers, 2, max)) * rows$factor
  is_above <- rowMeans(excess > 0, na.rm = TRUE) > 0.9
  if (any(is_above, na.rm = TRUE)) {
    unname(which.max(is_above * column_medians(t(excess))))
  }
}
