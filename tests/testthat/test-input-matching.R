people <- withr::with_seed(1, {
  age <- c(stats::rnorm(40, 25), stats::rnorm(40, 60))
  pay <- c(stats::rnorm(40, 70), stats::rnorm(40, 30))
  cbind(age, pay, log(pay))
})

test_that("blank and repeated names don't turn matching off", {
  for (names in list(c("age", "pay", ""), c("age", "pay", NA), c("age", "pay", "pay"))) {
    x <- `colnames<-`(people, names)
    fit <- kmed_hybrid(x, 2)
    swapped <- x[, c(2, 1, 3)]
    expect_identical(predict(fit, swapped, "distance"), predict(fit, x, "distance"))
    expect_identical(augment(fit, newdata = swapped)$.distance, fit$distance)
    expect_identical(nrow(explain_outliers(fit, swapped)), sum(fit$outlier))
    expect_identical(kmed_hybrid(x, init = fit$centers[, c(2, 1, 3)])$centers, fit$centers)
    expect_identical(predict(fit, unname(x)), fit$cluster)
  }
})

test_that("a name may stand for a blank, but not for another name", {
  fit <- kmed_hybrid(people, 2)
  named <- kmed_hybrid(as.data.frame(people), 2)
  expect_identical(predict(fit, as.data.frame(people)[3:1]), fit$cluster)
  expect_identical(predict(named, people[, 3:1]), named$cluster)
  expect_refusal(predict(fit, `colnames<-`(people, c("age", "wage", ""))), "lacks the column `pay`")
  expect_refusal(predict(fit, data.frame(people, id = 1)), "lacks the column number 3")
  expect_refusal(predict(fit, cbind(people, 1)), "more than one column without a name")
})

test_that("units are converted, or refused by name", {
  skip_if_not_installed("units")
  trips <- function(far, unit) {
    data.frame(far = units::set_units(far, unit, mode = "standard"), n = 1, row.names = NULL)
  }
  far <- c(1, 2, 3, 50, 51, 52, 53)
  fit <- kmed_hybrid(trips(far, "km"), 2)
  metres <- trips(1000 * far, "m")
  expect_equal(augment(fit, newdata = metres[2:1])$.distance, fit$distance)
  expect_identical(predict(fit, data.frame(far, n = 1)), fit$cluster)
  expect_identical(predict(fit, fitted_table(fit)), fit$cluster)
  expect_equal(explain_outliers(fit, trips(9e5, "m"))$value, 900)
  start <- kmed_hybrid(trips(far, "km"), init = metres[c(1, 4), ], max_iter = 0)
  expect_equal(start$centers[, "far"], c("1" = 1, "2" = 50))
  expect_identical(predict(kmed_hybrid(trips(far, "km")$far, 2), metres$far), fit$cluster)
  expect_refusal(predict(fit, trips(far, "kg")), "is in kg, but the data's is in km")
})

test_that("values that SPSS marks as missing are missing", {
  skip_if_not_installed("haven")
  values <- c(1, 2, -99, 8, 9, 997)
  score <- haven::labelled_spss(values, c(none = -99), na_values = -99, na_range = c(990, Inf))
  for (x in list(score, data.frame(score))) {
    expect_refusal(kmed_hybrid(x, 2), "missing value in row 3")
    expect_identical(which(is.na(kmed_hybrid(x, 2, na_action = "omit")$cluster)), c(3L, 6L))
  }
  expect_refusal(kmed_hybrid(1:6, 2, weights = score), "`weights` is NA in row 3")
  expect_identical(kmed_hybrid(haven::labelled(values, c(low = 1)), 2), kmed_hybrid(values, 2))
})

test_that("a class is asked for its numbers, and coded storage is refused wherever it is", {
  registerS3method("as.double", "kmed_test_cents", function(x, ...) unclass(x) / 100)
  prices <- data.frame(id = 1:3)
  prices$price <- structure(c(100, 200, 300), class = "kmed_test_cents")
  expect_identical(kmed_hybrid(prices, 1)$centers[[2]], 2)
  coded <- structure(c(1, 2, 3), class = "integer64")
  expect_refusal(kmed_hybrid(1:3, 1, weights = coded), "class integer64")
  expect_refusal(kmed_hybrid(cbind(1:3, 1), init = coded), "class integer64")
})

test_that("a table of counts is a matrix, with one line a row", {
  counts <- table(mtcars$carb, mtcars$gear)
  fit <- kmed_hybrid(counts, 2)
  expect_identical(unname(fit$cluster), kmed_hybrid(matrix(counts, 6), 2)$cluster)
  for (lines in list(augment(fit, counts), augment(fit, newdata = counts))) {
    expect_identical(lines$.rownames, rownames(counts))
    expect_identical(lines$`4`, as.double(counts[, "4"]))
  }
  expect_identical(nrow(augment(kmed_hybrid(table(mtcars$carb), 2), table(mtcars$carb))), 6L)
})

test_that("a duration is a number with a unit, and a time of day is refused as a cycle", {
  hours <- c(1, 2, 3, 50, 51, 52)
  fit <- kmed_hybrid(data.frame(wait = as.difftime(hours, units = "hours")), 2)
  expect_setequal(fit$centers, c(2, 51))
  minutes <- data.frame(wait = as.difftime(60 * hours, units = "mins"))
  expect_equal(augment(fit, newdata = minutes)$.distance, fit$distance)
  expect_refusal(kmed_hybrid(data.frame(at = c("23:59", "00:01")), 1), "wrap around at midnight")
  skip_if_not_installed("hms")
  expect_refusal(kmed_hybrid(data.frame(at = hms::hms(hours)), 1), "wrap around at midnight")
})

test_that("codes that all have labels are named in the printout", {
  skip_if_not_installed("haven")
  region <- haven::labelled(rep(1:3, 9), c(North = 1, South = 2, East = 3))
  expect_output(print(kmed_hybrid(data.frame(region), 2)), "`region` count as numbers.*as_factor")
})

test_that("a batch that lies far outside the fitted data is named, with its likely cause", {
  expect_warning(
    predict(kmed_hybrid(scale(USArrests), 3), USArrests), "(?s)`Assault`.*scale\\(x\\)",
    perl = TRUE, class = "kmedhybrid_strange_batch"
  )
  fit <- kmed_hybrid(USArrests, 3, scale = TRUE)
  cents <- transform(USArrests, Rape = 100 * Rape)
  expect_warning(predict(fit, cents), "data in `Rape`.\nCheck that the units")
  expect_warning(augment(fit, newdata = cents), "`Rape`")
  expect_silent(predict(fit, rbind(USArrests, cents[1:20, ])))
})
