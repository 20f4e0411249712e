#' Say what is wrong with each outlier
#'
#' For each row that a fit flags, names the column that contributes most to its distance. A column's
#' contribution is what the squared distance would lose without it. With a learned shape, that finds
#' a value which is ordinary by itself but contradicts the row's other columns. Of two columns that
#' only contradict each other, either may be named.
#'
#' If the row has outlying cells, it names one that [wild_cells()] lists. A smaller slip can
#' carry a row over to another cluster, where clean columns look wrong too. So if the row is a more
#' ordinary one of some other cluster without a different column, then that one is named. In a
#' sparse table, it names the term with the largest `share` of the row's weighted counts.
#'
#' @param fit A fit of class `"kmed"`.
#' @param data Matrix, data frame or handle from [kmed_shards()], with columns matched as by
#'   [predict.kmed()]. By default the table that was fitted, which a saved fit no longer has.
#' @return A data frame with a line for each flagged row, the farthest relative to its cutoff first.
#'   It has the row names, the `row`'s number in `data`, its `cluster` and `distance`, and:
#' * `column`: the column's name, or its number if the fit has no names.
#' * `value`, `typical`: the row's value there, and its cluster's or nearest prototype's.
#' * `share`: that column's part of the squared distance, or for [kmed_l1()] of the distance. It is
#'   near 1 for one slipped cell.
#' * `level`, if the fit has factors or text: the row's level in such a column. For a category,
#'   `value` is then 1 and `typical` is that level's share of the cluster.
#' @examples
#' flowers <- iris[1:4]
#' flowers$Sepal.Width[7] <- 34
#' flowers$Petal.Length[20] <- 0.14
#' explain_outliers(kmed_hybrid(flowers, 3, shape = "own"), flowers)
#' @export
explain_outliers <- function(fit, data = NULL) {
  fit <- check_fit(fit, FALSE)
  parts <- if (is_documents(fit)) {
    list(outlier_terms(fit, data))
  } else {
    map_parts(data_or_fitted(fit, data), "outlier_causes", portable_fit(fit))
  }
  lines <- bind_lines(parts)
  lines <- list2DF(lapply(lines, `[`, order(-lines$distance / fit$cutoff[lines$cluster])))
  rownames(lines) <- if (!is.null(lines$name)) make.unique(paste(lines$name))
  with_cluster_names(lines[names(lines) != "name"], fit)
}

# Join the parts' lines about rows. Names are kept if every part has them.
# @param parts List of data frames with `row`, and perhaps `name`.
bind_lines <- function(parts) {
  named <- vapply(parts, utils::hasName, TRUE, "name")
  if (!all(named)) parts <- lapply(parts, function(part) part[names(part) != "name"])
  lines <- if (length(parts) == 1) parts[[1]] else do.call(rbind, parts)
  if (all(lines$row <= .Machine$integer.max)) lines$row <- as.integer(lines$row)
  lines
}

# The lines of `explain_outliers()` in the rows' order, with their names in a column
outlier_causes <- function(x, before, fit) {
  x <- read_matrix(fit$space, x, "data")
  result <- lapply(label_rows(fit, x, arg = "data"), unname)
  row <- which(result$outlier)
  cluster <- result$cluster[row]
  depth <- result$distance[row] / cutoffs_of(fit$model)[cluster]
  center <- cluster
  if (is_connected(fit)) {
    fit <- by_prototypes(fit)
    center <- unname(label_rows(fit, x, arg = "data")$cluster[row])
  }
  causes <- by_blocks(length(row), ncol(x), function(some) {
    find_causes(fit, unname(x[row[some], , drop = FALSE]), center[some], depth[some])
  })
  column <- causes[, 1]
  coding <- fit_coding(fit)
  lines <- data.frame(
    row = before + row, cluster = cluster, distance = result$distance[row],
    column = coding$names[coding$source[column]],
    value = with_lengths(fit$space, x)[cbind(row, column)],
    typical = usual_values(fit)[cbind(center, column)],
    share = pmin(causes[, 2], 1)
  )
  if (any(is_coded(coding))) lines$level <- level_names(column, lines$value, coding)
  lines <- with_times(lines, lines$value, coding$source[column], coding)
  lines$name <- rownames(x)[row]
  lines
}

# A connected fit as if each prototype were a cluster. A row is compared with the nearest one, since
# the median of a ring is not typical of any row.
by_prototypes <- function(fit) {
  owner <- fit$model$owner
  fit$model[c("cutoff", "owner")] <- list(fit$model$cutoff[owner], seq_along(owner))
  replace(fit, c("centers", "typical"), list(user_centers_of(fit), NULL))
}

# The medians, means and shares of the printout. A share above 0 is no value of its column.
usual_values <- function(fit) {
  typical <- typical_of(fit)
  is_value <- rep(typical$statistic != "share above 0", each = nrow(fit$centers))
  replace(fit$centers, is_value, typical$values[is_value])
}

# A matrix of each flagged row's faulty column, and that column's share
find_causes <- function(fit, x, cluster, depth) {
  shares <- column_shares(fit, x, cluster)
  is_cosine <- fit$model$metric == "cosine"
  if (is_cosine) {
    # A cell that is too large makes all the others too small.
    shares <- shares * (abs(with_lengths(fit$space, x)) > abs(fit$centers[cluster, , drop = FALSE]))
  }
  is_far <- is_outlying(fit$space, x)
  column <- max.col(shares + 2 * is_far, "first")
  open <- which(rowSums(is_far) == 0 & !is_cosine)
  column[open] <-
    carried_columns(fit, x[open, , drop = FALSE], depth[open], shares[open, , drop = FALSE])
  cbind(column, shares[cbind(seq_along(column), column)], deparse.level = 0)
}

# Each row's distance without the column of the largest share
# @param shares Double matrix from `column_shares()`.
distance_left <- function(fit, distance, shares) {
  left <- pmax(1 - shares[cbind(seq_along(distance), max.col(shares, "first"))], 0)
  distance * if (fit$settings$metric == "manhattan") left else sqrt(left)
}

# For each row, the column without which it lies deepest within some cluster's cutoff; or else
# that of its largest share
# @param depth Double vector: each row's distance over its own cluster's cutoff.
# @param shares Double matrix from `column_shares()`, for those clusters.
carried_columns <- function(fit, x, depth, shares) {
  column <- max.col(shares, "first")
  least <- pmin(distance_left(fit, depth, shares), 1, na.rm = TRUE)
  distances <- distance_matrix(fit, as_encoded(x, fit$space$columns), "partial", 1)
  cutoffs <- cutoffs_of(fit$model)
  for (h in which(is.finite(cutoffs))) {
    shares <- column_shares(fit, x, rep(h, nrow(x)))
    depth <- distance_left(fit, distances[, h], shares) / cutoffs[h]
    deeper <- which(depth < least)
    least[deeper] <- depth[deeper]
    column[deeper] <- max.col(shares[deeper, , drop = FALSE], "first")
  }
  column
}

# Give all of a category's share to the indicator of each row's own level
pool_indicators <- function(shares, x, coding) {
  for (j in which(is_category(coding))) {
    own <- coding$source == j
    shares[, own] <- rowSums(shares[, own, drop = FALSE]) * (x[, own] %in% 1)
  }
  shares
}

# Each column's part of each row's distance
# @param cluster Integer vector: the centres to measure from.
column_shares <- function(fit, x, cluster) {
  space <- columnwise(fit$space)
  rows <- matrix_in_space(space, x)
  is_mixed <- mixes_columns(fit$space)
  centers <- if (is_mixed) matrix_in_space(space, fit$centers)$x else fit$model$centers
  gaps <- rows$x / 2 - unname(centers)[cluster, , drop = FALSE] / 2
  missing <- is.na(gaps)
  gaps[missing] <- 0
  # Only proportions matter, and these cannot overflow.
  shrink <- function(m) m / rowSums(abs(m) / ncol(m))
  gaps <- shrink(gaps)
  gaps <- shrink(gaps * rep(rows$factor / max(rows$factor), each = nrow(gaps)))
  if (is_mixed || is.null(fit$model$shapes)) {
    parts <- if (fit$settings$metric == "manhattan") abs(gaps) else gaps^2
    return(pool_indicators(parts / rowSums(parts), x, space$columns$coding))
  }
  kind <- cluster
  if (any(missing)) kind <- paste(kind, apply(missing, 1, function(row) toString(which(row))))
  for (alike in split(seq_along(cluster), kind)) {
    whitening <- whitening_of(fit$model$shapes, cluster[alike[1]])
    gaps[alike, ] <- shaped_shares(gaps[alike, , drop = FALSE], whitening, missing[alike[1], ])
  }
  gaps
}

# @param gaps Double matrix, with 0 in the missing columns.
# @param whitening Matrix or vector from `whitening_of()`.
# @param missing Logical vector: those columns.
shaped_shares <- function(gaps, whitening, missing) {
  if (!is.matrix(whitening)) {
    parts <- (gaps * rep(whitening, each = nrow(gaps)))^2
    return(parts / rowSums(parts))
  }
  # Each column is a direction in the whitened space, where the missing ones count for nothing.
  directions <- t(whitening)
  if (any(missing)) directions <- qr.resid(qr(directions[, missing], tol = 0), directions)
  white <- tcrossprod(gaps, directions)
  parts <- (white %*% directions)^2 / rep(colSums(directions^2), each = nrow(gaps))
  parts[, missing] <- 0
  parts / rowSums(white^2)
}
