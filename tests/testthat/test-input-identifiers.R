test_that("an ID or a row number is named, and a sorted or unique measurement is not", {
  set.seed(1)
  fit <- function(...) kmed_hybrid(data.frame(a = stats::rnorm(200), ...), 2, scale = TRUE)
  wide <- sample(1e8, 200)
  ids <- list(
    X = 1:200, X = sort(sample(500, 200)), customerID = wide, client_no = wide,
    zip = sample(10000:10050, 200, TRUE)
  )
  for (i in seq_along(ids)) {
    expect_warning(do.call(fit, ids[i]), names(ids)[i], class = "kmedhybrid_id_column")
  }
  people <- round(stats::rlnorm(200, 15))
  expect_silent(fit(population = sort(people), acid = people, depth = 1:200 / 7, number = 1:4))
  expect_warning(choose_k(data.frame(id = 1:50, USArrests), 1:2), "`id` looks like an ID")
})

test_that("IDs and postcodes as text are not to be converted to numbers", {
  fit <- function(...) kmed_hybrid(data.frame(a = 1:3, ...), 1)
  expect_refusal(fit(area = c("01067", "80331", "20095")), "looks like IDs or postcodes")
})

# A column's kind, which must be the same in a data frame and in a matrix
kind_of <- function(values, name) {
  table <- stats::setNames(data.frame(values, stats::rnorm(length(values))), c(name, "other"))
  unique(vapply(list(table, as.matrix(table)), function(x) plan_columns(x, NULL, NULL)$kind[1], ""))
}

test_that("a part of a name does not make a measurement an ID", {
  set.seed(2)
  group <- rep(1:3, 100)
  names <- c(
    "income_per_annum", "platinum", "COVID", "LIPID", "income_by_zip", "days_since_id_check"
  )
  for (name in names) {
    expect_identical(kind_of(round(stats::rnorm(300, 4e4 * group, 8e3)), name), "number")
    expect_identical(kind_of(stats::rpois(300, 20 * group), name), "number")
  }
  expect_identical(kind_of(rep(0:1, 150), "has_id"), "number")
  expect_identical(kind_of(stats::rpois(300, 3), "visits_per_id"), "number")
})

test_that("measurements that never repeat are used", {
  set.seed(3)
  measurements <- list(
    sample(150:199), 150:199, sample(18:80), 1901:2020, sample(1950:2020),
    round(stats::rnorm(100, 3e6, 4e5)), round(stats::rlnorm(60, 14)),
    round(stats::rnorm(300, 2e6 * 1:3, 3e5)), 1000 * sample(100:999, 300), sample(9000, 100),
    1.6e9 + sample(3e7, 300)
  )
  for (values in measurements) expect_identical(kind_of(values, "x"), "number")
})

test_that("counters and long random numbers are IDs under any name", {
  set.seed(5)
  ids <- list(
    sample(1e6:9e6, 300), sort(sample(1e8, 300)), rep(sample(1e6:9e6, 75), 4), 0:9, 101:150,
    sample(300), sample(5001:5300), 1:50000, 1e9 + sample(8e9, 60)
  )
  for (values in ids) {
    expect_identical(kind_of(values, "Kundennummer"), "id")
    expect_identical(judge_column(sprintf("%.0f", values), "Kundennummer")$kind, "id")
  }
  for (name in c("id", "store_id", "storeID", "id_tienda")) {
    expect_identical(kind_of(sample(8, 300, TRUE), name), "id")
  }
})

test_that("a postcode is known by its whole name", {
  set.seed(6)
  codes <- sample(c(10115, 20095, 50667, 80331), 300, TRUE, 4:1)
  for (name in c("zip", "ZipCode", "postal_code")) expect_identical(kind_of(codes, name), "id")
  for (name in c("post", "zip_length")) expect_identical(kind_of(codes, name), "number")
})
