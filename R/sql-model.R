# A fit's space and model, in the terms of its SQL.

sql_model <- function(fit, na_action) {
  if (is_documents(fit)) abort_too_wide("it is to a sparse table")
  space <- fit$space
  model <- fit$model
  coding <- fit_coding(fit)
  shapes <- if (are_own(model$shapes)) seq_along(model$owner) else 1
  list(
    columns = sql_columns(fit, coding), fitted_names = space$columns$plan$column,
    source = coding$source, is_indicator = are_indicators(coding),
    units = unname(divisors_of(space) %||% 1) / core_unit(space), space = space,
    centers = model$centers, owner = model$owner, cutoff = cutoffs_of(model),
    offsets = model$offsets,
    whitening = if (!is.null(model$shapes)) lapply(shapes, whitening_of, shapes = model$shapes),
    prior_factor = if (are_own(model$shapes)) model$shapes$prior_factor, distance_unit = model$unit,
    is_manhattan = model$metric == "manhattan", is_partial = na_action == "partial",
    has_missing = na_action == "partial" || any(is_coded(coding)),
    encode = function(data) read_matrix(space, data, "table"),
    label = function(data) label_rows(fit, data, sub("fail", "omit", na_action), arg = "table")
  )
}

# @return The plan's lines for the used columns, whose `kind` may also be "levels" or "flag". Each
#   also has its `cell` in SQL, its `levels`, its missing-value `codes` and one cluster's `center`.
sql_columns <- function(fit, coding) {
  names <- as_utf8(if (is.numeric(coding$names)) paste0("V", coding$names) else coding$names)
  bad <- match(TRUE, is_blank(names) | duplicated(names))
  if (!is.na(bad)) abort("Column {bad} of the fit has no name of its own.", "Name it and refit.")
  plan <- fit$space$columns$plan
  plan <- if (is.null(plan)) new_plan(names, rep("number", length(names))) else plan[plan$used, ]
  plan$kind[names %in% fit$space$columns$logical & plan$kind != "tick"] <- "flag"
  plan$kind[lengths(coding$levels) > 0] <- "levels"
  data.frame(
    column = names, plan[c("kind", "format", "zone", "start")], levels = I(coding$levels),
    cell = paste0("t.", sql_name(names)), center = fit$centers[1, !duplicated(coding$source)],
    codes = I(as.list(fit$space$columns$missing_codes)[names]), row.names = NULL
  )
}
