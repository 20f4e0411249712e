#' @rdname choose_k
#' @export
print.kmed_choice <- function(x, ...) {
  view <- choice_view(x)
  writeLines(c(view$title, view$reason, segment_lines(x), x$notes, ""))
  print(readable_table(x$table), row.names = FALSE)
  writeLines(c("", "Distinctness is above 0.5 if a gap sets every cluster apart."))
  invisible(x)
}

segment_lines <- function(choice) {
  line <- choice$table[which(choice$table$stability >= 0), ]
  c(
    if (choice$best == 1) "There are no distinct clusters.",
    if (!is_distinct(choice)) "No gap sets them apart: these are cuts, and not distinct groups.",
    if (nrow(line) == 1) {
      paste0(
        if (choice$best == 1) "If you must segment anyway, use" else "Use them as segments, at",
        " k = ", line$k, ": it explains ",
        format_percent(line$explained), " of the spread,\n  with stability ",
        format(round(line$stability, 2), nsmall = 2), " (", read_stability(line$stability), ")."
      )
    }
  )
}

# The columns that mean something to a reader, of those that a table has
readable_table <- function(table) {
  wanted <- c("k", "distinctness", "silhouette", "explained", "outliers")
  shown <- table[intersect(wanted, names(table))]
  for (name in intersect(c("distinctness", "silhouette"), names(shown))) {
    shown[[name]] <- ifelse(table$k > 1, format(round(shown[[name]], 2), nsmall = 2), "")
  }
  shares <- intersect(c("explained", "outliers"), names(shown))
  shown[shares] <- lapply(shown[shares], format_percent)
  shown
}

#' @rdname choose_k
#' @export
plot.kmed_choice <- function(x, ...) {
  view <- choice_view(x)
  points <- view$points
  defaults <- list(
    x = points$k, y = points$score, type = "b", pch = ifelse(points$supported, 16, 1),
    ylim = view$limits, xaxt = "n", xlab = view$axes[1], ylab = view$axes[2],
    main = view$title, sub = view$caption, cex.sub = 0.8
  )
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  graphics::axis(1, points$k)
  graphics::abline(h = view$threshold, lty = 3)
  graphics::abline(v = view$marks, lty = 2, col = cluster_colours(length(view$marks)))
  invisible(x)
}

# What is shown of a choice, in print, base graphics and ggplot2 alike
# @param choice A `"kmed_choice"` object. One saved by version 0.1.0 has only `best` and `table`.
choice_view <- function(choice) {
  by <- if (is.null(choice$by)) "distinctness" else choice$by
  table <- choice$table
  marks <- c(choice$best, stats::na.omit(choice$runner_up))
  remark <- c(
    if (!any(table$supported)) " (no k tried is supported)",
    if (length(marks) > 1) paste0(", with k = ", marks[2], " close behind")
  )
  list(
    points = data.frame(k = table$k, score = table[[by]], supported = table$supported),
    marks = marks, threshold = if (by == "distinctness") 0.5,
    limits = if (by == "distinctness") c(0, 1) else range(table[[by]]),
    title = paste0("Recommended: k = ", choice$best, paste(remark, collapse = "")),
    reason = paste0("Decided by ", choice_criteria[[by]][2], "."),
    axes = c("Number of clusters", choice_criteria[[by]][1]),
    caption = "A filled point is recommended, or has clear gaps between all its clusters."
  )
}

choice_criteria <- list(
  distinctness = c("Distinctness of the weakest cluster", "the gaps between the clusters"),
  bic = c("Penalised log likelihood", "the fit of round, overlapping clusters"),
  silhouette = c("Mean silhouette", "the silhouette, among the k that merge no distinct clusters")
)
