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
  as_real_table(package_table(package, name), class, columns, standardise, most)
}

package_table <- function(package, name) {
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  as.data.frame(found[[name]])
}

as_real_table <- function(table, class, columns = NULL, standardise = TRUE, most = 2000) {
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

# Tables that took no part in the design of kmed_auto(), cut to 500 rows for the peers' sake
unseen_tables <- function() {
  table <- function(...) real_table(..., most = 500)
  labelled <- function(x, class) as_real_table(data.frame(x, class), "class", most = 500)
  meats <- package_table("modeldata", "meats")
  stars <- subset(package_table("dslabs", "stars"), type %in% c("A", "B", "G", "K", "M"))
  wines <- lapply(c("red_wines", "white_wines"), package_table, package = "liver")
  list(
    alzheimer = table("modeldata", "ad_data", "Class", 1:129),
    body = table("gclus", "body", "Gender"),
    College = table("ISLR", "College", "Private"),
    forest = labelled(package_table("vegan", "BCI"), package_table("vegan", "BCI.env")$Habitat),
    fruit = table("rrcov", "fruit", "cultivar"),
    HouseVotes84 = table("mlbench", "HouseVotes84", "Class"),
    meats = labelled(meats[1:100], meats$fat > 20),
    midwest = table("ggplot2", "midwest", "inmetro", 4:26),
    oils = table("modeldata", "oils", "class"),
    Pima = table("mlbench", "PimaIndiansDiabetes", "diabetes"),
    Pottery = table("carData", "Pottery", "Site"),
    pottery = table("rrcov", "pottery", "origin"),
    salmon = table("rrcov", "salmon", "Origin", 2:3),
    skulls = labelled(package_table("ade4", "skulls"), rep(1:5, each = 30)),
    stars = labelled(stars[2:3], stars$type),
    urine = table("boot", "urine", "r"),
    Vehicle = table("mlbench", "Vehicle", "Class"),
    wines = labelled(do.call(rbind, wines)[1:11], rep(1:2, vapply(wines, nrow, 1)))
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

# @param share Number: how many of its cells to change.
# @param change Function of their values and of their columns' standard deviations.
spoil <- function(x, share, change) {
  cells <- sample.int(length(x), ceiling(share * length(x)))
  replace(x, cells, change(x[cells], apply(x, 2, stats::sd)[col(x)[cells]]))
}

faults <- list(
  clean = identity,
  spikes = function(x) {
    spoil(x, 0.05, function(value, spread) {
      size <- 6 * (100 / 6)^stats::runif(length(value))
      value + sample(c(-1, 1), length(value), replace = TRUE) * size * spread
    })
  },
  codes = function(x) spoil(x, 0.03, function(...) 1 - 10^ceiling(log10(max(abs(x))) + 1)),
  slips = function(x) {
    spoil(x, 0.03, function(value, ...) value * 10^sample(c(-1, 1:3), length(value), TRUE))
  }
)
