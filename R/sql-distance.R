# The labeling step in SQL. A row in its space meets a small table with a line for each centre.

# The subquery for a row's cluster, by its clean cells; or for its distance, by all of them
# @param cluster String: the column that holds the cluster, or `NULL` if that is what is wanted.
# @param pick String: what is wanted of the cheapest centre `h`, given each one's `cost`.
sql_answer <- function(model, cluster = NULL, pick = sql_owner(model)) {
  row <- read_stages(model)
  space <- if (is.null(cluster)) model$space else without_limits(model$space)
  for (name in names(steps_of(space))) row <- sql_steps[[name]](row, space[[name]])
  row <- add_stage(row, c(row$x, observed = observed_columns(row)))
  width <- if (is.null(row$source)) length(row$x) else max(row$source)
  observed <- sql_double(paste0(row$from, ".observed"))
  distance <- paste0(if (!model$is_manhattan) "SQRT", "(squares * (", width, " / ", observed, "))")
  answer <- function(is_complete) {
    query <- sql_squares(row, model, cluster, is_complete)
    if (!is.null(cluster)) {
      nearest <- if (has_prototypes(model)) " ORDER BY squares LIMIT 1"
      return(finish_query(query, paste(distance, "/", sql_number(model$distance_unit)), nearest))
    }
    query <- add_stage(query, c("h", cost = sql_cost(model, distance, observed)))
    finish_query(query, pick, " ORDER BY cost, h LIMIT 1")
  }
  if (!row$has_missing || is.null(model$whitening)) {
    return(finish_query(row, answer(!row$has_missing)))
  }
  finish_query(row, sql_if(paste("observed =", length(row$x)), answer(TRUE), answer(FALSE)))
}

# The cluster that owns centre `h`
sql_owner <- function(model) {
  if (!has_prototypes(model)) {
    return("h")
  }
  runs <- rle(model$owner)
  sql_case(paste("h <=", cumsum(runs$lengths)), runs$values)
}

# What the labeling step minimises, as in src/core/fit/scalar_fallback.h and costs.h. The core
# squares the distance again, and that rounding decides the ties on a border between sizes.
sql_cost <- function(model, distance, observed) {
  is_bounded <- !is.null(model$offsets)
  cost <- if (is_bounded) paste(distance, "*", distance) else "squares"
  if (!is.null(model$prior_factor)) {
    d <- ncol(model$centers)
    prior <- by_cluster((core_tail() + d) * log(model$prior_factor))
    freedom <- sql_sum(c(core_tail(), if (is_bounded) d else observed))
    spread <- paste(freedom, "*", sql_log(paste(core_tail(), "+", cost)))
    cost <- c(prior, if (!is_bounded) "volume", spread)
  }
  sql_sum(c(cost, if (is_bounded) by_cluster(model$offsets)))
}

# The SQL for numbers that depend on the cluster. As columns, those of own shapes would pass
# PostgreSQL's limit of 1,664.
# @param values Vector with a value for each cluster, or a matrix with a row for each.
by_cluster <- function(values, cluster = "h") {
  tests <- paste(cluster, "=", seq_len(NROW(values))[-1])
  apply(matrix(sql_number(values), NROW(values)), 2, function(each) {
    if (all(each == each[1])) each[1] else sql_case(tests, each[-1], sql_double(each[1]))
  })
}

# The stages that give each cluster `h` the row's sum of `squares` over its observed columns
sql_squares <- function(row, model, cluster, is_complete) {
  gaps <- paste0("g", seq_along(row$x))
  lines <- apply(model$centers, 1, function(x) toString(sql_double(sql_number(x * row$factor))))
  lines <- paste0("(", seq_along(lines), ", ", lines, ")", collapse = ",\n")
  table <- paste0("kmed_centers (h, ", toString(gaps), ") AS (VALUES ", lines, ")")
  values <- paste0(row$from, ".", row$x)
  query <- list(prefix = "kmed_cluster", from = "kmed_centers", stages = table)
  where <- if (!is.null(cluster)) paste(sql_owner(model), "=", cluster)
  query <- add_stage(query, c("h", named(or_zero(paste(values, "-", gaps)), gaps)), where)
  if (!is.null(model$whitening)) {
    return(shaped_squares(query, gaps, model$whitening, if (!is_complete) paste(values, "IS NULL")))
  }
  terms <- if (model$is_manhattan) paste0("ABS(", gaps, ")") else paste(gaps, "*", gaps)
  add_stage(query, c("h", squares = sql_sum(terms)))
}

# The stages for the squared Mahalanobis distance, as `squares`; and as `volume`, twice the
# logarithm of what the missing columns multiply the shape's volume by
# @param shapes List with each shape's whitening: a matrix, or a vector if it is diagonal.
# @param is_missing Character vector of conditions, or `NULL` for a complete row.
shaped_squares <- function(query, gaps, shapes, is_missing) {
  d <- length(gaps)
  of_shapes <- function(part) by_cluster(do.call(rbind, lapply(shapes, part)))
  whitening <- matrix(of_shapes(c), d)
  is_full <- ncol(whitening) > 1
  white <- if (is_full) sql_product(gaps, whitening) else paste(gaps, "*", whitening)
  query <- add_stage(query, c("h", named(white, gaps)))
  squares <- sql_sum(paste(gaps, "*", gaps))
  if (is.null(is_missing) || !is_full) {
    logs <- if (!is.null(is_missing)) sql_if(is_missing, of_shapes(function(w) 2 * log(w)), 0)
    return(add_stage(query, c("h", squares = squares, volume = sql_sum(logs))))
  }
  # The precision matrix is bordered by its product with the gaps, and has `squares` in its corner.
  inner <- of_shapes(function(w) tcrossprod(w)[upper.tri(w, TRUE)])
  cells <- c(sql_double(inner), sql_product(gaps, t(whitening)), squares)
  pairs <- which(upper.tri(diag(d + 1), TRUE), arr.ind = TRUE)
  name <- function(a, b) paste0("p", a, "_", b)
  query <- add_stage(query, c("h", volume = "0", named(cells, name(pairs[, 1], pairs[, 2]))))
  # By Gaussian elimination, each missing cell takes the value that makes the distance least.
  for (j in seq_len(d)) {
    pairs <- pairs[pairs[, 1] > j, , drop = FALSE]
    cells <- name(pairs[, 1], pairs[, 2])
    freed <- paste(cells, "-", name(j, pairs[, 1]), "*", name(j, pairs[, 2]), "/", name(j, j))
    volume <- paste("volume +", sql_if(is_missing[j], sql_log(name(j, j)), 0))
    freed <- named(sql_if(is_missing[j], freed, cells), cells)
    query <- add_stage(query, c("h", volume = volume, freed))
  }
  add_stage(query, c("h", "volume", squares = sql_if(paste(cells, "> 0"), cells, 0)))
}
