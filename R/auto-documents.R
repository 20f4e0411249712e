# kmed_auto() for a sparse table. The documents' components are an ordinary table, which is fitted
# under the cosine; the result is then put in terms again.

# @param options List from `auto_options()`.
fit_documents <- function(x, k, ignore, weights, options, on_step) {
  engine <- auto_engine("cosine", options)
  counts <- as_sparse(x, "x")
  if (nrow(counts) == 0) abort("{.arg x} has no rows.", "Pass at least one.")
  if (!is_string(options$limits) || !options$limits %in% c("auto", "none")) {
    abort("A sparse table takes no {.arg limits}.", "Leave {.arg limits} out.")
  }
  ignored <- ignored_columns(ignore, colnames(counts), ncol(counts))
  if (!is.null(on_step)) on_step("projecting the terms")
  terms <- learn_terms(
    counts, expected_k(k, options$init), ignored, document_weights(weights, counts), engine
  )
  places <- project_documents(counts, terms)
  request <- list(limits = "none", scale = FALSE, on_step = on_step)
  options$shape <- c(options$shape, "round")[1]
  choice <- auto_choice(places, k, weights, request, engine, options)
  if (!is.null(choice)) {
    k <- chosen_k(choice)
    kept <- seq_len(min(count_term_components(k), ncol(places)))
    terms$basis <- terms$basis[, kept, drop = FALSE]
    places <- places[, kept, drop = FALSE]
  }
  if (length(dim(options$init)) == 2) {
    options$init <- project_documents(match_terms(options$init, terms, "init"), terms)
  }
  fit <- run_auto(places, k, weights, c(request, list(terms = terms)), engine, options)
  fit <- in_terms(fit, counts)
  fit$columns <- describe_terms(terms, ignored)
  fit$choice <- choice
  fit$method <- describe_term_method(fit)
  fit
}

# The number of clusters that the components are for. If it is to be chosen, that is the largest.
expected_k <- function(k, init) {
  if (!is.null(k)) {
    check_k(k)
  } else if (length(dim(init)) == 2) {
    nrow(init)
  } else if (is.atomic(init) && !is_string(init)) {
    length(unique(init))
  } else {
    most_auto_k
  }
}

document_weights <- function(weights, counts) {
  weights <- check_weights(weights, nrow(counts), NULL)
  if (is.null(weights)) rep(1, nrow(counts)) else weights / weight_divisor(weights)$size
}

# A fit to the components, with its centres as mean counts and its `top_terms`
# @param counts The documents, from `match_terms()`.
in_terms <- function(fit, counts) {
  contrast <- contrast_terms(fit, counts, fit$cluster, fit$weights)
  fit$space_centers <- fit$centers
  fit$centers <- contrast$means
  fit["outlier_groups"] <- list(fit$outlier_groups["size"])
  fit$top_terms <- contrast$top_terms
  fit$term_contrast <- contrast$contrast
  fit
}

describe_terms <- function(terms, ignored) {
  treatment <- rep("left out: in fewer than two rows", terms$width)
  treatment[ignored] <- "left out: as asked"
  treatment[terms$used] <- paste0(if (terms$are_logged) "logged, weighted and ", "projected")
  used <- seq_len(terms$width) %in% terms$used
  data.frame(column = term_names(terms), used = used, treatment = treatment)
}

describe_term_method <- function(fit) {
  terms <- fit$space$columns$terms
  left_out <- terms$width - length(terms$used)
  c(
    if (left_out > 0) {
      paste0("Left out: ", count_of(left_out, "term"), ", in fewer than two rows or as asked.")
    },
    if (terms$are_logged) "Counts were logged, and weighted by inverse document frequency.",
    paste0(
      "Rows were reduced to ", count_of(ncol(terms$basis), "component"), " by a truncated SVD, ",
      "and assigned by cosine similarity to their clusters' medians there."
    ),
    choice_sentence(fit$choice, length(fit$size))
  )
}
