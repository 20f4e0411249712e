# A fit is a plain list, which a user can alter or an earlier release has saved. So every method
# takes it from `check_fit()`, which returns it in the current format.

# The parts that the methods rely on, but for the results for each row, which are too long to digest
# at every call
sealed_parts <- c(
  "centers", "size", "cutoff", "space", "model", "settings", "format_version", "iter", "converged",
  "stopped_by", "outlier_count", "outlier_groups", "skewed_column", "limits", "wild", "rare_levels",
  "weighted_share", "totss", "withinss", "tot.withinss", "betweenss", "column_variances", "typical",
  "overall", "signature", "replayed", "top_terms", "term_contrast", "method", "distinct",
  "undecided", "gap_group", "prototypes"
)

digest_parts <- function(fit) core_digests(.subset(fit, sealed_parts))

# The fit with a digest of each of those, by which a change is noticed
seal <- function(fit) `attr<-`(fit, "digests", digest_parts(fit))

check_fit <- function(fit, with_rows = TRUE) {
  if (!inherits(fit, "kmed") || !is.list(fit)) {
    abort("{.arg fit} must come from {.fn kmed_hybrid}, not {describe(fit)}.")
  }
  if (is_number(fit$format_version) && fit$format_version > format_version) {
    abort("This fit was saved by a later version of kmedhybrid.", "Install that version.")
  }
  if (is.null(attr(fit, "digests"))) fit <- upgrade_fit(fit)
  for (part in sealed_parts[attr(fit, "digests") != digest_parts(fit)]) require_part(FALSE, part)
  names <- fit$cluster_names
  are_named <- is.character(names) && length(names) == length(fit$size)
  require_part(is.null(names) || are_named, "cluster_names")
  if (with_rows && !is.null(fit$cluster %||% fit$distance %||% fit$outlier)) check_row_results(fit)
  fit
}

check_row_results <- function(fit) {
  n <- length(fit$cluster)
  clusters <- c(seq_along(fit$size), NA)
  require_part(is.numeric(fit$cluster) && all(unique(fit$cluster) %in% clusters), "cluster")
  require_part(is.numeric(fit$distance) && length(fit$distance) == n, "distance")
  require_part(is.logical(fit$outlier) && length(fit$outlier) == n, "outlier")
  weights <- fit$weights
  require_part(is.null(weights) || is.double(weights) && length(weights) == n, "weights")
}

require_part <- function(is_valid, part) {
  if (!is_valid) {
    abort(
      "The fit has been altered: its {.code {part}} is damaged, or disagrees with its other parts.",
      "To label by other centres, call {.code kmed_hybrid(x, init = centers, max_iter = 0)}."
    )
  }
}

# @param purpose String: what needs results for each row.
check_has_rows <- function(fit, purpose) {
  if (is.null(check_fit(fit)$cluster)) {
    abort(
      "{purpose} needs results for each row, which a fit to shards does not hold.",
      "Get them with {.code predict(fit, shards)}, or pass rows that are in memory."
    )
  }
}
