# The labeling step in SQL. A row in its space meets a small table with a line for each cluster.

# The subquery for the cheapest cluster, or for the distance to a given one
# @param row List from `new_query()`, whose last stage has the values and how many are `observed`.
# @param cluster As for `sql_answer()`.
# @param is_complete Flag: is the row known to have all its values?
sql_nearest <- function(row, fit, cluster, is_complete) {
  constants <- cluster_constants(fit, row$factor, is_complete)
  dialect <- row$dialect
  query <- new_query(dialect, "kmed_cluster", constants_table(constants, dialect))
  value <- constants$names
  gaps <- paste0("g", seq_along(row$x))
  outer <- function(column) paste0(row$from, ".", column)
  query <- add_stage(
    query, c("h", constants$kept, named(or_zero(paste(outer(row$x), "-", value$center)), gaps)),
    if (!is.null(cluster)) paste("h =", cluster)
  )
  query <- if (has_shapes(fit$space)) {
    shaped_squares(query, gaps, constants, if (!is_complete) paste(outer(row$x), "IS NULL"))
  } else {
    terms <- if (fit$settings$metric == "manhattan") {
      paste0("ABS(", gaps, ")")
    } else {
      paste(gaps, "*", gaps)
    }
    add_stage(query, c("h", constants$kept, squares = sql_sum(terms)))
  }
  width <- if (is.null(row$source)) length(gaps) else max(row$source)
  observed <- dialect$double(outer("observed"))
  inflated <- paste("squares *", paste0("(", width, " / ", observed, ")"))
  if (is.null(cluster)) {
    cost <- sql_cost(fit$space, value, inflated, observed, width, dialect)
    query <- add_stage(query, c("h", cost = cost))
    return(finish_query(query, "h", paste0(" ORDER BY cost, h", dialect$first)))
  }
  if (fit$settings$metric != "manhattan") inflated <- paste0("SQRT(", inflated, ")")
  unit <- if (has_shapes(fit$space)) 1 else fit$space$scales$rescale
  finish_query(query, paste(inflated, "/", sql_number(unit)))
}

# What the labeling step minimises, as in src/core/fit/scalar_fallback.h and costs.h
# @param inflated,observed Strings: the squares scaled up to all columns, and the number observed.
sql_cost <- function(space, value, inflated, observed, d, dialect) {
  tail <- core_tail()
  if (!has_own_shapes(space)) {
    return(if (has_offsets(space)) paste(inflated, "+", value$offset) else "squares")
  }
  if (has_offsets(space)) {
    return(
      paste(
        value$prior, "+", tail + d, "*", dialect$log(paste(tail, "+", inflated)), "+", value$offset
      )
    )
  }
  paste0(
    value$prior, " + volume + (", tail, " + ", observed, ") * ",
    dialect$log(paste(tail, "+ squares"))
  )
}

# The numbers that describe the clusters
# @return A list: by kind, their `names` in SQL, which are the numbers themselves if all clusters
#   share them; a matrix of the others' `values`, with a row a cluster; and the columns that are
#   `kept` to the end.
cluster_constants <- function(fit, factor, is_complete) {
  space <- fit$space
  k <- nrow(fit$centers)
  kinds <- list(center = t(t(space_centers(fit)) * factor), offset = space$offsets)
  if (has_shapes(space)) {
    of_each <- function(part) {
      do.call(rbind, lapply(seq_len(k), function(h) c(part(whitening_of(space, h)))))
    }
    kinds$whitening <- of_each(identity)
    if (!is_complete) {
      kinds$precision <- of_each(function(w) if (is.matrix(w)) upper_part(tcrossprod(w)) else w^2)
    }
    if (has_own_shapes(space)) {
      kinds$prior <- (core_tail() + length(factor)) * log(space$shapes$prior_factor)
    }
  }
  kinds <- lapply(Filter(Negate(is.null), kinds), function(values) matrix(sql_number(values), k))
  varies <- lapply(kinds, function(values) colSums(values != rep(values[1, ], each = k)) > 0)
  names <- Map(
    function(values, varies, kind) {
      ifelse(varies, paste0("k_", kind, seq_along(varies)), values[1, ])
    },
    kinds, varies, names(kinds)
  )
  values <- do.call(cbind, kinds)[, unlist(varies), drop = FALSE]
  colnames(values) <- unlist(names)[unlist(varies)]
  list(names = names, values = values, kept = setdiff(colnames(values), names$center))
}

upper_part <- function(square) square[upper.tri(square, diag = TRUE)]

constants_table <- function(constants, dialect) {
  values <- constants$values
  first <- paste(
    c("1 AS h", paste(dialect$double(values[1, ]), "AS", colnames(values))[ncol(values) > 0]),
    collapse = ", "
  )
  lines <- apply(cbind(seq_len(nrow(values)), values), 1, paste, collapse = ", ")
  paste0("(SELECT ", paste(c(first, lines[-1]), collapse = "\nUNION ALL SELECT "), ") clusters")
}

# The stages for the squared Mahalanobis distance, as `squares`; and as `volume`, twice the
# logarithm of what the missing columns multiply the shape's volume by
# @param is_missing Character vector of conditions, or `NULL` for a complete row.
shaped_squares <- function(query, gaps, constants, is_missing) {
  d <- length(gaps)
  value <- constants$names
  kept <- c("h", intersect(constants$kept, c(value$offset, value$prior)))
  is_full <- length(value$whitening) > d
  whitening <- matrix(value$whitening, d)
  white <- if (is_full) {
    apply(whitening, 2, sql_dot, columns = gaps)
  } else {
    paste(gaps, "*", whitening)
  }
  needed <- if (!is.null(is_missing)) constants$kept else kept[-1]
  query <- add_stage(query, c("h", needed, named(white, gaps)))
  squares <- sql_sum(paste(gaps, "*", gaps))
  if (is.null(is_missing) || !is_full) {
    volume <- sql_sum(
      if (!is.null(is_missing)) sql_if(is_missing, query$dialect$log(value$precision), 0)
    )
    return(add_stage(query, c(kept, squares = squares, volume = volume)))
  }
  pulls <- apply(whitening, 1, sql_dot, columns = gaps)
  precision <- outer(
    seq_len(d), seq_len(d), function(a, b) paste0("p", pmin(a, b), "_", pmax(a, b))
  )
  query <- add_stage(query, c(
    kept, squares = squares, volume = "0", named(pulls, gaps),
    named(query$dialect$double(value$precision), upper_part(precision))
  ))
  for (j in seq_len(d)) query <- free_column(query, j, is_missing[j], gaps, precision, kept)
  add_stage(query, c(kept, "volume", squares = sql_if("squares > 0", "squares", 0)))
}

# One step of Gaussian elimination: a missing cell takes the value that makes the distance least.
# @param pulls,precision Character vector and matrix: the names of those columns.
free_column <- function(query, j, is_missing, pulls, precision, kept) {
  later <- seq_along(pulls)[-seq_len(j)]
  pivot <- precision[j, j]
  lessened <- function(values, a, b) {
    named(sql_if(is_missing, paste(values, "-", a, "*", b, "/", pivot), values), values)
  }
  side <- precision[j, later]
  is_upper <- outer(later, later, "<=")
  add_stage(query, c(
    kept, lessened("squares", pulls[j], pulls[j]),
    volume = sql_if(is_missing, paste("volume +", query$dialect$log(pivot)), "volume"),
    if (length(later) > 0) lessened(pulls[later], side, pulls[j]),
    if (length(later) > 0) {
      lessened(
        precision[later, later][is_upper], side[row(is_upper)[is_upper]],
        side[col(is_upper)[is_upper]]
      )
    }
  ))
}
