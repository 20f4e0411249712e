# Sparse counts and embeddings: accuracy and time beside scikit-learn, and how cost grows. Needs the
# data of lda, janeaustenr and fastTopics, and takes about four minutes.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "sklearn.R"))
set.seed(1)

data_of <- function(name, package) {
  get(utils::data(list = name, package = package, envir = environment()))
}

# @param part String: `"train"` or `"test"`.
newsgroups <- function(part) {
  documents <- data_of(paste0("newsgroup.", part, ".documents"), "lda")
  cells <- do.call(cbind, documents)
  list(
    x = Matrix::sparseMatrix(
      rep(seq_along(documents), vapply(documents, ncol, 1L)), cells[1, ] + 1,
      x = as.double(cells[2, ])
    ),
    labels = unlist(data_of(paste0("newsgroup.", part, ".labels"), "lda"))
  )
}

# @param starts Function of the lines, which says where a document begins.
austen <- function(starts) {
  books <- janeaustenr::austen_books()
  document <- cumsum(starts(books$text) | !duplicated(books$book))
  words <- strsplit(tolower(books$text), "[^a-z]+")
  terms <- factor(unlist(words), exclude = "")
  rows <- rep(document, lengths(words))[!is.na(terms)]
  list(
    x = Matrix::sparseMatrix(rows, as.integer(terms)[!is.na(terms)], x = 1),
    labels = books$book[!duplicated(document)]
  )
}

blood_cells <- function() {
  cells <- data_of("pbmc_facs", "fastTopics")
  list(x = cells$counts, labels = cells$samples$celltype)
}

agreement <- function(cluster, labels) {
  mclust::adjustedRandIndex(cluster[!is.na(cluster)], labels[!is.na(cluster)])
}

# Means over three seeds of scikit-learn, on whose components the dense methods run too
compare <- function(corpus) {
  k <- length(unique(corpus$labels))
  paths <- c(tempfile(fileext = ".mtx"), tempfile())
  on.exit(unlink(paths))
  Matrix::writeMM(corpus$x, paths[1])
  runs <- vapply(1:3, function(seed) {
    time <- seconds(fit <- kmed_auto(corpus$x, k))
    arguments <- c(shQuote(c(file.path(here, "sklearn_text.py"), paths)), k, seed)
    peer <- scan(text = system2(python, arguments, stdout = TRUE), quiet = TRUE)
    places <- matrix(readBin(paths[2], "double", 100 * nrow(corpus$x)), ncol = 100)
    score <- function(found) agreement(found$cluster, corpus$labels)
    c(
      auto = score(fit), sklearn = agreement(peer[-1], corpus$labels), auto_seconds = time,
      sklearn_seconds = peer[1], hybrid = score(kmed_hybrid(places, k)),
      cosine = score(kmed_hybrid(places, k, metric = "cosine")),
      kmeans = mean(replicate(3, score(suppressWarnings(stats::kmeans(places, k, 50)))))
    )
  }, numeric(7))
  data.frame(rows = nrow(corpus$x), terms = ncol(corpus$x), k, t(rowMeans(runs)))
}

corpora <- list(
  "20 Newsgroups, training part" = newsgroups("train"),
  "Austen's chapters" = austen(function(text) grepl("^chapter [0-9ivxlc]", tolower(text))),
  "20 Newsgroups, test part" = newsgroups("test"),
  "Austen, 30 lines at a time" = austen(function(text) seq_along(text) %% 30 == 0),
  "Blood cells' genes" = blood_cells()
)
save_result(cbind(corpus = names(corpora), do.call(rbind, lapply(corpora, compare))), "text", here)

# The seconds and the peak memory of a new R process that fits some counts
cost <- function(x) {
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(x, path, compress = FALSE)
  callr::r(function(path, common) {
    source(common)
    loadNamespace("Matrix")
    x <- readRDS(path)
    before <- memory_mb("VmRSS")
    time <- seconds(kmed_auto(x, 20))
    c(entries = length(x@x), seconds = time, before_mb = before, peak_mb = memory_mb("VmHWM"))
  }, list(path, file.path(here, "common.R")))
}

counts <- corpora[[1]]$x
# Each copy loses other entries, so that the documents differ.
thinned <- function(x) {
  x@x <- x@x * (stats::runif(length(x@x)) > 0.02)
  Matrix::drop0(x)
}
tenfold <- do.call(rbind, replicate(10, thinned(counts)))
save_result(data.frame(rbind(cost(counts), cost(tenfold))), "text-cost", here)
