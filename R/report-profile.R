#' Say what sets each cluster apart
#'
#' Compares each cluster's typical value in each column with that of all rows. `summary()` puts the
#' result in words, and `plot(fit, show = "profile")` draws it.
#'
#' @param fit A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()], with the fit's columns. If the fit
#'   was to `scale(x)`, pass `x` to read the clusters in its units. By default the fit's clusters
#'   are compared with the rows that it kept, or with their own average if it kept too few. Of a
#'   large table, about a million values are read. For a fit to a sparse table, it may instead be a
#'   data frame of other facts about the fitted rows.
#' @return A data frame with a line for each cluster and column. Within a cluster, the most
#'   distinctive come first. Of a sparse table it has each cluster's 10 top terms, with their mean
#'   counts, and a `difference` in the weighted counts.
#' \describe{
#'   \item{`cluster`, `column`}{The column is its name, or its number if the fit has no names.}
#'   \item{`typical`, `overall`}{The value in the cluster and in all rows, without outliers. It is
#'     the median, unless `statistic` says otherwise. For a category it is the share of `level`, and
#'     for an ordered factor a rank.}
#'   \item{`difference`}{The first less the second, in standard deviations of the column without its
#'     outlying cells and outliers.}
#'   \item{`level`}{Only if the fit has factors or text: the level that gains the largest share in
#'     the cluster, or an ordered factor's typical one.}
#'   \item{`statistic`}{Only if some column of numbers is not described by its median: `"median"`;
#'     `"mean"` for a column of few values, such as a rating; `"share above 0"` for one that is
#'     mostly 0, or all 0 and 1; or `"share"` for a category.}
#'   \item{`clustered`}{Only if `data` has further columns, such as outcomes: `FALSE` for those.
#'     They are described over all rows, outliers too. IDs and free text are left out.}
#'   \item{`name`}{Only if the clusters have names.}
#' }
#' @seealso [cluster_table()] has the values side by side, for a report.
#' @examples
#' fit <- kmed_hybrid(USArrests, 3, scale = TRUE)
#' profile_clusters(fit)
#' plot(fit, show = "profile")
#' @export
profile_clusters <- function(fit, data = NULL) {
  fit <- check_fit(check_is_fit(fit))
  lines <- with_cluster_names(profile_lines(contrast_table(fit, data)), fit)
  if (!has_terms(fit)) {
    return(lines)
  }
  is_other <- if (is.null(lines$clustered)) logical(nrow(lines)) else !lines$clustered
  order <- order(lines$cluster, is_other, -lines$difference)
  is_shown <- is_other[order] | sequence(tabulate(lines$cluster)) <= max_top_terms
  `rownames<-`(lines[order[is_shown], ], NULL)
}

# `contrast_clusters()` for all columns of the user's table, clustered or not
contrast_table <- function(fit, data) {
  if (is_metadata(fit, data)) {
    weights <- if (!is.null(fit$weights)) replace(fit$weights, is.na(fit$weights), 0)
    labelled <- list(cluster = unname(fit$cluster), weights = weights, k = length(fit$size))
    return(join_contrasts(fit$term_contrast, contrast_others(fit, data, labelled)))
  }
  others <- if (!has_terms(fit)) contrast_others(fit, data, label_table(fit, data))
  join_contrasts(contrast_clusters(fit, data), others)
}

# Each cluster against all rows, in the encoded columns
contrast_clusters <- function(fit, data) {
  if (has_terms(fit)) {
    return(contrast_documents(fit, data))
  }
  has_rows <- !is.null(data) || has_kept(fit, 100)
  found <- if (has_rows) norms_of_rows(fit, data) else norms_of_centers(fit)
  statistic <- typical_of(fit)$statistic
  is_yes_no <- statistic == "share above 0" & if (has_rows) found$is_binary else FALSE
  new_contrast(found, statistic, fit_coding(fit), is_yes_no)
}

# @param found List of the clusters' `typical` values, and each column's `overall` one and `spread`.
# @param is_yes_no Logical vector: which columns hold only 0 and 1.
# @return A list of `typical`, `overall`, the arguments after `found`, and the matrix `difference`.
new_contrast <- function(found, statistic, coding, is_yes_no) {
  k <- nrow(found$typical)
  gaps <- unname(found$typical - rep(found$overall, each = k))
  difference <- gaps / rep(found$spread, each = k)
  difference[!is.finite(difference) & !is.na(gaps)] <- 0
  list(
    typical = unname(found$typical), overall = unname(found$overall), difference = difference,
    statistic = unname(statistic), coding = coding, is_yes_no = unname(is_yes_no)
  )
}

# What a fit alone can say. One saved before format 3 has no variances, so its centres stand in.
norms_of_centers <- function(fit) {
  spread <- column_spreads(fit)
  if (is.null(spread)) spread <- apply(fit$centers, 2, stats::sd)
  typical <- typical_of(fit)
  overall <- colSums(typical$values * (fit$size / sum(fit$size)))
  is_share <- typical$statistic == "share above 0"
  spread[is_share] <- sqrt(overall[is_share] * (1 - overall[is_share]))
  list(typical = typical$values, overall = overall, spread = spread)
}

norms_of_rows <- function(fit, data) {
  most <- max(1000, 1e6 %/% ncol(fit$centers))
  sample <- (if (is_rescaled(fit, data)) rescaled_sample else report_sample)(fit, data, most)
  x <- sample$clean[sample$typical, , drop = FALSE]
  weights <- if (fit$settings$weighted) weights_at(data, fit, sample$rows)[sample$typical]
  typical <- typical_of(fit)
  is_share <- typical$statistic == "share above 0"
  is_binary <- colSums(x != 0 & x != 1, na.rm = TRUE) == 0
  x[, is_share] <- x[, is_share] > 0
  median <- if (fit$settings$estimator == "upper") "upper" else "midpoint"
  estimate <- function(labels, k) {
    describe_rows(new_rows(x, weights), labels, k, typical$statistic, median)
  }
  overall <- drop(estimate(rep(1L, nrow(x)), 1))
  if (is.null(data)) overall <- ifelse(is.na(typical$overall), overall, typical$overall)
  cluster <- sample$result$cluster[sample$typical]
  list(
    typical = if (is.null(data)) typical$values else estimate(cluster, nrow(fit$centers)),
    overall = overall, spread = standard_deviations(x), is_binary = is_binary
  )
}

standard_deviations <- function(x) {
  apply(x, 2, function(values) {
    size <- max(abs(values), .Machine$double.xmin, na.rm = TRUE)
    size * stats::sd(values / size, na.rm = TRUE)
  })
}

# Each cluster's median in the columns whose `statistic` that is, and its mean in the others
# @param median String: which median.
describe_rows <- function(rows, labels, k, statistic, median) {
  estimate <- function(kind) core_estimate(rows, labels, k, new_engine(estimator = kind))
  values <- estimate(median)
  is_mean <- statistic != "median"
  if (any(is_mean)) values[, is_mean] <- estimate("mean")[, is_mean]
  values
}

# The parts of `report_sample()` that a profile reads, for a fit's own rows in other units
rescaled_sample <- function(fit, data, most) {
  sample <- even_sample(data, fit, most)
  list(
    clean = sample$x, rows = sample$rows, result = list(cluster = fit$cluster[sample$rows]),
    typical = fit$outlier[sample$rows] %in% FALSE
  )
}

profile_lines <- function(contrast) {
  coding <- contrast$coding
  cells <- telling_cells(contrast, coding)
  lines <- data.frame(
    cluster = cells[, 1], column = coding$names[coding$source[cells[, 2]]],
    typical = contrast$typical[cells], overall = contrast$overall[cells[, 2]],
    difference = contrast$difference[cells]
  )
  if (any(is_coded(coding))) lines$level <- level_names(cells[, 2], lines$typical, coding)
  if (any(contrast$statistic %in% c("mean", "share above 0"))) {
    lines$statistic <- contrast$statistic[cells[, 2]]
  }
  if (!all(contrast$is_clustered)) {
    lines$clustered <- contrast$is_clustered[coding$source[cells[, 2]]]
  }
  with_times(lines, lines$typical, coding$source[cells[, 2]], coding)
}

# Each cluster with each of the encoded columns that speaks for one of the user's, in order
telling_cells <- function(contrast, coding) {
  cluster <- c(row(contrast$typical))
  column <- c(col(contrast$typical))
  by_gain <- order(contrast$overall[column] - contrast$typical)
  pair <- cluster + max(cluster) * as.double(coding$source[column])
  kept <- by_gain[!duplicated(pair[by_gain])]
  kept <- kept[order(cluster[kept], -abs(contrast$difference[kept]), column[kept])]
  cbind(cluster, column, deparse.level = 0)[kept, , drop = FALSE]
}

# The user's columns that do most to tell the clusters apart, in the table's order
telling_columns <- function(contrast, coding, most) {
  cells <- telling_cells(contrast, coding)
  # Every cluster has its say: first each one's most telling column, then each one's second.
  turn <- sequence(tabulate(cells[, 1]))
  cells <- cells[order(turn, -abs(contrast$difference[cells])), , drop = FALSE]
  sort(utils::head(unique(coding$source[cells[, 2]]), most))
}
