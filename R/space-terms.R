# How a sparse table becomes dense columns: its counts are weighted, and projected on their leading
# singular directions. Rows are called documents here and columns terms, as in text.

most_term_components <- 300

terms_of <- function(space) space$terms

# Learn this step from a whole sparse table, and take the table through it
# @return A list: the components as `x`, and the `space` so far.
read_terms <- function(x, request) {
  report_stage(request$control, "projecting the terms")
  counts <- as_sparse(x, "x")
  if (nrow(counts) == 0) abort("{.arg x} has no rows.", "Pass at least one.")
  space <- list(terms = learn_terms(counts, request))
  list(x = apply_space(list(x = counts), space)$x, space = space)
}

# @param counts A `dgCMatrix`.
# @return A list: the `names` of all `width` terms; which were `ignored` and which are `used`; the
#   `whole_share` of the entries that are whole numbers; whether they are counts, and so
#   `are_logged`; and the used terms' `weights` and `basis`, which has a column a component.
learn_terms <- function(counts, request) {
  ignored <- ignored_columns(request$ignore, colnames(counts), ncol(counts))
  weights <- check_weights(request$weights, nrow(counts), NULL) %||% rep(1, nrow(counts))
  weights <- weights / weight_divisor(weights)$size
  is_present <- counts
  is_present@x[] <- 1
  # A term of one document links it to no other.
  is_shared <- as.vector((weights > 0) %*% is_present) >= 2
  used <- setdiff(which(is_shared), ignored)
  if (length(used) == 0) {
    abort("No column of {.arg x} has entries in two rows.", "Pass rows that share some terms.")
  }
  terms <- list(
    names = colnames(counts), width = ncol(counts), ignored = ignored, used = used,
    whole_share = mean(counts@x == floor(counts@x)), are_logged = are_counts(counts@x),
    weights = rep(1, length(used))
  )
  if (terms$are_logged) {
    weights <- weights * (tabulate(counts@i + 1L, nrow(counts)) > 0)
    share <- as.vector(weights %*% is_present)[used] / sum(weights)
    terms$weights <- log((1 + 1 / sum(weights > 0)) / share)
  }
  rm(is_present)
  weighted <- weigh_terms(counts[, used, drop = FALSE], terms)
  count <- min(count_components(if (length(request$k) > 1) 10 else request$k), most_term_components)
  c(terms, list(basis = term_basis(weighted, weights, count, request$engine)))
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

# Other documents as a `dgCMatrix` of the fit's terms. New terms are dropped, and absent ones are 0.
match_terms <- function(x, terms, arg) {
  counts <- as_sparse(x, arg)
  names <- colnames(counts) %||% character()
  is_named <- has_names(terms$names) && (has_names(names) || ncol(counts) == 0)
  if (!is_named || identical(names, terms$names)) {
    return(match_columns(counts, NULL, terms$width, arg))
  }
  places <- match(make.unique(names), make.unique(terms$names))
  known <- which(!is.na(places))
  if (length(known) == 0 && any(rownames(counts) %in% terms$names)) {
    abort("{.arg {arg}} has none of the fit's terms.", "Check that documents are in its rows.")
  }
  size <- c(ncol(counts), terms$width)
  counts %*% Matrix::sparseMatrix(known, places[known], x = rep(1, length(known)), dims = size)
}

# Stop unless new documents are weighted as the fitted ones were
check_weighting <- function(counts, terms, arg) {
  is_counts <- are_counts(counts@x)
  # A few weights can all be whole numbers by chance.
  chance <- (terms$whole_share %||% 0.5)^length(counts@x)
  if (terms$are_logged && !is_counts || !terms$are_logged && is_counts && chance < 0.05) {
    kinds <- c("weights such as tf-idf", "raw counts")
    abort(
      "{.arg {arg}} holds {kinds[1 + is_counts]}, but the fit is to {kinds[2 - is_counts]}.",
      "Weight it as the fitted table was."
    )
  }
}

# Any table with its documents in the components. One that is there already stays as it is.
as_components <- function(x, space, arg) {
  if (is.null(space$terms) || is.matrix(x) && identical(colnames(x), space$columns$names)) {
    return(x)
  }
  counts <- match_terms(x, space$terms, arg)
  # Centres are mean counts, and so no whole numbers.
  if (arg != "init") check_weighting(counts, space$terms, arg)
  apply_terms(list(x = counts), space$terms)$x
}

apply_terms <- function(points, terms, threads) {
  if (!is.matrix(points$x)) {
    places <- as.matrix(weigh_terms(points$x[, terms$used, drop = FALSE], terms) %*% terms$basis)
    dimnames(places) <- list(rownames(points$x), paste("component", seq_len(ncol(places))))
    points$x <- places
  }
  points
}

describe_terms <- function(account, terms) {
  is_used <- seq_len(terms$width) %in% terms$used
  treatment <- rep("left out: in fewer than two rows", terms$width)
  treatment[terms$ignored] <- "left out: as asked"
  treatment[is_used] <- paste0(if (terms$are_logged) "logged, weighted and ", "projected")
  unused <- count_of(sum(!is_used), "term")
  list(
    columns = data.frame(column = term_names(terms), used = is_used, treatment = treatment),
    where = paste(" among", count_of(ncol(terms$basis), "component"), "from a truncated SVD"),
    sentences = c(
      if (!all(is_used)) paste0("Left out: ", unused, ", in fewer than two rows or as asked."),
      if (terms$are_logged) "Counts were logged, and weighted by inverse document frequency."
    )
  )
}

term_names <- function(terms) filled_names(terms$names %||% character(terms$width))
