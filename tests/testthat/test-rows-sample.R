test_that("copies of rows are found, whichever column tells rows apart", {
  set.seed(1)
  for (d in c(1, 3, 20, 150)) {
    x <- matrix(sample(c(0, -0, 1, NA), d, replace = TRUE), 200, d, byrow = TRUE)
    x[cbind(1:200, sample(d, 200, replace = TRUE))] <- sample(3, 200, replace = TRUE)
    chosen <- sample(200, 150)
    text <- apply(x[chosen, , drop = FALSE], 1, toString)
    kind <- core_row_kinds(x, chosen)
    expect_identical(match(kind, kind), match(text, text))
    expect_setequal(kind, seq_along(unique(text)))
    expect_length(core_row_kinds(cbind(x, 1:200), chosen), 0)
  }
})

test_that("a sample is its rows, scaled and within reach, on any number of threads", {
  set.seed(2)
  x <- matrix(stats::rnorm(2e5), ncol = 40)
  x[sample(length(x), 4)] <- c(NA, 1e200, -1e300, 9e149)
  for (chosen in list(1:5000, 5000:1, c(1, 1:4999), sample(5000, 300), integer(0))) {
    for (factor in list(rep(1, 40), stats::runif(40))) {
      expected <- clamp_magnitude(x[chosen, ] * rep(factor, each = length(chosen)))
      for (threads in 1:2) {
        expect_identical(core_take_rows(x, chosen, factor, max_magnitude, threads), expected)
      }
    }
  }
  expect_error(core_take_rows(x, 5001, factor, Inf, 1), "rows that do not fit")
})

test_that("blocks cover every row once, in order", {
  for (n in c(0, 1, 256, 257, 1000)) expect_equal(c(by_blocks(n, 1000, cbind)), seq_len(n))
})

test_that("an even sample has as many rows as were asked for", {
  for (n in c(10001, 13000, 19999, 20001, 1e6 + 7, 3e9)) {
    rows <- spread_indices(n, 10000)
    expect_length(rows, 10000)
    expect_true(all(diff(rows) >= 1, rows >= 1, rows <= n, rows == round(rows)))
  }
})

test_that("omitted rows and rows of weight 0 change nothing", {
  set.seed(3)
  x <- matrix(stats::rt(50000, 5), ncol = 2) + 0:1 * 4
  places <- sort(sample(1e5, 25000))
  padded <- matrix(NA_real_, 1e5, 2)
  padded[places, ] <- x
  fields <- function(...) {
    unclass(kmed_hybrid(..., k = 2, scale = TRUE))[c("centers", "limits", "cutoff")]
  }
  expect_identical(fields(padded, na_action = "omit"), fields(x))
  weightless <- replace(padded, is.na(padded), 7)
  expect_identical(fields(weightless, weights = !is.na(padded[, 1])), fields(x))
})

test_that("the order of up to 10,000 rows changes no flag", {
  set.seed(4)
  x <- matrix(stats::rt(27000, 5), ncol = 3) + 0:1 * 6
  order <- sample(9000)
  expect_identical(kmed_hybrid(x[order, ], 2)$outlier, kmed_hybrid(x, 2)$outlier[order])
})

test_that("whole weights give the sample of their copies in a large table too", {
  set.seed(5)
  for (n in c(7000, 12000)) {
    x <- matrix(stats::rt(3 * n, 4), n) + 0:1 * 3
    weights <- sample(3, n, TRUE)
    fit <- function(...) {
      kmed_hybrid(..., init = x[1:2, ], shape = "shared", limits = "auto", scale = TRUE)
    }
    fields <- c("centers", "limits", "scatter")
    expect_identical(fit(x, weights = weights)[fields], fit(x[rep(1:n, weights), ])[fields])
  }
})

test_that("hundreds of indicators make the sample smaller, and lose no cluster", {
  set.seed(1)
  group <- rep(1:3, 2000)
  draw <- function() factor(ifelse(stats::runif(6000) < 0.6, group, sample(60, 6000, TRUE)))
  table <- as.data.frame(replicate(5, draw(), simplify = FALSE), col.names = letters[1:5])
  rows <- draw_sample(open_rows(table, new_request(3)), 3)
  expect_lte(length(rows$sample$rows), 2000)
  expect_gt(length(draw_sample(open_rows(table[1:3], new_request(3)), 3)$sample$rows), 2000)
  expect_lt(mislabel_rate(kmed_hybrid(table, 3), group), 0.03)
})
