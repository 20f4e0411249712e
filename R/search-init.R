# The user's `init`, and the number of clusters that goes with it.

named_starts <- c("robust", "random", "kmeans++", "iod")

# @param type String: one of `named_starts`, or `"centers"`, `"labels"` or `"function"`.
# @param k,centers,labels What was given, or `NULL`. Labels are for the used rows, with 0 for none.
# @param draw Function that returns centres.
new_init <- function(type, k = NULL, centers = NULL, labels = NULL, draw = NULL) {
  init <- list(type = type, k = k, centers = centers, labels = labels, draw = draw, nstart = NULL)
  c(init, list(iod = attr(draw, "settings")))
}

is_given <- function(init) init$type == "centers" || init$type == "labels"

resolve_init <- function(init, nstart, rows) {
  init <- read_init(init, rows)
  if (!is.null(nstart)) init$nstart <- check_count(nstart, "nstart")
  if (is_given(init) && isTRUE(init$nstart > 1)) {
    abort("{.arg nstart} is {nstart}, but {.arg init} is one fixed start.", "Leave `nstart` out.")
  }
  init
}

# @param k The user's, or `NULL` if it was left out.
resolve_k <- function(k, init) {
  k <- if (is.null(k)) init$k else check_k(k)
  if (is.null(k)) abort("{.arg k} is missing.", "Give the number of clusters, or see `choose_k()`.")
  if (!is.null(init$k) && k != init$k) {
    abort("{.arg k} is {k}, but {.arg init} has {init$k} clusters.", "Leave {.arg k} out.")
  }
  k
}

check_k <- function(k) {
  if (is.list(k) || length(k) > 1) {
    abort(
      "{.arg k} must be the number of clusters, not {describe(k)}.",
      "To start from centres or labels, pass them as {.arg init}."
    )
  }
  check_count(k, "k")
}

read_init <- function(init, rows) {
  columns <- rows$space$columns
  if (identical(init, "iod") || identical(init, iod_start)) init <- iod_start()
  if (is.function(init)) {
    new_init(if (inherits(init, "kmed_iod")) "iod" else "function", draw = init)
  } else if (is_string(init)) {
    new_init(check_choice(init, named_starts, "init"))
  } else if (are_centers(init, rows$held$shards$rows %||% nrow(rows$input), columns$d)) {
    centers <- as_centers(as_components(init, rows$space, "init"), columns, "init")
    new_init("centers", nrow(centers), centers)
  } else if (!is.null(rows$held)) {
    abort("Shards do not support labels as {.arg init}.", "Pass centres, or name a start.")
  } else {
    read_labels(init, rows)
  }
}

# For one column a vector may be either. It is labels if it has one whole number a row.
are_centers <- function(init, n, d) {
  length(dim(init)) == 2 ||
    d == 1 && is.numeric(init) && (length(init) != n || any(init != round(init), na.rm = TRUE))
}

# Old centres for a table that has gained or lost levels. A new level has a share of 0.
with_same_levels <- function(centers, columns) {
  coding <- columns$coding
  found <- if (is.matrix(centers) && is.numeric(centers)) colnames(centers)
  known <- columns$names %in% found
  # Every other column must be there, and some level of each category.
  if (!any(is_category(coding)) || !all(coding$source %in% coding$source[known])) {
    return(centers)
  }
  matched <- matrix(0, nrow(centers), columns$d, dimnames = list(NULL, columns$names))
  matched[, known] <- centers[, match(columns$names[known], found)]
  matched
}

as_centers <- function(centers, columns, arg) {
  centers <- with_same_levels(centers, columns)
  centers <- as_matching_matrix(centers, replace(columns, "plan", list(NULL)), arg)
  if (nrow(centers) == 0) abort("{.arg {arg}} has no rows.", "Pass one centre a row.")
  is_bad <- !is.finite(centers)
  abort_at_first(is_bad, centers, arg, "a missing or infinite value", "Centres must be finite.")
  structure(centers, column_units = NULL, coding = NULL)
}

read_labels <- function(init, rows) {
  n <- nrow(rows$input)
  duty <- paste("name a start, or be a matrix of centres,", n, "labels or a function")
  check_argument(init, is.atomic(init) && length(init) == n, duty)
  if (is.numeric(init)) init <- read_column(init, 1, "init")
  if (is.numeric(init) && any(init != round(init), na.rm = TRUE)) {
    abort("{.arg init} has one value a row, but not whole numbers.", "Pass labels, or centres.")
  }
  # Radix order does not depend on the locale.
  levels <- if (is.factor(init)) levels(droplevels(init)) else sort(unique(init), method = "radix")
  labels <- match(init, levels, nomatch = 0L)[rows$used %||% TRUE]
  counts <- tabulate(labels[(rows$weights %||% 1) > 0], max(1, length(levels)))
  if (any(counts == 0)) {
    abort(
      "No usable row has the label {levels[which.min(counts)]} in {.arg init}.",
      "Give every cluster a row that is not omitted and has a positive weight."
    )
  }
  new_init("labels", length(levels), labels = labels)
}
