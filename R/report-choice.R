# The printout and the picture of the search for k.

#' @rdname choose_k
#' @export
print.kmed_choice <- function(x, ...) {
  is_bic <- identical(x$by, "bic")
  reason <- if (is_bic) "the fit of round, overlapping clusters" else "the gaps between the groups"
  writeLines(c(choice_title(x), paste0("Decided by ", reason, "."), segment_lines(x), x$notes, ""))
  shown <- x$table[c("k", "distinctness", "silhouette", "explained", "outliers")]
  shown[2:3] <- lapply(shown[2:3], function(values) ifelse(shown$k > 1, two_decimals(values), ""))
  shown[4:5] <- lapply(shown[4:5], format_percent)
  print(shown, row.names = FALSE)
  writeLines(c("", "Distinctness is above 0.5 if a gap sets every group apart from its neighbour."))
  invisible(x)
}

choice_title <- function(choice) {
  paste0(
    "Recommended: k = ", choice$best,
    if (!any(choice$table$supported)) " (no k tried is supported)",
    if (isTRUE(choice$is_at_limit)) ", and there may be more than the search can find",
    if (isTRUE(choice$runner_up > 0)) paste0(", with k = ", choice$runner_up, " close behind"),
    if (any(choice$fitted != choice$best)) paste("; fitted:", choice$fitted)
  )
}

segment_lines <- function(choice) {
  table <- choice$table
  line <- table[which(table$stability >= 0), ]
  has_gaps <- table$distinctness[match(choice$best, table$k)] > 0.5
  c(
    if (choice$best == 1) "The search found no distinct clusters that hold all the rows.",
    if (!has_gaps) "No gap sets them apart: these are cuts, and not distinct groups.",
    sprintf(
      "%s k = %d: it explains %s of the spread,\n  with stability %s (%s).",
      ifelse(line$k == choice$best, "Use them as segments, at", "If you must segment anyway, use"),
      line$k, format_percent(line$explained), two_decimals(line$stability),
      read_stability(line$stability)
    )
  )
}

two_decimals <- function(values) format(round(values, 2), nsmall = 2)

# The search that a fit's k came from. If k was given, it is made now, in the fit's space.
choice_of <- function(fit, data) {
  k <- length(fit$size)
  choice <- fit$choice
  if (!is.null(data) || is.null(choice$flows)) {
    sample <- even_sample(fit, data, sample_size(k))
    request <- refit_request(
      fit, check_k_range(NULL), na_action = "partial", min_size = NA,
      weights = known_weights(data, fit, sample$rows)
    )
    request$shape <- "round"
    choice <- choose_on_path(as_encoded(sample$x, fit$space$columns), request)
  }
  replace(choice, "fitted", k)
}

# The picture has two bands in one frame. From 0 to 1, each k is a column of its groups, and ribbons
# lead to those of the next. Above it, a bar shows the evidence for the weakest gap.
# @return A list: data frames of the `shapes`, `needed` lines and y `ticks`; the `k` along the axis;
#   the places that `marks` point out; and the words.
choice_view <- function(choice) {
  if (is.null(choice$flows)) abort("This choice is from an earlier version.", "Make it again.")
  table <- choice$table
  place <- seq_len(nrow(table))
  top <- max(10, table$evidence[table$k > 1])
  height <- function(evidence) 1.15 + 0.6 * log1p(pmin(pmax(evidence, 0), top)) / log1p(top)
  fill <- function(is_apart) ifelse(is_apart, "#0072B2", "#A6A6A6")
  spans <- group_spans(choice)
  at <- rep(place, table$k)
  shapes <- rbind(
    do.call(rbind, Map(ribbons, seq_along(choice$flows), choice$flows, list(spans))),
    bands(at, 0.16, fill(unlist(choice$margins) > 0 & table$k[at] > 1), do.call(rbind, spans)),
    bands(
      place, 0.3, ifelse(table$k > 1, fill(table$evidence > table$needed), NA),
      cbind(1.15, height(table$evidence))
    )
  )
  ticks <- Filter(function(tick) tick <= top, c(0, 2, 5, 10, 30, 100, 300))
  list(
    shapes = cbind(shapes, id = (seq_len(nrow(shapes)) - 1) %/% 4), k = table$k,
    needed = data.frame(x = place, y = height(table$needed))[table$k > 1, ],
    ticks = data.frame(y = height(ticks), text = ticks), title = choice_title(choice),
    marks = setdiff(match(c(choice$best, choice$runner_up), table$k), NA),
    axes = c("Number of groups, k", "Groups, by their size                    Weakest gap"),
    caption = paste(
      "A blue group has a gap to its neighbour. The weakest gap, in standard errors,",
      "must pass the horizontal line. Ribbons show how the groups split.", sep = "\n"
    )
  )
}

# For each level, a matrix of its groups' lower and upper ends. Each lies beside the groups that its
# rows came from.
group_spans <- function(choice) {
  spans <- list()
  for (i in seq_along(choice$sizes)) {
    shares <- choice$sizes[[i]] / sum(choice$sizes[[i]])
    origins <- if (i > 1) colSums(choice$flows[[i - 1]] * rowMeans(spans[[i - 1]])) / shares
    order <- order(origins %||% -shares)
    gaps <- 0.2 * (seq_along(shares) - 1) / max(length(shares) - 1, 9)
    upper <- (cumsum(shares[order]) * 0.8 + gaps + (0.2 - max(gaps)) / 2)[order(order)]
    spans[[i]] <- cbind(upper - 0.8 * shares, upper)
  }
  spans
}

# The rows that pass from each group of level i to each of the next, but for trickles
ribbons <- function(i, flows, spans) {
  pairs <- which(flows > 0.1 * outer(rowSums(flows), colSums(flows), pmin), arr.ind = TRUE)
  ends <- function(side) {
    own <- spans[[i + side - 1]][pairs[, side], , drop = FALSE]
    order <- order(spans[[i + 2 - side]][pairs[, 3 - side], 1])
    width <- 0.8 * flows[pairs] / sum(flows)
    upper <- own[, 1] + stats::ave(width[order], pairs[order, side], FUN = cumsum)[order(order)]
    cbind(upper - width, upper)
  }
  if (nrow(pairs) > 0) bands(i + 0.5, 0.34, "#DDE6EC", ends(1), ends(2))
}

# Four corners for each shape between two vertical edges, which are `reach` from its `middle`
# @param left,right Double matrices: each edge's lower and upper end.
bands <- function(middle, reach, fill, left, right = left) {
  corners <- function(values) rep(rep_len(values, nrow(left)), each = 4)
  y <- c(rbind(left[, 1], left[, 2], right[, 2], right[, 1]))
  data.frame(x = corners(middle) + c(-1, -1, 1, 1) * reach, y, fill = corners(fill))
}

#' @rdname choose_k
#' @export
plot.kmed_choice <- function(x, ...) {
  view <- choice_view(x)
  old <- graphics::par(mar = c(5.8, 4.1, 3, 1))
  on.exit(graphics::par(old))
  defaults <- list(
    x = NA, xlim = c(0.5, length(view$k) + 0.5), ylim = c(0, 1.75), axes = FALSE,
    xlab = view$axes[1], ylab = view$axes[2], main = view$title, mgp = c(2.6, 0.7, 0)
  )
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
  graphics::mtext(view$caption, 1, 4.7, cex = 0.75 * graphics::par("cex"))
  graphics::abline(v = view$marks, lty = seq_along(view$marks) + 1, col = "#D55E00")
  apart <- function(values) c(rbind(matrix(values, 4), NA))
  fills <- view$shapes$fill[!duplicated(view$shapes$id)]
  graphics::polygon(apart(view$shapes$x), apart(view$shapes$y), col = fills, border = NA)
  graphics::segments(view$needed$x - 0.5, view$needed$y, view$needed$x + 0.5, lty = 3)
  graphics::axis(1, seq_along(view$k), view$k, lwd = 0, gap.axis = 0.25)
  graphics::axis(2, view$ticks$y, view$ticks$text, las = 1, lwd = 0, cex.axis = 0.8)
  invisible(x)
}

#' @rdname choose_k
#' @exportS3Method ggplot2::autoplot
autoplot.kmed_choice <- function(object, ...) { # nolint: object_name_linter.
  view <- choice_view(object)
  dashes <- seq_along(view$marks) + 1
  across <- ggplot2::aes(x = .data$x - 0.5, xend = .data$x + 0.5, yend = .data$y)
  ggplot2::ggplot(view$shapes, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_polygon(ggplot2::aes(group = .data$id), fill = view$shapes$fill) +
    ggplot2::geom_vline(xintercept = view$marks, linetype = dashes, colour = "#D55E00") +
    ggplot2::geom_segment(across, view$needed, linetype = 3) +
    ggplot2::scale_x_continuous(view$axes[1], seq_along(view$k), labels = view$k) +
    ggplot2::scale_y_continuous(view$axes[2], view$ticks$y, labels = view$ticks$text) +
    bare_theme(title = view$title, caption = view$caption)
}
