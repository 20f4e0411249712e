# Data for accuracy.R. A scenario is a function that draws `x`, `labels` and `centers`.

# @param ... Arguments of `simulate_subg_mixture()`.
simulated <- function(...) function() simulate_subg_mixture(...)

# Rows of a labelled table, standardised, with class means as the true centres
# @param class Vector of labels.
# @param sizes Named vector: how many rows to take from which class.
# @param foreign Character vector of the classes that supply outliers.
sampled <- function(x, class, sizes, foreign = character(), n_out = 0) {
  function() {
    rows <- unlist(
      Map(function(name, size) sample(which(class == name), size), names(sizes), sizes)
    )
    rows <- c(rows, sample(which(class %in% foreign), n_out))
    labels <- match(class[rows], names(sizes))
    data <- scale(x[rows, ])[, ]
    kept <- !is.na(labels)
    list(x = data, labels = labels, centers = rowsum(data[kept, ], labels[kept]) / as.vector(sizes))
  }
}

# A scenario in which some rows are copied with one value multiplied by 100
with_typos <- function(scenario, n_out) {
  function() {
    sim <- scenario()
    typos <- sim$x[sample.int(nrow(sim$x), n_out), ]
    cells <- cbind(seq_len(n_out), sample.int(ncol(typos), n_out, replace = TRUE))
    typos[cells] <- 100 * typos[cells]
    list(x = rbind(sim$x, typos), labels = c(sim$labels, rep(NA, n_out)), centers = sim$centers)
  }
}

# @param name String: a data set of mlbench.
mlbench_data <- function(name) {
  get(utils::data(list = name, package = "mlbench", envir = environment()))
}

# The paper's settings, and some hard ones like them.
paper_scenarios <- function() {
  letter <- mlbench_data("LetterRecognition")
  list(
    "Paper's model, no outliers" = simulated(),
    "Paper's model, 60 outliers" = simulated(n_out = 60),
    "Paper's model, d = 2" = simulated(d = 2, n_out = 60),
    "Tight outliers amid the clusters" = simulated(n_out = 60, outlier_sd = 1),
    "Far group of 60" = simulated(n_out = 60, outlier_sd = 2, outlier_norm = 100),
    "Point mass of 80" = simulated(sigma = 1, n_out = 80, adversary = "point_mass"),
    "Sizes 400, 200, 60, 40" = simulated(
      c(400, 200, 60, 40),
      sigma = 1, radius = 8, n_out = 20, outlier_sd = 20
    ),
    "Uniform clusters of 600, 300, 40" = simulated(
      c(600, 300, 40),
      d = 2, sigma = 1, radius = 15, noise = "uniform"
    ),
    "Letters A, C, F with 40 J" = sampled(
      letter[-1], letter$lettr, c(A = 100, C = 100, F = 100), "J", 40
    )
  )
}

# Cases far from the paper's model.
varied_scenarios <- function() {
  cancer <- stats::na.omit(mlbench_data("BreastCancer"))
  satellite <- mlbench_data("Satellite")
  dna <- mlbench_data("DNA")
  lognormal <- function(n, d) matrix(stats::rlnorm(n * d, sdlog = 0.8) - 1, n)
  correlated <- function(n, d) 0.6 * matrix(stats::rnorm(n * d), n) + 0.8 * stats::rnorm(n)
  far_groups <- function(x, labels, centers, n_out) {
    spots <- matrix(stats::rnorm(4 * ncol(x), sd = 15), 4)
    spots[rep_len(1:4, n_out), ] + stats::rnorm(n_out * ncol(x), sd = 0.7)
  }
  counts <- function() {
    rates <- matrix(sample(c(1, 4, 9), 5 * 8, replace = TRUE), 5)
    labels <- rep(1:5, c(150, 120, 100, 80, 60))
    list(
      x = matrix(stats::rpois(8 * 510, rates[labels, ]), 510) + 0, labels = labels, centers = rates
    )
  }
  list(
    "k = 35 in d = 6, sizes 30 to 200" = simulated(
      seq(30, 200, by = 5),
      d = 6, sigma = 1, radius = 14, n_out = 25, outlier_sd = 40
    ),
    "d = 500, 3 clusters of 40" = simulated(40, 3, 500, 1, radius = 7, n_out = 15, outlier_sd = 3),
    "Log-normal noise, 500 and 120" = simulated(
      c(500, 120),
      d = 3, sigma = 1, radius = 6, noise = lognormal, n_out = 30, outlier_sd = 30
    ),
    "Poisson counts with typos" = with_typos(counts, 20),
    "Correlated noise, k = 6" = simulated(
      70, 6, 7, 1.2,
      radius = 6, noise = correlated, n_out = 40, outlier_sd = 15
    ),
    "Four groups of 30 outliers" = simulated(130, 3, 4, 1, n_out = 120, adversary = far_groups),
    "Two clusters of 6, 2 outliers" = simulated(
      6, 2, 2, 1,
      centers = rbind(c(0, 0), c(5, 4)), n_out = 2, outlier_sd = 50
    ),
    "30 rows beside 3,000" = simulated(
      c(3000, 30),
      sigma = 1, centers = rbind(rep(0, 5), rep(3.5, 5)), n_out = 12, outlier_sd = 25
    ),
    "Breast cancer with typos" = with_typos(
      sampled(data.matrix(cancer[2:10]), cancer$Class, c(benign = 400, malignant = 200)), 25
    ),
    "Satellite soils, 40 cotton" = sampled(
      satellite[1:36], satellite$classes,
      c("red soil" = 200, "grey soil" = 150, "very damp grey soil" = 150), "cotton crop", 40
    ),
    "DNA, 180 binary columns" = sampled(
      data.matrix(dna[1:180]), dna$Class, c(ei = 200, ie = 200, n = 400)
    )
  )
}
