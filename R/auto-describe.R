# What kmed_auto() did, in words.

# A fit's `columns`
describe_columns <- function(fit) {
  plan <- fit$space$columns$plan
  used <- plan[plan$used, ]
  is_first <- !duplicated(fit_coding(fit)$source)
  is_logged <- is_logged(fit$space)[is_first]
  scaled <- ifelse(in_one_unit(fit$space)[is_first], "kept in the common unit", "scaled")
  clock <- paste0("a time of day, counted from ", format_time(used$start, "clock"), " and ")
  before <- ifelse(used$kind == "clock", clock, ifelse(is_logged, "logged and ", ""))
  before[used$kind %in% c("date", "datetime")] <- "a date, "
  before[used$kind == "elapsed"] <- "a duration, "
  treatment <- paste0("left out: ", unused_kinds[plan$kind])
  treatment[plan$used] <- paste0(before, scaled)
  treatment[plan$kind == "ordered"] <- "ranked and scaled"
  treatment[plan$kind == "category"] <- "a category, with a 0/1 column for each level"
  data.frame(column = plan$column, used = plan$used, treatment = treatment)
}

# A fit's `method`
describe_method <- function(fit) {
  plan <- fit$space$columns$plan
  names <- column_phrases(plan$column)
  left_out <- paste0(names, " (", unused_kinds[plan$kind], ")")[!plan$used]
  is_first <- !duplicated(fit_coding(fit)$source)
  is_logged <- is_logged(fit$space)[is_first]
  is_alike <- in_one_unit(fit$space)[is_first]
  logged <- names[plan$used][is_logged & !is_alike]
  c(
    if (length(left_out) > 0) paste0("Left out: ", list_some(left_out, 8), "."),
    if (any(is_alike)) {
      paste0(
        format_count(sum(is_alike)), " columns were taken to be in one unit, and kept it",
        if (any(is_logged & is_alike)) " under one shifted logarithm", "."
      )
    },
    if (length(logged) > 0) paste0("Shifted logarithms were taken of ", list_some(logged, 8), "."),
    if (any(!is_alike & plan$kind[plan$used] != "category")) {
      paste(
        if (any(is_alike)) "Other numbers" else "Numbers",
        "were divided by their standard deviations, computed without outliers."
      )
    },
    distance_sentence(fit), choice_sentence(fit$choice, length(fit$size))
  )
}

distance_sentence <- function(fit) {
  distance <- c(
    round = "Euclidean distance", shared = "Mahalanobis distance under a common covariance",
    own = "likelihood under each cluster's own covariance"
  )
  paste0(
    "Rows were assigned by ", distance[[fit$settings$shape]],
    if (is_projected(fit$space)) {
      paste(" in the first", count_of(count_components(fit$space), "principal component"))
    },
    ", and centres are medians."
  )
}

choice_sentence <- function(choice, k) {
  if (is.null(choice)) {
    return(NULL)
  }
  paste0(
    "The number of clusters, ", k, ", was chosen from the data",
    if (!is.null(choice$allowed)) " and the bounds on their sizes", ". ",
    if (choice$best == k && k > 1 && is_distinct(choice)) {
      "They are distinct: the density dips between them."
    } else {
      "They are only cuts, and not distinct groups: no clear gap sets them all apart."
    }
  )
}

method_lines <- function(fit) {
  if (!is.null(fit$method)) c("Method:", strwrap(fit$method, indent = 2, exdent = 2))
}
