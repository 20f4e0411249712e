moved <- function(...) attr(cluster_drift(...), "moved")
nothing <- list(clusters = integer(), outliers = FALSE, columns = character())

test_that("a fresh sample raises no alarm", {
  set.seed(1)
  fit <- fit_clients(clients(1000))
  for (n in c(20, 300, 300, 20000)) expect_identical(moved(fit, clients(n)), nothing)
  expect_output(print(cluster_drift(fit, clients())), "No drift was found")
})

test_that("moved shares, outliers and columns are each named", {
  set.seed(2)
  data <- clients(1000)
  fit <- fit_clients(data)
  later <- clients(1000, shares = c(1, 2, 3))
  drift <- cluster_drift(fit, later)
  expect_equal(drift$new_share, tabulate(predict(fit, later)) / 1000)
  expect_equal(drift$outliers, fit$outlier_count / fit$size)
  expect_output(print(drift), "These shares have moved: young, retired.*home: \"\\w+\" went from")

  later <- clients(1000)
  later$income <- later$income * 1.3
  expect_identical(moved(fit, later)$columns, "income")
  expect_output(print(cluster_drift(strip_rows(fit), later)), "pass the fitted table")
  expect_identical(moved(strip_rows(fit), later, data)$columns, "income")

  later <- clients(1000)
  later$age[1:40] <- 999
  later$home[1:150] <- "boat"
  expect_output(
    print(cluster_drift(fit, later)),
    "Outliers have risen.*home: missing or unknown went from 0% to 15%"
  )
  expect_error(cluster_drift(fit), "`newdata` is missing")
  expect_error(cluster_drift(fit, later[0, ]), "no row with values")
})

test_that("tied rows that bounds have divided are no drift", {
  set.seed(4)
  table <- data.frame(a = sample(3, 900, TRUE), b = sample(2, 900, TRUE, c(0.9, 0.1)))
  drift <- cluster_drift(kmed_auto(table, 4, size = "equal"), table)
  expect_identical(drift$new_share, drift$share)
})

test_that("identical rows that bounds have split are no drift in a saved fit, which says so", {
  set.seed(5)
  x <- as.data.frame(matrix(stats::rbinom(24000, 1, 0.1), 6000))
  fit <- saved(kmed_auto(x, 3, size = "equal"))
  expect_identical(moved(fit, x), nothing)
  differing <- format_count(sum(predict(fit, x) != fit$cluster))
  expect_match(
    paste(trimws(utils::capture.output(fit)), collapse = " "),
    paste("rows were split between clusters.*No rule can repeat.* put", differing, "rows elsewhere")
  )
})
