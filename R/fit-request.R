# What the user has asked of a fit. Every entry point makes a request, and hands it to fit-path.R.

shape_names <- c("round", "shared", "own", "connected")

# The arguments are those of `kmed_hybrid()`, and:
# @param k Whole number, or `NULL` if `init` fixes it; or with `min_size`, those to choose among.
# @param limits As for the user, or `NULL` for the default.
# @param shape String, or `NULL` to have it chosen.
# @param on_step Function from `progress_reporter()`.
# @param is_auto Flag: is the table raw, so that its columns and their transforms are to be learned?
# @param min_size As for `choose_k()`, with `NA` for its default; or `NULL` if k is given.
# @param space The space of an earlier fit, which is then kept; or `NULL`.
new_request <- function(k = NULL, init = "robust", nstart = NULL,
                        trim = if (identical(init, "robust")) "auto" else 0, weights = NULL,
                        scale = FALSE, na_action = na_actions, median = medians, max_iter = 100,
                        tol = NULL, threads = default_threads(), on_step = NULL, shape = "round",
                        limits = NULL, metric = metrics, size = NULL, is_auto = FALSE,
                        ignore = NULL, min_size = NULL, space = NULL) {
  metric <- check_choice(metric, metrics, "metric")
  list(
    k = k, init = init, nstart = nstart, weights = weights, scale = scale, limits = limits,
    engine = new_engine(metric, check_choice(median, medians, "median"), threads),
    control = new_control(trim, max_iter, tol, on_step),
    shape = if (!is.null(shape)) check_choice(shape, shape_names, "shape"), size = size,
    na_action = check_choice(na_action, na_actions, "na_action"),
    picks_median = identical(median, medians), picks_shape = is.null(shape), is_auto = is_auto,
    ignore = ignore, min_size = min_size, space = space, owner = NULL, stops_at_search = FALSE
  )
}

# The request of one of the paper's baselines, or of a refit, whose two steps are fixed
with_steps <- function(request, metric, estimator) {
  request$engine[c("metric", "estimator")] <- list(metric, estimator)
  replace(request, "picks_median", FALSE)
}

# The request to fit other rows as a fit's were, in its space
# @param ... The arguments of `new_request()` that say how to start, and any others.
refit_request <- function(fit, ...) {
  settings <- fit$settings
  request <- new_request(
    ..., trim = settings$trim, max_iter = settings$max_iter, tol = settings$tol,
    shape = settings$shape, limits = settings$limits, space = fit$space,
    is_auto = !is.null(fit$method)
  )
  # A start from the fit's own prototypes keeps their owners.
  if (is_connected(fit) && !is_string(request$init)) request$owner <- fit$model$owner
  with_steps(request, settings$metric, settings$estimator)
}

# Fill in the defaults that depend on the table's columns, and refuse what does not suit them
suit_columns <- function(request, rows) {
  coding <- rows$space$columns$coding
  is_cosine <- request$engine$metric == "cosine"
  if (is_cosine) check_cosine_suits(request$shape %||% "round", coding)
  check_shape_suits(request$shape %||% "round", coding)
  init <- request$init <- resolve_init(request$init, request$nstart, rows)
  if (identical(request$shape, "connected")) check_connected_suits(request)
  if (is.null(request$min_size)) {
    request$k <- resolve_k(request$k, init)
    size_bounds(request$size, request$k, rows)
  }
  # The paper has no categories, so a table with some gets this package's rules from any start.
  has_own_rules <- init$type == "robust" || any(is_category(coding))
  request$picks_median <- request$picks_median && has_own_rules
  # With the cosine a row's length must not matter, and a long row would have far cells.
  request$limits <- request$limits %||% if (has_own_rules && !is_cosine) "auto" else "none"
  request$control$unit_centers <- is_cosine
  request$control$renumber <- !is_given(init)
  request$control$may_settle <- request$control$may_settle || init$type == "robust"
  request
}

# With `limits = "none"` and one of the paper's medians, a fit does not adapt to ties.
adapts_to_ties <- function(request) {
  !identical(request$limits, "none") || request$picks_median || is.null(request$shape) ||
    request$engine$estimator == "interpolated" || request$engine$metric == "cosine"
}

# Algorithm 1 from a given start learns nothing, but shards always need some rows at hand.
needs_sample <- function(request, rows) {
  adapts_to_ties(request) || !is_given(request$init) || request$shape != "round" ||
    !is.null(rows$held)
}

# Fill in the defaults that depend on the ties in the sample
suit_ties <- function(request, sample) {
  if (!adapts_to_ties(request)) {
    return(request)
  }
  ties <- find_ties(sample, sample$space$columns$coding, request$engine$threads)
  if (request$picks_median && ties$are_heavy) request$engine$estimator <- "interpolated"
  # A covariance gains most by splitting the values of a tied column, so such tables stay round.
  # It would also stretch a map.
  is_round <- ties$are_heavy || ncol(sample$x) == 1 || has_places(sample$space)
  request$shape <- request$shape %||% if (is_round) "round" else "shared"
  request$control["resolution"] <- list(ties$resolution)
  c(request, list(ties = ties))
}

check_cosine_suits <- function(shape, coding) {
  if (!is.null(coding)) {
    column <- column_phrases(coding$names)[lengths(coding$levels) > 0][1]
    abort(
      "The cosine needs numbers, but {column} of {.arg x} is a factor or text.",
      "Drop that column, or use {.code metric = \"euclidean\"}."
    )
  }
  if (shape != "round") {
    abort("The cosine takes no learned {.arg shape}.", "Leave {.arg shape} out.")
  }
}

check_connected_suits <- function(request) {
  if (!is.null(request$size)) {
    abort("Connected clusters take no {.arg size}.", "Leave {.arg size} or {.arg shape} out.")
  }
  if (request$init$type != "robust" && is.null(request$owner)) {
    abort("Connected clusters find their own start.", "Leave {.arg init} or {.arg shape} out.")
  }
  if (!is.null(request$min_size) && !request$is_auto) {
    abort(
      "{.fn choose_k} compares convex clusters only.",
      "Call {.code kmed_auto(x, shape = \"connected\")}, which chooses {.arg k} too."
    )
  }
}

is_connected <- function(fit) is.list(fit$settings) && identical(fit$settings$shape, "connected")

# What a fit remembers of its request
# @param bounds Double matrix from `size_bounds()`, or `NULL`.
new_settings <- function(request, rows, bounds) {
  control <- request$control
  settings <- list(
    metric = request$engine$metric, estimator = request$engine$estimator, init = request$init$type,
    nstart = request$init$nstart, trim = if (control$trim_auto) "auto" else control$trim_share,
    weighted = is_weighted(rows), na_action = request$na_action, max_iter = control$max_iter,
    tol = control$tol, shape = request$shape,
    limits = if (is.character(request$limits)) request$limits else "given",
    scale = divisors_of(rows$space)
  )
  if (!is.null(bounds)) {
    settings$size <- if (is.data.frame(request$size)) as.matrix(request$size) else request$size
    settings$size_shares <- bounds / total_weight(rows)
  }
  settings$iod <- request$init$iod
  settings
}
