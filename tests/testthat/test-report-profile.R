table <- withr::with_seed(1, customers())
fit <- kmed_hybrid(table, 3, scale = TRUE)
young <- fit$cluster[1]

test_that("a profile has a line for each cluster and column, the most distinctive first", {
  profile <- profile_clusters(fit)
  expect_named(profile, c("cluster", "column", "typical", "overall", "difference", "level"))
  expect_identical(profile$cluster, rep(1:3, each = 4))
  lines <- profile[profile$cluster == young, ]
  expect_false(is.unsorted(-abs(lines$difference)))
  expect_identical(lines$column[4], "rating")
  income <- table$income[!fit$outlier]
  typical <- stats::median(income[fit$cluster[!fit$outlier] == young])
  expect_equal(
    unlist(lines[lines$column == "income", 3:5], use.names = FALSE),
    c(typical, stats::median(income), (typical - stats::median(income)) / stats::sd(income))
  )
  expect_identical(lines$level[lines$column == "plan"], "basic")
  expect_equal(suppressMessages(profile_clusters(fit, cbind(table[4:1], note = "text"))), profile)
  expect_refusal(profile_clusters(table), "`fit` must come from")
})

test_that("a fit to scaled data is read in the units of the table before that", {
  scaled <- kmed_hybrid(scale(USArrests), 4)
  profile <- profile_clusters(scaled, USArrests)
  lines <- profile[profile$column == "Assault", ]
  expect_identical(
    lines$typical, as.double(tapply(USArrests$Assault, scaled$cluster, upper_median))
  )
  expect_refusal(cluster_stability(scaled, USArrests), "in other units than the fit")
})

test_that("summary() puts each cluster in words, and shows the distinctive columns", {
  traits <- strsplit(summary(fit)$traits[young], ", ")[[1]]
  expect_setequal(traits, c("low `income`", "low `age`", "mostly `plan` = basic"))
  set.seed(2)
  for (n in c(200, 12000)) {
    x <- matrix(stats::rnorm(25 * n), n, dimnames = list(NULL, paste0("q", 1:25)))
    x[, 23:25] <- x[, 23:25] + 5 * 0:1
    wide <- kmed_hybrid(x, 2)
    expect_output(print(summary(wide)), "q23 +q24 +q25")
    expect_setequal(profile_clusters(saved(wide))$column[1:3], c("q23", "q24", "q25"))
  }
  expect_identical(summary(kmed_hybrid(x[1:50, ], 1))$traits, "ordinary in every column")
})

test_that("close centres print with enough digits", {
  set.seed(3)
  latitude <- stats::rnorm(150, c(48.86, 48.87, 20), 1e-4)
  expect_output(print(kmed_hybrid(latitude[-3 * 1:50], 2)), "48.86")
  expect_output(print(kmed_hybrid(latitude, init = c(48.86, 48.87, 20))), "48.86.*48.87")
})

test_that("distinct clusters are stable, and cuts of one cloud are not", {
  set.seed(4)
  stable <- cluster_stability(fit, times = 5)
  expect_named(stable, c("cluster", "size", "stability"))
  expect_gt(min(stable$stability), 0.95)
  expect_output(print(stable), "very stable.*From 0.75 it is stable")
  cloud <- kmed_hybrid(matrix(stats::rnorm(2400), 300), 4)
  expect_lt(mean(cluster_stability(cloud, times = 5, progress = TRUE)$stability), 0.6)
  expect_refusal(cluster_stability(fit, times = 0), "`times` must be a whole number")
})

test_that("refits keep the fit's own settings", {
  set.seed(5)
  x <- cbind(stats::rnorm(300, 5 * 0:1), stats::rnorm(300, sd = 100))
  weights <- stats::runif(300)
  fits <- list(
    kmed_hybrid(x, 2, scale = c(1, 100)), kmed_hybrid(x, 2, shape = "shared"),
    kmed_hybrid(x, 2, scale = c(1, 100), weights = weights),
    kmed_l1(x, init = rep(1:2, 150), scale = c(1, 100)),
    kmeans_lloyd(x, 2, nstart = 3, scale = c(1, 100))
  )
  for (one in fits) expect_gt(min(cluster_stability(one, times = 3)$stability), 0.93)
  expect_refusal(cluster_stability(fits[[3]], x[1:99, ]), "those of these rows are not known")
  expect_refusal(cluster_stability(saved(fits[[1]])), "Pass the data as `data`")
  expect_gt(min(cluster_stability(saved(fits[[2]]), x, 3)$stability), 0.93)
})

test_that("clusters that the same words describe are compared with each other", {
  set.seed(6)
  centers <- rbind(c(0, 0, 0), c(0, 0, 0), c(0, 0, 0), c(30, 30, 30), c(40, 30, 30))
  x <- simulate_subg_mixture(50, sigma = 1, centers = centers)$x
  traits <- summary(kmed_hybrid(x, init = centers[3:5, ]))$traits
  expect_match(traits[2], "; lower column 1 than cluster 3$")
  expect_match(traits[3], "; higher column 1 than cluster 2$")
})

test_that("what is read is a true median, mean or share, and says which", {
  set.seed(7)
  for (n in c(300, 12000)) {
    x <- customers(n)
    x$age <- round(x$age)
    x$debt <- stats::rbinom(n, 1, c(0.1, 0.2, 0.4)) * stats::rexp(n, 1e-3)
    x$stars <- stats::rbinom(n, 4, c(0.3, 0.5, 0.8)) + 1
    fit <- kmed_hybrid(x, 3, scale = TRUE, limits = "none")
    clusters <- ifelse(fit$outlier, NA, fit$cluster)
    by_cluster <- function(values, f) as.vector(tapply(values, clusters, f))
    for (profile in list(profile_clusters(fit), profile_clusters(fit, x))) {
      lines <- split(profile, profile$column)
      expect_equal(lines$age$typical, by_cluster(x$age, stats::median))
      expect_equal(lines$stars$typical, by_cluster(x$stars, mean))
      expect_equal(lines$debt$typical, by_cluster(x$debt > 0, mean))
      expect_equal(lines$debt$overall[1], mean(x$debt[!fit$outlier] > 0))
      expect_identical(
        vapply(lines[c("age", "stars", "debt", "plan")], function(line) line$statistic[1], ""),
        c(age = "median", stars = "mean", debt = "share above 0", plan = "share")
      )
    }
    expect_output(print(fit), "medians, unless marked.*debt > 0 stars \\(mean\\)")
    expect_true("debt > 0" %in% profile_view(fit, NULL)$names)
  }
})

test_that("a weighted fit has weighted shares", {
  weighted <- kmed_hybrid(c(1, 2, 3, 11, 12), c(2, 11), weights = c(1, 1, 1, 3, 4))
  expect_equal(tidy(weighted)$weighted_share, c(0.3, 0.7))
  expect_output(print(summary(weighted)), "Weighted shares: 30%  70%.*weighted_share")
})

test_that("stability says that it used a sample, keeps IOD's settings and reports failures", {
  set.seed(8)
  x <- matrix(stats::rnorm(3e4), ncol = 10) + 0:1 * 3
  expect_null(attr(cluster_stability(kmed_hybrid(x, 2), times = 1), "sampled"))
  long <- kmed_hybrid(c(x), 2)
  expect_output(print(cluster_stability(long, times = 1)), "10,000 of the 30,000 rows")
  iod <- function(m1) kmed_hybrid(x[1:45, ], 2, iod_start(m1 = m1, m = 2))
  expect_gt(min(cluster_stability(iod(5), times = 3)$stability), 0.9)
  expect_refusal(cluster_stability(iod(40), times = 3), "3 of the 3 refits failed")
  expect_warning(cluster_stability(iod(28), times = 10), "refits failed.*\nIOD with")
})

test_that("a connected cluster is called high or low only where it lies to one side", {
  for (seed in 1:5) {
    set.seed(seed)
    turns <- stats::runif(600, 0, 2)
    x <- c(3, 6) * cbind(a = cospi(turns), b = sinpi(turns)) + stats::rnorm(1200, sd = 0.15)
    traits <- function(x, k) summary(kmed_hybrid(x, k, shape = "connected"))$traits
    expect_identical(traits(x, 2), rep("neither high nor low in any column", 2))
  }
  blob <- cbind(stats::rnorm(99, 20), stats::rnorm(99))
  expect_identical(traits(rbind(x, blob), 3)[3], "high `a`")
})

test_that("a table too small to judge is not said to lack groups", {
  fit <- withr::with_seed(1, kmed_auto(stats::rnorm(20), 2))
  expect_match(utils::capture.output(fit)[1], "^The rows are too few to tell whether")
})

test_that("a cluster without values in a column is not given any", {
  set.seed(1)
  g <- rep(1:3, c(100, 90, 30))
  x <- data.frame(a = stats::rnorm(220, 10 * g), b = stats::rnorm(220, 10 * (g == 2)))
  x$c <- stats::rnorm(220, 50 + 5 * g)
  others <- list(
    nothing = list(), rating = list(d = sample(5, 220, TRUE)), day = list(d = Sys.Date() + 1:220),
    level = list(d = replace(factor(sample(c("u", "v"), 220, TRUE)), g == 3, NA))
  )
  for (other in others) {
    for (hole in c(NA, -999)) {
      table <- do.call(data.frame, c(replace(x, "c", list(replace(x$c, g == 3, hole))), other))
      fit <- kmed_auto(table, 3)
      expect_identical(unname(fit$cluster), g)
      expect_identical(predict(saved(fit), table), fit$cluster)
      profile <- profile_clusters(fit)
      expect_identical(is.na(profile$typical[profile$column == "c"]), c(FALSE, FALSE, TRUE))
      expect_false(grepl("`c`", summary(fit)$traits[3]))
      expect_output(print(fit), "\n3 [^\n]* NA.*no usable value")
    }
    expect_output(print(fit), "leave out outlying cells")
    expect_identical(wild_cells(fit)$typical, rep(NA_real_, 30))
    tiles <- cells_view(fit, NULL)$tiles
    is_code <- tiles$y == length(table) - 2 & tiles$x > 95
    colours <- grDevices::col2rgb(tiles$fill)
    expect_identical(colours["blue", ] > colours["red", ], is_code)
  }
})
