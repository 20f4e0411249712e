# The steps of a space in SQL. Each takes a query, and adds its stages.

# The stages that read the table's row as the encoded columns, or as no row if it gets no label
read_stages <- function(model) {
  has_levels <- model$columns$kind == "levels"
  read <- paste0("c", seq_along(has_levels))
  query <- c(prefix = "kmed_row", hint = model$hint, model[c("has_missing", "source")])
  cell <- read[model$source]
  # PostgreSQL stops a whole query at one product that overflows or underflows.
  most <- sql_number(1e60 * model$units)
  tiny <- sql_if(sql_between(cell, -1e-60 * model$units, 1e-60 * model$units), 0, cell)
  values <- sql_if(paste0("ABS(", cell, ") > ", most), paste0("SIGN(", cell, ") * ", most), tiny)
  values[has_levels[model$source]] <- paste0("NULLIF(", cell, ", 0)")[has_levels[model$source]]
  rank <- seq_along(cell) - match(cell, cell) + 1
  values <- ifelse(model$is_indicator, paste0("1 - ABS(SIGN(", values, " - ", rank, "))"), values)
  # Neither unknown levels alone nor unticked boxes alone give a row a label.
  is_box <- are_side_boxes(model$columns$kind)
  tests <- ifelse(if (any(is_box)) is_box else has_levels, "> 0", "IS NOT NULL")
  where <- c(
    paste(read, tests, collapse = " OR "),
    paste(read, "IS NOT NULL OR", if (model$is_partial) model$columns$is_missing else "FALSE")
  )
  set_values(add_stage(query, named(model$columns$value, read)), sql_double(values), where)
}

# How many of the user's columns a row has
observed_columns <- function(query) {
  is_first <- if (is.null(query$source)) TRUE else !duplicated(query$source)
  sql_sum(sql_if(paste(query$x[is_first], "IS NULL"), 0, 1))
}

sql_limits <- function(query, limits) {
  is_beyond <- paste("NOT", sql_between(query$x, limits$bounds[1, ], limits$bounds[2, ]))
  # A row in which most cells are outlying keeps them all.
  surplus <- paste(sql_sum(sql_if(is_beyond, 2, 0)), "-", observed_columns(query))
  query$has_missing <- query$has_missing || any(is.finite(limits$bounds))
  query <- add_stage(query, c(query$x, surplus = surplus))
  set_values(query, sql_if(paste("surplus <= 0 AND", is_beyond), "NULL", query$x))
}

# As `turn_longitudes()`
sql_turns <- function(query, places) {
  start <- replace(rep(NA, length(query$x)), places$east, places$start)
  turns <- paste("FLOOR((", query$x, "-", sql_number(start), ") / 360)")
  is_moved <- paste(
    sql_between(query$x, possible_degrees[1, 1], possible_degrees[2, 1]), "AND NOT",
    sql_between(query$x, start, start + 360)
  )
  turned <- sql_if(is_moved, paste(query$x, "- 360 *", turns), query$x)
  set_values(query, ifelse(is.na(start), query$x, turned))
}

sql_logs <- function(query, logs) {
  place <- paste(sql_number(logs$maps[2, ]), "* (", query$x, "-", sql_number(logs$maps[1, ]), ")")
  logged <- sql_if(paste(place, "> 0"), sql_log(paste("1 +", place)), place)
  set_values(query, ifelse(logs$maps[2, ] > 0, logged, query$x))
}

sql_scales <- function(query, scales) {
  query$factor <- apply_scales(list(x = t(query$x)), scales, 1)$factor
  set_values(query, paste(query$x, "*", sql_number(query$factor)))
}

# As `project_rows()` in src/core/table/transform.h
sql_projection <- function(query, projection) {
  basis <- matrix(sql_number(projection$basis), nrow(projection$basis))
  query <- set_values(query, paste(query$x, "-", sql_number(projection$origin)))
  gaps <- query$x
  filled <- paste0("f", seq_along(gaps))
  places <- paste0("p", seq_len(ncol(basis)))
  refilled <- paste0("COALESCE(", gaps, ", ", sql_product(places, t(basis)), ")")
  query <- add_stage(query, c(gaps, named(or_zero(gaps), filled)))
  for (sweep in seq_len(query$has_missing * core_projection_sweeps())) {
    query <- add_stage(query, c(gaps, named(sql_product(filled, basis), places)))
    query <- add_stage(query, c(gaps, named(refilled, filled)))
  }
  query[c("factor", "has_missing", "source")] <- list(rep(1, ncol(basis)), FALSE, NULL)
  set_values(query, sql_product(filled, basis))
}

sql_lengths <- function(query, learned) {
  squares <- sql_sum(or_zero(paste(query$x, "*", query$x)))
  size <- sprintf("%s * %d / NULLIF(%s, 0)", squares, length(query$x), observed_columns(query))
  query <- add_stage(query, c(query$x, row_length = paste0("SQRT(", size, ")")))
  set_values(query, paste(query$x, "/ NULLIF(row_length, 0)"), "row_length > 0")
}

sql_steps <- list(
  places = sql_turns, limits = sql_limits, seams = sql_turns, logs = sql_logs, scales = sql_scales,
  projection = sql_projection, lengths = sql_lengths
)
