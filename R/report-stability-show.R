# The printout and the plot of `cluster_stability()`.

#' @rdname cluster_stability
#' @export
print.kmed_stability <- function(x, ...) {
  shown <- as.data.frame(x)
  if (is.numeric(shown$stability)) shown$stability <- round(shown$stability, 2)
  print(shown, row.names = FALSE)
  # The rows that were used, their total, and the most that could be used
  sampled <- attr(x, "sampled")
  is_sampled <- !is.null(sampled)
  counts <- format_count(sampled)
  writeLines(c(
    "", "Stability is a cluster's mean overlap with its best match in refits, from 0 to 1.",
    "From 0.75 it is stable. Below 0.6 it depends on which rows you happen to have.",
    if (is_sampled) sprintf("This is from a sample of %s of the %s rows.", counts[1], counts[2]),
    if (is_sampled && sampled[1] < 0.9 * min(sampled[2:3])) {
      paste("To use", if (sampled[2] > sampled[3]) "more," else "all,", "pass the table as `data`.")
    }
  ))
  invisible(x)
}

#' @export
as.data.frame.kmed_stability <- function(x, ...) {
  table <- NextMethod()
  if (is.numeric(table$stability)) table$reading <- read_stability(round(table$stability, 2))
  table
}

read_stability <- function(stability) {
  words <- c("unstable", "doubtful", "stable", "very stable")
  words[findInterval(stability, c(0.6, 0.75, 0.85)) + 1]
}

max_drawn_bars <- 15

stability_view <- function(x) {
  if (!is.numeric(x$stability) || !is.numeric(x$cluster)) {
    abort("{.arg x} lacks its `cluster` or `stability`.", "Plot the whole result.")
  }
  note <- shown_note(max_drawn_bars, "least stable", nrow(x), "cluster")
  x <- x[sort(utils::head(order(x$stability), max_drawn_bars)), ]
  reading <- read_stability(round(x$stability, 2))
  fills <- c(unstable = "#F0B484", doubtful = "#F3E2A9", stable = "#BBD8EA")[reading]
  bars <- data.frame(
    y = rev(seq_len(nrow(x))), stability = replace(x$stability, is.na(reading), 0),
    name = if (is.null(x$name)) paste("Cluster", x$cluster) else shorten(one_line(x$name), 30),
    text = ifelse(is.na(reading), "not known", sprintf("%.2f, %s", x$stability, reading)),
    fill = unname(replace(fills, is.na(fills), "#8CC0E0"))
  )
  list(
    bars = bars, threshold = 0.75, title = "Would the clusters come out again?",
    axis = "Overlap with the best match when other rows are drawn",
    note = paste(c("Right of the dotted line, a cluster is stable.", note), collapse = " ")
  )
}

#' @rdname cluster_stability
#' @export
plot.kmed_stability <- function(x, ...) {
  view <- stability_view(x)
  bars <- view$bars[order(view$bars$y), ]
  left <- min(max(graphics::strwidth(bars$name, "inches")) + 0.4, graphics::par("fin")[1] / 2)
  old <- graphics::par(mai = c(1.1, left, 0.6, 0.3))
  on.exit(graphics::par(old))
  defaults <- list(
    height = bars$stability, names.arg = bars$name, horiz = TRUE, las = 1, xlim = c(0, 1),
    col = bars$fill, border = NA, main = view$title, xlab = view$axis, sub = view$note,
    cex.sub = 0.75, mgp = c(2.4, 0.7, 0)
  )
  places <- do.call(graphics::barplot, utils::modifyList(defaults, list(...)))
  graphics::abline(v = view$threshold, lty = "dotted")
  graphics::text(0, places, bars$text, pos = 4, cex = 0.85)
  invisible(x)
}
