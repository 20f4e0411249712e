#' The Robust-LP embedding
#'
#' A robust reduction to `k` columns, after which the paper compares its three algorithms. A row's
#' reach is the `beta`-quantile of its distances to the others, and the threshold is the `1 - alpha`
#' quantile of the reaches. The method's linear program is solved by the matrix with 1 wherever two
#' rows are closer than that, diagonal included. The embedding is its `k` leading eigenvectors,
#' found iteratively. Outliers have few neighbours and land near the origin. Time grows with the
#' square of the number of rows, and more than 20,000 are refused.
#'
#' @param x Numeric matrix or data frame without missing values.
#' @param k Whole number of columns to return, at most 100.
#' @param alpha,beta Numbers from 0 to 1. The defaults are those of the method's authors; the
#'   k-medians-hybrid paper uses `beta = 0.2`.
#' @return An `n` x `k` matrix with orthonormal columns, each with its largest entry positive.
#' @references Srivastava, P. R., Sarkar, P. and Hanasusanto, G. A. (2019).
#'   \doi{10.48550/arXiv.1912.07546}
#' @examples
#' set.seed(1)
#' sim <- simulate_subg_mixture(sigma = 1, n_out = 40)
#' embedded <- embed_robust_lp(sim$x, 4)
#' mislabel_rate(kmed_hybrid(embedded, 4, init = "random", nstart = 10), sim$labels)
#' @export
embed_robust_lp <- function(x, k, alpha = 0.2, beta = 0.06) {
  if (NROW(x) > 20000) {
    abort(
      "{.arg x} has {count_of(NROW(x), 'row')}, but the embedding takes at most 20,000.",
      "Embed a sample, or call {.fn kmed_hybrid} on the rows themselves."
    )
  }
  x <- finite_matrix(x, "x")
  if (nrow(x) < 2) abort("{.arg x} has 1 row.", "Pass at least two.")
  k <- check_count(k, "k", most = min(nrow(x), 100))
  threads <- new_engine()$threads
  # Rescaling and clamping keep the squared distances finite.
  graph <- core_neighbour_graph(
    clamp_magnitude(x * core_overflow_rescale(x)),
    check_number(alpha, "alpha", most = 1), check_number(beta, "beta", most = 1), threads
  )
  vectors <- leading_eigenvectors(function(v) core_graph_multiply(graph, v, threads), nrow(x), k)
  `rownames<-`(apply(vectors, 2, function(v) v * sign(v[which.max(abs(v))])), rownames(x))
}

# The eigenvectors of a symmetric matrix's k largest eigenvalues, by restarted block Lanczos
#
# Clusters of equal size give repeated eigenvalues, which a method with a single vector would miss.
# @param multiply Function that applies the matrix to a block of vectors.
leading_eigenvectors <- function(multiply, n, k, restarts = 100) {
  width <- k + 3
  depth <- 6
  wanted <- seq_len(k)
  if (n <= 2 * width * depth) {
    return(eigen(multiply(diag(n)), symmetric = TRUE)$vectors[, wanted, drop = FALSE])
  }
  block <- matrix(golden_fraction(seq_len(n * width)^1.5) - 0.5, n)
  for (restart in seq_len(restarts)) {
    space <- krylov_space(multiply, block, depth)
    ritz <- eigen(crossprod(space$basis, space$image), symmetric = TRUE)
    block <- space$basis %*% ritz$vectors[, seq_len(width)]
    residual <- space$image %*% ritz$vectors[, wanted] -
      block[, wanted] * rep(ritz$values[wanted], each = n)
    if (max(colSums(residual^2)) <= (1e-9 * ritz$values[1])^2) {
      return(block[, wanted, drop = FALSE])
    }
  }
  warn("The embedding's eigenvectors had not converged.", "Try another {.arg k} or {.arg beta}.")
  block[, wanted, drop = FALSE]
}

# An orthonormal `basis` of the block and its repeated products, with the matrix's `image` of it
krylov_space <- function(multiply, block, depth) {
  basis <- image <- matrix(0, nrow(block), 0)
  for (level in seq_len(depth)) {
    # Orthogonalise twice, since a block that lies almost in the basis leaves mostly rounding error.
    for (pass in 1:2) block <- qr.Q(qr(block - basis %*% crossprod(basis, block), LAPACK = TRUE))
    if (level > 1 && max(abs(crossprod(basis, block))) > 1e-12) {
      block <- qr.Q(qr(cbind(basis, block), tol = 0))[, -seq_len(ncol(basis))]
    }
    basis <- cbind(basis, block)
    block <- multiply(block)
    image <- cbind(image, block)
  }
  list(basis = basis, image = image)
}
