# How a sparse table becomes dense columns: its counts are weighted, and projected on their leading
# singular directions. Rows are called documents here and columns terms, as in text.

has_terms <- function(fit) !is.null(fit$space$columns$terms)

# k clusters span k - 1 directions. More than a few others bring in the variation within them.
count_term_components <- function(k) min(2 * k + 6, 300)

# @param counts A `dgCMatrix`.
# @param ignored Integer vector of columns.
# @param weights Double vector for the documents.
# @return A list: the `names` of all `width` terms; which are `used`; whether counts `are_logged`;
#   and for the used terms, their `weights` and the `basis`, with a column a component.
learn_terms <- function(counts, k, ignored, weights, engine) {
  is_present <- counts
  is_present@x[] <- 1
  # A term of one document links it to no other.
  is_shared <- as.vector((weights > 0) %*% is_present) >= 2
  used <- setdiff(which(is_shared), ignored)
  if (length(used) == 0) {
    abort("No column of {.arg x} has entries in two rows.", "Pass rows that share some terms.")
  }
  terms <- list(
    names = colnames(counts), width = ncol(counts), used = used, are_logged = are_counts(counts@x),
    weights = rep(1, length(used))
  )
  if (terms$are_logged) {
    weights <- weights * (tabulate(counts@i + 1L, nrow(counts)) > 0)
    share <- as.vector(weights %*% is_present)[used] / sum(weights)
    terms$weights <- log((1 + 1 / sum(weights > 0)) / share)
  }
  rm(is_present)
  weighted <- weigh_terms(counts[, used, drop = FALSE], terms)
  c(terms, list(basis = term_basis(weighted, weights, count_term_components(k), engine)))
}

# The used terms' weighted counts, with each document at length 1
weigh_terms <- function(counts, terms) {
  values <- if (terms$are_logged) sign(counts@x) * log1p(abs(counts@x)) else counts@x
  # A power of two rounds nothing, and keeps the squares finite.
  counts@x <- values / 2^floor(log2(max(abs(values), 1e-300))) *
    rep.int(terms$weights, diff(counts@p))
  lengths <- sqrt(Matrix::rowSums(counts^2))
  counts@x <- counts@x / replace(lengths, lengths == 0, 1)[counts@i + 1L]
  counts
}

term_basis <- function(weighted, weights, count, engine) {
  width <- min(count + 10, dim(weighted))
  # All documents lean towards their mean, the long ones most, which tells no clusters apart. Among
  # few terms that direction cannot be spared.
  common <- as.vector(weights %*% weighted) * (ncol(weighted) > count + 10)
  if (any(common != 0)) common <- common / sqrt(sum(common^2))
  if (any(weights != 1)) weighted@x <- weighted@x * sqrt(weights)[weighted@i + 1L]
  sketch <- core_sketch(weighted, common, width, engine)
  axes <- eigen(sketch$products, symmetric = TRUE)
  kept <- utils::head(which(axes$values > 1e-9 * sum(weights)), count)
  if (length(kept) == 0) {
    abort("All rows of {.arg x} have the same terms in the same shares.", "Pass rows that differ.")
  }
  turn <- t(axes$vectors[, kept, drop = FALSE]) / sqrt(axes$values[kept])
  basis <- core_product(turn, sketch$rows, engine)
  t(basis * sign(basis[cbind(seq_along(kept), max.col(abs(basis), "first"))]))
}

are_valid_terms <- function(terms, d) {
  is.list(terms) && is_finite_array(terms$basis, 2) && is_number(terms$width) && all(
    ncol(terms$basis) == d, lengths(terms[c("used", "weights")]) == nrow(terms$basis),
    terms$used %in% seq_len(terms$width), is.finite(terms$weights),
    length(terms$names) %in% c(0, terms$width), isTRUE(terms$are_logged) | isFALSE(terms$are_logged)
  )
}

# Other documents as a `dgCMatrix` of the fit's terms. New terms are dropped, and absent ones are 0.
match_terms <- function(x, terms, arg) {
  counts <- as_sparse(x, arg)
  names <- colnames(counts)
  if (identical(names, terms$names) || !has_names(names) || !has_names(terms$names)) {
    if (ncol(counts) != terms$width) {
      abort(
        "{.arg {arg}} has {ncol(counts)} column{?s}, but the data has {terms$width}.",
        "Pass the same columns, or give both tables column names."
      )
    }
    return(counts)
  }
  places <- match(make.unique(names), make.unique(terms$names))
  known <- which(!is.na(places))
  if (length(known) == 0 && ncol(counts) > 100) {
    abort("{.arg {arg}} has none of the fit's terms.", "Check that documents are in its rows.")
  }
  counts %*% Matrix::sparseMatrix(known, places[known], x = 1, dims = c(ncol(counts), terms$width))
}

# Documents in the components, unless they are there already, as the rows that a fit keeps are
as_components <- function(x, columns, arg) {
  if (is.matrix(x) && identical(colnames(x), columns$names)) {
    return(x)
  }
  project_documents(match_terms(x, columns$terms, arg), columns$terms)
}

project_documents <- function(counts, terms) {
  places <- as.matrix(weigh_terms(counts[, terms$used, drop = FALSE], terms) %*% terms$basis)
  dimnames(places) <- list(rownames(counts), paste("component", seq_len(ncol(places))))
  places
}

term_names <- function(terms) {
  filled_names(if (is.null(terms$names)) character(terms$width) else terms$names)
}

# A fit's centres in the columns that `as_matching_matrix()` gives
matched_centers <- function(fit) if (has_terms(fit)) fit$space_centers else fit$centers
