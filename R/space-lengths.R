# The step of `metric = "cosine"`, which gives every row length 1. Euclidean distance between such
# rows is sqrt(2 (1 - cosine)), so the rest of the fit needs no other kernel.

metrics <- c("euclidean", "cosine")

has_unit_rows <- function(space) isTRUE(space$lengths)

learn_lengths <- function(rows, request) if (request$engine$metric == "cosine") TRUE

apply_lengths <- function(rows, learned, threads) {
  rows$x <- core_unit_rows(rows, threads)
  rows
}

# A matrix in the user's columns, with the lengths that a space gives its rows
with_lengths <- function(space, x) {
  if (has_unit_rows(space)) x[] <- rows_in_space(space, x)$x
  x
}

# The sample as rows of its own, so that what is learned from it does not depend on their lengths
unit_sample <- function(rows, threads) {
  sample <- sample_as_rows(rows, sample_matrix(rows, threads))
  sample$space <- rows$space["columns"]
  apply_lengths(sample, TRUE, threads)
}

# A row of zeros has no direction, so it takes no part.
without_zero_rows <- function(rows) {
  zero <- seq_len(nrow(rows$x))
  for (j in seq_len(ncol(rows$x))) {
    zero <- zero[rows$x[zero, j] %in% c(0, NA, NaN)]
    if (length(zero) == 0) {
      return(rows)
    }
  }
  used <- if (is.null(rows$used)) !logical(nrow(rows$x)) else rows$used
  used[which(used)[zero]] <- FALSE
  new_rows(rows$x[-zero, , drop = FALSE], input = rows$input, used = used, coding = rows$coding)
}

check_metric_suits <- function(metric, shape, coding) {
  if (metric == "cosine" && !is.null(coding)) {
    column <- column_phrases(coding$names)[lengths(coding$levels) > 0][1]
    abort(
      "The cosine needs numbers, but {column} of {.arg x} is a factor or text.",
      "Drop that column, or use {.code metric = \"euclidean\"}."
    )
  }
  if (metric == "cosine" && shape != "round") {
    abort("The cosine takes no learned {.arg shape}.", "Leave {.arg shape} out.")
  }
}
