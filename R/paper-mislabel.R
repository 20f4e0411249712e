#' The share of rows that are mislabelled
#'
#' @param estimate Vector of labels of any type, or a fit that holds them: a list with a field
#'   `cluster`, `clustering` or `classification`, as from [kmed_hybrid()], `kmeans()`, `dbscan()`,
#'   `pam()` or `Mclust()`, or any partition that [clue::cl_class_ids()] reads. An `NA` counts as
#'   wrong. A code for noise, such as 0, is a label like any other.
#' @param truth The true labels, in any such form. Rows with `NA`, such as outliers, are skipped.
#' @param match Flag. `TRUE` first pairs estimated and true labels one to one, in the way that
#'   mislabels least; rows whose label has no partner are wrong. It allows 2,000 different labels a
#'   side. `FALSE` compares labels as they are, which is the paper's definition.
#' @return A number from 0 to 1.
#' @examples
#' mislabel_rate(c(2, 2, 1, 1, 1), c("a", "a", "b", "b", NA))
#' mislabel_rate(c(2, 2, 1, 1), c(1, 1, 2, 2), match = FALSE)
#' @export
mislabel_rate <- function(estimate, truth, match = TRUE) {
  estimate <- extract_labels(estimate, "`estimate`")
  truth <- extract_labels(truth, "`truth`")
  if (length(estimate) != length(truth)) {
    abort(
      "{.arg estimate} has {length(estimate)} label{?s}, but {.arg truth} has {length(truth)}.",
      "Give both one label a row, with NA as the truth of an outlier."
    )
  }
  known <- !is.na(truth)
  if (!any(known)) abort("{.arg truth} has no label that is not NA.", "Give at least one.")
  compared <- known & !is.na(estimate)
  estimate <- estimate[compared]
  truth <- truth[compared]
  # The time to find the best pairing grows with the cube of this number.
  k <- max(length(unique(estimate)), length(unique(truth)))
  if (check_flag(match, "match") && k > 2000) {
    abort(
      "{.arg estimate} or {.arg truth} has {format_count(k)} different labels.",
      "The matching allows 2,000. Check that both are labels, or set {.code match = FALSE}."
    )
  }
  1 - (if (match) count_matched(estimate, truth) else sum(estimate == truth)) / sum(known)
}

# @param value A vector of labels, or a fit that holds them.
# @param subject String: what an error calls it.
extract_labels <- function(value, subject) {
  if (inherits(value, "kmed")) check_has_rows(value, "`mislabel_rate()`")
  field <- if (is.list(value)) intersect(c("cluster", "clustering", "classification"), names(value))
  if (length(field) > 0) {
    value <- value[[field[1]]]
  } else if (clue::is.cl_partition(value)) {
    value <- unclass(clue::cl_class_ids(value))
  }
  if (is.null(value) || !is.atomic(value) || length(value) != NROW(value)) {
    abort(
      "{subject} must be a vector or factor of labels, not {describe(value)}.",
      "Give one label a row, or a fit that holds them. For a tree, use {.fn cutree}."
    )
  }
  as.vector(value)
}
