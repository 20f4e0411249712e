named_starts <- c("robust", "random", "kmeans++", "iod")

# A start
# @param type String: one of `named_starts`, or `"centers"`, `"labels"` or `"function"`.
# @param k Whole number of clusters, or `NULL` until `resolve_start()` sets it.
# @param centers Double matrix of given centres, or `NULL`.
# @param labels Integer vector of given labels for the used rows, with 0 for none; or `NULL`.
# @param draw Function that returns centres, or `NULL`.
# @param nstart Whole number of runs, or `NULL` if the user left it out.
# @param distinct Integer vector from `check_distinct()`, once the rows are at hand.
new_start <- function(type, k = NULL, centers = NULL, labels = NULL, draw = NULL, nstart = NULL,
                      distinct = NULL) {
  list(
    type = type, k = k, centers = centers, labels = labels, draw = draw, nstart = nstart,
    distinct = distinct
  )
}

# Work out what kind of start the user gave
# @param init,k,nstart The user's arguments; `k` is `NULL` if left out.
resolve_start <- function(init, k, nstart, rows) {
  if (!is.null(k)) k <- check_k(k)
  start <- read_init(init, rows)
  if (is.null(start$k)) {
    if (is.null(k)) {
      abort("{.arg k} is missing.", "Give the number of clusters, or see {.fn choose_k}.")
    }
    start$k <- k
  } else if (!is.null(k) && k != start$k) {
    abort(
      "{.arg k} is {k}, but {.arg init} has {start$k} clusters.",
      "Leave {.arg k} out, or make them agree."
    )
  }
  if (!is.null(nstart)) start$nstart <- check_count(nstart, "nstart")
  if (is_given(start) && isTRUE(start$nstart > 1)) {
    abort(
      "{.arg nstart} is {nstart}, but {.arg init} is one fixed start.", "Leave {.arg nstart} out."
    )
  }
  start
}

is_given <- function(start) start$type == "centers" || start$type == "labels"

check_k <- function(k) {
  if (is.list(k) || length(k) > 1) {
    abort(
      "{.arg k} must be the number of clusters, not {describe(k)}.",
      "To start from centres or labels, pass them as {.arg init}."
    )
  }
  check_count(k, "k")
}

# Rows that show that the data can hold k clusters
check_distinct <- function(rows, k) {
  found <- distinct_rows(rows, k)
  if (length(found) < k) {
    abort(
      paste0(
        "{.arg k} is {k}, but {.arg x} has only ", count_of(length(found), "distinct row"),
        if (rows$is_weighted) " of positive weight", "."
      ),
      "Choose a {.arg k} of at most {length(found)}."
    )
  }
  found
}

# Up to k different rows of positive weight
distinct_rows <- function(rows, k) {
  core_distinct_rows(rows$x, if (min(rows$weights, 1) == 0) which(rows$weights > 0), k)
}

read_init <- function(init, rows) {
  if (identical(init, "iod") || identical(init, iod_start)) init <- iod_start()
  if (is.function(init)) {
    new_start(if (inherits(init, "kmed_iod")) "iod" else "function", draw = init)
  } else if (is_string(init)) {
    new_start(check_choice(init, named_starts, "init"))
  } else if (are_centers(init, c(rows$total, ncol(rows$input)))) {
    centers <- as_centers(init, new_columns(rows$input), "init")
    new_start("centers", nrow(centers), centers)
  } else if (nrow(rows$input) < rows$total) {
    abort("Shards do not support labels as {.arg init}.", "Pass centres, or name a start.")
  } else {
    read_labels(init, rows)
  }
}

# For one column a vector may be either. It is labels if it has one whole number a row.
# @param size Numeric vector: the data's numbers of rows and columns.
are_centers <- function(init, size) {
  if (length(dim(init)) == 2) {
    return(TRUE)
  }
  size[2] == 1 && is.numeric(init) &&
    (length(init) != size[1] || any(init != round(init), na.rm = TRUE))
}

# Old centres for a table that has gained or lost levels. A new level has a share of 0.
with_same_levels <- function(centers, columns) {
  coding <- columns$coding
  found <- if (is.matrix(centers) && is.numeric(centers)) colnames(centers)
  is_indicator <- is_category(coding)[coding$source]
  known <- columns$names %in% found
  # Every other column must be there, and some level of each category.
  if (!any(is_indicator) || !all(coding$source %in% coding$source[known])) {
    return(centers)
  }
  matched <- matrix(0, nrow(centers), columns$d, dimnames = list(NULL, columns$names))
  matched[, known] <- centers[, match(columns$names[known], found)]
  matched
}

as_centers <- function(centers, columns, arg) {
  centers <- as_matching_matrix(with_same_levels(centers, columns), columns, arg)
  if (nrow(centers) == 0) abort("{.arg {arg}} has no rows.", "Pass one centre a row.")
  abort_at_first(
    !is.finite(centers), centers, arg, "a missing or infinite value", "Centres must be finite."
  )
  structure(centers, column_units = NULL, coding = NULL)
}

read_labels <- function(init, rows) {
  n <- nrow(rows$input)
  if (is.null(init) || !is.atomic(init) || length(init) != n) {
    abort(
      "{.arg init} must name a start, or be a matrix of centres, {n} labels or a function.",
      "It is {describe(init)}."
    )
  }
  if (is.numeric(init)) init <- read_column(init, 1, "init")
  if (is.numeric(init) && any(init != round(init), na.rm = TRUE)) {
    abort(
      "{.arg init} has one value a row, but not whole numbers.",
      "Pass labels, or a matrix of centres."
    )
  }
  # Radix order does not depend on the locale.
  levels <- if (is.factor(init)) levels(droplevels(init)) else sort(unique(init), method = "radix")
  labels <- match(init, levels, nomatch = 0L)
  if (!is.null(rows$used)) labels <- labels[rows$used]
  counts <- tabulate(
    if (is.null(rows$weights)) labels else labels[rows$weights > 0], max(1, length(levels))
  )
  if (any(counts == 0)) {
    abort(
      "No usable row has the label {levels[which.min(counts)]} in {.arg init}.",
      "Give every cluster a row that is not omitted and has a positive weight."
    )
  }
  new_start("labels", length(levels), labels = labels)
}
