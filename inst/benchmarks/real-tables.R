# Labelled tables that CRAN packages ship, and ways to dirty them. Their help pages credit the
# people who measured and labelled them.

# The complete rows of a table
# @param package,name Strings: where it is.
# @param class String: the column of labels.
# @param columns Vector: the columns to cluster, by default all others.
# @param standardise Flag: are they in unlike units?
# @param most Number of rows to keep, evenly.
# @return A list of `x`, `labels` and `k`; and the `raw` table, with whether to `standardise` it.
real_table <- function(package, name, class, columns = NULL, standardise = TRUE, most = 2000) {
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  table <- as.data.frame(found[[name]])
  x <- data.matrix(table[if (is.null(columns)) names(table) != class else columns])
  rows <- which(stats::complete.cases(x, table[[class]]))
  rows <- rows[unique(round(seq(1, length(rows), length.out = min(most, length(rows)))))]
  x <- x[rows, apply(x[rows, ], 2, stats::sd) > 0]
  labels <- as.integer(factor(table[[class]][rows]))
  list(
    x = unname(if (standardise) scale(x)[, ] else x), labels = labels, k = max(labels),
    raw = unname(x) + 0, standardise = standardise
  )
}

real_tables <- function() {
  mlbench <- function(...) real_table("mlbench", ...)
  mclust <- function(...) real_table("mclust", ...)
  list(
    banknote = mclust("banknote", "Status", standardise = FALSE),
    BreastCancer = mlbench("BreastCancer", "Class", 2:10, FALSE),
    crabs = real_table("MASS", "crabs", "sp", 4:8, FALSE),
    diabetes = mclust("diabetes", "class"),
    DNA = mlbench("DNA", "Class", standardise = FALSE),
    Glass = mlbench("Glass", "Type"),
    HouseVotes84 = mlbench("HouseVotes84", "Class", standardise = FALSE),
    Ionosphere = mlbench("Ionosphere", "Class", standardise = FALSE),
    iris = real_table("datasets", "iris", "Species", standardise = FALSE),
    penguins = real_table("palmerpenguins", "penguins", "species", 3:6),
    Satellite = mlbench("Satellite", "classes", standardise = FALSE),
    Shuttle = mlbench("Shuttle", "Class"),
    Soybean = mlbench("Soybean", "Class"),
    thyroid = mclust("thyroid", "Diagnosis"),
    Vehicle = mlbench("Vehicle", "Class"),
    Vowel = mlbench("Vowel", "Class", 2:10, FALSE),
    wdbc = mclust("wdbc", "Diagnosis", 3:32),
    Zoo = mlbench("Zoo", "type")
  )
}

# Tables that took no part in the package's design. Some are skewed, some tied and two wide.
held_out_tables <- function() {
  rrcov <- function(...) real_table("rrcov", ...)
  list(
    fish = rrcov("fish", "Species"),
    fruit = rrcov("fruit", "cultivar", standardise = FALSE),
    Leinhardt = real_table("carData", "Leinhardt", "region", 1:2),
    midwest = real_table("ggplot2", "midwest", "inmetro", 4:26),
    mpg = real_table("ggplot2", "mpg", "drv", c("displ", "cyl", "cty", "hwy")),
    musk = real_table("kernlab", "musk", "Class"),
    olitos = rrcov("olitos", "grp"),
    OsloTransect = rrcov("OsloTransect", "X.MAT", 14:38),
    Pottery = real_table("carData", "Pottery", "Site"),
    salmon = rrcov("salmon", "Origin", 2:3),
    soil = rrcov("soil", "D", 3:7),
    urine = real_table("boot", "urine", "r")
  )
}

# Copies of 3% of the rows, each with one cell moved by 20 to 200 of its column's deviations
mistyped_rows <- function(x) {
  copies <- x[sample.int(nrow(x), ceiling(0.03 * nrow(x))), , drop = FALSE]
  for (i in seq_len(nrow(copies))) {
    j <- sample.int(ncol(x), 1)
    copies[i, j] <- copies[i, j] + stats::runif(1, 20, 200) * stats::sd(x[, j])
  }
  copies
}

# A tenth as many rows of Gaussian noise, five times as wide as the data
noise_rows <- function(x) {
  count <- ceiling(nrow(x) / 10)
  apply(x, 2, function(column) stats::rnorm(count, mean(column), 5 * stats::sd(column)))
}

dirt <- list(clean = function(x) NULL, typos = mistyped_rows, noise = noise_rows)
