# Installs the package, and clusters a dirty table with it and with kmeans().
#
#   Rscript tools/demo.R [picture = penguins.png]
#
# The README's picture is this script's, written to man/figures/penguins.png.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))
source(file.path(here, "setup.R"))
install_package(dirname(here))
install_lacking(c(palmerpenguins = "0.0"))
library(kmedhybrid)

# Measured by Gorman, Williams and Fraser (2014), and packaged by Horst, Hill and Gorman.
raw <- utils::read.csv(palmerpenguins::path_to_file("penguins_raw.csv"))
birds <- stats::na.omit(data.frame(
  species = sub(" .*", "", raw$Species), bill = raw$Culmen.Length..mm.,
  flipper = raw$Flipper.Length..mm., row.names = paste(raw$studyName, raw$Individual.ID)
))
set.seed(1)
slips <- sample(nrow(birds), 4)
birds$bill[slips] <- 10 * birds$bill[slips]
x <- birds[c("bill", "flipper")]

fit <- kmed_hybrid(x, 3, scale = TRUE)
peer <- stats::kmeans(scale(x), 3, nstart = 25)

cat("\nBill and flipper lengths of", nrow(x), "penguins of 3 species, in mm.\n")
cat("We dropped the decimal point from 4 bills:", toString(rownames(x)[sort(slips)]), "\n\n")
print(fit)
cat("\nThe rows that kmed_hybrid() flagged:\n")
print(explain_outliers(fit, birds), digits = 3)
cat("\n")
print(table(species = birds$species, "kmed_hybrid()" = fit$cluster))
cat("\n")
print(table(species = birds$species, "kmeans()" = peer$cluster))

#' One panel. The slips lie far to the right, and are drawn at the edge.
#' @param title String.
#' @param cluster Integer vector.
#' @param flagged Logical vector.
draw_panel <- function(title, cluster, flagged) {
  edge <- 64
  by_size <- rank(-tabulate(cluster), ties.method = "first")
  graphics::plot(
    pmin(x$bill, edge), x$flipper,
    col = ifelse(flagged, "black", c("#0072B2", "#E69F00", "#009E73")[by_size[cluster]]),
    pch = ifelse(flagged, 4, 16), lwd = 2, xlim = c(32, edge + 5), xaxt = "n", las = 1,
    xlab = "Bill (mm)", ylab = "Flipper (mm)", main = title
  )
  graphics::axis(1, seq(35, 60, by = 5))
  graphics::abline(v = edge - 2, lty = 3)
  graphics::text(edge, x$flipper[slips], x$bill[slips], pos = 4, cex = 0.8)
  wrong <- mislabel_rate(cluster, birds$species)
  graphics::mtext(sprintf("%.0f%% of the birds in the wrong group", 100 * wrong), line = 0.3)
}

file <- c(commandArgs(TRUE), if (capabilities("png")) "penguins.png" else "penguins.pdf")[1]
if (endsWith(file, ".pdf")) {
  grDevices::pdf(file, 10, 4)
} else {
  grDevices::png(file, 1100, 440, res = 110)
}
graphics::par(mfrow = c(1, 2), mar = c(4, 4, 3.6, 1), mgp = c(2.6, 0.8, 0), cex.main = 1.05)
draw_panel("kmeans(): the typos take a cluster", peer$cluster, logical(nrow(x)))
draw_panel("kmed_hybrid(): the typos are flagged", fit$cluster, fit$outlier)
invisible(grDevices::dev.off())
cat("\nWrote ", file, "\n", sep = "")
