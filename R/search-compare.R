# The choice of k, as the help page of choose_k() describes it. src/core/start/descent.h has the
# search.

# The search finds up to this many clusters.
most_found_k <- 300L

# Without support for any groups, up to this many segments are offered.
most_segments <- 5L

# @return The list of `search_groups()`. If no fit is to follow, it has the sample's scaled
#   `points` and the chosen grouping's `labels`, in place of `starts`.
compare_k <- function(rows, sample, request) {
  engine <- request$engine
  is_free <- !is_range(request$k)
  fewest <- if (is_free && !request$stops_at_search) fewest_clusters(request$size, rows) else 1
  # Bounds that call for more clusters than the search can find leave no choice.
  if (fewest > most_found_k) {
    return(list(starts = find_starts(rows, sample, fewest, request)))
  }
  wanted <- possible_k(rows, sample, request)
  sample$completed <- completed_values(sample, 10, engine)
  levels <- descend(sample, wanted, request)
  found <- max(vapply(Filter(is_supported, levels), count_groups, 1L))
  levels <- shown_levels(levels, wanted, if (is_free) found)
  points <- new_points(sample$completed, coding = sample$space$columns$coding)
  choice <- judge_levels(levels, points, engine)
  choice$table$median_distance <- choice$table$median_distance / core_unit(sample$space)
  choice$is_at_limit <- found >= most_found_k & is_free
  if (choice$is_at_limit) choice[c("best", "segments")] <- max(choice$table$k)
  choice$is_bounded <- !all(can_meet_size(request$k, request$size, rows))
  k <- c(stats::na.omit(choice$segments), choice$best)[1]
  level <- levels[[match(k, choice$table$k)]]
  if (request$stops_at_search) {
    return(list(choice = choice, points = points, labels = level$labels))
  }
  list(starts = starts_from(level, rows, sample, request), choice = choice)
}

# Beside a group that holds most rows, the others may be mere specks. The robust start then weighs
# them against cuts of that group, as it does if no gaps support the level.
starts_from <- function(level, rows, sample, request) {
  k <- count_groups(level)
  has_majority <- 2 * max(tabulate(level$labels)) >= sum(level$labels > 0)
  if (request$init$type != "robust" || !is_supported(level) || has_majority) {
    return(find_starts(rows, sample, k, request))
  }
  centers <- core_estimate(sample, level$labels, k, request$engine)
  start <- list(centers = complete_centers(centers, sample))
  list(if (request$shape == "round") start else learn_shapes(start, sample, request, level$labels))
}

# Whether the user has named the k to choose among
is_range <- function(k) !identical(k, seq_len(most_found_k))

# The user's `k` to choose among, or all for `NULL`
check_k_range <- function(k) {
  if (is.null(k)) {
    return(seq_len(most_found_k))
  }
  if (length(k) == 0) k <- list(k)
  sort(unique(vapply(k, check_count, integer(1), "k")))
}

# Those k that the sample can hold, and that can meet any bounds on the sizes
possible_k <- function(rows, sample, request) {
  k <- request$k
  check_distinct(sample, k[1])
  k <- k[k <= length(distinct_rows(sample, max(k)))]
  if (max(k) > most_found_k) {
    abort("The search finds at most {most_found_k} clusters, not {max(k)}.", "Lower {.arg k}.")
  }
  is_possible <- can_meet_size(k, request$size, rows)
  # The bounds' own error says why none can.
  if (!any(is_possible)) size_bounds(request$size, k[1], rows)
  k[is_possible]
}

# The groupings of a descent, by rising k from 1. Each has its rows' `labels`, with 0 for a row that
# was not searched; each group's `evidence` of a gap; and the evidence that is `needed`.
descend <- function(sample, wanted, request) {
  every <- if (is_range(request$k)) max(wanted) else max(10, min(wanted) + most_segments)
  from <- function(most, some) {
    x <- take_points(new_points(sample$completed), some)$x
    levels <- core_descend(x, sample$indicator_weights, list(
      most = most, every = every, least_share = if (is.na(request$min_size)) 0.005 else 1,
      least_of_average = if (is.na(request$min_size)) 0.2 else request$min_size
    ), request$engine)
    lapply(c(list(list(labels = 1L, evidence = Inf, needed = 0)), rev(levels)), function(level) {
      replace(level, "labels", list(replace(integer(nrow(sample$x)), some, level$labels)))
    })
  }
  # The first search is on the robust start's rows, and begins with about 12 to a group.
  most <- max(every, min(nrow(sample$x), least_searched_rows) %/% 25)
  some <- searched_rows(sample, every / 2)
  levels <- from(most, some)
  apart <- vapply(levels, function(level) sum(level$evidence > level$needed), 1)
  # If it has found nearly as many groups as it had room for, there may be many more.
  is_full <- max(apart) > max(most / 2, 20) && max(wanted) > most
  # Many groups have few rows each, and need all of the sample to show their gaps. But in mere noise
  # too, up to a fifth of the tiny groups seem to stand apart.
  are_many <- any(apart > pmax(10, vapply(levels, count_groups, 1L) / 3))
  if (is_full || are_many && length(some) < nrow(sample$x)) {
    levels <- from(if (is_full) most_found_k else most, seq_len(nrow(sample$x)))
  }
  levels
}

count_groups <- function(level) length(level$evidence)

is_supported <- function(level) all(level$evidence > level$needed)

# The levels that the user is shown: those that were asked for, or else the first ten and those
# around the largest that is supported
# @param found Whole number: that k, or `NULL` to show all that are wanted.
shown_levels <- function(levels, wanted, found) {
  k <- vapply(levels, count_groups, 1L)
  is_shown <- k %in% wanted
  if (!is.null(found)) {
    best <- max(1, which(is_shown & k <= found))
    is_shown <- is_shown & (cumsum(is_shown) <= 10 | abs(seq_along(k) - best) <= 3)
  }
  if (!any(is_shown)) {
    abort(
      "{.arg x} has too few rows that are not outliers to compare {min(wanted)} clusters.",
      "Choose among fewer, or give one {.arg k}."
    )
  }
  levels[is_shown]
}

# @param points List from `new_points()`: the sample, scaled and complete.
# @return A `"kmed_choice"` object.
judge_levels <- function(levels, points, engine) {
  searched <- which(levels[[1]]$labels > 0)
  points <- take_points(points, searched)
  labels <- lapply(levels, function(level) level$labels[searched])
  k <- vapply(levels, count_groups, 1L)
  runs <- Map(measure_grouping, labels, k, MoreArgs = list(points = points, engine = engine))
  part <- function(name) vapply(runs, `[[`, 1, name)
  evidence <- vapply(levels, function(level) max(min(level$evidence), 0), 1)
  needed <- vapply(levels, `[[`, 1, "needed")
  common <- common_rows(points$x, labels, lapply(runs, `[[`, "outlier"))
  bic <- vapply(common$labels, round_mixture_bic, 1, x = common$x)
  table <- data.frame(
    k = k, distinctness = stats::plogis(evidence - needed), smallest = part("smallest"),
    outliers = part("outliers"), median_distance = part("median_distance"),
    supported = evidence > needed, silhouette = mean_silhouettes(common$x, common$labels),
    bic = bic - max(bic), explained = part("explained"), stability = NA_real_,
    withinss = vapply(common$labels, within_share, 1, common$x), evidence, needed
  )
  choice <- recommend(table, common, bic)
  choice$flows <- Map(confusion, labels[-length(labels)], labels[-1], k[-length(k)], k[-1])
  choice$margins <- lapply(levels, function(level) level$evidence - level$needed)
  choice$sizes <- Map(tabulate, labels, k)
  structure(choice, class = "kmed_choice")
}

# The points about the medians of some groups, with the cutoffs of a fit
measure_grouping <- function(labels, k, points, engine) {
  centers <- complete_centers(core_estimate(points, labels, k, engine), points)
  result <- trimmed_result(points, centers, engine)
  moments <- core_moments(points, result, centers, engine$threads)
  squares <- sums_of_squares(moments, centers, new_rows(points, list()))
  sizes <- tabulate(labels, k)
  list(
    outlier = result$outlier, outliers = mean(result$outlier), smallest = min(sizes) / mean(sizes),
    median_distance = column_medians(result$distance), variances = squares$column_variances,
    explained = max(squares$betweenss / squares$totss, 0, na.rm = TRUE)
  )
}

# The rows on which the levels are compared: up to 1,000 of those that most levels keep
# @return A list: the rows as `x`, centred and of a size near 1, and each level's `labels` for them.
common_rows <- function(x, labels, outliers) {
  dropped <- Reduce(`+`, outliers)
  kept <- which(dropped < length(labels) / 2 | dropped == min(dropped))
  kept <- kept[spread_indices(length(kept), 1000)]
  x <- within_clusters(x[kept, , drop = FALSE], rep(1L, length(kept)))
  list(
    x = x / max(abs(x), .Machine$double.xmin),
    labels = lapply(labels, function(all) match(all[kept], unique(all[kept])))
  )
}

# The largest k that is supported, and what stands in if none above 1 is
recommend <- function(table, common, bic) {
  by_gaps <- max(1, which(table$supported))
  best <- overlapping_level(common, bic, by_gaps, table$smallest)
  if (best != by_gaps) table$supported[best] <- TRUE
  has_groups <- table$k[best] > 1 && table$supported[best]
  # A larger k is close if it lacks under one standard error, and a smaller one if the best has
  # under half to spare.
  margin <- table$evidence - table$needed
  close <- c(
    which(seq_along(margin) > best & margin > -1),
    if (abs(margin[best]) < 0.5) rev(which(seq_along(margin) < best & table$supported))
  )
  list(
    best = table$k[best], segments = if (has_groups) table$k[best] else best_segments(table),
    runner_up = table$k[close[1]],
    by = if (best == by_gaps) "distinctness" else "bic", table = table
  )
}

# The few segments with the best silhouette, or `NA` if only k = 1 was tried
best_segments <- function(table) {
  is_few <- table$k <= most_segments | cumsum(table$k > 1) == 1 | table$k[1] > 1
  few <- table[table$k > 1 & is_few, ]
  few$k[order(few$smallest < 0.2, -few$silhouette)][1]
}

# A choice that turns out to have found no groups
as_segments <- function(choice) {
  choice$table$supported <- choice$table$k == 1
  replace(choice, c("best", "segments", "runner_up"), list(1L, best_segments(choice$table), NA))
}
