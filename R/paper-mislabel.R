#' The share of rows that are mislabelled
#'
#' @param estimate A fit with a `cluster` field, such as a `"kmed"` or `"kmeans"` object; or a
#'   vector of labels of any type. An `NA` counts as wrong.
#' @param truth Vector of true labels of any type. Rows where it is `NA`, such as outliers, are
#'   skipped.
#' @param match Flag. `TRUE` first pairs estimated and true labels one to one, in the way that
#'   mislabels least; rows whose label has no partner are wrong. It allows 2,000 different labels a
#'   side. `FALSE` compares labels as they are, which is the paper's definition.
#' @return A number from 0 to 1.
#' @examples
#' mislabel_rate(c(2, 2, 1, 1, 1), c("a", "a", "b", "b", NA))
#' mislabel_rate(c(2, 2, 1, 1), c(1, 1, 2, 2), match = FALSE)
#' @export
mislabel_rate <- function(estimate, truth, match = TRUE) {
  if (inherits(estimate, "kmed")) check_has_rows(estimate, "`mislabel_rate()`")
  if (is.list(estimate) && !is.null(estimate[["cluster"]])) estimate <- estimate[["cluster"]]
  check_labels(estimate, "estimate")
  check_labels(truth, "truth")
  if (length(estimate) != length(truth)) {
    abort(
      "{.arg estimate} has {length(estimate)} label{?s}, but {.arg truth} has {length(truth)}.",
      "Give both one label a row, with NA as the truth of an outlier."
    )
  }
  known <- !is.na(truth)
  if (!any(known)) abort("{.arg truth} has no label that is not NA.", "Give at least one.")
  compared <- known & !is.na(estimate)
  count <- if (check_flag(match, "match")) count_matched else count_equal
  1 - count(as.vector(estimate[compared]), as.vector(truth[compared])) / sum(known)
}

max_matched_labels <- 2000

check_labels <- function(labels, arg) {
  if (is.null(labels) || !is.atomic(labels) || NCOL(labels) != 1) {
    abort("{.arg {arg}} must be a vector or factor of labels, not {describe(labels)}.")
  }
}

# @param estimate,truth Vector.
count_equal <- function(estimate, truth) sum(estimate == truth)

# @param estimate,truth Vector.
count_matched <- function(estimate, truth) {
  if (length(truth) == 0) {
    return(0)
  }
  estimate <- match(estimate, unique(estimate))
  truth <- match(truth, unique(truth))
  k <- max(estimate, truth)
  if (k > max_matched_labels) {
    abort(
      "{.arg estimate} or {.arg truth} has {format_count(k)} different labels.",
      "The matching allows 2,000. Check that both are labels, or set {.code match = FALSE}."
    )
  }
  counts <- confusion(truth, estimate, k)
  sum(counts[cbind(seq_len(k), clue::solve_LSAP(counts, maximum = TRUE))])
}

# A k x k table of counts, with the true labels as rows
# @param truth,estimate Integer vectors with values from 1 to `k`; `NA` is skipped.
confusion <- function(truth, estimate, k) matrix(tabulate(truth + k * (estimate - 1L), k * k), k)
