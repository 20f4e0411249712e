# Draws the README's picture of a connected fit. It needs the package installed.
#
#   Rscript tools/spirals.R man/figures/connected.png
library(kmedhybrid)

set.seed(1)
angle <- sqrt(stats::runif(1500, 2, 100))
arms <- rep(c(-1, 1), 750) * angle * cbind(a = cos(angle), b = sin(angle))
x <- rbind(arms + stats::rnorm(3000, 0, 0.25), matrix(stats::runif(100, -13, 13), 50))

draw_panel <- function(title, cluster, is_flagged = FALSE) {
  colours <- replace(c("#0072B2", "#E69F00")[cluster], is_flagged, "grey30")
  graphics::plot(
    x,
    col = colours, pch = ifelse(is_flagged, 4, 16), cex = 0.7, asp = 1, axes = FALSE, xlab = "",
    ylab = "", main = title
  )
}

fit <- kmed_auto(x)
grDevices::png(commandArgs(TRUE)[1], 900, 450, res = 110)
graphics::par(mfrow = c(1, 2), mar = c(0, 0, 2, 0))
draw_panel("kmeans(x, 2)", stats::kmeans(x, 2, nstart = 25)$cluster)
draw_panel("kmed_auto(x)", fit$cluster, fit$outlier)
invisible(grDevices::dev.off())
