# The one path of every fit: read the table, learn its space from one sample, search that sample for
# groups, iterate on all rows, and keep the model. The entry points differ only in their requests.

# @param x The user's table, or shards.
# @param request List from `new_request()`.
# @param finish Function that takes the path on from the search, with the `rows` in their space, the
#   completed `request` and the `search`.
follow_path <- function(x, request, finish) {
  force(x)
  on.exit(close_rows(x))
  rows <- read_rows(x, request)
  request <- suit_columns(request, rows)
  if (needs_sample(request, rows)) rows <- draw_sample(rows, max(request$k))
  sample <- sample_of(rows, request$engine$threads)
  warn_of_identifiers_in(sample, request)
  sample <- learn_space(sample, request)
  request <- suit_ties(request, sample)
  rows <- enter_space(rows, sample, request$engine$threads)
  finish(rows, request, search_groups(rows, sample, request))
}

# The whole path, to a fit
# @param table The user's table, if `x` has been read from it already.
fit_table <- function(x, request, table = x) {
  follow_path(x, request, function(rows, request, search) {
    new_fit(best_run(search$starts, rows, request), rows, request, search, table)
  })
}

# Open the user's table. Its columns are as they come, unless `kmed_auto()` is to judge them or an
# earlier fit has.
read_rows <- function(x, request) {
  if (!is.null(request$size) && is_shards(x)) {
    abort("Shards do not support {.arg size}.", "Fit the rows in memory, or leave {.arg size} out.")
  }
  if (!is.null(request$space)) {
    rows <- open_rows(x, request)
    rows$space <- reading_steps(request$space)
  } else if (!request$is_auto) {
    rows <- open_rows(x, request)
  } else if (request$engine$metric == "cosine") {
    documents <- read_terms(x, request)
    rows <- open_rows(documents$x, request)
    rows$space <- c(rows$space, documents$space)
  } else {
    plan <- plan_columns(x, request$ignore, request$weights)
    rows <- open_rows(planned_table(x, plan), request, plan)
  }
  rows
}

warn_of_identifiers_in <- function(sample, request) {
  if (!request$is_auto && is.null(request$space) && !is.null(sample$whole$sample)) {
    warn_of_identifiers(sample$whole$x, unique(sample$rows), sample$space$columns$coding)
  }
}
