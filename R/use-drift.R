#' Check whether new data has drifted from the fit
#'
#' Compares `newdata` with the fitted rows in three ways: the clusters' shares, the share of
#' outliers, and each column. A change is reported only if it is both significant and large enough
#' to matter, so neither a fresh sample nor a trifling change in a huge table raises an alarm.
#'
#' Each of the three comparisons is at the 0.1% level, with Bonferroni's correction within it. A
#' cluster's share must move by 2 points, and that of the outliers must double and rise by 1 point.
#' A column is compared by the Kolmogorov-Smirnov distance, or by its levels' shares, and by its
#' share of missing or unknown values. One of those must reach 5 points. Rows count alike, even if
#' the fit has weights. Of a sparse table, only the share of rows without any of the fit's terms is
#' compared. If bounds on the sizes have divided tied rows, the fitted shares are those that
#' [predict.kmed()] gives the fitted rows.
#'
#' @param fit A fit of class `"kmed"`.
#' @param newdata Matrix, data frame or handle from [kmed_shards()], matched to the fit's columns as
#'   by [predict.kmed()]. Missing values are allowed.
#' @param data The fitted table, which a saved fit or one to shards needs to compare the columns.
#' @param x A result of `cluster_drift()`.
#' @param ... Ignored.
#' @return A data frame of class `"kmed_drift"`, with a line for each `cluster`: its `share` of the
#'   fitted rows and `new_share`, and the shares of its rows that are `outliers` and `new_outliers`.
#'   Its attribute `"moved"` is a list of the `clusters` whose shares have moved, whether the
#'   `outliers` have, and the `columns` that have.
#' @examples
#' fit <- kmed_auto(quakes[1:500, ], 3)
#' later <- quakes[501:1000, ]
#' later$depth <- later$depth + 100
#' cluster_drift(fit, later)
#' @export
cluster_drift <- function(fit, newdata, data = NULL) {
  fit <- check_fit(fit)
  if (missing(newdata)) abort("{.arg newdata} is missing.", "Pass the rows to compare.")
  old <- fitted_counts(fit, data)
  new <- count_labels(fit, newdata)
  if (sum(new[, 1]) == 0) abort("{.arg newdata} has no row with values.", "Pass at least one.")
  table <- data.frame(
    cluster = seq_along(fit$size), share = old[, 1] / sum(old[, 1]),
    new_share = new[, 1] / sum(new[, 1]), outliers = old[, 2] / pmax(old[, 1], 1),
    new_outliers = new[, 2] / pmax(new[, 1], 1)
  )
  rows <- c(sum(old[, 1]), sum(new[, 1]))
  outliers <- c(sum(old[, 2]), sum(new[, 2])) / rows
  is_moved <- abs(table$new_share - table$share) >= 0.02 &
    share_p_values(table$share, table$new_share, rows) < drift_level / nrow(table)
  changes <- if (is_documents(fit)) {
    total <- c(length(fit$cluster), nrow(as_sparse(newdata, "newdata")))
    c("the fit's terms" = share_change(1 - rows / total, total, "rows without any", drift_level))
  } else if (!is.null(data) || has_fitted_rows(fit)) {
    column_changes(fit, newdata, data)
  }
  moved <- list(
    clusters = which(is_moved),
    outliers = outliers[2] >= max(2 * outliers[1], outliers[1] + 0.01) &&
      share_p_values(outliers[1], outliers[2], rows) < drift_level,
    columns = as.character(names(changes))
  )
  structure(
    with_cluster_names(table, fit), class = c("kmed_drift", "data.frame"), moved = moved,
    verdict = drift_verdict(fit, moved, outliers, changes)
  )
}

drift_level <- 0.001

# Bounds can divide tied rows, which prediction cannot repeat. So new rows are then compared with
# what it makes of the fitted ones.
fitted_counts <- function(fit, data) {
  counts <- fit$replayed$counts
  # Fits from before format 5 did not keep those counts.
  data <- if (is.null(counts) && !is.null(fit$model$offsets)) data %||% fitted_table(fit)
  if (is.null(data)) counts %||% cbind(fit$size, fit$outlier_count) else count_labels(fit, data)
}

# A k x 2 matrix of each cluster's rows and outliers
count_labels <- function(fit, data) {
  Reduce(`+`, map_parts(data, "count_labels_part", portable_fit(fit)))
}

count_labels_part <- function(x, before, fit) {
  result <- label_rows(fit, x, if (fit$settings$na_action == "omit") "omit" else "partial")
  count_results(result, count_clusters(fit$model))
}

# Fisher's exact test, two-sided
# @param rows Two numbers: of how many rows the `old` and the `new` shares are.
share_p_values <- function(old, new, rows) {
  count <- round(new * rows[2])
  total <- count + round(old * rows[1])
  tail <- function(count, ...) stats::phyper(count, total, sum(rows) - total, rows[2], ...)
  2 * pmin(tail(count), tail(count - 1, lower.tail = FALSE))
}

# How each column that has moved did so, in words, under its name
column_changes <- function(fit, newdata, data) {
  tables <- lapply(list(data, newdata), function(table) {
    x <- even_sample(fit, table, described_rows(fit))$x
    without_seams(fit$space, with_lengths(fit$space, x))
  })
  coding <- fit_coding(fit)
  level <- drift_level / (ncol(tables[[1]]) + length(coding$names))
  rows <- vapply(tables, nrow, 1)
  changes <- vapply(seq_along(coding$names), function(j) {
    parts <- lapply(tables, function(x) stats::na.omit(x[, coding$source == j, drop = FALSE]))
    known <- vapply(parts, nrow, 1)
    change <- if (all(known > 0) && is_category(coding)[j]) {
      names <- dQuote(one_line(coding$levels[[j]]), FALSE)
      share_change(do.call(rbind, lapply(parts, colMeans)), known, names, level)
    } else if (all(known > 0)) {
      number_change(parts, fit, j, level)
    }
    gaps <- share_change(1 - known / rows, rows, "missing or unknown", level)
    paste(c(change, gaps), collapse = "; ")
  }, "")
  names(changes) <- filled_names(coding$names, numbers_too = TRUE)
  changes[nzchar(changes)]
}

least_column_change <- 0.05

# @param shares Double matrix or vector: a row for the old rows, and one for the new.
# @param rows Two numbers: how many those rows are.
# @param names Character vector: what the shares are of.
share_change <- function(shares, rows, names, level) {
  shares <- matrix(shares, 2)
  gaps <- abs(shares[2, ] - shares[1, ]) * (share_p_values(shares[1, ], shares[2, ], rows) < level)
  j <- which.max(gaps)
  if (gaps[j] >= least_column_change) went_from(names[j], format_percent(shares[, j]))
}

went_from <- function(what, values) paste(what, "went from", values[1], "to", values[2])

number_change <- function(parts, fit, j, level) {
  values <- unique(unlist(parts))
  gaps <- stats::ecdf(parts[[1]])(values) - stats::ecdf(parts[[2]])(values)
  critical <- sqrt(log(2 / level) / 2 * sum(1 / lengths(parts)))
  widest <- which.max(abs(gaps))
  if (abs(gaps[widest]) < max(critical, least_column_change)) {
    return(NULL)
  }
  coding <- fit_coding(fit)
  as_text <- function(numbers) {
    x <- with_seams(fit$space, matrix(numbers, length(numbers), length(coding$source)))
    trimws(format_column(x[, coding$source == j, drop = FALSE], coding, j, 3, "median"))
  }
  medians <- as_text(vapply(parts, stats::median, 1))
  if (medians[1] != medians[2]) {
    return(went_from("the median", medians))
  }
  above <- format_percent(vapply(parts, function(x) mean(x > values[widest]), 1))
  went_from(paste("the share above", as_text(values[widest])), above)
}

drift_verdict <- function(fit, moved, outliers, changes) {
  shown <- utils::head(changes, max_printed_rows)
  c(
    if (length(moved$clusters) > 0) {
      paste0("These shares have moved: ", list_some(cluster_titles(fit)[moved$clusters], 10), ".")
    },
    if (moved$outliers) {
      sprintf("Outliers have risen from %.1f%% to %.1f%%.", 100 * outliers[1], 100 * outliers[2])
    },
    if (length(shown) > 0) c("These columns have moved:", paste0("  ", names(shown), ": ", shown)),
    if (length(changes) > length(shown)) paste("  and", length(changes) - length(shown), "more"),
    if (length(c(moved$clusters, changes)) == 0 && !moved$outliers) "No drift was found.",
    if (is.null(changes) && !is_documents(fit)) {
      "To compare the columns too, pass the fitted table as `data`."
    }
  )
}

#' @rdname cluster_drift
#' @export
print.kmed_drift <- function(x, ...) {
  shown <- as.data.frame(x)
  shares <- intersect(c("share", "new_share", "outliers", "new_outliers"), names(shown))
  shown[shares] <- lapply(shown[shares], function(share) sprintf("%.1f%%", 100 * share))
  print(shown, row.names = FALSE)
  writeLines(c("", attr(x, "verdict")))
  invisible(x)
}
