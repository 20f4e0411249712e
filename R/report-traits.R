# What sets each cluster apart, in a few words
describe_clusters <- function(contrast, fit) {
  coding <- contrast$coding
  titles <- one_line(fit$cluster_names %||% paste("cluster", seq_along(fit$size)))
  # Smaller differences are not worth a word, by themselves or beside the cluster's largest.
  least <- 0.15
  least_share <- 0.4
  aside <- lapply(seq_along(titles), lies_aside, fit = fit, values = contrast$overall)
  clear <- replace(contrast, "difference", list(contrast$difference * do.call(rbind, aside)))
  cells <- ranked_cells(clear)
  size <- abs(clear$difference[cells])
  is_notable <- size >= pmax(least, least_share * size[match(cells[, 1], cells[, 1])])
  cells <- cells[which(is_notable & sequence(tabulate(cells[, 1])) <= 3), , drop = FALSE]
  source <- coding$source[cells[, 2]]
  values <- contrast$typical[cells]
  phrases <- trait_phrases(
    coding, cells[, 2], values, ifelse(values > 0.5, "mostly", "often"),
    ifelse(contrast$difference[cells] > 0, "high", "low")
  )
  # A time of day is neither high nor low.
  for (i in which(coding$kinds[source] %in% c("date", "datetime", "clock"))) {
    time <- format_column(matrix(values[i]), coding, source[i])
    phrases[i] <- paste(column_phrases(coding$names)[source[i]], "around", time)
  }
  phrases <- split(phrases, factor(cells[, 1], seq_len(nrow(contrast$typical))))
  words <- vapply(phrases, toString, "", USE.NAMES = FALSE)
  nothing <- if (is_connected(fit)) "neither high nor low in any" else "ordinary in every"
  words[!nzchar(words)] <- paste(nothing, "column")
  # Clusters that the same words describe are compared with the nearest such twin.
  kinds <- vapply(phrases, function(some) toString(sort(some)), "")
  for (h in which(kinds %in% kinds[duplicated(kinds)])) {
    twins <- setdiff(which(kinds == kinds[h]), h)
    gaps <- contrast$difference[h, ] - t(contrast$difference)
    twin <- twins[order(colSums(gaps^2, na.rm = TRUE)[twins])[1]]
    gaps <- gaps[, twin] * lies_aside(h, fit, contrast$typical[twin, ])
    j <- which.max(ifelse(are_indicators(coding), gaps, abs(gaps)))
    more <- trait_phrases(coding, j, 1, "more often", ifelse(gaps[j] > 0, "higher", "lower"))
    if (any(gaps[j] != 0)) words[h] <- paste0(words[h], "; ", more, " than ", titles[twin])
  }
  words
}

# In which columns cluster `h` lies mostly on one side of some `values`. A connected cluster can
# surround them, as a ring does, and its median then falls on either side by chance.
lies_aside <- function(h, fit, values) {
  if (!is_connected(fit)) {
    return(!logical(length(values)))
  }
  own <- fit$prototypes$centers[fit$prototypes$cluster == h, , drop = FALSE]
  is_above <- t(without_seams(fit$space, own)) > c(without_seams(fit$space, t(values)))
  abs(rowMeans(is_above) - 0.5) >= 0.25
}

# Phrases such as "often `plan` = basic" for a category's level, and "high `age`" for other columns
trait_phrases <- function(coding, columns, values, how_often, how_high) {
  names <- column_phrases(coding$names)[coding$source[columns]]
  levels <- paste(how_often, names, "=", one_line(level_names(columns, values, coding)))
  ifelse(is_category(coding)[coding$source[columns]], levels, paste(how_high, names))
}
