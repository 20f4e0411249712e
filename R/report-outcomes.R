# Columns of a table that were not clustered, such as outcomes, as the reports compare them.

# Each cluster against all rows in such columns, as `contrast_clusters()` gives it; or `NULL`
# @param labelled As for `contrast_rows()`. It is evaluated only if there are such columns.
contrast_others <- function(fit, data, labelled) {
  others <- other_columns(fit, data)
  encoded <- Filter(length, Map(encode_other, others, names(others)))
  hidden <- column_phrases(setdiff(names(others), names(encoded)))
  if (length(hidden) > 0) {
    reason <- "being IDs, constant, empty, or neither numbers nor levels"
    message("Not shown, ", reason, ": ", list_some(hidden, 10), ".")
  }
  if (length(encoded) > 0) {
    part <- function(name) unname(lapply(encoded, `[[`, name))
    coding <- new_coding(names(encoded), part("levels"), logical(length(encoded)))
    coding$kinds <- unlist(part("kind"))
    coding$zones <- vapply(part("zone"), function(zone) c(zone, "UTC")[1], "")
    contrast_rows(do.call(cbind, part("x")), labelled, length(fit$size), coding)
  }
}

# The columns of the user's table that a fit does not use, as a data frame
other_columns <- function(fit, data) {
  names <- fit_coding(fit)$names
  is_table <- is.data.frame(data) || is.matrix(data) && !is_encoded(data, fit$space$columns)
  if (is_table && has_names(colnames(data)) && is.character(names)) {
    data <- if (is.matrix(data)) as.data.frame(data, optional = TRUE) else flatten_frame(data)
    data <- spread_points(data)
    plan <- fit$space$columns$plan
    # The fit has said why it left these out.
    unwanted <- plan$column[plan$kind %in% c("id", "text", "many", "list", "weights")]
    data[!names(data) %in% c(names, unwanted)]
  }
}

# One such column as numbers or indicators
# @return A list of `x`, its `levels`, `kind` and any `zone`; or `NULL` if it has no typical value.
encode_other <- function(values, name) {
  line <- null_if_refused(judge_column(values, name))
  if (is.null(line) || line$kind %in% names(unused_kinds)) {
    NULL
  } else if (line$kind %in% read_kinds) {
    null_if_refused(c(line, list(x = column_numbers(values, line, "data"))))
  } else if (has_levels(values) || length(labelled_columns(values)) > 0) {
    encode_other_levels(values)
  } else {
    numbers <- as.double(read_column(values, column_phrases(name), "data"))
    numbers <- clamp_magnitude(numbers, .Machine$double.xmax)
    if (suitable_statistic(numbers) == "mean") numbers <- without_codes(numbers, name)
    list(x = numbers, kind = "number")
  }
}

# A few missing-value codes, such as 99, would spoil the mean of a rating.
without_codes <- function(numbers, name) {
  some <- matrix(numbers[spread_indices(length(numbers), sample_size(1))])
  limits <- core_find_limits(some, length(numbers), 1, FALSE, new_engine())$limits
  is_out <- is_beyond(numbers, limits)
  if (any(is_out)) {
    codes <- list_some(format(sort(unique(numbers[is_out])), trim = TRUE))
    message("Counted as missing in ", column_phrases(name), ", as far from the rest: ", codes, ".")
  }
  replace(numbers, is_out, NA)
}

# Every level is shown, however rare, since an outcome often is.
encode_other_levels <- function(values) {
  if (!has_levels(values)) {
    labels <- attr(values, "labels")
    values <- factor(labelled_numbers(values), labels, names(labels))
  }
  codes <- as_levels(values)
  levels <- names(level_counts(codes))
  if (!is.factor(values)) levels <- sort_levels(levels)
  rank <- match(levels(codes), levels)[codes]
  list(x = outer(rank, seq_along(levels), "==") + 0, levels = levels, kind = "category")
}

# A column of yes and no, or of mostly 0, gets a share. One of few values gets a mean.
suitable_statistic <- function(values) {
  values <- values[!is.na(values)]
  kinds <- length(unique(values))
  is_share <- all(values %in% 0:1) || all(values >= 0) && mean(values == 0) > 0.5
  is_rating <- kinds <= most_heavy_levels && length(values) > 3 * kinds
  if (is_share) "share above 0" else if (is_rating) "mean" else "median"
}

# The contrast of some columns over all rows that have a cluster
# @param labelled List of the rows' `cluster` and `weights`.
# @param space The fit's, if these are its columns.
contrast_rows <- function(x, labelled, k, coding, space = NULL) {
  statistic <- vapply(seq_len(ncol(x)), function(j) suitable_statistic(x[, j]), "")
  statistic[are_indicators(coding)] <- "share"
  by_median <- c(which(coding$ordered), which(coding$kinds %in% time_kinds))
  statistic[coding$source %in% by_median] <- "median"
  if (has_places(space)) statistic[are_places_in(space)] <- "median"
  x <- unname(without_seams(space, x))
  weights <- or_zeros(labelled$weights)
  found <- describe_rows(x, or_zeros(labelled$cluster), k, weights, statistic, "midpoint")
  new_contrast(found, statistic, coding, space)
}

# Every row's `cluster` and clean cells as `x`, and the `weights` if the fit has some
label_table <- function(fit, data) {
  x <- read_matrix(fit$space, data, "data")
  is_raw <- is_rescaled(fit, x)
  # The fit's own labels stand where prediction cannot repeat them.
  is_own <- is_raw || !is.null(fit$model$offsets) && is_fitted_data(fit, x)
  cluster <- (if (is_own) fit else label_rows(fit, x, lenient_na_action(fit), arg = "data"))$cluster
  if (all(is.na(cluster))) abort_no_rows()
  weights <- known_weights(data, fit, seq_len(nrow(x)))
  if (!is.null(weights)) check_row_order(fit, x, "Pass them in the order of their weights.")
  list(cluster = cluster, weights = weights, x = if (is_raw) x else clean_cells(fit$space, x))
}

# `data` may be the rows before scaling, or other columns altogether. But the very distances of the
# fit in another order mean that it has been sorted.
check_row_order <- function(fit, data, remedy) {
  found <- null_if_refused(unname(label_rows(fit, data)$distance))
  known <- unname(fit$distance)
  if (!identical(found, known) && identical(sort(found), sort(known))) {
    abort("{.arg data} has the fit's rows in another order.", remedy)
  }
}

known_weights <- function(data, fit, rows) {
  if (fit$settings$weighted) {
    weights_at(data, fit, rows) %||% abort(
      "The fit has weights, but those of these rows are not known.",
      "Pass the rows that were fitted. If the fit was saved by an earlier version, fit it again."
    )
  }
}

# Two contrasts side by side, with whether each of the user's columns `is_clustered`
join_contrasts <- function(own, others) {
  own$is_clustered <- rep(c(TRUE, FALSE), c(length(own$coding$names), length(others$coding$names)))
  if (is.null(others)) {
    return(own)
  }
  joined <- do.call(new_coding, Map(c, own$coding[1:3], others$coding[1:3]))
  for (part in c("kinds", "zones")) {
    padded <- as.character(own$coding[[part]])[seq_along(own$coding$names)]
    joined[[part]] <- c(padded, others$coding[[part]])
  }
  own$coding <- joined
  for (part in c("typical", "difference")) own[[part]] <- cbind(own[[part]], others[[part]])
  for (part in c("overall", "statistic", "is_yes_no")) own[[part]] <- c(own[[part]], others[[part]])
  own
}
