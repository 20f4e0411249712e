# Columns of a table that were not clustered, such as outcomes, as the reports compare them.

# Each cluster against all rows in such columns, as `contrast_clusters()` gives it; or `NULL`
# @param labelled List from `label_table()`. It is evaluated only if there are such columns.
contrast_others <- function(fit, data, labelled) {
  others <- other_columns(fit, data)
  if (length(others) == 0) {
    return(NULL)
  }
  encoded <- Map(encode_other, list(others), seq_along(others))
  is_known <- lengths(encoded) > 0
  if (!all(is_known)) {
    message(
      "Not shown, being IDs, constant, empty, or neither numbers nor levels: ",
      list_some(column_phrases(names(others))[!is_known], 10), "."
    )
  }
  encoded <- encoded[is_known]
  if (length(encoded) == 0) {
    return(NULL)
  }
  part <- function(name) lapply(encoded, `[[`, name)
  coding <- new_coding(names(others)[is_known], part("levels"), logical(length(encoded)))
  coding$kinds <- unlist(part("kind"))
  coding$zones <- vapply(encoded, function(one) c(one$zone, "UTC")[1], "")
  contrast_rows(do.call(cbind, part("x")), labelled, coding)
}

# The columns of the user's table that a fit does not use, as a data frame
other_columns <- function(fit, data) {
  names <- fit_coding(fit)$names
  is_table <- is.data.frame(data) || is.matrix(data) && !is_encoded(data, fit$space$columns)
  if (!is_table || !has_names(colnames(data)) || !is.character(names)) {
    return(NULL)
  }
  data <- if (is.matrix(data)) as.data.frame(data, optional = TRUE) else flatten_frame(data)
  plan <- fit$space$columns$plan
  # The fit has said why it left these out.
  unwanted <- plan$column[plan$kind %in% c("id", "text", "many", "list", "weights")]
  data[!names(data) %in% c(names, unwanted)]
}

# One such column as numbers or indicators
# @return A list of `x`, its `levels`, `kind` and any `zone`; or `NULL` if it has no typical value.
encode_other <- function(table, j) {
  values <- table[[j]]
  kind <- tryCatch(column_kind(cbind(table[j], 0), 1), kmedhybrid_error = function(error) "text")
  if (kind %in% names(unused_kinds)) {
    return(NULL)
  }
  time <- time_format(values)
  if (!is.null(time)) {
    return(c(time, list(x = time_numbers(values, c(time, column = names(table)[j]), "data"))))
  }
  if (has_levels(values) || length(labelled_columns(values)) > 0) {
    return(encode_other_levels(values))
  }
  numbers <- as.double(read_column(values, column_label(table, j), "data"))
  numbers <- pmin(pmax(numbers, -.Machine$double.xmax), .Machine$double.xmax)
  if (suitable_statistic(numbers) == "mean") numbers <- without_codes(numbers, names(table)[j])
  list(x = numbers, kind = "number")
}

# A few cells of 99 would spoil a rating's mean.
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
  levels <- levels(codes)[tabulate(codes, nlevels(codes)) > 0 & !is_blank(levels(codes))]
  if (!is.factor(values)) levels <- levels[order(as_ascii(levels), method = "radix")]
  rank <- match(levels(codes), levels)[codes]
  list(x = outer(rank, seq_along(levels), "==") + 0, levels = levels, kind = "category")
}

# A share for yes or no and for mostly 0, and a mean for a rating
suitable_statistic <- function(values) {
  values <- values[!is.na(values)]
  kinds <- length(unique(values))
  is_mostly_zero <- all(values >= 0) && mean(values == 0) > 0.5
  if (all(values %in% 0:1) || is_mostly_zero) {
    return("share above 0")
  }
  if (kinds <= most_heavy_levels && length(values) > 3 * kinds) "mean" else "median"
}

# The contrast of some columns over all rows that have a cluster
# @param labelled List of the rows' `cluster` and `weights`, and `k`.
contrast_rows <- function(x, labelled, coding) {
  statistic <- vapply(seq_len(ncol(x)), function(j) suitable_statistic(x[, j]), "")
  statistic[is_category(coding)[coding$source]] <- "share"
  by_median <- c(which(coding$ordered), which(coding$kinds %in% time_kinds))
  statistic[coding$source %in% by_median] <- "median"
  is_share <- statistic == "share above 0"
  is_yes_no <- is_share & colSums(x != 0 & x != 1, na.rm = TRUE) == 0
  x[, is_share] <- x[, is_share] > 0
  cluster <- replace(labelled$cluster, is.na(labelled$cluster), 0L)
  rows <- new_rows(unname(x), labelled$weights)
  estimate <- function(labels, k) describe_rows(rows, labels, k, statistic, "midpoint")
  found <- list(
    typical = estimate(cluster, labelled$k), overall = drop(estimate(pmin(cluster, 1L), 1)),
    spread = standard_deviations(x[spread_indices(nrow(x), 10000), , drop = FALSE])
  )
  new_contrast(found, statistic, coding, is_yes_no)
}

# Every row's `cluster` and clean cells as `x`, the `weights` if the fit has some, and `k`
label_table <- function(fit, data) {
  n <- NROW(data)
  na_action <- if (fit$settings$na_action == "partial") "partial" else "omit"
  x <- as_encoded(as_matching_matrix(data, fit$space$columns, "data"), fit$space)
  is_raw <- n == length(fit$cluster) && is_rescaled(fit, data)
  # The fit's own labels stand where prediction cannot repeat them.
  is_own <- is_raw || has_offsets(fit$space) && is_fitted_data(fit, x, NULL)
  cluster <- if (is_own) fit$cluster else label_rows(fit, x, na_action, arg = "data")$cluster
  if (all(is.na(cluster))) abort_no_rows()
  weights <- if (fit$settings$weighted) known_weights(data, fit, seq_len(n))
  if (!is.null(weights)) check_row_order(fit, x, "Pass them in the order of their weights.")
  list(
    cluster = unname(cluster), weights = if (!is.null(weights)) replace(weights, is.na(weights), 0),
    k = length(fit$size), x = if (is_raw) x else clean_cells(fit$space, x)
  )
}

known_weights <- function(data, fit, rows) {
  weights <- weights_at(data, fit, rows)
  if (is.null(weights)) {
    abort(
      "The fit has weights, but those of these rows are not known.",
      "Pass the rows that were fitted. If the fit was saved by an earlier version, fit it again."
    )
  }
  weights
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
