# Installs the package, and clusters a dirty table with it and with kmeans(); and with tkmeans(),
# if tclust is installed.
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
  depth = raw$Culmen.Depth..mm., flipper = raw$Flipper.Length..mm., mass = raw$Body.Mass..g.,
  row.names = paste(raw$studyName, raw$Individual.ID)
))
set.seed(1)
bad <- sample(nrow(birds), 20)
slips <- bad[1:10]
codes <- bad[11:20]
true <- birds
birds$bill[slips] <- 10 * birds$bill[slips]
birds$flipper[codes] <- -999
x <- birds[c("bill", "depth", "flipper", "mass")]

fit <- kmed_hybrid(x, 3, scale = TRUE)
peer <- stats::kmeans(scale(x), 3, nstart = 25)
has_tclust <- requireNamespace("tclust", quietly = TRUE)
if (has_tclust) {
  # It is told the share of bad rows, and gets robust scales. Trimmed rows go to the nearest centre.
  robust <- scale(x, scale = apply(x, 2, stats::mad))
  centers <- t(tclust::tkmeans(robust, 3, alpha = length(bad) / nrow(x))$centers)
  trimmed <- kmed_hybrid(robust, init = unname(centers), max_iter = 0)$cluster
}

cat("\nFour measurements of", nrow(x), "penguins of 3 species.\n")
cat("We dropped the decimal point from 10 bills, and set 10 flippers to -999.\n\n")
print(summary(fit))
cat("\nThe first cells that kmed_hybrid() set aside:\n")
print(utils::head(wild_cells(fit, birds)), digits = 3)
cat("\n")
print(table(species = birds$species, "kmed_hybrid()" = fit$cluster))
cat("\n")
print(table(species = birds$species, "kmeans()" = peer$cluster))

# One panel. A bird with a bad cell is ringed, and drawn where it belongs.
draw_panel <- function(title, cluster) {
  by_size <- rank(-tabulate(cluster), ties.method = "first")
  colours <- c("#0072B2", "#E69F00", "#009E73")[by_size[cluster]]
  graphics::plot(
    true$bill, true$flipper,
    col = colours, pch = 16, cex = 0.8, las = 1, xlab = "Bill (mm)", ylab = "Flipper (mm)",
    main = title
  )
  graphics::points(
    true$bill[bad], true$flipper[bad], pch = 21, bg = colours[bad], cex = 1.5, lwd = 2
  )
  graphics::legend("topleft", "has a bad cell", pch = 21, pt.lwd = 2, pt.cex = 1.5, bty = "n")
  wrong <- mislabel_rate(cluster, birds$species)
  graphics::mtext(sprintf("%.0f%% of the birds in the wrong group", 100 * wrong), 3, 0.3, cex = 0.8)
}

file <- c(commandArgs(TRUE), if (capabilities("png")) "penguins.png" else "penguins.pdf")[1]
if (endsWith(file, ".pdf")) {
  grDevices::pdf(file, 10, 4)
} else {
  grDevices::png(file, 1260, 440, res = 110)
}
graphics::par(mfrow = c(1, 2 + has_tclust), mar = c(4, 4, 3.6, 1), mgp = c(2.6, 0.8, 0), cex = 0.8)
draw_panel("kmeans()", peer$cluster)
if (has_tclust) draw_panel("tclust::tkmeans()", trimmed)
draw_panel("kmed_hybrid()", fit$cluster)
invisible(grDevices::dev.off())
cat("\nWrote ", file, "\n", sep = "")
