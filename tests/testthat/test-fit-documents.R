skip_if_not_installed("Matrix")

# Each of three topics favours 30 of 300 terms. Documents differ in length tenfold.
corpus <- function(n = 120) {
  set.seed(1)
  topic <- rep(1:3, length.out = n)
  counts <- t(sapply(topic, function(h) {
    rmultinom(1, sample(20:200, 1), 1 + 12 * (ceiling(1:300 / 30) == h))
  }))
  dimnames(counts) <- list(paste0("doc", 1:n), paste0(letters[ceiling(1:300 / 30)], 1:300))
  list(x = Matrix::Matrix(counts, sparse = TRUE), topic = topic)
}

test_that("documents are clustered by topic, and described by their terms", {
  case <- corpus()
  fit <- kmed_auto(case$x)
  expect_equal(mislabel_rate(fit$cluster, case$topic), 0)
  expect_identical(predict(fit, case$x), fit$cluster)
  expect_equal(fit$centers, rowsum(as.matrix(case$x), fit$cluster) / fit$size)
  own <- letters[case$topic[match(1:3, fit$cluster)]]
  expect_identical(lapply(fit$top_terms, substr, 1, 1), lapply(own, rep, 10))
  expect_identical(profile_clusters(fit)$column, unlist(fit$top_terms))
  expect_equal(profile_clusters(fit, case$x), profile_clusters(fit))
  expect_output(print(fit), "120 rows in 300 terms.*inverse document frequency.*Top terms")
  expect_output(print(summary(fit)), toString(fit$top_terms[[2]]))
  expect_gt(min(cluster_stability(fit, case$x, times = 2)$stability), 0.9)
  expect_identical(augment(fit, case$x)$.document, rownames(case$x))
  map <- drawn(plot(fit))
  expect_identical(mislabel_rate(substr(map$colours, 1, 7), case$topic), 0)
  expect_match(map$text, "^from .* to ", all = FALSE)
  profile <- drawn(plot(fit, show = "profile"))
  expect_contains_all(profile$text, paste(fit$top_terms[[1]][1], "(mean)"))
  expect_identical(predict(strip_rows(fit), case$x), fit$cluster)
})

test_that("the components are those of a dense SVD", {
  x <- as.matrix(corpus()$x)
  weighted <- log1p(x) * rep(log(121 / colSums(x > 0)), each = 120)
  weighted <- weighted / sqrt(rowSums(weighted^2))
  common <- colSums(weighted) / sqrt(sum(colSums(weighted)^2))
  exact <- svd(weighted - weighted %*% tcrossprod(common), nu = 0, nv = 2)$v
  basis <- kmed_auto(corpus()$x, 3)$space$terms$basis
  expect_equal(abs(crossprod(exact, basis[, 1:2])), diag(2), tolerance = 1e-3)
  expect_equal(crossprod(basis), diag(12), tolerance = 1e-6)
})

test_that("terms are matched by name, and an empty document gets NA", {
  x <- corpus()$x
  x[5, ] <- 0
  fit <- kmed_auto(x, 3)
  expect_identical(names(which(is.na(fit$cluster))), "doc5")
  other <- cbind(x[, 300:1], new = 50)
  expect_identical(predict(fit, other), fit$cluster)
  expect_identical(predict(fit, as.matrix(other)), fit$cluster)
  expect_identical(predict(fit, x[1:3, 1:100]), fit$cluster[1:3])
  expect_identical(predict(fit, c(a1 = 2, a7 = 1, unseen = 9)), unname(fit$cluster[1]))
  expect_identical(predict(fit, c(unseen = 9)), NA_integer_)
  expect_error(predict(fit, Matrix::t(x)), "none of the fit's terms")
  expect_error(predict(fit, unname(as.matrix(x))[, -1]), "has 299 columns, but the data has 300")
})

test_that("every sparse class and thread count gives the same fit", {
  skip_if_not_installed("tm")
  x <- corpus()$x
  wanted <- kmed_auto(x, 3, threads = 1)[c("cluster", "distance")]
  triplets <- slam::as.simple_triplet_matrix(x)
  by_document <- tm::as.DocumentTermMatrix(triplets, tm::weightTf)
  forms <- list(
    methods::as(x, "TsparseMatrix"), methods::as(x, "RsparseMatrix"), triplets, by_document,
    t(by_document)
  )
  for (form in forms) expect_identical(kmed_auto(form, 3)[names(wanted)], wanted)
  expect_identical(kmed_auto(x > 0, 3)$cluster, kmed_auto(methods::as(x, "nMatrix"), 3)$cluster)
  expect_identical(kmed_hybrid(t(by_document), 3)$cluster, kmed_hybrid(as.matrix(x), 3)$cluster)
})

test_that("weights, `ignore` and a given start reach the documents", {
  case <- corpus()
  fit <- kmed_auto(case$x, 3, ignore = c("a1", "b31"), weights = rep(1:2, 60))
  expect_identical(fit$columns$column[!fit$columns$used], c("a1", "b31"))
  expect_equal(mislabel_rate(fit$cluster, case$topic), 0)
  expect_identical(kmed_auto(case$x, init = fit$centers)$cluster, fit$cluster)
  expect_identical(unname(kmed_auto(case$x, init = case$topic)$cluster), case$topic)
})

test_that("a document unlike all others is explained by its heaviest term", {
  x <- rbind(corpus()$x, odd = replace(numeric(300), 299:300, c(1, 40)))
  fit <- kmed_auto(x, 3, trim = 0.01)
  expect_identical(explain_outliers(fit, x)["odd", "column"], "j300")
  expect_identical(explain_outliers(fit), explain_outliers(fit, x))
  expect_refusal(explain_outliers(saved(fit)), "does not hold its data")
})

test_that("a huge sparse table is never made dense", {
  set.seed(1)
  x <- Matrix::sparseMatrix(
    rep(1:300, 20), sample(200, 6000, TRUE), x = 1, dims = c(50000, 100000)
  )
  fit <- kmed_auto(x, 3)
  expect_equal(sum(fit$size), 300)
  expect_error(fitted(fit), "over 2 GB")
  expect_error(kmed_hybrid(x[1:15000, 1:15000], 3), "a fit 7.2 GB.*kmed_auto")
})

test_that("a bad sparse table is refused with its cause", {
  x <- corpus()$x
  expect_error(kmed_auto(x[0, ], 3), "no rows")
  expect_error(kmed_auto(x, 3, limits = c(0, 5)), "takes no `limits`")
  expect_error(kmed_auto(Matrix::Diagonal(5), 2), "entries in two rows")
  expect_error(kmed_auto(x[rep(1, 40), ], 2), "same terms in the same shares")
  x[7, 2] <- NA
  expect_error(kmed_auto(x, 3), "Column `a2` of `x` is NA in row 7")
  x@i[1] <- 999L
  expect_error(kmed_auto(x, 3), "damaged")
})

test_that("measurements in a sparse class are an ordinary table", {
  x <- as.matrix(iris[1:4])
  expect_identical(kmed_auto(Matrix::Matrix(x, sparse = TRUE), 3)$cluster, kmed_auto(x, 3)$cluster)
})

test_that("documents are tabulated against other facts, and empty ones count as drift", {
  set.seed(9)
  topic <- rep(1:3, 100)
  rates <- ifelse(outer(topic, rep(1:4, each = 50), "=="), 0.4, 0.03)
  counts <- Matrix::Matrix(matrix(stats::rpois(6e4, rates), 300), sparse = TRUE)
  fit <- kmed_auto(counts, 3)
  facts <- data.frame(first = topic == 1)
  shares <- attr(cluster_table(fit, facts), "values")["first (share, not clustered)", ]
  expect_equal(shares, c(tapply(facts$first, fit$cluster, mean), 1 / 3), ignore_attr = TRUE)
  expect_identical(sum(!profile_clusters(fit, facts)$clustered), 3L)
  expect_output(print(cluster_drift(fit, counts)), "No drift")
  expect_output(print(cluster_drift(fit, counts * 0:1)), "without any went from 0% to 50%")
})

test_that("a table with its terms in rows shows no drift from itself", {
  skip_if_not_installed("tm")
  counts <- slam::as.simple_triplet_matrix(t(as.matrix(corpus()$x)))
  by_term <- tm::as.TermDocumentMatrix(counts, weighting = tm::weightTf)
  expect_output(print(cluster_drift(kmed_auto(by_term, 3), by_term)), "No drift was found")
})

test_that("new documents must be weighted as the fitted ones were", {
  counts <- corpus()$x
  rarity <- log(1 + nrow(counts) / (1 + Matrix::colSums(counts > 0)))
  weights <- counts %*% Matrix::Diagonal(x = rarity)
  dimnames(weights) <- dimnames(counts)
  expect_refusal(
    predict(kmed_auto(counts, 3), weights),
    "holds weights such as tf-idf, but the fit is to raw counts"
  )
  fit <- kmed_auto(weights, 3)
  expect_refusal(update(fit, counts), "holds raw counts, but the fit is to weights such as tf-idf")
  expect_identical(predict(fit, weights[1, , drop = FALSE]), fit$cluster[1])
})

test_that("a batch without any of the fit's terms gets NA", {
  counts <- corpus()$x
  fit <- kmed_auto(counts, 3)
  strange <- `colnames<-`(counts[1:2, ], paste0("new", seq_len(ncol(counts))))
  for (batch in list(strange, counts[1:2, 0], 0 * counts[1:2, ])) {
    expect_identical(unname(predict(fit, batch)), c(NA_integer_, NA))
  }
})
