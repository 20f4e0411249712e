#' The quantities of the paper's theorems
#'
#' Measures a fit against a known truth, step by step. The fit's clusters are first matched to the
#' true ones so that its final labels are most often right. Outliers are left out of all counts.
#'
#' @param fit A fit of class `"kmed"`.
#' @param truth List of `x`, `labels` (from 1 to `k`, `NA` for outliers) and `centers`, as
#'   [simulate_subg_mixture()] returns it.
#' @param sigma Number: the sub-Gaussian parameter. If `NULL`, the largest of the clusters' root
#'   mean square coordinate errors, which estimates it for the simulator's named noises.
#' @param x A result of `kmed_theory()`.
#' @param ... Ignored.
#' @return A list of class `"kmed_theory"`:
#' * `delta`, the least distance between true centres; `sigma`; and `snr`, `delta / (2 * sigma)`.
#' * `alpha`, the smallest cluster's share of the rows; and `optimal_rate`, `exp(-snr^2 / 2)`.
#' * `center_error`: each true centre's distance to its final estimate.
#' * `steps`: a data frame with, for each `step`, the `mislabeling`; `H`, the least share of a true
#'   or an estimated cluster that is labelled right; the largest `center_error`; and `Lambda`, which
#'   is that over `delta`. As in the paper, the labels of step `s` come from the centres of step
#'   `s - 1`, so the last row has labels only, and the first has only what the start gave.
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(sigma = 1, n_out = 40)
#' fit <- kmed_hybrid(sim$x, init = sim$centers + rnorm(40, sd = 0.8))
#' theory <- kmed_theory(fit, sim, sigma = 1)
#' theory
#' plot(theory)
#' @export
kmed_theory <- function(fit, truth, sigma = NULL) {
  fit <- check_fit(fit)
  truth <- check_truth(fit, truth)
  k <- nrow(truth$centers)
  sizes <- tabulate(truth$labels, k)
  if (is.null(sigma)) {
    errors <- rowMeans((truth$x - truth$centers[truth$labels, , drop = FALSE])^2, na.rm = TRUE)
    sigma <- sqrt(max(tapply(errors, truth$labels, mean, na.rm = TRUE)))
  }
  delta <- min(stats::dist(truth$centers))
  snr <- delta / (2 * check_number(sigma, "sigma"))
  partner <- as.vector(clue::solve_LSAP(confusion(truth$labels, fit$cluster, k), maximum = TRUE))
  matched <- fit$path[partner, , , drop = FALSE]
  errors <- sqrt(apply((matched - c(truth$centers))^2, 3, rowSums))
  worst <- c(apply(errors, 2, max), NA)
  if (!is.null(fit$start_labels)) worst[1] <- NA
  agreement <- sapply(labels_by_step(fit, truth$x), label_agreement, truth$labels, partner)
  steps <- data.frame(
    step = seq_along(worst) - 1L, mislabeling = agreement[1, ], H = agreement[2, ],
    center_error = worst, Lambda = worst / delta
  )
  theory <- list(
    delta = delta, sigma = sigma, snr = snr, alpha = min(sizes) / sum(sizes),
    optimal_rate = exp(-snr^2 / 2), center_error = unname(errors[, ncol(errors)]), steps = steps
  )
  structure(theory, class = "kmed_theory")
}

#' @rdname kmed_theory
#' @export
print.kmed_theory <- function(x, ...) {
  writeLines(sprintf(
    "Delta = %.3g, sigma = %.3g, SNR = %.3g, alpha = %.3g; optimal rate exp(-SNR^2 / 2) = %.3g",
    x$delta, x$sigma, x$snr, x$alpha, x$optimal_rate
  ))
  shown <- x$steps$step < max_printed_rows | x$steps$step >= nrow(x$steps) - 2
  print(x$steps[shown, ], digits = 3, row.names = FALSE)
  invisible(x)
}

#' @rdname kmed_theory
#' @export
plot.kmed_theory <- function(x, ...) {
  old <- graphics::par(mfrow = c(1, 3))
  on.exit(graphics::par(old))
  panel <- function(values, label, level, meaning) {
    ylim <- range(0, values, level, finite = TRUE)
    plot(x$steps$step, values, type = "b", pch = 16, xlab = "Step", ylab = label, ylim = ylim)
    graphics::abline(h = level, lty = 2)
    graphics::mtext(paste("Dashed:", meaning), line = 0.5, cex = 0.7)
  }
  panel(x$steps$mislabeling, "Mislabeling", x$optimal_rate, "optimal rate")
  panel(x$steps$H, "H: least share labelled right", 0.5, "a start must be above")
  panel(x$steps$Lambda, "Lambda: centre error / Delta", 0.5, "or a start below")
  invisible(x)
}

check_truth <- function(fit, truth) {
  check_has_rows(fit, "`kmed_theory()`")
  is_whole <- is.list(truth) && all(c("x", "labels", "centers") %in% names(truth))
  check_argument(truth, is_whole, "be a list of `x`, `labels` and `centers`, as the simulator's is")
  truth$x <- read_matrix(fit$space, truth$x, "truth$x")
  truth$centers <- as_centers(truth$centers, new_columns(fit$centers), "truth$centers")
  k <- length(fit$size)
  agrees <- nrow(truth$centers) == k && is.numeric(truth$labels) &&
    setequal(stats::na.omit(truth$labels), seq_len(k)) &&
    all(c(length(truth$labels), nrow(truth$x)) == length(fit$cluster))
  if (k < 2 || !agrees) {
    abort(
      "{.arg truth} must have the fit's {length(fit$cluster)} rows and {k} cluster{?s}.",
      "Labels count from 1, and the theory needs at least two clusters."
    )
  }
  steps <- max(dim(fit$path)[3] - 1, 0)
  if (is.null(fit$path) || steps < fit$iter) {
    abort(
      "The fit's {.code path} holds only {steps} of its {fit$iter} steps.",
      "Refit with a lower {.arg max_iter}. A fit that has been saved holds none."
    )
  }
  truth
}

# The labels of steps 0 to iter + 1. Given labels serve for steps 0 and 1.
labels_by_step <- function(fit, x) {
  labels <- lapply(seq_len(dim(fit$path)[3]), function(s) {
    fit$model$centers <- matrix_in_space(fit$space, matrix(fit$path[, , s], length(fit$size)))$x
    label_rows(fit, x, arg = "truth$x")$cluster
  })
  if (!is.null(fit$start_labels)) labels[[1]] <- fit$start_labels
  c(list(fit$start_labels), labels)
}

# The mislabeling and H of one step's labels.
label_agreement <- function(labels, truth, partner) {
  if (is.null(labels)) {
    return(c(NA_real_, NA_real_))
  }
  counts <- confusion(truth, labels, length(partner))[, partner]
  sizes <- tabulate(truth, length(partner))
  c(1 - sum(diag(counts)) / sum(sizes), min(diag(counts) / pmax(sizes, colSums(counts))))
}
