#' Check whether new data has drifted from the fit
#'
#' Labels `newdata`, and compares it with the rows that were fitted in three ways: the clusters'
#' shares, the share of outliers, and each column. A change is reported only if it is both
#' significant and large enough to matter. So a fresh sample of the same population raises no alarm,
#' and nor does a trifling change in a huge table.
#'
#' Each of the three comparisons is at the 0.1% level, with Bonferroni's correction within it. A
#' cluster's share must move by 2 points, and that of the outliers must double and rise by 1 point.
#' A column is compared by the Kolmogorov-Smirnov distance, or by its levels' shares, and by its
#' share of missing or unknown values. One of those must reach 5 points. Rows count alike, even if
#' the fit has weights. Of a sparse table, only the share of rows without any of the fit's terms is
#' compared. Size bounds can divide tied rows in a way that prediction does not repeat; pass `data`
#' to have a large fit allow for that.
#'
#' @param fit A fit of class `"kmed"`.
#' @param newdata Matrix, data frame or handle from [kmed_shards()], matched to the fit's columns as
#'   by [predict.kmed()]. Missing values are allowed.
#' @param data The table that was fitted, or `NULL` to compare the columns with the rows that the
#'   fit kept. Of a large table those are a sample of 20,000 values, so `data` finds smaller
#'   changes.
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
  fit <- check_fit(check_is_fit(fit))
  if (missing(newdata)) {
    abort("{.arg newdata} is missing.", "Pass the rows to compare with the fit.")
  }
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
  changes <- if (has_terms(fit)) {
    term_change(c(length(fit$cluster), if (length(dim(newdata)) < 2) 1 else nrow(newdata)), rows)
  } else {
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
  if (is.null(data) && !is.null(fit$data)) data <- as_encoded(fit$data, fit$space)
  if (has_offsets(fit$space) && !is.null(data)) {
    count_labels(fit, data)
  } else {
    cbind(fit$size, fit$outlier_count)
  }
}

# A k x 2 matrix of each cluster's rows and outliers
count_labels <- function(fit, data) {
  Reduce(`+`, map_parts(data, "count_labels_part", portable_fit(fit)))
}

count_labels_part <- function(x, before, fit) {
  result <- label_rows(fit, x, if (fit$settings$na_action == "omit") "omit" else "partial")
  k <- length(fit$cutoff)
  cbind(tabulate(result$cluster, k), tabulate(result$cluster[which(result$outlier)], k)) + 0
}

# Fisher's exact test, two-sided
# @param old,new Double vectors of shares.
# @param rows Two numbers: of how many rows those are.
share_p_values <- function(old, new, rows) {
  count <- round(new * rows[2])
  total <- count + round(old * rows[1])
  tail <- function(count, ...) stats::phyper(count, total, sum(rows) - total, rows[2], ...)
  2 * pmin(tail(count), tail(count - 1, lower.tail = FALSE))
}

# Rows without any of a sparse fit's terms get no label.
# @param rows,labelled Two numbers each: the old rows and the new.
term_change <- function(rows, labelled) {
  is_empty <- Map(function(all, some) as.matrix(seq_len(all) > some), rows, labelled)
  c("the fit's terms" = share_change(is_empty, "rows without any", drift_level))
}

# How each column that has moved did so, in words, under its name; or `NULL` if that is not known
column_changes <- function(fit, newdata, data) {
  if (is.null(data) && !has_kept(fit, 1)) {
    return(NULL)
  }
  most <- max(1000, 1e6 %/% ncol(fit$centers))
  old <- if (is.null(data)) kept_sample(fit, most) else even_sample(data, fit, most)
  new <- even_sample(newdata, fit, most)
  tables <- lapply(list(old$x, new$x), with_lengths, space = fit$space)
  coding <- fit_coding(fit)
  level <- drift_level / (ncol(old$x) + length(coding$names))
  changes <- vapply(seq_along(coding$names), function(j) {
    parts <- lapply(tables, function(x) x[, coding$source == j, drop = FALSE])
    value_change <- if (is_category(coding)[j]) level_change else number_change
    observed <- lapply(parts, function(x) x[!is.na(x[, 1]), , drop = FALSE])
    changes <- c(
      if (all(lengths(observed) > 0)) value_change(observed, coding, j, level),
      share_change(
        lapply(parts, function(x) is.na(x[, 1, drop = FALSE])), "missing or unknown", level
      )
    )
    paste(changes, collapse = "; ")
  }, "")
  names(changes) <- filled_names(coding$names, numbers_too = TRUE)
  changes[nzchar(changes)]
}

least_column_change <- 0.05

# @param parts List of two matrices of 0s and 1s: the old rows and the new.
# @param names Character vector: what their columns stand for.
share_change <- function(parts, names, level) {
  shares <- lapply(parts, colMeans)
  gaps <- abs(shares[[2]] - shares[[1]])
  is_sure <- share_p_values(shares[[1]], shares[[2]], vapply(parts, nrow, 1)) < level
  j <- which.max(gaps * is_sure)
  if (is_sure[j] && gaps[j] >= least_column_change) {
    paste(
      names[j], "went from", format_percent(shares[[1]][j]), "to", format_percent(shares[[2]][j])
    )
  }
}

level_change <- function(parts, coding, j, level) {
  share_change(parts, paste0("\"", one_line(coding$levels[[j]]), "\""), level)
}

number_change <- function(parts, coding, j, level) {
  values <- unique(unlist(parts))
  gaps <- stats::ecdf(parts[[1]])(values) - stats::ecdf(parts[[2]])(values)
  critical <- sqrt(log(2 / level) / 2 * sum(1 / lengths(parts)))
  widest <- which.max(abs(gaps))
  if (abs(gaps[widest]) < max(critical, least_column_change)) {
    return(NULL)
  }
  as_text <- function(numbers) trimws(format_column(matrix(numbers), coding, j, 3, "median"))
  medians <- as_text(vapply(parts, stats::median, 1))
  if (medians[1] != medians[2]) {
    return(paste("the median went from", medians[1], "to", medians[2]))
  }
  above <- format_percent(vapply(parts, function(x) mean(x > values[widest]), 1))
  paste("the share above", as_text(values[widest]), "went from", above[1], "to", above[2])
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
    if (length(changes) > 0) {
      c("These columns have moved:", paste0("  ", names(shown), ": ", shown))
    },
    if (length(changes) > length(shown)) paste("  and", length(changes) - length(shown), "more"),
    if (length(c(moved$clusters, changes)) == 0 && !moved$outliers) "No drift was found.",
    if (is.null(changes) && !has_terms(fit)) {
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
