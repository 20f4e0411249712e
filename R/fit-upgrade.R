# A fit of any released format, in the current one. Format 1 had no shapes, and format 2 neither
# limits nor categories. Format 4 gathered them in a space, and format 5 has the model apart.
upgrade_fit <- function(fit) {
  if (!isTRUE(fit$format_version %in% 1:4)) {
    require_part(is.list(fit$model), "model")
    return(seal(fit))
  }
  class <- class(fit)
  fit <- unclass(fit)
  settings <- utils::modifyList(list(shape = "round", limits = "none"), fit$settings)
  old <- fit$space %||% list(
    columns = new_columns(structure(
      fit$centers, column_units = settings$column_units, coding = settings$coding
    )),
    limits = if (!is.null(fit$limits)) new_limits(fit$limits),
    scales = new_scales(settings$scale, settings[["unit"]]),
    shapes = if (!is.null(fit$shapes)) stats::setNames(fit$shapes, c("whitening", "prior_factor"))
  )
  columns <- utils::modifyList(old$columns, list(
    terms = NULL, labelled = settings$labelled, logical = settings$logical,
    titles = settings$variable_labels
  ))
  steps <- old[!names(old) %in% c("columns", "shapes", "offsets")]
  fit$space <- Filter(Negate(is.null), c(list(columns = columns, terms = old$columns$terms), steps))
  unit <- distance_unit(fit$space, old$shapes)
  fit$model <- new_model(
    fit$space_centers %||% fit$centers, fit$cutoff * unit, settings$metric, unit, old$shapes,
    old$offsets
  )
  fit$model$temperature <- fit$temperature
  fit[c("space_centers", "temperature")] <- NULL
  fit[c("converged", "format_version")] <- list(fit$stopped_by == "tol", format_version)
  fit$settings <- settings
  seal(structure(summarise_kept_rows(fit), class = class))
}

# Earlier formats kept a small table as `data`, or a sample as `preview`, in place of the summaries.
summarise_kept_rows <- function(fit) {
  x <- fit$data %||% fit$preview$x
  if (is.null(x)) {
    return(replace(fit, "overall", list(overall_of_centers(fit))))
  }
  engine <- model_engine(fit$model)
  points <- read_points(fit$space, as_encoded(x, fit$space$columns), "partial", engine, "data")
  weights <- fit$weights[fit$preview$rows %||% TRUE][points$used %||% TRUE]
  points["weights"] <- list(if (!is.null(weights)) replace(weights, is.na(weights), 0))
  fit <- add_sample_summaries(fit, points, assign_points(fit$model, points, engine), Inf, engine)
  fit$signature$rows <- fit$preview$rows[fit$signature$rows] %||% fit$signature$rows
  fit
}

# Without rows, the average of the clusters stands in for the value of all rows.
overall_of_centers <- function(fit) {
  typical <- typical_of(fit)
  overall <- colSums(typical$values * (fit$size / sum(fit$size)))
  spread <- column_spreads(fit) %||% unname(apply(fit$centers, 2, stats::sd))
  is_share <- typical$statistic == "share above 0"
  spread[is_share] <- sqrt(overall[is_share] * (1 - overall[is_share]))
  list(overall = overall, spread = spread, is_yes_no = logical(length(overall)))
}
