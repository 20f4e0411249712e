# Each cluster's mean Jaccard index with its best match in refits, and their errors as `failures`
# @param draw Function of a refit's number, which returns its rows.
# @param refit Function of those, which returns their labels.
mean_jaccard <- function(labels, k, weights, times, draw, refit) {
  failures <- NULL
  indices <- vapply(seq_len(times), function(run) {
    rows <- draw(run)
    again <- tryCatch(refit(rows), kmedhybrid_error = function(error) {
      failures <<- c(failures, conditionMessage(error))
      rep(NA, length(rows))
    })
    pairs <- list(factor(labels[rows], seq_len(k)), factor(again, seq_len(k)))
    both <- tapply(weights[rows] %||% rep(1, length(rows)), pairs, sum, default = 0)
    best <- apply(both / pmax(outer(rowSums(both), colSums(both), "+") - both, 1e-300), 1, max)
    ifelse(rowSums(both) > 0, best, NA)
  }, numeric(k))
  means <- rowMeans(matrix(indices, k), na.rm = TRUE)
  structure(replace(means, is.nan(means), NA), failures = failures)
}

# The mean stability of k segments of some points, from a few refits
segment_stability <- function(points, k, request) {
  points <- take_points(points, spread_indices(nrow(points$x), 2000))
  request["size"] <- list(NULL)
  request$control["resolution"] <- list(NULL)
  refit <- function(kept) {
    rows <- new_rows(take_points(points, kept), list())
    best_run(find_starts(rows, rows, k, request), rows, request)$rows$cluster
  }
  all <- seq_len(nrow(points$x))
  # These draws are like a bootstrap's, but leave R's random stream alone.
  draw <- function(run) all[golden_fraction(run * all^2) > exp(-1)]
  mean(mean_jaccard(refit(all), k, NULL, 10, draw, refit), na.rm = TRUE)
}
