# The k that kmed_auto() chooses, beside mclust's BIC, the gap statistic and the silhouette.
# Needs the packages of unseen_tables(), and mclust and cluster. Takes a few minutes.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "real-tables.R"))
# Mclust() finds its own functions only if it is attached.
suppressMessages(library(mclust))
options(kmedhybrid.threads = 1)

k_means <- function(x, k) stats::kmeans(x, k, 50, 5)

# Each labels the rows. The peers get scaled columns, and compare every k up to `most`.
methods <- list(
  auto = function(x, most) {
    fit <- kmed_auto(x)
    structure(fit$cluster, k = fit$choice$best)
  },
  bic = function(x, most) Mclust(scale(x), seq_len(most), verbose = FALSE)$classification,
  gap = function(x, most) {
    gaps <- cluster::clusGap(scale(x), k_means, most, B = 20, d.power = 2, verbose = FALSE)$Tab
    k_means(scale(x), cluster::maxSE(gaps[, "gap"], gaps[, "SE.sim"]))$cluster
  },
  silhouette = function(x, most) {
    distances <- stats::dist(scale(x))
    labelings <- lapply(2:most, function(k) k_means(scale(x), k)$cluster)
    width <- function(labels) mean(cluster::silhouette(labels, distances)[, "sil_width"])
    labelings[[which.max(vapply(labelings, width, 1))]]
  }
)

simulated_tables <- function() {
  set.seed(1)
  mixture <- function(...) {
    sim <- simulate_subg_mixture(...)
    list(raw = sim$x, labels = sim$labels, k = nrow(sim$centers))
  }
  cloud <- function(draw) list(raw = matrix(draw(2400), 600), labels = rep(1, 600), k = 1)
  grid <- 10 * unname(as.matrix(expand.grid(1:5, 1:4)))
  list(
    "20 groups" = mixture(40, sigma = 1, centers = grid),
    "One group of 1%" = mixture(c(900, 585, 15), sigma = 1, centers = diag(10, 3, 4)),
    "Groups and outliers" = mixture(150, 4, sigma = 1, n_out = 60),
    "Overlapping groups" = mixture(200, sigma = 1, centers = diag(1.8, 3, 4)),
    "Gaussian noise" = cloud(stats::rnorm),
    "Skewed noise" = cloud(stats::rlnorm)
  )
}

score <- function(table) {
  set.seed(1)
  found <- lapply(methods, function(method) {
    suppressWarnings(method(table$raw, min(max(10, table$k + 5), nrow(table$raw) %/% 3)))
  })
  is_known <- !is.na(table$labels)
  agreement <- function(labels) {
    if (table$k > 1) adjustedRandIndex(labels[is_known], table$labels[is_known]) else NA_real_
  }
  data.frame(
    k = table$k,
    k = lapply(found, function(labels) c(attr(labels, "k"), length(unique(labels)))[1]),
    ari = lapply(found, agreement)
  )
}

# The search was developed on the other two sets of tables, which share some with this one.
real <- unseen_tables()
real <- real[setdiff(names(real), names(c(real_tables(), held_out_tables())))]
tables <- c(simulated_tables(), real)
scores <- do.call(rbind, on_two_cores(tables, score))
is_real <- names(tables) %in% names(real)
save_result(cbind(table = names(tables), is_real, scores), "choosing-k", here)
