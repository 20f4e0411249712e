# How saved fits of each format hold their space.

# The space as the fields that fits had before format 4. They are written for users to read, and
# only `upgrade_fit()` reads them.
released_fields <- function(space) {
  shapes <- space$shapes
  list(
    limits = space$limits$bounds,
    shapes = if (!is.null(shapes)) stats::setNames(shapes, c("whitening", "handicap")),
    settings = list(
      scale = space$scales$divisors, unit = space$scales$rescale,
      column_units = space$columns$units, coding = space$columns$coding
    )
  )
}

# A fit of any released format, in the current one. Format 1 had no shapes, and format 2 neither
# limits nor categories.
upgrade_fit <- function(fit) {
  if (!is.list(fit) || !is.list(fit$settings) || !isTRUE(fit$format_version %in% 1:3)) {
    return(fit)
  }
  settings <- fit$settings
  fit$space <- new_space(
    new_columns(as.matrix(fit$centers), settings$column_units, settings$coding),
    limits = if (!is.null(fit$limits)) new_limits(fit$limits),
    scales = new_scales(settings$scale, settings[["unit"]]),
    shapes = if (is.list(fit$shapes)) new_shapes(fit$shapes$whitening, fit$shapes$handicap)
  )
  if (is.null(settings$shape)) fit$settings$shape <- "round"
  fit$format_version <- 4L
  fit
}
