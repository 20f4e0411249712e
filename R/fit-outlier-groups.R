# Groups are sought among this many outliers; with more, their sizes are estimates.
max_searched_outliers <- 400

# Compact groups among the outliers
#
# From the densest spot, a ball grows by the rule that fences a cluster. Around scattered rows it
# grows until it holds a cluster's centre. If it stops short of that, it has found a group.
# @param x Double matrix: the outliers, or a sample of them.
# @param total Number of them all.
# @return A list of `size` and `centers`, or `NULL` if there is no group.
find_outlier_groups <- function(x, total, fit) {
  # A handful of rows, or a sliver of the outliers, may be close by chance.
  least <- max(5, ceiling(nrow(x) / 10))
  if (nrow(x) < least) {
    return(NULL)
  }
  rows <- new_rows(x, factor = fit_factors(fit))
  gaps <- as.matrix(stats::dist(scaled_rows(rows, seq_len(nrow(x)))))
  gaps[is.na(gaps)] <- Inf
  reach <- matrix(gaps[order(col(gaps), gaps)], nrow(x))[least, ]
  left <- rep(TRUE, nrow(x))
  groups <- NULL
  while (sum(left) >= least) {
    seed <- which(left)[which.min(reach[left])]
    group <- grow_group(rows, left & gaps[, seed] <= reach[seed], fit)
    members <- left & group$members
    if (sum(members) < least) break
    groups$size <- c(groups$size, round(sum(members) / nrow(x) * total))
    groups$centers <- rbind(groups$centers, stats::setNames(group$center, colnames(x)))
    left <- left & !members
  }
  groups
}

grow_group <- function(rows, members, fit) {
  engine <- new_engine(threads = 1)
  distance_to <- function(center, rows) core_label(rows, t(center), NULL, engine)$distance
  for (pass in 1:2) {
    center <- column_medians(rows$x[members, , drop = FALSE])
    center[is.na(center)] <- fit$centers[1, is.na(center)]
    distance <- distance_to(center, rows)
    is_point <- mean(distance[members] == 0) > 0.5
    radius <- if (is_point) 0 else core_fence(distance, ncol(rows$x), mean(members))
    members <- distance <= radius
  }
  clearance <- min(distance_to(center, new_rows(fit$centers, factor = rows$factor)))
  list(center = center, members = members & radius < clearance)
}
