# Coordinates: pairs of named columns, or an sf table's points, which can be read without sf.

# The columns whose names differ only in saying longitude or latitude, as "pickup_lng" and
# "pickup_lat" do
named_pairs <- function(names) {
  words <- tolower(gsub("([a-z])([A-Z])", "\\1_\\2", as_ascii(names)))
  rest <- function(word) {
    pattern <- paste0("(", word, ")(?![a-z])")
    ifelse(grepl(pattern, words, perl = TRUE), sub(pattern, "*", words, perl = TRUE), NA)
  }
  north <- match(rest("longitude?|long?|lng"), rest("latitude?|lat"), incomparables = NA)
  east <- which(!is.na(north) & !duplicated(north))
  list(east = east, north = north[east])
}

# Which columns of a data frame hold points
point_columns <- function(x) {
  Filter(function(j) {
    inherits(x[[j]], "sfc_POINT") ||
      inherits(x[[j]], "sfc") && all(vapply(unclass(x[[j]]), inherits, TRUE, "POINT"))
  }, which(vapply(x, is.list, TRUE)))
}

# The reference system of a column of points. Its text varies with the software that wrote it, so
# its code stands for it if it has one.
crs_of <- function(points) {
  wkt <- c(stats::na.omit(attr(points, "crs")$wkt), "none")[1]
  sub('^.*(ID|AUTHORITY)\\["(\\w+)", ?"?(\\w+)"?]]$', "\\2:\\3", wkt)
}

# A plain data frame in which each column of points has become two of coordinates
# @param plan The used lines of a fit's plan, if `x` holds new rows. Their `format` is the system.
spread_points <- function(x, plan = NULL, arg = "x") {
  for (j in point_columns(x)) {
    fitted <- plan$format[plan$column %in% paste0(names(x)[j], c(".lon", ".x"))]
    if (any(fitted != crs_of(x[[j]]), na.rm = TRUE)) {
      abort(
        "Column {column_label(x, j)} of {.arg {arg}} is in another coordinate reference system.",
        "Convert it with {.fn sf::st_transform}. The fit's is {shorten(fitted, 60)}."
      )
    }
    is_globe <- any(grepl("^(?s)(?!.*PROJCR?S).*GEO[GD]CR?S", attr(x[[j]], "crs")$wkt, perl = TRUE))
    values <- t(vapply(unclass(x[[j]]), function(point) as.double(point)[1:2], numeric(2)))
    # Without `I()`, whole metres could pass for IDs.
    x[[j]] <- I(`colnames<-`(values, if (is_globe) c("lon", "lat") else c("x", "y")))
  }
  flatten_frame(x)
}
