# Add the cut for someone who must divide the rows, whether or not they form clusters
# @param fits List of `"kmed"` objects, one for each line of its table.
# @param sample Double matrix: their rows.
add_segments <- function(choice, fits, sample, min_size) {
  table <- choice$table
  table$explained <- vapply(fits, function(fit) max(fit$betweenss / fit$totss, 0, na.rm = TRUE), 1)
  table$stability <- NA_real_
  choice$segments <- choice$best
  if (choice$best == 1 || !any(table$supported) || !is_distinct(choice)) {
    line <- order(table$k == 1, table$smallest < min_size, -table$silhouette)[1]
    if (choice$best > 1) line <- match(choice$best, table$k)
    choice$segments <- if (table$k[line] > 1) table$k[line] else NA_integer_
    if (table$k[line] > 1) table$stability[line] <- quick_stability(fits[[line]], sample)
  }
  choice$table <- table
  choice
}

# The mean stability of a fit's clusters, from a few refits that leave R's random stream alone
# @param sample Double matrix: its rows.
quick_stability <- function(fit, sample) {
  as_bootstrap <- function(n, run) which(golden_fraction(run * seq_len(n)^2) > exp(-1))
  mean(mean_jaccard(fit, report_sample(fit, sample, 2000), 10, as_bootstrap), na.rm = TRUE)
}

# Whether a density gap sets every recommended cluster apart
is_distinct <- function(choice) choice$table$distinctness[match(choice$best, choice$table$k)] > 0.5
