# The search says which groupings of the sample are worth having, and at which k.

# @param sample List from `learn_space()`.
# @return A list: the `starts` for Algorithm 1, each with `centers` in the space and any `labels`,
#   `shapes` or `owner`; if k was chosen among convex groups, the `choice`; and `is_one_piece`,
#   which is `TRUE` if those are only pieces of one ring or band.
search_groups <- function(rows, sample, request) {
  if (request$shape == "connected") {
    return(search_connected(rows, sample, request))
  }
  search <- prefer_connected(search_convex(rows, sample, request), sample, request)
  if (isTRUE(search$is_one_piece) && isTRUE(search$choice$best > 1) && !is_range(request$k)) {
    # The gaps between the arcs of a ring are no gaps along it, so it has only segments.
    search$choice <- as_segments(search$choice)
    search$starts <- find_starts(rows, sample, search$choice$segments, request)
  }
  search
}

search_convex <- function(rows, sample, request) {
  if (is.null(request$min_size)) {
    return(list(starts = find_starts(rows, sample, request$k, request)))
  }
  report_stage(request$control, "choosing k")
  compare_k(rows, sample, request)
}

# The robust start makes restarts of its own, so it is always one start.
find_starts <- function(rows, sample, k, request) {
  init <- request$init
  check_distinct(rows, k)
  # The start and the shapes both need whole rows, and filling cells in is slow.
  if (request$shape != "round") sample$completed <- completed_values(sample, k, request$engine)
  lapply(seq_len(if (init$type == "robust") 1 else init$nstart %||% 1), function(run) {
    centers <- draw_centers(init, rows, sample, k, request$engine)
    start <- list(centers = centers, labels = init$labels)
    if (request$shape == "round") start else learn_shapes(start, sample, request)
  })
}

draw_centers <- function(init, rows, sample, k, engine) {
  switch(init$type,
    robust = fill_up(robust_centers(sample, k, engine, init$nstart %||% 1), rows, k),
    centers = matrix_in_space(rows$space, init$centers)$x,
    # The first step replaces these, except in a column where a cluster has no value.
    labels = complete_centers(matrix(NA_real_, k, ncol(rows$x)), rows),
    random = random_centers(rows, k),
    "kmeans++" = kmeanspp_centers(rows, k, engine),
    iod = iod_centers(if (is.null(rows$weights)) rows else sample, k, init$iod, engine),
    "function" = user_centers(init$draw, rows, k)
  )
}

# A sample can have fewer than k distinct rows, and the rarer ones then become centres too.
fill_up <- function(centers, rows, k) {
  if (nrow(centers) == k) {
    return(centers)
  }
  all <- rbind(centers, complete_centers(rows$x[distinct_rows(rows, k), , drop = FALSE], rows))
  all[utils::head(union(core_distinct_rows(all, NULL, k), seq_len(nrow(all))), k), , drop = FALSE]
}

check_distinct <- function(rows, k) {
  found <- length(distinct_rows(rows, k))
  if (found < k) {
    kind <- paste0(count_of(found, "distinct row"), if (is_weighted(rows)) " of positive weight")
    abort("{.arg k} is {k}, but {.arg x} has only {kind}.", "Choose a {.arg k} of at most {found}.")
  }
}
