test_that("the table has true medians and shares, also of columns that were not clustered", {
  set.seed(1)
  data <- clients()
  attr(data$income, "label") <- "Yearly income"
  fit <- fit_clients(data)
  table <- cluster_table(fit, data)
  values <- attr(table, "values")
  by_cluster <- function(x, statistic) unname(c(tapply(x, fit$cluster, statistic), statistic(x)))
  wanted <- rbind(
    "Share of rows" = c(fit$size / 600, 1), Rows = c(fit$size, 600),
    "Yearly income (median)" = by_cluster(c(data$income), median),
    "age (median)" = by_cluster(data$age, median),
    "home: other" = by_cluster(data$home == "other", mean),
    "home: own" = by_cluster(data$home == "own", mean),
    "home: rent" = by_cluster(data$home == "rent", mean),
    "online (share)" = by_cluster(data$online, mean),
    "default (share, not clustered)" = by_cluster(data$default, mean),
    "status: yes (not clustered)" = by_cluster(data$status == "yes", mean),
    "spent (median, not clustered)" = by_cluster(data$spent, median)
  )
  colnames(wanted) <- c(segment_names, "All")
  expect_equal(values, wanted)
  expect_identical(names(table), c("column", colnames(wanted)))
  expect_identical(table$All[1:2], c("100%", "600"))
  expect_equal(attr(cluster_table(fit), "values"), wanted[1:8, ])

  profile <- profile_clusters(fit, data)
  expect_setequal(profile$column[!profile$clustered], c("default", "status", "spent"))
  expect_equal(profile$typical[profile$column == "default"], unname(wanted[9, 1:3]))
})

test_that("the table is weighted if the fit is", {
  set.seed(2)
  data <- clients()
  weights <- sample(0:3, 600, TRUE)
  fit <- fit_clients(data, weights = weights)
  values <- attr(cluster_table(fit, data), "values")
  cluster <- rep(fit$cluster, weights)
  copies <- data[rep(1:600, weights), ]
  expect_equal(values[1, 1:3], tabulate(cluster) / length(cluster), ignore_attr = TRUE)
  expect_equal(values[11, 1:3], tapply(copies$spent, cluster, median), ignore_attr = TRUE)
  expect_equal(values[9, 1:3], tapply(copies$default, cluster, mean), ignore_attr = TRUE)
  expect_error(cluster_table(fit, data[1:50, ]), "those of these rows are not known")
  expect_error(cluster_table(fit, data[600:1, ]), "order of their weights")
})

test_that("codes are left out, and other columns of any kind are shown or named", {
  data <- cbind(
    faithful, note = paste("A remark on eruption", 1:272), day = as.Date("2024-01-01") + 0:271,
    site = "one"
  )
  data$waiting[1:30] <- 9999
  fit <- kmed_hybrid(data[1:2], 2, scale = TRUE)
  expect_message(table <- cluster_table(fit, data), "Not shown.*`note`, `site`")
  expect_identical(table$All[-(1:3)], c(format(median(faithful$waiting[-(1:30)])), "2024-05-15"))
})

test_that("a large fit has a table without its data", {
  set.seed(3)
  x <- matrix(rnorm(30000), ncol = 3) + 0:1 * 10
  expect_equal(
    range(attr(cluster_table(kmed_hybrid(x, 2)), "values")[3, 1:2]), c(0, 10), tolerance = 0.01
  )
})

test_that("a line has one number format", {
  expect_identical(format_numbers(c(0.5, 12.25, 3)), c("0.50", "12.25", "3.00"))
  expect_identical(format_numbers(c(9000.4, 123456.7)), c("9,000", "123,457"))
  expect_identical(format_numbers(c(1987, 2003)), c("1987", "2003"))
  expect_identical(format_numbers(c(100.012, 100.034)), c("100.012", "100.034"))
  expect_identical(format_numbers(c(0, 0)), c("0", "0"))
  expect_identical(format_shares(c(0.002, 0.5)), c("0.2%", "50.0%"))
})

test_that("the profile plot keeps levels together, and the map's labels can go", {
  set.seed(1)
  data <- clients()
  data$age[1] <- 999
  fit <- fit_clients(data)
  view <- view_of(fit, data, "profile", TRUE)
  expect_identical(diff(grep("^home", view$names)), c(1L, 1L))
  expect_length(grep("^status", view$names), 1)
  expect_match(view$names[1:3], "not clustered")
  expect_identical(names(view$ticks)[4], "All\n100%")
  expect_gt(nrow(view_of(fit, data, "clusters", TRUE)$labels), 0)
  expect_identical(nrow(view_of(fit, data, "clusters", FALSE)$labels), 0L)
  withr::local_pdf(NULL)
  stability <- cluster_stability(fit, times = 2)
  expect_identical(plot(stability), stability)
  bars <- stability_view(stability)$bars
  expect_contains_all(drawn(plot(stability))$text, c(bars$name, bars$text))
  expect_error(plot(stability["size"]), "lacks its `cluster`")
  skip_if_not_installed("ggplot2")
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(stability))$xmax, stability$stability)
  expect_identical(nrow(ggplot2::layer_data(ggplot2::autoplot(fit, labels = FALSE), 5)), 0L)
})

test_that("an outcome's mean leaves out its codes, and a duration keeps its unit", {
  set.seed(5)
  table <- data.frame(
    wait = as.difftime(stats::rnorm(200, c(10, 30)), units = "mins"),
    rating = replace(sample(5, 200, TRUE), 1:8, 99)
  )
  fit <- kmed_auto(table, 2, ignore = "rating")
  expect_message(shown <- cluster_table(fit, table), "missing in `rating`.*: 99")
  expect_identical(shown$column[3:4], c("wait [min] (median)", "rating (mean, not clustered)"))
  expect_equal(attr(shown, "values")[4, "All"], mean(table$rating[-(1:8)]))
})

test_that("a cosine fit's table has the medians of the rows as they are", {
  fit <- kmed_hybrid(iris[1:4], 3, metric = "cosine")
  medians <- tapply(iris$Sepal.Length, fit$cluster, stats::median)
  expect_equal(attr(cluster_table(fit, iris), "values")[3, 1:3], medians, ignore_attr = TRUE)
})

test_that("the printout and the table each say which rows their medians cover", {
  fit <- kmed_auto(airquality[1:4], 3)
  expect_output(print(fit), "These values leave out the outliers")
  table <- cluster_table(fit)
  expect_output(print(table), "These values cover all rows, outliers included")
  wind <- function(kept) c(tapply(airquality$Wind[kept], fit$cluster[kept], stats::median))
  expect_equal(attr(table, "values")["Wind (median)", 1:3], wind(TRUE), ignore_attr = TRUE)
  expect_output(print(cluster_table(saved(fit))), "the other values leave out outliers")
})

test_that("a line break in a cluster's name stays within one cell of any table", {
  skip_if_not_installed("knitr")
  fit <- name_clusters(kmed_hybrid(faithful, 2, scale = TRUE), c("a\nb", "c\r\nd|e"))
  tables <- list(
    fit, summary(fit), cluster_table(fit), profile_clusters(fit), cluster_drift(fit, faithful),
    cluster_stability(fit, times = 1)
  )
  for (table in tables) {
    lines <- as.character(knitr::kable(table, "pipe"))
    expect_false(any(grepl("[\r\n]", lines)))
    expect_match(lines, "a\\nb", fixed = TRUE, all = FALSE)
  }
  expect_identical(levels(predict(fit, type = "name"))[1], "a\nb")
})
