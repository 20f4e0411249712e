group <- rep(1:3, 100)
beside <- function(b) data.frame(a = withr::with_seed(1, stats::rnorm(length(b), 1:3)), b = b)
line_of <- function(b) plan_columns(beside(b), NULL, NULL)[2, ]
numbers_of <- function(b) planned_table(beside(b), plan_columns(beside(b), NULL, NULL))$b
distances <- function(fit, b) predict(fit, beside(b), "distance")

test_that("numbers are read from the text that they share", {
  set.seed(1)
  x <- round(stats::rlnorm(300, 7 + group), 2)
  grouped <- function(...) formatC(x, 2, format = "f", width = 1, ...)
  forms <- list(
    paste0("$", grouped(big.mark = ",")), paste0(x, "%"), paste(x, "EUR"), paste("R$", x),
    paste0(x, "kg"), paste("Rs.", x), paste(x, "m2"), paste(" ", x, "km/h "),
    factor(paste(x, "kg")),
    paste0(grouped(big.mark = ".", decimal.mark = ","), "\u00a0\u20ac"), grouped(big.mark = ",")
  )
  for (form in forms) expect_equal(numbers_of(form), x)
  whole <- round(x)
  for (unit in c("$%s", "%s sq ft", "USD %s")) {
    expect_equal(numbers_of(sprintf(unit, format(whole, big.mark = ",", trim = TRUE))), whole)
  }
  expect_equal(numbers_of(c("1 month", "12 months", "", NA)), c(1, 12, NA, NA))
  expect_equal(numbers_of(c("-$1.5", "$-2", "($3.25)", "$.5")), c(-1.5, -2, -3.25, 0.5))
  expect_equal(numbers_of(c("\u22124 \u00b0C", "5 \u00b0C")), c(-4, 5))
})

test_that("mixed units and doubtful marks are refused, and labels stay labels", {
  refused <- list(
    "(\"$900\" in row 3)" = c("$12.5K", "$3K", "$900"), "\"900\"" = c("12.5K", "3K", "900"),
    "not all in one unit, written like \"0.0 kg\"" = c(paste(51:70, "kg"), "160 lb"),
    "(\"n/a\" in row 21)" = c(paste(51:70, "kg"), "n/a"),
    "\"1,234\", which may be decimals or thousands" = c("1,234 kg", "2,500 kg"),
    "decimals or thousands" = c("1.234 EUR", "900 EUR"), "decimals or thous" = c("1,234", "5,678")
  )
  for (message in names(refused)) expect_refusal(numbers_of(refused[[message]]), message)
  labels <- list(
    paste("Group", 1:3), c("1st", "2nd", "3rd"), c("18-24", "25-34", "65+"), c("E11.9", "I10.1"),
    paste0(1:12, c("A", "B")), c("< 1 year", "2 years", "10+ years"), c("2010-15", "2016-20"),
    c("Under $25,000", "$25,000 or more"), paste(1:12, c("Main St", "Oak Ave"))
  )
  for (levels in labels) expect_identical(line_of(rep(levels, 20))$kind, "category")
  expect_identical(line_of(paste("SKU", 1:300))$kind, "id")
})

test_that("new amounts may be text or numbers, but not in another unit", {
  set.seed(2)
  x <- round(stats::rnorm(300, 70 * group, 5), 1)
  fit <- kmed_auto(beside(paste(x, "kg")), 3)
  expect_identical(predict(fit, beside(paste(x, "kg"))), fit$cluster)
  for (b in list(x, as.character(x), paste0(x, "kg"))) {
    expect_identical(distances(fit, b), distances(fit, paste(x, "kg")))
  }
  expect_identical(suppressMessages(update(fit, beside(paste(x, "kg"))))$moved, 0)
  for (b in c("75 lb", "$75", "7,5 kg")) expect_refusal(distances(fit, b), "in one unit")
  expect_refusal(distances(fit, as.difftime(1, units = "mins")), "`b` of `newdata` is in min")
})

test_that("dates are read with short years, offsets and months alone", {
  days <- as.Date("2020-01-01") + 3 * 0:299
  for (format in c("%m/%d/%y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d")) {
    expect_equal(numbers_of(format(days, format)), as.numeric(days))
  }
  for (text in c("29JUL2023", "July 29, 2023", "29-Jul-2023", "29 July 2023")) {
    expect_equal(numbers_of(c(text, "2023-07-30")), c(19567, 19568))
  }
  for (text in c("2020-03", "03/2020", "Mar 2020")) {
    expect_equal(numbers_of(c(text, "1970-01")), c(18322, 0))
  }
  moments <- paste0("1970-01-01 ", c("10:00:00+00", "10:00:00.5-03:30", "10:00 PM", "10:00 +0100"))
  expect_equal(numbers_of(moments), c(36000, 48600.5, 79200, 32400))
  fit <- kmed_auto(beside(format(days, "%m/%d/%y")), 3)
  expect_identical(distances(fit, "01/02/20"), distances(fit, as.Date("2020-01-02")))
  expect_refusal(distances(kmed_auto(beside(days), 3), "01/02/20"), "a date such as 2024-01-31")
})

test_that("dates that could be read in two ways are refused, with the call for each", {
  months <- sprintf("%02d/01/2020", 1:12)
  expect_refusal(line_of(months), "day and month can't be told apart")
  expect_refusal(line_of(months), "\"%d/%m/%Y\")` or `as.Date(column, \"%m/%d/%Y\")`")
  expect_refusal(line_of(paste(months, "10:30")), "format = \"%d/%m/%Y %H:%M\"")
  expect_refusal(line_of(c("20-04-21", "21-05-20")), "day, month and year can't be told apart")
  expect_refusal(line_of(sprintf("04/20/%d", 40:99)), "holds dates or times")
})

test_that("among dates as digits, a number that is none is a bad cell", {
  days <- as.Date("2020-01-01") + 0:299
  digits <- replace(as.numeric(format(days, "%Y%m%d")), c(1, 9, 20), c(0, 99999999, NA))
  expect_equal(numbers_of(digits)[-c(1, 9)], replace(as.numeric(days), 20, NA)[-c(1, 9)])
  for (b in list(digits, as.integer(digits), sprintf("%d", digits)[-20])) {
    cells <- wild_cells(kmed_auto(beside(b), 3))
    expect_equal(cells$row, c(1, 9))
    expect_identical(cells$time, c("no date", "no date"))
  }
  fit <- kmed_auto(beside(digits), 3)
  expect_identical(predict(fit, beside(0)), predict(fit, beside(NA)))
  expect_true(predict(fit, beside(0), "outlier"))
  expect_identical(predict(fit, as.matrix(beside(digits))), fit$cluster)
})

test_that("a 0 among dates is no day of 1970, and is missing if it is common", {
  set.seed(4)
  births <- as.numeric(format(.Date(c(0, sample(-9000:9000, 299))), "%Y%m%d"))
  fit <- kmed_auto(beside(replace(births, 2:61, 0)), 3)
  expect_equal(wild_cells(fit)$row, 2:61)
  expect_output(print(fit), "no date, 60 times in `b`")
  expect_identical(predict(fit, fitted_table(fit)), fit$cluster)
  seldom <- replace(births, -(101:106), 0)
  expect_identical(which(!is.na(numbers_of(seldom))), 101:106)
  fit <- kmed_auto(beside(replace(births, 1:150, 0)), 3)
  expect_identical(distances(fit, 0), distances(fit, NA))
})

test_that("a time of day may come from a spreadsheet, or as a duration in any unit", {
  set.seed(3)
  seconds <- round(stats::rnorm(300, c(0, 8, 16) * 3600, 2400)) %% 86400
  moments <- as.POSIXct("1899-12-31", "UTC") + seconds
  fit <- kmed_auto(beside(moments), 3)
  expect_lt(mislabel_rate(fit, group), 0.02)
  for (b in list(seconds, as.difftime(seconds / 60, units = "mins"), format(moments, "%T"))) {
    expect_equal(distances(fit, b), distances(fit, moments))
  }
})

test_that("a ticked box is yes or no, and a constant with a few blanks is not", {
  ticks <- ifelse(group == 3, "x", "")
  fit <- kmed_auto(beside(ticks), 3)
  expect_setequal(fit$centers[, "b"], 0:1)
  for (b in list(ifelse(group == 3, "x", NA), group == 3, as.numeric(group == 3), factor(ticks))) {
    expect_identical(predict(fit, beside(b)), fit$cluster)
  }
  expect_refusal(distances(fit, "no"), "is not \"x\" or a blank")
  expect_identical(line_of(c("", rep("NL", 99)))$kind, "constant")
  for (mark in list(1, 1L, TRUE, "Y")) {
    expect_identical(kmed_auto(beside(ifelse(group == 3, mark, NA)), 3)$distance, fit$distance)
    expect_identical(line_of(c(NA, rep(mark, 99)))$kind, "constant")
  }
})

test_that("empty rows are no unticked boxes, and make no box of a constant", {
  table <- cbind(beside(ifelse(group == 3, "x", "")), land = "NL", active = 1)
  padded <- rbind(table, data.frame(a = rep(NA, 100), b = "", land = " ", active = NA))
  fit <- kmed_auto(padded, 3)
  expect_identical(fit$columns$used, c(TRUE, TRUE, FALSE, FALSE))
  expect_identical(unname(fit$cluster), c(unname(kmed_auto(table, 3)$cluster), rep(NA, 100)))
  expect_identical(predict(fit, padded), fit$cluster)
  expect_false(is.na(predict(fit, data.frame(a = NA, b = "x"))))
  # Among boxes alone, a row without a tick is an answer.
  boxes <- data.frame(a = ifelse(group == 1, "x", ""), b = ifelse(group == 2, "x", ""))
  expect_identical(kmed_auto(boxes, 3)$size, rep(100L, 3))
})

test_that("months may be numbers, days may have their names, and a version is no date", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 30)[rep(1:30, 10)]
  digits <- format(months, "%Y%m")
  for (b in list(digits, as.integer(digits))) expect_equal(numbers_of(b), as.numeric(months))
  fit <- kmed_auto(beside(as.integer(digits)), 3)
  expect_identical(distances(fit, 202103), distances(fit, as.Date("2021-03-01")))
  expect_identical(line_of(withr::with_seed(1, round(stats::rnorm(300, 2e5, 3e3))))$kind, "number")
  for (text in c("Saturday, July 29, 2023", "SAT 29 Jul 2023", "29th July 2023")) {
    expect_equal(numbers_of(c(text, "2023-07-30")), c(19567, 19568))
  }
  expect_equal(numbers_of(paste0("Thu, 01 Jan 1970 0", 1:2, ":00:00 GMT")), c(3600, 7200))
  expect_identical(line_of(rep(c("1.3.2", "1.12.1", "2.1.4"), 20))$kind, "category")
})

test_that("64-bit integers are numbers, unless they are too long for a double", {
  as_integer64 <- function(low, high) {
    bytes <- writeBin(c(rbind(low, high)), raw(), endian = "little")
    structure(readBin(bytes, "double", length(low), endian = "little"), class = "integer64")
  }
  table <- data.frame(a = 1:5 / 2)
  table$b <- as_integer64(c(7L, -1L, NA, 0L, 1L), c(0L, -1L, 0L, NA, 256L))
  expect_identical(as_numeric_matrix(table)[, "b"], c(7, -1, 2^31, NA, 2^40 + 1))
  table$c <- as_integer64(1:5, 2097152L)
  expect_identical(plan_columns(table, NULL, NULL)$kind, c("number", "number", "id"))
})

test_that("text with a few rows a level names things, and is not stored", {
  people <- rep(paste("Person", state.name), 4)
  for (b in list(people, factor(people), people[c(1:15, 1:15, 1:15)])) {
    expect_length(grepRaw("Person", serialize(kmed_auto(beside(b), 3), NULL)), 0)
  }
  for (b in list(rep(month.name, 2), rep(letters[1:4], 2), rep(state.name, 20), I(people))) {
    expect_true(all(kmed_auto(beside(b), 2)$columns$used))
  }
})

test_that("each column's reading has a phrase", {
  table <- data.frame(
    id = 1:6, a = 1:6 / 7, b = paste(1:6, "kg"), c = c("x", ""), d = c("13/01/2020", "14/01/2020")
  )
  expect_identical(column_readings(plan_columns(table, NULL, NULL)), c(
    "left out: an ID", "", "numbers, without \" kg\"", "1 for \"x\" and 0 for a blank",
    "a date, day first"
  ))
})
