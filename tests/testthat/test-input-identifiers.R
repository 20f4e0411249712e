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
  expect_silent(fit(population = sort(wide), acid = wide, depth = 1:200 / 7, number = 1:4))
  expect_warning(choose_k(data.frame(id = 1:50, USArrests), 1:2), "`id` looks like an ID")
})

test_that("IDs and postcodes as text are not to be converted to numbers", {
  fit <- function(...) kmed_hybrid(data.frame(a = 1:3, ...), 1)
  expect_refusal(fit(area = c("01067", "80331", "20095")), "looks like IDs or postcodes")
  expect_refusal(fit(user_id = c("7", "81", "9")), "looks like IDs or postcodes")
})
