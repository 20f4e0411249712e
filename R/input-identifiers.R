# Columns that name rows, and measure nothing.

# Whether a column of numbers is an ID or a row number
# @param values Double vector: the column's values in different rows, in their order.
is_identifier <- function(values, name) {
  values <- values[is.finite(values)]
  if (length(values) < 5 || any(values != round(values) | abs(values) >= 2^53)) {
    return(FALSE)
  }
  distinct <- unique(values)
  # Doses and rounded amounts go in steps, and dates have their own reading.
  has_step <- function(step) all(diff(distinct) %% step == 0)
  is_named_id(values, distinct, name) ||
    min(distinct) >= 0 && (is_counter(values, distinct) || is_random_code(values, distinct)) &&
      !any(vapply(c(2, 3, 5, 7), has_step, TRUE), are_date_digits(values))
}

# A name is only a hint: flags and small counts stay measurements, as in "visits_per_id".
is_named_id <- function(values, distinct, name) {
  length(distinct) > 2 && has_id_name(name) &&
    (grepl("^(id|zip|.*code)$", name, TRUE) || length(distinct) > min(20, length(values) / 2) ||
       is_uniform(values))
}

# "id", "customer_id", "customerID" and "id_cliente", but not "acid", "COVID" or "last_id_check".
# Nothing in a postcode's values tells it from a measurement, so its whole name counts too.
has_id_name <- function(names) {
  words <- gsub("([a-z])([A-Z])", "\\1 \\2", as_ascii(names), perl = TRUE)
  grepl("(?i)(^|[^a-z])id$|^id[^a-z]|^(zip|(zip|post|postal).?code)$", words, perl = TRUE)
}

# How many pairs of measurements would coincide by chance, over the range of these numbers
chance_ties <- function(distinct) length(distinct)^2 / (2 * (max(distinct) - min(distinct) + 1))

# Whether numbers were given out in turn. They then lie too close to have avoided ties by chance.
# Heights and years can do so too, but they don't start where a count does.
is_counter <- function(values, distinct) {
  first <- min(distinct)
  last <- max(distinct)
  step <- (last - first) / (length(distinct) - 1)
  if (chance_ties(distinct) < 10) {
    return(!is.unsorted(values, strictly = TRUE) && step == 1 && first <= 1)
  }
  # Rows that share a code, such as 10001 to 10050, differ only in its last digits.
  if (length(distinct) < length(values)) {
    return(all(first >= 1e4, first %% 1e4 < 10, last < 1.01 * first))
  }
  are_years <- all(first > 1001, last > 1800, last < 2200)
  is_in_order <- !is.unsorted(values) && (first %% 100 <= 1 || length(values) >= 100)
  !are_years && any(first <= 1 + 5 * (step - 1), first >= 1000, is_in_order)
}

# Whether numbers are long, evenly spread, and never tied by chance. Fewer than 40 can't show that.
is_random_code <- function(values, distinct) {
  # Unix times since 2005, in seconds or milliseconds, can be as even.
  are_moments <- function() all(findInterval(distinct, c(1.1e9, 2e9, 1.1e12, 2e12)) %% 2 == 1)
  length(distinct) >= 40 && mean(distinct >= 1e5) >= 0.5 && !are_moments() &&
    (length(distinct) == length(values) || chance_ties(distinct) < 0.1) && is_uniform(distinct)
}

# Whether whole numbers are spread evenly over their range, and not in clumps or with thin tails
is_uniform <- function(values) {
  n <- length(values)
  width <- diff(range(values)) + 1
  places <- (sort(values) - min(values)) / width
  bins <- if (width <= 20) width else min(20, ceiling(sqrt(n)))
  counts <- tabulate(pmin(1 + floor(places * bins + 1e-9), bins), bins)
  # Among uniform numbers, the share of the range that the outermost gaps take is a beta variable.
  gaps <- floor(sqrt(n) / 2)
  tails <- places[1 + gaps] + places[n] - places[n - gaps]
  # Few rows show little, and then the doubt goes to the measurement.
  level <- 1 - min(0.03, 200 / n^2)
  tails < stats::qbeta(level, 2 * gaps, n - 1 - 2 * gaps) && width < 3.9 * stats::sd(values) &&
    sum((counts - mean(counts))^2) / mean(counts) < stats::qchisq(level, bins - 1)
}

# Digits that are kept as text for a reason: leading zeros, a dialling code, or one long width
are_text_codes <- function(text) {
  text <- trimws(as_ascii(text[!is_blank(text)]))
  length(text) > 0 && all(grepl("^[+]?[0-9]+$", text)) &&
    (any(grepl("^0[0-9]|^[+][0-9]{8}", text)) || all(nchar(text) == max(5, nchar(text[1]))))
}

# A few of the `chosen` rows of a table with `d` columns, by which to rule out most IDs
screened_rows <- function(chosen, d) chosen[spread_indices(length(chosen), max(20, 2000 %/% d))]

# Which columns of such rows may be IDs. Most others hold fractions or small tied counts.
possible_identifiers <- function(some, names) {
  whole <- which(colSums(some != trunc(some), TRUE) == 0, useNames = FALSE)
  some <- pmin(abs(some[, whole, drop = FALSE]), 1e4)
  # An offset for each column keeps its values apart from those of the others.
  is_tied <- duplicated(c(some + 1e5 * col(some))) & !is.na(some)
  whole[colSums(is_tied) == 0 | colSums(some == 1e4, TRUE) > 0 | has_id_name(names[whole])]
}

# Which columns of a matrix are IDs. A lone column is what the user wants clustered.
# @param chosen Integer vector of different rows.
identifier_columns <- function(x, chosen) {
  names <- colnames(x) %||% character(ncol(x))
  open <- possible_identifiers(x[screened_rows(chosen, ncol(x)), , drop = FALSE], names)
  Filter(function(j) ncol(x) > 1 && is_identifier(x[chosen, j], names[j]), open)
}

warn_of_identifiers <- function(x, chosen, coding) {
  # A tiny table is seen at a glance.
  found <- setdiff(if (length(chosen) >= 20) identifier_columns(x, chosen), which(is_coded(coding)))
  if (length(found) > 0) {
    warn(
      "Column {column_label(x, found[1])} looks like an ID or a row number.",
      "It counts as a measurement. Drop it, or use {.fn kmed_auto}, which leaves it out.",
      class = "kmedhybrid_id_column"
    )
  }
}
