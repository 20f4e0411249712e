table <- withr::with_seed(1, customers())
fit <- kmed_hybrid(table, 3, scale = TRUE)

test_that("a category becomes shares, and an ordered factor ranks", {
  expect_lt(mislabel_rate(fit, rep(1:3, 100)), 0.02)
  expect_identical(
    colnames(fit$centers), c("income", "age", "plan=basic", "plan=family", "plan=pro", "rating")
  )
  kept <- !fit$outlier
  shares <- tapply(table$plan[kept] == "pro", fit$cluster[kept], mean)
  expect_equal(fit$centers[, "plan=pro"], c(shares))
  expect_output(print(fit), "Categories: `plan`\nOrdered, as ranks: `rating`")
  expect_output(print(fit), "basic +9[0-9]%")
  expect_identical(as.character(augment(fit)$plan), table$plan)
  expect_identical(choose_k(table, 1:5, scale = TRUE)$best, 3L)
  expect_lt(mislabel_rate(expect_silent(kmed_hybrid(iris, 3)), iris$Species), 0.01)
})

test_that("new rows are matched by level, and an unknown level is missing", {
  shuffled <- transform(table, plan = factor(plan, c("pro", "other", "basic", "family")))
  expect_identical(predict(fit, shuffled[4:1]), fit$cluster)
  distances <- function(level, ...) {
    predict(fit, transform(table[1:9, ], plan = level), "distance", ...)
  }
  expect_identical(distances("gold"), distances(NA, na_action = "partial"))
  expect_refusal(distances(NA), "Column `plan` of `newdata` has a missing value in row 1")
  expect_warning(distances("Basic "), "only in case or spaces", class = "kmedhybrid_similar_levels")
  expect_refusal(predict(fit, 1:4), "must be a data frame, since the fit has categories")
  expect_refusal(predict(fit, replace(table, "plan", list(I(as.list(table$plan))))), "is a list")
})

test_that("rare levels are counted apart from outlying cells", {
  spiked <- table
  spiked$income[1:2] <- 1e9
  fit <- kmed_hybrid(spiked, 3, scale = TRUE)
  expect_identical(wild_cells(fit)$row, 1:2)
  expect_identical(fit$rare_levels, numeric(4))
  spiked$plan[2:4] <- paste0("basik", 1:3)
  expect_identical(kmed_hybrid(spiked, 3, scale = TRUE)$rare_levels, c(0, 0, 3, 0))
})

test_that("missing levels, weights and typos work", {
  set.seed(2)
  gappy <- table
  gappy$plan[1:20] <- c(rep(NA, 10), rep("", 5), paste0("basik", 1:5))
  again <- kmed_hybrid(gappy, 3, scale = TRUE, na_action = "partial")
  expect_identical(colnames(again$centers), colnames(fit$centers))
  expect_output(print(again), "Rare levels, taken as missing: 5 cells in `plan`")
  expect_lt(mislabel_rate(again, fit$cluster), 0.02)
  expect_identical(sum(kmed_hybrid(gappy, 3, scale = TRUE, na_action = "omit")$size), 285L)
  weights <- sample(3, 300, TRUE)
  expect_setequal(
    kmed_hybrid(table, 3, weights = weights, scale = TRUE)$centers,
    kmed_hybrid(table[rep(1:300, weights), ], 3, scale = TRUE)$centers
  )
})

test_that("a reason names the user's column and the level", {
  set.seed(3)
  near <- function() stats::rnorm(200, c(0, 3), 0.05)
  tight <- kmed_hybrid(
    data.frame(u = near(), v = near(), kind = c("a", "b")), 2, median = "upper", limits = "none"
  )
  causes <- explain_outliers(tight, data.frame(u = c(9, 0), v = c(3, 0), kind = "b"))
  expect_identical(causes$column, c("u", "kind"))
  expect_identical(causes$level, c(NA, "b"))
  expect_gt(causes$share[2], 0.99)
})

test_that("what cannot be a category, or cannot go with one, is refused or named", {
  with_column <- function(values) kmed_hybrid(cbind(table[1:2], extra = values), 3, scale = TRUE)
  expect_refusal(with_column(paste("name", 1:300)), "like names or free text")
  expect_refusal(
    with_column(replace(round(table$age, 1), 40, "n/a")), "is text (\"n/a\" in row 40)"
  )
  expect_refusal(with_column(factor(replace(round(table$age, 1), 40, "n/a"))), "is text (\"n/a\"")
  expect_refusal(with_column(as.character(rep(1:3, 100))), "holds numbers as text")
  expect_refusal(with_column(rep(c("2020-01-01", "2020-02-01"), 150)), "holds dates or times")
  people <- rep(paste("Person", state.name), 6)
  expect_refusal(with_column(people), "If it is a category, make it a `factor()`")
  expect_length(with_column(factor(people))$space$columns$coding$levels[[3]], 50)
  expect_refusal(with_column(NA_character_), "wholly missing")
  expect_refusal(kmed_hybrid(rep(c("a;x", "b;y"), 9), 2), "is text (\"a;x\" in row 1)")
  expect_refusal(kmed_hybrid(paste0("v", rep(1:1200, 10)), 2), "1,200 levels; the limit is 1,000")
  expect_refusal(kmed_hybrid(gl(900, 320, labels = paste0("v", 1:900)), 2), "the limit is 2 GB")
  expect_warning(with_column(rep(c("yes", "Yes", "no"), 100)), "only in case or spaces")
  expect_refusal(kmed_hybrid(table, 3, shape = "own"), "`plan` is a category")
  expect_warning(unscaled <- kmed_hybrid(table, 3), "`income` varies so much.*scale = TRUE")
  expect_output(print(unscaled), "use `scale = TRUE`")
})

test_that("a start from old centres keeps true shares, also if levels have come or gone", {
  again <- kmed_hybrid(table, init = fit$centers, scale = TRUE)
  expect_equal(again$centers, fit$centers, tolerance = 0.01)
  expect_identical(again$cluster, fit$cluster)
  upper <- kmed_hybrid(table, init = fit$centers, scale = TRUE, median = "upper")
  expect_output(print(upper), "basic +9[0-9]%")
  gained <- replace(table, "plan", list(replace(table$plan, 1:9, "gold")))
  for (changed in list(gained, table[table$plan != "pro", ])) {
    refit <- kmed_hybrid(changed, init = fit$centers, scale = TRUE)
    expect_gt(mean(refit$cluster == predict(fit, changed)), 0.95)
  }
  expect_refusal(kmed_hybrid(table, init = fit$centers[, -1]), "lacks the columns `income`")
})

test_that("a declared missing level is a category, and SPSS's missing text is not", {
  answer <- addNA(factor(rep(c(TRUE, FALSE, NA), 20)))
  declared <- kmed_hybrid(data.frame(answer), 3)
  expect_identical(declared$size, rep(20L, 3))
  expect_identical(predict(declared, data.frame(answer)), declared$cluster)
  skip_if_not_installed("haven")
  region <- haven::labelled_spss(rep(c("N", "S", "X"), 20), na_values = "X")
  omitting <- kmed_hybrid(data.frame(region), 2, na_action = "omit")
  expect_identical(colnames(omitting$centers), c("region=N", "region=S"))
  expect_identical(sum(omitting$size), 40L)
})

test_that("an ordered factor of numbers is read alike from a data frame and a matrix", {
  set.seed(4)
  for (levels in list(c(10, 20, 30), c(2, 3, 4))) {
    numbers <- data.frame(a = stats::rnorm(90, sd = 0.1), b = levels)
    ranked <- kmed_hybrid(transform(numbers, b = ordered(b)), 3)
    for (rows in list(1:90, 1:2)) {
      expect_identical(unname(predict(ranked, as.matrix(numbers)[rows, ])), ranked$cluster[rows])
    }
    expect_identical(unname(predict(ranked, ranked$centers)), 1:3)
    expect_identical(predict(ranked, fitted_table(ranked)), ranked$cluster)
  }
})

test_that("odd levels and blank names print once and plainly", {
  odd <- data.frame(1:40 %% 2, rep(c("A\\B", "c\nd"), 20))
  names(odd) <- c("", "kind")
  printed <- utils::capture.output(summary(kmed_hybrid(odd, 2)))
  expect_match(printed, "A\\\\B 100%", fixed = TRUE, all = FALSE)
  expect_match(printed, " c\\nd 100%", fixed = TRUE, all = FALSE)
  expect_match(printed, "high column 1", all = FALSE)
  skip_if_not(l10n_info()$`UTF-8`)
  towns <- kmed_hybrid(data.frame(town = rep(c("Li\u00e8ge", "Gent"), 9), size = 0:1), 2)
  expect_warning(predict(towns, data.frame(town = "Li\xe8ge", size = 0)), "only in encoding")
})

test_that("levels that spell numbers are matched by value", {
  set.seed(7)
  group <- rep(1:3, 20)
  for (levels in list(c("01", "02", "03"), c("1e+05", "2e+05", "3e+05"))) {
    table <- data.frame(a = stats::rnorm(60) / 9, code = factor(levels[group]))
    fit <- kmed_hybrid(table, 3)
    expect_identical(predict(fit, transform(table, code = as.integer(levels[group]))), fit$cluster)
  }
  expect_warning(predict(fit, transform(table, code = 7)), "`code`.*\nIts levels are unknown")
})

test_that("reading a table of factors allocates its indicators once, and nothing else so large", {
  skip_if_not(capabilities("profmem"))
  set.seed(8)
  x <- data.frame(lapply(stats::setNames(nm = letters[1:8]), function(name) {
    factor(paste0(name, sample(90, 30000, TRUE)))
  }))
  x[1, 1] <- NA
  for (is_auto in c(FALSE, TRUE)) {
    log <- withr::local_tempfile()
    utils::Rprofmem(log, threshold = 2e6)
    rows <- read_rows(x, new_request(3, na_action = "partial", is_auto = is_auto))
    utils::Rprofmem(NULL)
    sizes <- as.numeric(sub(" :.*", "", grep("^[0-9]", readLines(log), value = TRUE)))
    expect_equal(sizes, 8 * 30000 * 720, tolerance = 1e-3)
  }
})
