# The two steps for pairs of coordinates. The first finds them, and brings longitudes into the
# user's range, in which the limits are stated. The second counts longitudes round the globe from
# where few rows are, so that the date line parts no neighbours.

# A longitude may be written from -180 to 180, or from 0 to 360.
possible_degrees <- cbind(longitude = c(-180, 360), latitude = c(-90, 90))

# @return A data frame with a line a pair: its encoded columns `east` and `north`; the `start` of
#   the user's longitudes, or `NA` on a plane; and the `aspect`, which is the length of a unit
#   eastwards over that of one northwards.
learn_places <- function(sample, request) {
  columns <- sample$space$columns
  if (!learns_transforms(request) || is.null(columns$names)) {
    return(NULL)
  }
  names <- replace(columns$names, !are_numbers_in(columns) | are_times_in(columns), NA)
  plan <- columns$plan
  planar <- plan$column[plan$kind == "number" & !is.na(plan$format) & endsWith(plan$column, ".x")]
  planes <- stats::na.omit(cbind(match(planar, names), match(sub("x$", "y", planar), names)))
  pairs <- named_pairs(names)
  do.call(rbind, c(
    Map(place_on_globe, pairs$east, pairs$north, list(sample$x)),
    Map(data.frame, east = planes[, 1], north = planes[, 2], start = NA_real_, aspect = 1)
  ))
}

# A line of the places, or `NULL` unless nearly all values are possible. A code for a missing value
# can fill many rows, so it is enough that nearly all the different values are.
place_on_globe <- function(east, north, x) {
  degrees <- Map(function(j, axis) {
    values <- x[!is.na(x[, j]), j]
    is_possible <- !is_beyond(values, possible_degrees[, axis])
    share <- max(mean(is_possible), mean(is_possible[!duplicated(values)]))
    if (isTRUE(share > 0.8)) values[is_possible]
  }, c(east, north), 1:2)
  if (all(lengths(degrees) > 0)) {
    start <- if (sum(degrees[[1]] > 180) > sum(degrees[[1]] < 0)) 0 else -180
    # The floor keeps the longitudes' divisor finite at a pole.
    data.frame(east, north, start, aspect = max(cospi(stats::median(degrees[[2]]) / 180), 1e-3))
  }
}

# @return The places on the globe, each with the `start` from which its longitudes are now counted,
#   and the user's as `user_start`.
learn_seams <- function(sample, request) {
  places <- sample$space$places
  if (any(!is.na(places$start))) {
    seams <- places[!is.na(places$start), ]
    cuts <- vapply(seams$east, function(j) {
      quietest_point(sample$x[!is_beyond(sample$x[, j], possible_degrees[, 1]), j], 360)
    }, 1)
    data.frame(east = seams$east, start = cuts - 360 * (cuts > 0), user_start = seams$start)
  }
}

# Move longitudes by whole turns, to within 360 degrees above their `start`. Impossible ones stay as
# they are, or they would pass for real places.
turn_longitudes <- function(x, places, start = places$start, possible = possible_degrees[, 1]) {
  for (i in which(!is.na(start))) {
    values <- x[, places$east[i]]
    moved <- which(is_beyond(values, start[i] + c(0, 360)) & !is_beyond(values, possible))
    # Rounding gives a place the same digits in either range.
    turned <- round(1e10 * ((values[moved] - start[i]) %% 360 + start[i])) / 1e10
    if (length(moved) > 0) x[moved, places$east[i]] <- turned
  }
  x
}

apply_turns <- function(points, places, threads) {
  replace(points, "x", list(turn_longitudes(points$x, places)))
}

undo_seams <- function(x, seams) turn_longitudes(x, seams, seams$user_start, c(-360, 360))

# A matrix in the user's units with its longitudes counted as the fit counts them, and back
without_seams <- function(space, x) turn_longitudes(x, space$seams)
with_seams <- function(space, x) undo_seams(x, space$seams)

# If the table is just one place, its line of the places with any seam's `user_start`; else `NULL`
only_place <- function(space) {
  if (space$columns$d == 2) c(space$places, user_start = space$seams$user_start)
}

has_places <- function(space) !is.null(space$places)

# Which encoded columns are coordinates, and which are longitudes
are_places_in <- function(space) {
  seq_len(space$columns$d) %in% c(space$places$east, space$places$north)
}

are_longitudes_in <- function(space) seq_len(space$columns$d) %in% space$seams$east

# A far place is a real one, so only an impossible coordinate is a bad cell.
with_place_limits <- function(bounds, places) {
  for (i in seq_len(NROW(places))) {
    is_plane <- is.na(places$start[i])
    bounds[, c(places$east[i], places$north[i])] <- if (is_plane) c(-Inf, Inf) else possible_degrees
  }
  bounds
}

# One divisor for the lengths in each pair, under which it weighs as much as two other columns
with_place_divisors <- function(divisors, places) {
  both <- sqrt((divisors[places$north]^2 + (divisors[places$east] * places$aspect)^2) / 2)
  replace(divisors, c(places$east, places$north), c(both / places$aspect, both))
}

describe_places <- function(account, places) {
  east <- match(places$east, account$first)
  north <- match(places$north, account$first)
  partner <- account$names[c(north, east)][match(seq_along(account$names), c(east, north))]
  account$common_unit <- !is.na(partner)
  account$is_number[c(east, north)] <- FALSE
  treatment <- ifelse(is.na(partner), "", paste("a coordinate, on one scale with", partner))
  extend_account(account, treatment, paste0(
    account$names[north], " and ", account$names[east], " were read as a place",
    ifelse(is.na(places$start), "", " on the globe, with no seam at the date line"),
    ". They share one scale, so that a kilometre is as long in both."
  ))
}
