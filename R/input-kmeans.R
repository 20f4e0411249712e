# The arguments of a script that was written for kmeans().

# The arguments of `kmeans()`, by name or in the places that it has them, in this package's terms
# @param given List: those of `k`, `init`, `nstart`, `trim`, `max_iter` and the names of `kmeans()`
#   that the user passed, in that order.
# @param named Character vector: the names in the call. It is evaluated only if that matters.
# @param is_one_column Flag: has the data just one? The same holds for it.
from_kmeans_call <- function(given, named, is_one_column) {
  k <- c(given, list(k = given[["centers"]]))[["k"]]
  is_shifted <- all(c("k", "centers") %in% names(given)) && !"k" %in% named
  if (is_shifted || is_step_count(given[["init"]], k, is_one_column)) {
    is_placed <- names(given) %in% setdiff(c("k", "init", "nstart", "trim"), setdiff(named, "init"))
    open <- setdiff(c("centers", "iter.max", "nstart", "algorithm"), sub("^k$", "centers", named))
    names(given)[is_placed] <- c(open, "trace")[seq_len(sum(is_placed))]
  }
  if ("algorithm" %in% names(given)) {
    message("`algorithm` has no effect: kmed_hybrid() has only one.")
  }
  given <- rename_argument(rename_argument(given, "centers", "k"), "iter.max", "max_iter")
  k <- given[["k"]]
  if (is_table_of_centers(k, is_one_column)) {
    if ("init" %in% names(given)) {
      abort("The centres and {.arg init} are two starts.", "Give only one of them.")
    }
    given$init <- if (length(dim(k)) == 2) k else as.matrix(k)
    given[c("k", "nstart")] <- NULL
  }
  given[!names(given) %in% c("algorithm", "trace")]
}

rename_argument <- function(given, from, to) {
  if (all(c(from, to) %in% names(given))) {
    abort("{.arg {to}} and {.arg {from}} are two names for one thing.", "Give only one of them.")
  }
  names(given)[names(given) == from] <- to
  given
}

# The third argument of `kmeans()` is a number. As a start, that can only be one column's centre.
is_step_count <- function(init, k, is_one_column) {
  is_number(init) && is.null(dim(init)) && !is.null(k) && !(is_number(k) && k == 1 && is_one_column)
}

is_table_of_centers <- function(k, is_one_column) {
  length(dim(k)) == 2 && !is_number(k) || is.numeric(k) && length(k) > 1 && is_one_column
}
