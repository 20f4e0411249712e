# The lines of print() and summary() that say what the fit did with the table.

fit_notes <- function(fit) {
  shares <- vapply(fit$weighted_share, format_percent, "")
  is_plain <- is.null(fit$settings$scale) && fit$settings$shape == "round" && !is_documents(fit)
  c(
    distinct_lines(fit),
    if (length(shares) > 0) paste("Weighted shares:", list_some(shares, max_printed_rows, "  ")),
    if (!is.null(fit$settings$size)) bound_lines(fit), category_lines(fit),
    if (!identical(fit$settings$trim, 0)) outlier_lines(fit), tail_lines(fit),
    if (!is.null(fit$wild)) outlying_cell_lines(fit), kept_far_lines(fit),
    labelled_note(fit$space$columns),
    if (is_plain) spread_note(fit$column_variances, fit$space$columns),
    if (!is.null(fit$method)) c("Method:", strwrap(fit$method, indent = 2, exdent = 2))
  )
}

category_lines <- function(fit) {
  coding <- fit_coding(fit)
  rare <- fit$rare_levels > 0
  names <- column_phrases(coding$names)
  cells <- count_of(sum(fit$rare_levels), "cell")
  c(
    if (any(is_category(coding))) paste("Categories:", list_some(names[is_category(coding)], 20)),
    if (any(rare)) paste("  Rare levels, taken as missing:", cells, "in", list_some(names[rare])),
    if (any(coding$ordered)) paste("Ordered, as ranks:", list_some(names[coding$ordered], 20))
  )
}

outlying_cell_lines <- function(fit) {
  wild <- fit$wild
  names <- encoded_phrases(fit$space$columns)
  most_first <- function(counts) order(-counts)[seq_len(sum(counts > 0))]
  coded <- most_first(wild$code_count)
  codes <- paste0(
    vapply(wild[["code"]][coded], format_code, ""), ", ",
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

bound_lines <- function(fit) {
  size <- fit$settings$size
  ends <- format_count(range(if (is.numeric(size)) size else 0))
  asked <- if (is.numeric(size)) paste("from", ends[1], "to", ends[2]) else "equal"
  c(
    paste0(
      if (fit$settings$weighted) "Total weights" else "Sizes", " were to be ",
      if (length(size) > 2) "within each cluster's bounds" else asked, ", outliers included",
      if (is.null(fit$model$offsets)) "; no row had to move for that"
    ),
    if (isTRUE(fit$replayed$differing > 0)) {
      strwrap(indent = 2, exdent = 2, paste0(
        "Identical or tied rows were split between clusters for that. No rule can repeat such a ",
        "split, so predict() and SQL put ", count_of(fit$replayed$differing, "row"), " elsewhere."
      ))
    }
  )
}

# This is empty unless the fit is an update.
moved_line <- function(fit) {
  share <- 100 * fit$moved / sum(fit$size)
  rows <- count_of(sum(fit$size), "row")
  sprintf("Updated: %s of %s (%.1f%%) changed cluster", format_count(fit$moved), rows, share)
}

outlier_lines <- function(fit) {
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

tail_lines <- function(fit) {
  if (!is.null(fit$skewed_column) && fit$settings$metric != "cosine") {
    strwrap(indent = 2, exdent = 2, paste0(
      "This large group was set aside, and nearly all of it is high in ",
      encoded_phrases(fit$space$columns)[fit$skewed_column],
      ". If those values are real, ",
      if (is.null(fit$method)) "use `kmed_auto()`, which takes logs, or ", "raise `k`."
    ))
  }
}

# Algorithm 1 keeps every row and cell, however far out, which a reader may not expect.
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

# If no gap was found at all, a reader must learn that before anything else.
no_groups_line <- function(fit) {
  if (length(fit$distinct) > 1 && !any(fit$distinct, fit$gap_group > 1)) {
    if (any(fit$undecided)) {
      "The rows are too few to tell whether these clusters are distinct groups."
    } else {
      "No distinct groups were found. Read these clusters as segments."
    }
  }
}

distinct_lines <- function(fit) {
  labels <- one_line(cluster_labels(fit))
  line <- function(title, is_listed) {
    noun <- if (is.null(fit$cluster_names)) if (sum(is_listed) > 1) "clusters " else "cluster "
    listed <- if (all(is_listed)) "all" else paste0(noun, list_some(labels[is_listed], 12))
    if (any(is_listed)) strwrap(paste0(title, ": ", listed), exdent = 2)
  }
  if (any(fit$distinct)) {
    c(
      line("Distinct", fit$distinct), line("Too few rows to tell", fit$undecided),
      line("No gap to a neighbour", !fit$distinct & !fit$undecided)
    )
  } else if (any(fit$gap_group > 1)) {
    groups <- paste0("(", tapply(labels, fit$gap_group, list_some, 12), ")")
    strwrap(paste("Gaps part only these groups of clusters:", list_some(groups)), exdent = 2)
  }
}
