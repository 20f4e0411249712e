# Groups are sought among this many outliers; with more, their sizes are estimates.
max_searched_outliers <- 400

# Compact groups among the outliers
#
# From the densest spot, a ball grows by the rule that fences a cluster. Around scattered rows it
# grows until it holds a cluster's centre. If it stops short of that, it has found a group.
# @param rows The outliers, or a sample of them.
# @param total Number of them all.
# @return A list of `size` and `centers`, or `NULL` if there is no group.
find_outlier_groups <- function(rows, total, fit) {
  x <- rows$x
  # A handful of rows, or a sliver of the outliers, may be close by chance.
  least <- max(5, ceiling(nrow(x) / 10))
  if (nrow(x) < least) {
    return(NULL)
  }
  gaps <- as.matrix(stats::dist(x * rep(rows$factor, each = nrow(x))))
  gaps[is.na(gaps)] <- Inf
  reach <- matrix(gaps[order(col(gaps), gaps)], nrow(x))[least, ]
  left <- rep(TRUE, nrow(x))
  groups <- NULL
  while (sum(left) >= least) {
    seed <- which(left)[which.min(reach[left])]
    group <- grow_group(rows, left & gaps[, seed] <= reach[seed], space_centers(fit))
    members <- left & group$members
    if (sum(members) < least) break
    groups$size <- c(groups$size, round(sum(members) / nrow(x) * total))
    groups$centers <- rbind(groups$centers, leave_space(fit$space, t(group$center)))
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
  clearance <- min(distance_to(center, measured_like(rows, centers)))
  list(center = center, members = members & radius < clearance)
}

# The column in which many outliers lie above every centre, as the tail of skewed data does; or
# `NULL`
skewed_column <- function(rows, total, fit) {
  centers <- space_centers(fit)
  if (total < max(30, 0.03 * sum(fit$size)) || sum(fit$outlier_groups$size) > total / 2) {
    return(NULL)
  }
  excess <- (t(rows$x) - apply(centers, 2, max)) * rows$factor
  is_above <- rowMeans(excess > 0, na.rm = TRUE) > 0.9
  if (any(is_above, na.rm = TRUE) && ncol(centers) == ncol(fit$centers)) {
    unname(which.max(is_above * apply(excess, 1, stats::median, na.rm = TRUE)))
  }
}
