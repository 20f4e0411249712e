# What each experiment does: its `settings`, one a row; the `trial` that run_task() repeats for
# each; the real `table` that it needs, if any; and its axis labels.

# The paper's three algorithms on one sample
# @param sim List of `x`, `labels` and `centers`.
# @param starts Character vector of `"random"` and `"omniscient"`. All three share a random start.
# @param with_default Flag: also run the default call?
# @param measure Function of a fit and `sim`.
# @param tol,max_iter,median As in `kmed_hybrid()`; the defaults are the paper's.
compare_algorithms <- function(sim, starts = c("random", "omniscient"), with_default = FALSE,
                               measure = function(fit, sim) mislabel_rate(fit, sim$labels),
                               tol = 0.001, max_iter = 100, median = "upper") {
  k <- nrow(sim$centers)
  values <- lapply(starts, function(start) {
    init <- if (start == "random") random_centers(new_rows(sim$x), k) else sim$centers
    run <- function(method, ...) {
      measure(
        method(sim$x, init = init, tol = tol, max_iter = max_iter, progress = FALSE, ...), sim
      )
    }
    stats::setNames(
      c(run(kmed_hybrid, median = median), run(kmed_l1, median = median), run(kmeans_lloyd)),
      paste0(c("hybrid", "l1", "kmeans"), "/", start)
    )
  })
  c(
    unlist(values),
    "default/robust" = if (with_default) measure(kmed_hybrid(sim$x, k, progress = FALSE), sim)
  )
}

settings_grid <- function(x, panel = "") expand.grid(x = x, panel = panel, stringsAsFactors = FALSE)

draw_sweep <- function(sweep, x) {
  far_group <- function(sigma, n_out, distance) {
    simulate_subg_mixture(sigma = sigma, n_out = n_out, outlier_sd = 2, outlier_norm = distance)
  }
  switch(sweep,
    share = simulate_subg_mixture(n_out = round(100 * x)),
    sd = simulate_subg_mixture(n_out = 60, outlier_sd = x),
    dimension = simulate_subg_mixture(d = x, n_out = 60),
    location = far_group(1, 40, x),
    # The authors' stored curves are those of outliers this much nearer than their axis says.
    "location, sigma 1" = far_group(1, 60, x / sqrt(10)),
    "location, sigma 2" = far_group(2, 60, x / sqrt(10))
  )
}

sweep_values <- list(
  share = 0:4 / 5, sd = c(1, 1:10 * 2), dimension = 1:10 * 2, location = 0:10 * 10
)
share_label <- "Outliers as a share of one cluster"

sweep_design <- function(sweep, x_label) {
  trial <- function(setting, with_default, ...) {
    compare_algorithms(draw_sweep(sweep, setting$x), with_default = with_default)
  }
  list(settings = settings_grid(sweep_values[[sweep]]), trial = trial, x_label = x_label)
}

# @param setting List: one row of the experiment's settings.
authors_trial <- function(setting, ...) {
  compare_algorithms(
    draw_sweep(setting$panel, setting$x), "omniscient",
    measure = function(fit, sim) mislabel_rate(fit, sim$labels, match = FALSE),
    tol = 1e-4, max_iter = 50, median = "midpoint"
  )
}

# @param setting List: one row of the experiment's settings.
labeling_trial <- function(setting, ...) {
  sim <- simulate_subg_mixture(500, sigma = 10, centers = rbind(c(-5, 6), c(5, -6)))
  compare_algorithms(sim, "omniscient", max_iter = 0)[1:2]
}

# A labelled table, with the classes that the paper uses
# @param table String or `NULL`: `"letters"` or `"digits"`.
# @param path String or `NULL`: the digits file.
read_classes <- function(table, path) {
  if (identical(table, "letters")) {
    need_package("mlbench", "The letters experiment")
    found <- new.env()
    utils::data("LetterRecognition", package = "mlbench", envir = found)
    split_classes(found$LetterRecognition[-1], found$LetterRecognition$lettr, c("A", "C", "F"), "J")
  } else if (identical(table, "digits")) {
    digits <- read_digits(path)
    split_classes(digits[, 1:16], digits[, 17], c(0, 2, 5), 8)
  }
}

# @param x Numeric matrix or data frame.
# @param class,inliers,single Vector of class labels.
split_classes <- function(x, class, inliers, single) {
  list(
    x = unname(as.matrix(x)), inliers = lapply(inliers, function(name) which(class == name)),
    outliers = list(
      "many classes" = which(!class %in% inliers), "one class" = which(class == single)
    )
  )
}

# As the authors' code does: with replacement, standardised, with class means as true centres.
# @param setting List: one row of the experiment's settings.
draw_classes <- function(table, setting) {
  draw <- function(rows, count) rows[sample.int(length(rows), count, replace = TRUE)]
  outliers <- draw(table$outliers[[setting$panel]], round(100 * setting$x))
  x <- scale(table$x[c(unlist(lapply(table$inliers, draw, 100)), outliers), ])[, ]
  x[is.nan(x)] <- 0
  labels <- rep(1:3, each = 100)
  list(
    x = x, labels = c(labels, rep(NA, length(outliers))),
    centers = rowsum(x[1:300, ], labels) / 100
  )
}

classes_design <- function(table, embed = FALSE) {
  trial <- function(setting, table, with_default) {
    sim <- draw_classes(table, setting)
    if (embed) sim$x <- embed_robust_lp(sim$x, 3, beta = 0.2)
    compare_algorithms(sim, c("random", if (!embed) "omniscient"), with_default)
  }
  settings <- settings_grid(sweep_values$share, c("many classes", "one class"))
  list(settings = settings, trial = trial, table = table, x_label = share_label)
}

# Two clusters of 500 with sigma 1, so that x is the squared signal-to-noise ratio.
draw_pair <- function(x, direction, adversary = "none", size = 500) {
  centers <- rbind(0, 2 * sqrt(x) * direction / sqrt(sum(direction^2)))
  if (adversary == "none") {
    return(simulate_subg_mixture(size, sigma = 1, centers = centers))
  }
  simulate_subg_mixture(
    size,
    sigma = 1, centers = centers, n_out = size / 5, adversary = sub(" ", "_", adversary)
  )
}

# @param setting List: one row of the experiment's settings.
rate_trial <- function(setting, ...) {
  compare_algorithms(draw_pair(setting$x, c(1, 0), setting$panel), "omniscient")[-2]
}

# The centres of the lower-bound proof, with its delta at 0.45.
# @param setting List: one row of the experiment's settings.
l1_rate_trial <- function(setting, ...) {
  compare_algorithms(draw_pair(setting$x, c(1.45, 0.55)), "omniscient")[1:2]
}

# Four clusters at a signal-to-noise ratio of 3, from a start that only just meets the theorem.
# @param setting List: one row of the experiment's settings.
steps_trial <- function(setting, ...) {
  sim <- simulate_subg_mixture(sigma = 1, centers = diag(6 / sqrt(2), 4, 10), n_out = 40)
  init <- if (setting$panel == "labels 60% right") {
    wrong <- is.na(sim$labels) | seq_along(sim$labels) %% 5 < 2
    replace(
      sim$labels, wrong,
      (replace(sim$labels, 401:440, 1:4)[wrong] + sample(0:2, sum(wrong), TRUE)) %% 4 + 1
    )
  } else {
    sim$centers + 0.45 * 6 * random_directions(4, 10)
  }
  fit <- kmed_hybrid(sim$x, init = init, tol = 0, max_iter = 5, progress = FALSE)
  rates <- kmed_theory(fit, sim, 1)$steps$mislabeling[-1]
  stats::setNames(rates[pmin(1:6, length(rates))], paste0("hybrid/poor/", 1:6))
}

# @param setting List: one row of the experiment's settings.
center_error_trial <- function(setting, ...) {
  sim <- draw_pair(25, rep(1, 5), setting$panel, size = setting$x)
  worst <- function(fit, sim) max(rowSums((fit$centers - sim$centers)^2))
  compare_algorithms(sim, "omniscient", measure = worst)[-2]
}

snr_label <- "Squared signal-to-noise ratio"

experiments <- list(
  labeling = list(settings = settings_grid(0), trial = labeling_trial, x_label = "Steps"),
  share = sweep_design("share", share_label),
  sd = sweep_design("sd", "Standard deviation of the outliers"),
  dimension = sweep_design("dimension", "Dimension"),
  location = sweep_design("location", "Distance of the outliers' centre from the origin"),
  authors = list(
    settings = do.call(rbind, unname(Map(
      settings_grid, sweep_values, list("share", "sd", "dimension", paste("location, sigma", 1:2))
    ))),
    trial = authors_trial, x_label = "Value of the setting"
  ),
  letters = classes_design("letters"),
  digits = classes_design("digits"),
  robust_lp = classes_design("letters", embed = TRUE),
  rate = list(
    settings = settings_grid(1:8 * 2, c("none", "shift", "point mass")), trial = rate_trial,
    x_label = snr_label, log = "y"
  ),
  l1_rate = list(
    settings = settings_grid(1:8 * 2), trial = l1_rate_trial, x_label = snr_label, log = "y"
  ),
  steps = list(
    settings = settings_grid(0, c("labels 60% right", "centres 0.45 Delta off")),
    trial = steps_trial,
    x_label = "Step", log = "y"
  ),
  center_error = list(
    settings = settings_grid(25 * 2^(0:7), c("none", "point mass")), trial = center_error_trial,
    x_label = "Rows in each cluster", y_label = "Largest squared centre error", log = "xy"
  )
)
