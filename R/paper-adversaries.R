# Outliers placed after seeing the clean sample, or `NULL` if there are none
# @param adversary String or function; see `simulate_subg_mixture()`.
# @param x,centers Double matrices: the clean rows and their true centres.
adversarial_outliers <- function(adversary, x, labels, centers, n_out) {
  if (!is.function(adversary)) {
    named <- list(point_mass = place_point_mass, decoy = place_decoy, shift = place_shift)
    adversary <- named[[check_one_choice(adversary, names(named), "adversary")]]
  }
  if (n_out > 0) check_drawn(adversary(x, labels, centers, n_out), n_out, ncol(x), "adversary")
}

# A point in a random direction, `times` as far from the middle of the data as its farthest row.
point_outside <- function(x, times) {
  middle <- colMeans(x)
  reach <- sqrt(max(colSums((t(x) - middle)^2)))
  middle + times * (if (reach > 0) reach else 1) * drop(random_directions(1, ncol(x)))
}

place_point_mass <- function(x, labels, centers, n_out) repeat_row(point_outside(x, 100), n_out)

place_decoy <- function(x, labels, centers, n_out) {
  smallest <- which.min(tabulate(labels))
  rows <- which(labels == smallest)
  copied <- rows[sample.int(length(rows), n_out, replace = n_out > length(rows))]
  x[copied, , drop = FALSE] + repeat_row(point_outside(x, 2) - centers[smallest, ], n_out)
}

place_shift <- function(x, labels, centers, n_out) {
  if (nrow(centers) < 2) {
    abort('The "shift" {.arg adversary} needs two clusters.', "Raise {.arg k}, or choose another.")
  }
  gaps <- as.matrix(stats::dist(centers))
  diag(gaps) <- Inf
  pair <- drop(arrayInd(which.min(gaps), dim(gaps)))
  pair <- pair[order(tabulate(labels)[pair])]
  repeat_row(0.55 * centers[pair[1], ] + 0.45 * centers[pair[2], ], n_out)
}
