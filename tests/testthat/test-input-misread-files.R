fit_csv <- function(..., factors = FALSE) {
  kmed_hybrid(utils::read.csv(text = c(...), stringsAsFactors = factors), 1)
}

test_that("a misread file is refused with the column, a value and the likely arguments", {
  files <- list(
    "`a.b` of `x` is text (\"1.5;2\" in row 1)" = c("a;b", "1.5;2", "3;4"),
    "`a.b` of `x` is text (\"5;2\" in row 1)" = c("a;b", "1,5;2", "3,5;4"),
    "`a.b` of `x` is text (\"1\\t2\" in row 1)" = c("a\tb", "1\t2", "3\t4"),
    "`a.b` of `x` is text (\"1|2\" in row 1)" = c("a|b", "1|2", "3|4"),
    "`a.b` of `x` is text (\"1.5 -2\" in row 1)" = c("a b", "1.5 -2", "3 4"),
    "`a` of `x` is text (\"1.5,2.5\" in row 1)" = c("a", "\"1.5,2.5\"")
  )
  for (message in names(files)) {
    for (factors in c(FALSE, TRUE)) {
      expect_refusal(fit_csv(files[[message]], factors = factors), message)
    }
  }
  expect_refusal(fit_csv("a,b", "cm,kg", "1,2", "3,4"), "`a` of `x` is text (\"cm\" in row 1)")
  expect_refusal(fit_csv("Survey,", ",", "a,b", "1,2"), "(for a decimal comma), `skip`")
})

test_that("formatted numbers are not taken for levels", {
  for (value in c("5,100.5", "12%", "$40", "\u20ac 7", "1 200", "(35)", "5,100")) {
    expect_refusal(kmed_hybrid(data.frame(a = 1:4, b = value), 1), "Column `b` of `x` is text")
  }
})

test_that("empty rows and an empty column are called so", {
  expect_refusal(
    fit_csv("a,b", "1,2", "3,4", ",", ","), "2 wholly empty rows, at its end, from row 3"
  )
  expect_refusal(fit_csv("a,b", "1,2", ",", "3,4"), "1 wholly empty row, the first in row 2")
  message <- conditionMessage(expect_refusal(fit_csv("a,b,", "1,2,"), "separator at the end"))
  expect_false(grepl("scale", message))
  expect_refusal(fit_csv("a,b", ",2"), "It is empty")
  expect_refusal(kmed_hybrid(scale(cbind(1:3, 1)), 1), "does this to a constant column")
})
