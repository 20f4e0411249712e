# The design of one experiment
# @param x,panel Vectors. Each pair of their values is a setting.
# @param draw Function of a setting's `x` and `panel`, and of the real table. It returns a sample,
#   `sim`: a list of `x`, `labels` and `centers`.
# @param score Function from `sim` to named scores; see `summarise_tasks()`.
# @param with_default,takes_methods Flags: is the default call run too, and may the user's methods?
# @param read_table Function from the digits file's path to the real table, if one is needed.
# @param log String: the logarithmic axes.
new_design <- function(x = 0, panel = "", draw, score = compare_algorithms, with_default = FALSE,
                       takes_methods = TRUE, read_table = function(path) NULL,
                       x_label, y_label = "Mislabeling", log = "",
                       settings = expand.grid(x = x, panel = panel, stringsAsFactors = FALSE)) {
  as.list(environment())
}

# Score the paper's algorithms on one sample. They share each start.
# @param measure Function of a fit and `sim`.
# @param tol,max_iter,median As in `kmed_hybrid()`; the defaults are the paper's.
compare_algorithms <- function(sim, starts = c("random", "omniscient"),
                               algorithms = c("hybrid", "l1", "kmeans"),
                               measure = function(fit, sim) mislabel_rate(fit, sim$labels),
                               tol = 0.001, max_iter = 100, median = "upper") {
  fitters <- list(
    hybrid = function(...) kmed_hybrid(..., median = median),
    l1 = function(...) kmed_l1(..., median = median), kmeans = kmeans_lloyd
  )
  unlist(lapply(starts, function(start) {
    init <- if (start == "random") draw_distinct_rows(sim$x, nrow(sim$centers)) else sim$centers
    fits <- lapply(fitters[algorithms], function(fitter) {
      fitter(sim$x, init = init, tol = tol, max_iter = max_iter, progress = FALSE)
    })
    stats::setNames(vapply(fits, measure, 0, sim), paste0(algorithms, "/", start))
  }))
}

# A design's `score`, from the true centres only
from_truth <- function(...) function(sim) compare_algorithms(sim, "omniscient", ...)

score_default <- function(sim) {
  fit <- kmed_hybrid(sim$x, nrow(sim$centers), progress = FALSE)
  c("default/robust" = mislabel_rate(fit, sim$labels))
}

# Samples of real tables repeat rows, so a repeated row is replaced from a shuffle of all rows.
draw_distinct_rows <- function(x, k) {
  rows <- sample.int(nrow(x), k)
  if (anyDuplicated(x[rows, , drop = FALSE])) rows <- c(rows, order(stats::rexp(nrow(x))))
  utils::head(unique(x[rows, , drop = FALSE]), k)
}

draw_sweep <- function(x, sweep, ...) {
  far_group <- function(sigma, n_out, distance) {
    simulate_subg_mixture(sigma = sigma, n_out = n_out, outlier_sd = 2, outlier_norm = distance)
  }
  switch(sweep,
    share = simulate_subg_mixture(n_out = round(100 * x)),
    sd = simulate_subg_mixture(n_out = 60, outlier_sd = x),
    dimension = simulate_subg_mixture(d = x, n_out = 60),
    location = far_group(1, 40, x),
    # The authors' stored curves match outliers at the stated distance divided by sqrt(10).
    "location, sigma 1" = far_group(1, 60, x / sqrt(10)),
    "location, sigma 2" = far_group(2, 60, x / sqrt(10))
  )
}

sweep_design <- function(sweep, x_label) {
  draw <- function(x, ...) draw_sweep(x, sweep)
  new_design(sweep_values[[sweep]], draw = draw, with_default = TRUE, x_label = x_label)
}

# The letters, with the classes that the paper takes for clusters, and its single class of outliers
letter_classes <- function(path) {
  need_package("mlbench", "The letters experiment")
  table <- get(utils::data("LetterRecognition", package = "mlbench", envir = environment()))
  list(x = as.matrix(table[-1]), class = table$lettr, clusters = c("A", "C", "F"), single = "J")
}

digit_classes <- function(path) {
  table <- read_digits(path)
  list(x = table[, 1:16], class = table[, 17], clusters = c(0, 2, 5), single = 8)
}

# The authors' code draws with replacement, standardises, and takes class means as true centres.
draw_classes <- function(share, panel, table) {
  draw <- function(count, classes) {
    rows <- which(table$class %in% classes)
    rows[sample.int(length(rows), count, replace = TRUE)]
  }
  others <- if (panel == "one class") table$single else setdiff(table$class, table$clusters)
  outliers <- draw(round(100 * share), others)
  x <- unname(scale(table$x[c(sapply(table$clusters, draw, count = 100), outliers), ])[, ])
  x[is.nan(x)] <- 0
  labels <- c(rep(1:3, each = 100), rep(NA, length(outliers)))
  list(x = x, labels = labels, centers = rowsum(x[1:300, ], labels[1:300]) / 100)
}

draw_embedded_classes <- function(...) {
  sim <- draw_classes(...)
  replace(sim, "x", list(embed_robust_lp(sim$x, 3, beta = 0.2)))
}

classes_design <- function(read_table, draw = draw_classes, ...) {
  new_design(
    sweep_values$share, c("many classes", "one class"), draw, ...,
    with_default = TRUE, read_table = read_table, x_label = share_label
  )
}

# Two clusters with sigma 1, so that `x` is the squared signal-to-noise ratio
draw_pair <- function(x, direction, adversary = "none", size = 500) {
  simulate_subg_mixture(
    size,
    sigma = 1, centers = rbind(0, 2 * sqrt(x) * direction / sqrt(sum(direction^2))),
    n_out = if (adversary == "none") 0 else size / 5,
    adversary = if (adversary != "none") sub(" ", "_", adversary)
  )
}

# Four clusters at a signal-to-noise ratio of 3, with a start that only just meets the theorem
draw_poor_start <- function(x, panel, ...) {
  sim <- simulate_subg_mixture(sigma = 1, centers = diag(6 / sqrt(2), 4, 10), n_out = 40)
  if (panel == "labels 60% right") {
    sim$init <- replace(sim$labels, 401:440, 1:4)
    wrong <- is.na(sim$labels) | seq_along(sim$labels) %% 5 < 2
    sim$init[wrong] <- (sim$init[wrong] + sample(0:2, sum(wrong), TRUE)) %% 4 + 1
  } else {
    sim$init <- sim$centers + 0.45 * 6 * random_directions(4, 10)
  }
  sim
}

score_steps <- function(sim) {
  fit <- kmed_hybrid(sim$x, init = sim$init, tol = 0, max_iter = 5, progress = FALSE)
  rates <- kmed_theory(fit, sim, 1)$steps$mislabeling[-1]
  stats::setNames(rates[pmin(1:6, length(rates))], paste0("hybrid/poor/", 1:6))
}

sweep_values <- list(
  share = 0:4 / 5, sd = c(1, 1:10 * 2), dimension = 1:10 * 2, location = 0:10 * 10
)
share_label <- "Outliers as a share of one cluster"
snr_label <- "Squared signal-to-noise ratio"

experiments <- list(
  labeling = new_design(
    x_label = "Steps", score = from_truth(c("hybrid", "l1"), max_iter = 0),
    draw = function(...) simulate_subg_mixture(500, sigma = 10, centers = rbind(c(-5, 6), c(5, -6)))
  ),
  share = sweep_design("share", share_label),
  sd = sweep_design("sd", "Standard deviation of the outliers"),
  dimension = sweep_design("dimension", "Dimension"),
  location = sweep_design("location", "Distance of the outliers' centre from the origin"),
  authors = new_design(
    settings = do.call(rbind, unname(Map(
      data.frame,
      x = sweep_values[c(1:4, 4)],
      panel = c("share", "sd", "dimension", "location, sigma 1", "location, sigma 2")
    ))),
    draw = draw_sweep, x_label = "Value of the setting",
    score = from_truth(
      measure = function(fit, sim) mislabel_rate(fit, sim$labels, match = FALSE),
      tol = 1e-4, max_iter = 50, median = "midpoint"
    )
  ),
  letters = classes_design(letter_classes),
  digits = classes_design(digit_classes),
  robust_lp = classes_design(
    letter_classes, draw_embedded_classes, function(sim) compare_algorithms(sim, "random")
  ),
  rate = new_design(
    1:8 * 2, c("none", "shift", "point mass"), function(x, panel, ...) draw_pair(x, c(1, 0), panel),
    score = from_truth(c("hybrid", "kmeans")), x_label = snr_label, log = "y"
  ),
  # The centres are those of the lower-bound proof, with its delta at 0.45.
  l1_rate = new_design(
    x = 1:8 * 2, draw = function(x, ...) draw_pair(x, c(1.45, 0.55)),
    score = from_truth(c("hybrid", "l1")), x_label = snr_label, log = "y"
  ),
  steps = new_design(
    0, c("labels 60% right", "centres 0.45 Delta off"), draw_poor_start, score_steps,
    takes_methods = FALSE, x_label = "Step", log = "y"
  ),
  center_error = new_design(
    25 * 2^(0:7), c("none", "point mass"),
    draw = function(x, panel, ...) draw_pair(25, rep(1, 5), panel, size = x),
    score = from_truth(
      c("hybrid", "kmeans"), function(fit, sim) max(rowSums((fit$centers - sim$centers)^2))
    ),
    takes_methods = FALSE, x_label = "Rows in each cluster",
    y_label = "Largest squared centre error", log = "xy"
  )
)
