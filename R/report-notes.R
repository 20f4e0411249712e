# The lines of print() and summary() that say what the fit did with the table.

fit_notes <- function(fit) {
  c(
    weight_line(fit), size_line(fit), category_lines(fit), outlier_lines(fit), tail_lines(fit),
    outlying_cell_lines(fit), kept_far_lines(fit), labelled_lines(fit), spread_line(fit),
    method_lines(fit)
  )
}

category_lines <- function(fit) {
  coding <- fit_coding(fit)
  rare <- which(fit$rare_levels > 0)
  names <- column_phrases(coding$names)
  c(
    if (any(is_category(coding))) paste("Categories:", list_some(names[is_category(coding)], 20)),
    if (length(rare) > 0) {
      cells <- count_of(sum(fit$rare_levels[rare]), "cell")
      paste0("  Rare levels, taken as missing: ", cells, " in ", list_some(names[rare]))
    },
    if (any(coding$ordered)) paste("Ordered, as ranks:", list_some(names[coding$ordered], 20))
  )
}

outlying_cell_lines <- function(fit) {
  wild <- fit$wild
  if (is.null(wild)) {
    return(NULL)
  }
  coding <- fit_coding(fit)
  names <- column_phrases(coding$names)[coding$source]
  most_first <- function(counts) order(-counts)[seq_len(sum(counts > 0))]
  coded <- most_first(wild$code_count)
  codes <- paste0(
    vapply(wild[["code"]][coded], format, "", digits = 15), ", ",
    format_count(wild$code_count[coded]), " times in ", names[coded]
  )
  c(
    strwrap(exdent = 2, paste0(
      "Outlying cells: ", format_count(sum(wild$count)), " set aside, in ",
      list_some(names[most_first(wild$count)]),
      if (wild$flagged_rows > 0) {
        paste0("; ", count_of(wild$flagged_rows, "row"), " flagged only for them")
      }
    )),
    if (length(coded) > 0) paste("  Repeated, like a code:", list_some(codes, 3, "; "))
  )
}

# Say so if one unscaled column decides everything
spread_line <- function(fit) {
  nearly_all <- 0.9
  variances <- fit$column_variances
  if (NCOL(variances) < 2 || any(is_scaled(fit$space), has_shapes(fit$space), has_terms(fit))) {
    return(NULL)
  }
  # Clusters that differ in one column give it most of the spread between them, but not within.
  shares <- pmin(colSums(variances) / sum(variances), variances[1, ] / sum(variances[1, ]))
  column <- c(which(shares > nearly_all), dominant_column(fit))[1]
  if (!is.na(column)) {
    coding <- fit_coding(fit)
    paste0(
      "Note: ", column_phrases(coding$names)[coding$source[column]], " holds ",
      format_percent(sum(variances[, column]) / sum(variances)),
      " of the spread. If the units differ, use `scale = TRUE` or `kmed_auto()`."
    )
  }
}

outlier_lines <- function(fit) {
  if (identical(fit$settings$trim, 0)) {
    return(NULL)
  }
  total <- sum(fit$outlier_count)
  groups <- fit$outlier_groups$size
  about <- if (total > max_searched_outliers) "about " else ""
  c(
    sprintf("Outliers: %s (%.1f%%)", count_of(total, "row"), 100 * total / sum(fit$size)),
    if (length(groups) > 0) {
      cli::pluralize(
        "  Set aside: {cli::qty(length(groups))}{?a compact group/compact groups} of ",
        "{about}{format_count(groups)} rows. ",
        "{cli::qty(length(groups))}If {?it is a cluster/they are clusters}, ",
        "try k = {length(fit$size) + length(groups)}."
      )
    }
  )
}

weight_line <- function(fit) {
  if (!is.null(fit$weighted_share)) {
    paste("Weighted shares:", list_some(format_percent(fit$weighted_share), max_printed_rows, "  "))
  }
}

tail_lines <- function(fit) {
  if (!is.null(fit$skewed_column) && !has_unit_rows(fit$space)) {
    coding <- fit_coding(fit)
    strwrap(indent = 2, exdent = 2, paste0(
      "This large group was set aside, and nearly all of it is high in ",
      column_phrases(coding$names)[coding$source[fit$skewed_column]],
      ". If those values are real, ",
      if (is.null(fit$method)) "use `kmed_auto()`, which takes logs, or ", "raise `k`."
    ))
  }
}

# Algorithm 1 keeps every row and cell, however far
kept_far_lines <- function(fit) {
  if (!is.null(fit$limits) || !identical(fit$settings$trim, 0) || is.null(fit$distance)) {
    return(NULL)
  }
  some <- fit$distance[spread_indices(length(fit$distance), 10000)]
  # Twice the cutoff of a cluster that held all rows leaves room for clusters of unequal spread.
  fence <- core_fence(as.double(some), fit$space$columns$d, 0.75)
  far <- sum(fit$distance > 2 * fence, na.rm = TRUE)
  if (far > 0) {
    is_hybrid <- startsWith(method_name(fit), "k-medians-hybrid")
    strwrap(exdent = 2, paste0(
      "Note: far cells were kept, in ", count_of(far, "row"),
      ", and count in the sums of squares. ",
      "To set them aside, use `", if (is_hybrid) "limits = \"auto\", ", "trim = \"auto\"`."
    ))
  }
}

labelled_lines <- function(fit) {
  if (is.character(fit$settings$labelled)) {
    strwrap(exdent = 2, paste0(
      "Note: the labelled codes in ", list_some(column_phrases(fit$settings$labelled)),
      " count as numbers. If they are categories, convert them with `haven::as_factor()`."
    ))
  }
}
