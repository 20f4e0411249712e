# Made-up rows in the format of the pen digits.
digit_lines <- function() {
  withr::with_seed(1, apply(cbind(matrix(sample(0:100, 3200, TRUE), 200), 0:9), 1, toString))
}

test_that("results depend on neither the workers nor the caller's random stream", {
  set.seed(1)
  before <- .Random.seed
  serial <- run_experiment("labeling", 150)
  expect_identical(.Random.seed, before)
  expect_identical(run_experiment("labeling", 150, workers = 2), serial)
  expect_false(identical(run_experiment("labeling", 150, seed = 2), serial))
  expect_lt(abs(serial$mean[1] - stats::pnorm(-sqrt(244) / 20)), 0.005)
})

test_that("every experiment runs, has its stored summary, and plots", {
  skip_if_not_installed("mlbench")
  skip_if_not_installed("ggplot2")
  digits <- withr::local_tempfile(lines = digit_lines())
  keys <- c("experiment", "panel", "x", "method", "start")
  for (name in names(experiments)) {
    stored <- stored_experiment(name)
    expect_equal(run_experiment(name, 2, digits = digits)[keys], stored[keys])
    expect_identical(stored$reps, ifelse(stored$method == "default", 1000L, 5000L))
    drawn <- ggplot2::layer_data(plot_experiment(stored), 3)
    expect_setequal(drawn$colour, method_styles$colour[method_styles$method %in% stored$method])
  }
})

test_that("the digits file is read, or refused with the line", {
  lines <- digit_lines()
  expected <- read_digits(withr::local_tempfile(lines = lines))
  expect_equal(expected, unname(as.matrix(utils::read.csv(text = lines, header = FALSE))))
  path <- withr::local_tempfile()
  writeBin(charToRaw(paste0(c(lines, "", " "), "\r\n", collapse = "")), path)
  expect_identical(read_digits(path), expected)
  writeBin(iconv(paste0("\ufeff", lines[1]), "UTF-8", "UTF-16LE", toRaw = TRUE)[[1]], path)
  expect_refusal(read_digits(path), "Line 1 of `digits`")
  expect_refusal(
    read_digits(withr::local_tempfile(lines = c(lines, "1,2"))), "Line 201 of `digits`"
  )
  expect_refusal(read_digits(withr::local_tempfile(lines = lines[1:5])), "no row of the digit 5")
  expect_refusal(run_experiment("digits"), "10.24432/C5MG6K")
})

test_that("unknown experiments and missing packages are named", {
  expect_refusal(run_experiment("none"), "`name` must be one of")
  expect_refusal(stored_experiment(1:2), "`name` must be one of")
  expect_refusal(need_package("no.such.package", "This"), "This needs the no.such.package package")
  skip_if_not_installed("ggplot2")
  expect_refusal(plot_experiment(iris), "must hold one experiment's results")
})

test_that("a random start is k distinct rows, drawn as `init = \"random\"` draws them", {
  x <- cbind(rep(c(0, 0, 0, 1, 2, 3), 5), 1)
  for (seed in 1:10) {
    fit <- withr::with_seed(seed, kmed_hybrid(x, 3, init = "random", max_iter = 0))
    drawn <- withr::with_seed(seed, draw_distinct_rows(x, 3))
    expect_identical(sort(drawn[, 1]), sort(unname(fit$centers[, 1])))
  }
})
