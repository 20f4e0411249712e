# The fit that the user gets: the space, the model, and what a reader wants to know of them.

format_version <- 5L

# @param out List from `best_run()`.
# @param search List from `search_groups()`.
# @param table The user's table, or shards.
new_fit <- function(out, rows, request, search, table) {
  if (!is.null(out$owner)) request$shape <- "connected"
  warn_about_run(out, rows, request)
  # A plain list is quicker to change, so the class comes last.
  fit <- describe_run(out, rows, request)
  rows$result <- replace(out$rows, "center", list(out$rows$center %||% out$rows$cluster))
  fit <- add_summaries(fit, rows, request)
  fit <- add_sample_summaries(fit, rows, rows$result, 600, request$engine)
  if (!is.null(fit$model$offsets)) fit$replayed <- replayed_counts(fit, rows, request$engine)
  if (request$engine$metric == "cosine") fit <- add_terms(fit, table)
  if (request$is_auto) {
    fit <- add_method(add_verdicts(fit, rows, search, request$engine), search$choice, request)
  }
  if (!is.null(rows$held)) {
    fit$traffic <- c(rounds = rows$held$meter$rounds, bytes = rows$held$meter$bytes)
    fit$omitted_count <- rows$held$shards$rows - sum(rows$held$used)
  }
  if (is.null(fit$settings$scale)) warn_of_dominance(fit$column_variances, fit$space$columns)
  seal(link_rows(fit, table))
}

# The parts of a fit that need no further look at the rows
describe_run <- function(out, rows, request) {
  run <- out$run
  space <- rows$space
  model <- model_of(out, space, request$engine$metric)
  # For a connected fit, `add_typical()` replaces these by the medians of whole clusters.
  centers <- undo_space(first_centers(model), space)
  dimnames(centers) <- list(seq_len(nrow(centers)), space$columns$names)
  path <- undo_space(do.call(rbind, run$path), space)
  labels <- request$init$labels
  unit <- model$unit
  fit <- list(
    cluster = NULL, centers = centers, size = as_counts(run$size), distance = NULL, outlier = NULL,
    iter = length(run$shift), converged = run$stop == "tol", stopped_by = run$stop,
    ifault = if (run$stop == "max_iter") 2L else 0L, cutoff = cutoffs_of(model),
    history = list2DF(list(step = seq_along(run$shift), shift = run$shift / unit / unit)),
    path = aperm(array(path, c(nrow(run$centers), length(run$path), ncol(centers))), c(1, 3, 2)),
    start_labels = if (!is.null(labels)) align(replace(labels, labels == 0, NA), rows, NULL),
    weights = if (!is.null(rows$weights)) align(rows$weights, rows, NULL),
    scatter = if (!is.null(out$shapes)) unscaled_scatter(out$shapes$scatter, rows, request$shape),
    shapes = if (!is.null(model$shapes)) stats::setNames(model$shapes, c("whitening", "handicap")),
    limits = limits_of(space), settings = new_settings(request, rows, out$bounds), space = space,
    model = model, format_version = format_version
  )
  if (is_connected(fit)) {
    fit$prototypes <- list(centers = user_centers_of(fit), cluster = model$owner)
  }
  fit
}

# All of the model's centres, in the user's units
user_centers_of <- function(fit) {
  `colnames<-`(undo_space(fit$model$centers, fit$space), fit$space$columns$names)
}

# Sharded data can have more rows than an integer holds.
as_counts <- function(counts) {
  if (sum(counts) <= .Machine$integer.max) as.integer(counts) else counts
}

# A fit's `scatter`
# @param scatter Array from the core, in scaled units: a slice a shape, with one row if diagonal.
unscaled_scatter <- function(scatter, rows, shape) {
  size <- dim(scatter)
  is_diagonal <- size[1] < size[2]
  scatter <- scatter / rep(rows$factor, each = size[1]) / rows$factor
  dimensions <- c(if (!is_diagonal) 1, 2, if (shape == "own") 3)
  names <- if (!mixes_columns(rows$space)) rows$space$columns$names
  if (length(dimensions) == 1) {
    return(stats::setNames(as.vector(scatter), names))
  }
  array(scatter, size[dimensions], if (!is.null(names)) list(names, names, NULL)[dimensions])
}

# Bounds on the sizes can divide identical rows between clusters, which no rule can repeat. So such
# a fit also keeps what `predict()` makes of its rows.
replayed_counts <- function(fit, rows, engine) {
  result <- assign_points(fit$model, rows, engine)
  whole <- with_outlying_cells(result, rows, fit$space, fit$model, engine)
  list(
    counts = count_results(whole, length(fit$size)),
    differing = sum(result$cluster != rows$result$cluster)
  )
}

# A k x 2 matrix of each cluster's rows and outliers
count_results <- function(result, k) {
  cbind(tabulate(result$cluster, k), tabulate(result$cluster[which(result$outlier)], k)) + 0
}

# What `kmed_auto()` did, as a fit's `columns` and `method`
add_method <- function(fit, choice, request) {
  account <- describe_space(fit$space)
  distance <- switch(fit$settings$shape,
    round = if (fit$settings$metric == "cosine") "cosine similarity" else "Euclidean distance",
    shared = "Mahalanobis distance under a common covariance",
    own = "likelihood under each cluster's own covariance",
    connected = "Euclidean distance to the nearest of each cluster's several centres"
  )
  fit$columns <- account$columns
  fit$choice <- choice
  fit$method <- c(
    account$sentences,
    paste0("Rows were assigned by ", distance, account$where, ", and centres are medians."),
    if (is_connected(fit) && request$picks_shape) {
      "Connected clusters, of any form, were chosen because they fit better than convex ones."
    },
    if (!is.null(request$min_size)) choice_sentence(choice, fit), verdict_sentence(fit)
  )
  fit
}

# What labeling needs of a fit, which is all that travels to a worker
portable_fit <- function(fit) {
  c(
    unclass(fit)[intersect(c("space", "model", "centers", "column_variances"), names(fit))],
    list(cluster_names = fit$cluster_names, typical = fit$typical),
    list(settings = fit$settings[c("metric", "estimator", "na_action", "scale", "shape")])
  )
}

fit_coding <- function(fit) full_coding(fit$space$columns)
