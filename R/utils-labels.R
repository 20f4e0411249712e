# The number of rows on which two labelings agree, under the best one-to-one pairing of their labels
# @param estimate,truth Vectors of the same length, without `NA`.
count_matched <- function(estimate, truth) {
  estimate <- match(estimate, unique(estimate))
  truth <- match(truth, unique(truth))
  k <- max(estimate, truth, 1L)
  counts <- confusion(truth, estimate, k)
  sum(counts[cbind(seq_len(k), clue::solve_LSAP(counts, maximum = TRUE))])
}

# How many rows each of `k` groups, in the rows, shares with each of `other_k`
# @param labels,others Integer vectors that count from 1; `NA` is skipped.
confusion <- function(labels, others, k, other_k = k) {
  matrix(tabulate(labels + k * (others - 1L), k * other_k), k)
}
