export <- function(n = 300) {
  table <- customers(n)
  labels <- rep_len(1:3, n)
  data.frame(
    X = seq_len(n), customer_id = sample(1e6, n), name = paste("Person", sample(n)), table,
    joined = as.Date("2020-01-01") + round(stats::rnorm(n, 400 * labels, 60)),
    wait = as.difftime(stats::rnorm(n, 10 * labels), units = "mins"), country = "NL", fax = NA,
    postcode = sprintf("%05d", sample(9999, n, TRUE)), active = labels > 1,
    note = paste0("Called on day ", sample(n), ", about 2 orders, and left")
  )
}

test_that("columns that measure nothing are left out, and each is accounted for", {
  set.seed(1)
  table <- export()
  table$income[1:9] <- NA
  fit <- expect_silent(kmed_auto(table, 3, ignore = "active"))
  expect_identical(fit$columns$column, names(table))
  expect_identical(
    stats::setNames(fit$columns$treatment, names(table))[!fit$columns$used],
    c(
      X = "left out: an ID", customer_id = "left out: an ID", name = "left out: names or free text",
      country = "left out: constant", fax = "left out: empty", postcode = "left out: an ID",
      active = "left out: as asked", note = "left out: names or free text"
    )
  )
  expect_identical(mislabel_rate(fit, rep(1:3, 100)), 0)
  expect_identical(predict(fit, table), fit$cluster)
  expect_identical(predict(fit, rev(table[fit$columns$used])), fit$cluster)
  expect_output(print(fit), "Left out: `X` \\(an ID\\).*2021-0")
  expect_match(subset(profile_clusters(fit), column == "joined")$time, "^202")
  expect_s3_class(tidy(fit)$joined, "Date")
  expect_identical(augment(fit)$joined, table$joined)
})

test_that("a sorted or unique measurement is used, and weights are not", {
  set.seed(2)
  table <- data.frame(
    number_of_residents = sort(round(stats::rlnorm(90, 14))), depth = 1:90 / 7,
    w = stats::runif(90)
  )
  expect_identical(kmed_auto(table, 2, weights = table$w)$columns$used, c(TRUE, TRUE, FALSE))
  expect_true(all(kmed_auto(women, 2)$columns$used))
})

test_that("a matrix without names is matched by place, with or without its unused columns", {
  x <- cbind(1:900, three_clusters()$x, 7)
  fit <- kmed_auto(x, 3)
  expect_identical(colnames(fit$centers), c("V2", "V3", "V4"))
  for (rows in list(x, x[, 2:4], as.data.frame(x))) {
    expect_identical(predict(fit, rows), fit$cluster)
  }
  expect_identical(predict(fit, x[5, ]), fit$cluster[5])
  expect_identical(kmed_auto(x, 3, ignore = 2)$columns$used, c(FALSE, FALSE, TRUE, TRUE, FALSE))
})

test_that("dates are read alike as dates, moments and text", {
  set.seed(3)
  days <- as.Date("2021-03-01") + round(stats::rnorm(60, c(0, 300), 20))
  forms <- list(
    days, as.POSIXct(format(days), "UTC"), format(days), format(days, "%d/%m/%Y"),
    as.integer(format(days, "%Y%m%d")), factor(format(days, "%m/%d/%Y")),
    format(days, "%Y-%m-%dT01:30:00+01:30"),
    paste(as.POSIXlt(days)$mday, month.abb[as.POSIXlt(days)$mon + 1], format(days, "%Y"), sep = "-")
  )
  for (form in forms) {
    fit <- kmed_auto(data.frame(day = form), 2)
    expect_identical(mislabel_rate(fit, rep(1:2, 30)), 0)
    for (other in list(form, days, forms[[2]], forms[[3]])) {
      expect_equal(augment(fit, newdata = data.frame(day = other))$.distance, fit$distance)
    }
  }
  expect_refusal(predict(fit, data.frame(day = c("2021-01-01", "soon"))), "(\"soon\" in row 2)")
  expect_refusal(
    kmed_auto(data.frame(a = 1:4 / 3, day = c("01/02/2024", "03/04/2024")), 2), "dates"
  )
})

test_that("times of day go round the clock", {
  set.seed(4)
  seconds <- round(stats::rnorm(300, c(0, 8, 16) * 3600, 2400)) %% 86400
  fit <- kmed_auto(data.frame(at = format(.POSIXct(seconds, "UTC"), "%H:%M:%S")), 3)
  expect_identical(mislabel_rate(fit, rep(1:3, 100)), 0)
  distances <- predict(fit, data.frame(at = c("23:59", "00:01", "12:01 AM")), "distance")
  expect_lt(max(abs(distances[1, ] - distances[2, ])), 0.01)
  expect_identical(distances[2, ], distances[3, ])
  expect_output(print(fit), "(23:5|00:0)[0-9]\n?")
  expect_refusal(predict(fit, data.frame(at = Sys.Date())), "mixes up dates and times of day")
  skip_if_not_installed("hms")
  expect_identical(kmed_auto(data.frame(at = hms::hms(seconds)), 3)$cluster, fit$cluster)
  expect_output(print(kmed_auto(data.frame(took = hms::hms(hours = c(2, 2, 26, 26))), 2)), "26:00")
})

test_that("a misread file and bad arguments get errors that name the cause", {
  read <- function(...) kmed_auto(utils::read.csv(text = c(...)), 1)
  expect_refusal(read("id;a", paste0("A", 1:9, ";", 1:9)), "read.csv2()")
  expect_refusal(read("a,b", paste0(1:9 / 2, ",\"", 1:9, ",5\"")), "decimal comma")
  expect_refusal(read("a,b", "1.5,n/a", paste0(1:20 / 2, ",", 21:40 / 7)), "\"n/a\" in row 1")
  expect_refusal(read("day", paste0("2024-01-", 10:20), "N/A"), "(\"N/A\" in row 12)")
  expect_refusal(kmed_auto(data.frame(id = 1:30, a = 1), 2), "No column of `x` is left")
  expect_refusal(kmed_auto(iris[0, ], 2), "has no rows")
  expect_refusal(kmed_auto(iris[0], 2), "has no columns")
  expect_refusal(kmed_auto(iris, 3, ignore = "species"), "`ignore` has \"species\", which is no")
  expect_refusal(kmed_auto(iris, 3, scale = FALSE), "Unknown argument `scale`")
  expect_refusal(kmed_auto(iris, 3, shape = "own"), "`Species` is a category")
})

test_that("a table whose names repeat is predicted as it was fitted", {
  table <- stats::setNames(data.frame(1:900, three_clusters()$x), c("id", "a", "a", "b"))
  fit <- kmed_auto(table, 3)
  expect_identical(predict(fit, table), fit$cluster)
  expect_identical(predict(fit, table[1:5, ]), fit$cluster[1:5], ignore_attr = TRUE)
})

test_that("times as text are read, and times are printed, in the zone of the fitted column", {
  set.seed(5)
  hours <- stats::rnorm(90, c(6, 12, 18), 0.2)
  table <- data.frame(at = as.POSIXct("2024-03-01", "America/New_York") + round(3600 * hours))
  fit <- kmed_auto(table, 3)
  in_utc <- format(table$at, "%Y-%m-%dT%H:%M:%SZ", tz = "UTC")
  for (text in list(format(table$at), in_utc)) {
    expect_equal(augment(fit, newdata = data.frame(at = text))$.distance, fit$distance)
  }
  expect_output(print(summary(fit)), "`at` around 2024-03-01 (05:5|06:0)")
  expect_identical(attr(tidy(fit)$at, "tzone"), "America/New_York")
})

test_that("steps, top-coded counts and a few postcodes are used, and numbered people are not", {
  set.seed(6)
  table <- data.frame(
    dose = seq(2, 240, 2), seat = I(1:120), kids = c(0:4, "5+"), zip = c("02134", "10001"),
    station = factor(c(101:107, "c1", "c2", "c3")), USERID = sample(10001:10050, 120, TRUE),
    Customer.ID = sample(50, 120, TRUE), serial = 1001:1120, size = stats::rnorm(120)
  )
  names(table)[9] <- NA
  fit <- kmed_auto(table, 2)
  expect_identical(fit$columns$used, rep(c(TRUE, FALSE, TRUE), c(5, 3, 1)))
  expect_identical(predict(fit, table), fit$cluster)
  expect_refusal(kmed_auto(data.frame(a = 1:4 / 3, took = c("40:21", "19:05")), 2), "durations as")
})

test_that("a data frame and a matrix of numbers get the same plan", {
  set.seed(7)
  x <- cbind(
    row = 1:5000, back = 5000:1, code = sample(1e6:9e6, 5000), count = stats::rpois(5000, 3),
    rare = replace(numeric(5000), 77, 1), debt = replace(numeric(5000), 78, -1), same = 2,
    none = NA, late = c(rep(NA, 4990), 1:10 / 3), shop_id = sample(8, 5000, TRUE)
  )
  kinds <- rep(c("id", "number", "constant", "empty", "number", "id"), c(3, 3, 1, 1, 1, 1))
  expect_identical(plan_columns(x, NULL, NULL)$kind, kinds)
  expect_identical(plan_columns(as.data.frame(x), NULL, NULL), plan_columns(x, NULL, NULL))
})
