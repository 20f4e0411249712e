# What sets each cluster apart, in a few words
# @param names Character vector of the clusters' names, or `NULL`.
describe_clusters <- function(contrast, names) {
  coding <- contrast$coding
  titles <- if (is.null(names)) {
    paste("cluster", seq_len(nrow(contrast$typical)))
  } else {
    one_line(names)
  }
  # Smaller differences are not worth a word, by themselves or beside the cluster's largest.
  least <- 0.15
  least_share <- 0.4
  cells <- telling_cells(contrast, coding)
  size <- abs(contrast$difference[cells])
  is_told <- size >= pmax(least, least_share * stats::ave(size, cells[, 1], FUN = function(v) v[1]))
  cells <- cells[which(is_told & sequence(tabulate(cells[, 1])) <= 3), , drop = FALSE]
  source <- coding$source[cells[, 2]]
  names <- column_phrases(coding$names)[source]
  phrases <- ifelse(
    is_category(coding)[source],
    paste(
      ifelse(contrast$typical[cells] > 0.5, "mostly", "often"), names, "=",
      one_line(level_names(cells[, 2], contrast$typical[cells], coding))
    ),
    paste(ifelse(contrast$difference[cells] > 0, "high", "low"), names)
  )
  # A time of day is neither high nor low.
  for (i in which(coding$kinds[source] %in% c("date", "datetime", "clock"))) {
    time <- format_column(matrix(contrast$typical[cells][i]), coding, source[i])
    phrases[i] <- paste(names[i], "around", time)
  }
  phrases <- split(phrases, factor(cells[, 1], seq_len(nrow(contrast$typical))))
  words <- vapply(phrases, toString, "", USE.NAMES = FALSE)
  words[!nzchar(words)] <- "ordinary in every column"
  kinds <- vapply(phrases, function(some) toString(sort(some)), "")
  for (h in which(kinds %in% kinds[duplicated(kinds)])) {
    twin <- setdiff(which(kinds == kinds[h]), h)[1]
    words[h] <- paste0(words[h], compare_clusters(h, twin, contrast, titles[twin]))
  }
  words
}

# What most tells cluster h from a twin that the same words describe
compare_clusters <- function(h, twin, contrast, title) {
  coding <- contrast$coding
  gaps <- contrast$difference[h, ] - contrast$difference[twin, ]
  is_level <- is_category(coding)[coding$source]
  j <- which.max(ifelse(is_level, gaps, abs(gaps)))
  if (length(j) == 0) {
    return("")
  }
  name <- column_phrases(coding$names)[coding$source[j]]
  phrase <- if (is_level[j]) {
    paste("more often", name, "=", one_line(level_names(j, 1, coding)))
  } else {
    paste(if (gaps[j] > 0) "higher" else "lower", name)
  }
  paste0("; ", phrase, " than ", title)
}
