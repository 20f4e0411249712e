# Installs the package, clusters real data with outliers, and writes letters.png.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))
source(file.path(here, "setup.R"))
install_package(dirname(here))
install_lacking(c(mlbench = "0.0"))

library(kmedhybrid)
utils::data("LetterRecognition", package = "mlbench")

draw_letters <- function(table, sizes = c(A = 100, C = 100, F = 100, J = 40)) {
  rows <- unlist(
    lapply(names(sizes), function(name) sample(which(table$lettr == name), sizes[name]))
  )
  list(x = scale(table[rows, -1]), truth = match(table$lettr[rows], c("A", "C", "F")))
}

set.seed(1)
samples <- replicate(50, draw_letters(LetterRecognition), simplify = FALSE)
fits <- lapply(samples, function(sample) kmed_hybrid(sample$x, 3))
peers <- lapply(samples, function(sample) stats::kmeans(sample$x, 3, iter.max = 50, nstart = 10))
truths <- lapply(samples, `[[`, "truth")

cat("\nLetters A, C and F, 100 rows each, with 40 outliers from J. The first of 50 samples:\n\n")
print(fits[[1]])
cat("\nMean mislabeling over the 50 samples\n")
cat(sprintf("  kmed_hybrid(x, 3)          %.3f\n", mean(mapply(mislabel_rate, fits, truths))))
cat(sprintf("  kmeans(x, 3, nstart = 10)  %.3f\n", mean(mapply(mislabel_rate, peers, truths))))
cat("Labeling kernel: ", kmedhybrid:::new_engine()$kernel, "\n", sep = "")

file <- if (capabilities("png")) "letters.png" else "letters.pdf"
if (capabilities("png")) grDevices::png(file, 900, 700, res = 120) else grDevices::pdf(file)
plot(fits[[1]], main = "Letters A, C and F, with outliers from J")
invisible(grDevices::dev.off())
cat("Wrote ", file, "\n", sep = "")
