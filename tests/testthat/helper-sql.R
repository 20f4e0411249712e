# Fits of every kind, each with dirty rows to score. tools/postgres-tests.R runs them too.
sql_cases <- function() {
  set.seed(1)
  n <- 240
  group <- rep(1:3, length.out = n)
  mixing <- matrix(c(1, 0.6, 0, 0.2, 0, 1, 0.5, 0, 0, 0, 1, 0.3, 0, 0, 0, 1), 4)
  numbers <- as.data.frame(
    (matrix(rnorm(4 * n), n) * group / 2 + diag(3, 3, 4)[group, ]) %*% mixing
  )
  names(numbers) <- c("a", "b \"b\"", "select", "c; d")
  spoil <- function(x, columns = seq_along(x)) {
    for (j in columns) {
      x[[j]][sample(n, 12)] <- NA
      x[[j]][sample(n, 6)] <- c(-999, 999, 1e4, 55, 1e-200, 1e30)
    }
    x[1, ] <- NA
    x[2, columns] <- 5000
    x[3, columns] <- 0
    x
  }
  dirty <- spoil(numbers)
  plans <- c("it's", "x'); DROP TABLE t; --", "caf\u00e9 \\ \"q\"")
  mixed <- data.frame(
    id = seq_len(n), income = exp(numbers$a), distance = numbers$select, plan = plans[group],
    grade = ordered(sample(c("lo", "mid", "hi"), n, TRUE), c("lo", "mid", "hi")), paid = group == 1,
    since = as.Date("2020-01-01") + round(100 * numbers[[2]]),
    seen = as.POSIXct("2021-01-01", "UTC") + round(1e6 * numbers[[4]]),
    day = format(as.Date("2019-01-01") + sample(300, n, TRUE)),
    at = sprintf("%02d:%02d", (22 + 3 * group + sample(0:2, n, TRUE)) %% 24, sample(0:59, n, TRUE))
  )
  new_mixed <- spoil(mixed, 2:3)
  new_mixed$plan[4:8] <- c("unseen", "", " ", NA, "unseen")
  new_mixed$paid[9] <- new_mixed$since[10] <- new_mixed$grade[11] <- new_mixed$at[12] <- NA
  wide <- as.data.frame(matrix(rnorm(34 * n), n) + 2 * matrix(rnorm(3 * 34), 3)[group, ])
  coded <- data.frame(
    numbers[1:2], region = group * 1e5, flag = numbers$a > 1,
    day = as.numeric(format(mixed$since, "%Y%m%d"))
  )
  ratings <- as.data.frame(matrix(sample(5, 3 * n, TRUE), n))
  case <- function(fit, data = dirty) list(fit = fit, data = data)
  partial <- function(...) kmed_hybrid(dirty, 3, na_action = "partial", ...)
  list(
    plain = case(kmed_hybrid(numbers, 3), stats::na.omit(dirty)),
    one = case(kmed_hybrid(numbers["a"], 1, na_action = "omit")),
    omitted = case(kmed_hybrid(dirty, 3, scale = TRUE, na_action = "omit")),
    trimmed = case(partial(trim = 0.1)),
    manhattan = case(kmed_l1(dirty, init = numbers[1:3, ], na_action = "partial")),
    tied = case(kmed_hybrid(ratings, 4, median = "upper"), ratings),
    cosine = case(partial(metric = "cosine", scale = TRUE)),
    shared = case(name_clusters(partial(shape = "shared"), plans)),
    own = case(partial(shape = "own", scale = TRUE)),
    bounded = case(partial(size = cbind(0, c(130, 60, 60)))),
    bounded_own = case(partial(size = cbind(0, c(130, 60, 60)), shape = "own")),
    mixed = case(kmed_auto(mixed, 3), new_mixed),
    mixed_omitted = case(kmed_auto(mixed, 3, na_action = "omit"), new_mixed),
    coded = case(
      kmed_auto(transform(coded, region = factor(region), flag = factor(flag)), 3), coded
    ),
    logged = case(kmed_auto(exp(numbers), 3)),
    projected = case(kmed_auto(wide, 3), spoil(wide))
  )
}

expect_sql_agrees <- function(case, con, dialect = con, info = NULL) {
  data <- cbind(case$data, line = seq_len(nrow(case$data)))
  DBI::dbWriteTable(con, "my \"rows\"", data, overwrite = TRUE, row.names = FALSE)
  found <- DBI::dbGetQuery(con, as.character(scoring_sql(case$fit, "my \"rows\"", dialect)))
  expect_identical(names(found)[seq_along(data)], names(data), info = info)
  found <- found[order(found$line), -seq_along(data)]
  wanted <- suppressWarnings(label_rows(case$fit, case$data))
  expect_equal(found[[1]], unname(wanted$cluster), info = info)
  ratio <- (found[[2]] + 1e-6) / (unname(wanted$distance) + 1e-6)
  expect_identical(
    abs(ratio - 1) < 1e-6, ifelse(is.na(unname(wanted$cluster)), NA, TRUE), info = info
  )
  expect_identical(as.logical(found[[3]]), unname(wanted$outlier), info = info)
  expect_identical(found$cluster_name, case$fit$cluster_names[wanted$cluster], info = info)
}
