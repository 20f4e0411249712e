# Fits of every kind, each with dirty rows to score. tools/postgres-tests.R runs them too.
sql_cases <- function() {
  set.seed(1)
  n <- 240
  group <- rep(1:3, length.out = n)
  mixing <- matrix(c(1, 0.6, 0, 0.2, 0, 1, 0.5, 0, 0, 0, 1, 0.3, 0, 0, 0, 1), 4)
  numbers <- as.data.frame(
    (matrix(rnorm(4 * n), n) * group / 2 + diag(3, 3, 4)[group, ]) %*% mixing
  )
  names(numbers) <- c("a", "b \"b\"", "select", "c; @\\1 %s")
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
  boxes <- data.frame(mixed[c("income", "plan")], box = ifelse(group == 2, TRUE, NA))
  new_boxes <- rbind(boxes, data.frame(income = NA, plan = c("", "", "new"), box = c(NA, TRUE, NA)))
  ratings <- as.data.frame(matrix(sample(5, 3 * n, TRUE), n))
  ages <- as.data.frame(withr::with_seed(4, matrix(round(rnorm(2000, 60, 6)), 1000)))
  fiji <- transform(quakes[1:3], long = (long + 180) %% 360 - 180)
  new_fiji <- rbind(fiji, quakes[1:3], c(95, 181, 50), c(-20, -999, 50), c(-20, NA, 50), 999)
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
    border = case(withr::with_seed(4, kmed_hybrid(ages, 3, size = "equal")), ages),
    shaped_border = case(withr::with_seed(4, kmed_auto(ages, 3, size = "equal")), ages),
    mixed = case(kmed_auto(mixed, 3), new_mixed),
    mixed_omitted = case(kmed_auto(mixed, 3, na_action = "omit"), new_mixed),
    coded = case(
      kmed_auto(transform(coded, region = factor(region), flag = factor(flag)), 3), coded
    ),
    logged = case(kmed_auto(exp(numbers), 3)),
    places = case(kmed_auto(fiji, 3), new_fiji),
    projected = case(kmed_auto(wide, 3), spoil(wide)),
    boxes = case(kmed_auto(boxes, 3), new_boxes),
    connected = case(name_clusters(partial(shape = "connected", scale = TRUE), plans))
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

# Create the table `stored` with a column `a` of numbers and a column `v`. The database parses the
# cells itself, so that no driver's way of writing takes part.
store_cells <- function(con, a, cells, type) {
  DBI::dbExecute(con, "DROP TABLE IF EXISTS stored")
  DBI::dbExecute(con, paste("CREATE TABLE stored (line INTEGER, a FLOAT8, v", type, ")"))
  cells <- DBI::dbQuoteString(DBI::ANSI(), as.character(cells))
  lines <- paste0("(", seq_along(a), ", ", a, ", ", cells, ")", collapse = ", ")
  DBI::dbExecute(con, paste("INSERT INTO stored VALUES", lines))
}

expect_stored_labels <- function(con, query, wanted) {
  query <- paste("SELECT cluster, distance FROM (", query, ") s ORDER BY line")
  found <- DBI::dbGetQuery(con, query)
  expect_equal(found$cluster, unname(wanted$cluster))
  expect_equal(found$distance, unname(wanted$distance), tolerance = 1e-8)
}

# Each case has the values that are `fitted`, the `new` ones, and how a database holds those as
# `cells` of a `type`. The databases that `refuse` it cannot read some cell.
storage_cases <- function() {
  group <- rep(1:3, 50)
  case <- function(fitted, type, cells = new, new = fitted, refuse = NULL, skip = NULL) {
    list(fitted = fitted, new = new, cells = cells, type = type, refuse = refuse, skip = skip)
  }
  all <- c("SQLite", "PostgreSQL", "DuckDB")
  # These span both changes of the clocks.
  seconds <- 1.6094e9 + 86400 * (2 * seq_along(group)) + 3600 * (5 + 4 * group)
  york <- .POSIXct(seconds, "America/New_York")
  tokyo <- .POSIXct(seconds, "Asia/Tokyo")
  utc <- format(york, "%F %T", tz = "UTC")
  days <- as.Date("2023-01-01") + 100 * group + seq_along(group) %% 20
  digits <- as.numeric(format(days, "%Y%m%d"))
  no_days <- c(0, 20230230, 20231301, 99999999, 19000229, 20230229, 20230431)
  year_zero <- rep(as.Date("0000-01-01"), length(no_days))
  numbers <- 10 * group + seq_along(group) %% 7 / 10
  late <- function(values, last) replace(values, 150 - seq_along(last) + 1, last)
  codes <- factor(c(1.5, 0.25, 10)[group])
  words <- c("a", "A", "b\\c")[group]
  clock <- paste0(c(7, 15, 23)[group], ":", 10 + seq_along(group) %% 40)
  list(
    local = case(york, "TIMESTAMP"), local_text = case(york, "TEXT"), tokyo = case(tokyo, "TEXT"),
    offset = case(york, "TEXT", sub("00$", ":00", format(tokyo, "%FT%T%z"))),
    zoned = case(york, "TIMESTAMPTZ", paste0(utc, "+00:00")),
    text_on_zoned = case(utc, "TIMESTAMPTZ", paste0(utc, "+00:00")),
    on_dates = case(york, "DATE", new = days, skip = "SQLite"),
    blank_date = case(format(days), "TEXT", new = late(format(days), c("", " ", NA))),
    slashes = case(
      days, "TEXT", late(format(days), "2023/01/31"), late(days, as.Date("2023-01-31")),
      refuse = "SQLite"
    ),
    month_name = case(
      days, "TEXT", late(format(days), "29-Jul-2023"), late(days, as.Date("2023-07-29")),
      refuse = c("SQLite", "DuckDB")
    ),
    year_last = case(format(days, "%d/%m/%Y"), "TEXT", refuse = all),
    no_such_day = case(days, "TEXT", late(format(days), "2023-02-30"), refuse = all),
    seconds_for_days = case(days, "FLOAT8", 86400 * as.numeric(days), refuse = all),
    days_for_seconds = case(york, "FLOAT8", as.numeric(days), refuse = all),
    days_for_digits = case(digits, "FLOAT8", as.numeric(days), refuse = all),
    digits = case(digits, "INTEGER", late(digits, no_days), late(days, year_zero)),
    leap = case(digits, "INTEGER", new = late(digits, c(20240229, 20000229, 19960229))),
    months = case(digits %/% 100, "INTEGER", new = late(digits %/% 100, c(0, 202313))),
    ones = case(ifelse(group == 3, 1, NA), "INTEGER"),
    digits_on_dates = case(digits, "DATE", new = days),
    clock = case(clock, "TEXT", refuse = "SQLite"),
    time = case(clock, "TIME", sub("^7", "07", paste0(clock, ":00"))),
    padded = case(sprintf("%-5s", words), "CHAR(5)"), unpadded = case(words, "CHAR(5)"),
    no_case = case(words, "TEXT COLLATE NOCASE", skip = c("PostgreSQL", "DuckDB")),
    codes = case(codes, "NUMERIC(4, 2)"),
    text_codes = case(codes, "TEXT", new = late(sprintf("%05.2f", c(1.5, 0.25, 10))[group], "1-2")),
    nan = case(numbers, "FLOAT8", new = late(numbers, NaN)),
    single = case(numbers, "REAL"),
    text_numbers = case(numbers, "TEXT", late(numbers, ""), late(numbers, NA)),
    with_unit = case(numbers, "TEXT", late(numbers, "75.3 kg"), refuse = all),
    spss = case(
      haven::labelled_spss(late(numbers, c(99, -1)), na_values = 99, na_range = c(-Inf, 0)),
      "FLOAT8", late(numbers, c(99, -1))
    ),
    spss_text = case(
      haven::labelled_spss(late(words, "x"), na_values = "x"), "TEXT", late(words, "x")
    )
  )
}

# @param simulated What stands for the database without a connection.
expect_storage_agrees <- function(case, con, simulated) {
  database <- sql_dialect(con)$name
  if (database %in% case$skip) {
    return(succeed())
  }
  set.seed(1)
  a <- round(rnorm(150, rep(1:3, 50)), 3)
  fit <- suppressWarnings(kmed_auto(data.frame(a, v = case$fitted), 3))
  expect_true(all(fit$columns$used))
  store_cells(con, a, case$cells, case$type)
  unchecked <- suppressWarnings(scoring_sql(fit, "stored", simulated))
  if (!database %in% case$refuse) {
    wanted <- suppressWarnings(label_rows(fit, data.frame(a, v = case$new)))
    expect_stored_labels(con, scoring_sql(fit, "stored", con), wanted)
    return(expect_stored_labels(con, unchecked, wanted))
  }
  expect_error(scoring_sql(fit, "stored", con), "olumn `v`", class = "kmedhybrid_error")
}

local_sqlite <- function(env = parent.frame()) {
  withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()), .local_envir = env)
}
