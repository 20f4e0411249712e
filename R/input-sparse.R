# Sparse tables: the classes of Matrix, quanteda, slam and tm.

is_sparse <- function(x) {
  inherits(x, "simple_triplet_matrix") || isS4(x) && methods::is(x, "sparseMatrix")
}

# A table of numbers as a `dgCMatrix` with a document a row, and without stored zeros
as_sparse <- function(x, arg) {
  need_package("Matrix", "A sparse table")
  if (inherits(x, "simple_triplet_matrix")) x <- from_triplets(x, arg)
  if (!is_sparse(x)) x <- (if (length(dim(x)) < 2) t else identity)(as_numeric_matrix(x, arg))
  # A subclass such as quanteda's has arithmetic and indexing of its own.
  for (class in c("CsparseMatrix", "generalMatrix", "dMatrix")) x <- methods::as(x, class)
  names <- unname(x@Dimnames)
  x <- tryCatch(
    methods::new("dgCMatrix", i = x@i, p = x@p, x = x@x, Dim = x@Dim, Dimnames = names),
    error = function(error) abort("{.arg {arg}} is a damaged sparse matrix.", "Build it again.")
  )
  if (!is.finite(min(x@x, 0)) || !is.finite(max(x@x, 0))) {
    entry <- match(FALSE, is.finite(x@x))
    column <- column_label(x, findInterval(entry - 1, x@p))
    abort(
      "Column {column} of {.arg {arg}} is {x@x[entry]} in row {x@i[entry] + 1}.",
      "The entries of a sparse table must be finite; set it to 0 if there is no count."
    )
  }
  if (any(x@x == 0)) Matrix::drop0(x) else x
}

from_triplets <- function(x, arg) {
  if (!is.numeric(x$v) && !is.logical(x$v)) {
    abort("{.arg {arg}} holds {typeof(x$v)} values.", "Pass a sparse matrix of numbers.")
  }
  size <- c(x$nrow, x$ncol)
  sparse <- Matrix::sparseMatrix(x$i, x$j, x = as.double(x$v), dims = size, dimnames = x$dimnames)
  if (inherits(x, "TermDocumentMatrix")) Matrix::t(sparse) else sparse
}

# Whether `kmed_auto()` takes a table for documents. Measurements that fill two thirds of it take no
# more memory when dense, and are an ordinary table.
holds_documents <- function(x) {
  if (!is_sparse(x)) {
    return(FALSE)
  }
  entries <- if (isS4(x)) methods::as(methods::as(x, "CsparseMatrix"), "dMatrix")@x else x$v
  !is.numeric(entries) || length(entries) < 2 / 3 * prod(dim(x)) || are_counts(entries)
}

are_counts <- function(entries) isTRUE(min(entries, 0) == 0 && all(entries == floor(entries)))

max_dense_bytes <- 2e9

# @param x A `Matrix`, or a sparse table of another class.
as_dense <- function(x, arg) {
  gigabytes <- function(bytes) format_count(round(bytes / 1e9, 1))
  if (inherits(x, "TermDocumentMatrix")) x <- from_triplets(x, arg)
  # A fit takes the table, a copy in which cells are set aside or rows have length 1, and about
  # three copies of its sample.
  peak <- 8 * ncol(x) * (2 * nrow(x) + 3 * min(nrow(x), sample_size(1)))
  if (is_sparse(x) && peak > max_dense_bytes) {
    abort(
      "{.arg {arg}} is a sparse {format_count(nrow(x))} x {format_count(ncol(x))} matrix.",
      "Made dense it would take {gigabytes(8 * prod(dim(x)))} GB, and a fit {gigabytes(peak)} GB.",
      "The limit is 2 GB. Use {.fn kmed_auto}, which keeps it sparse."
    )
  }
  as.matrix(if (isS4(x)) x else from_triplets(x, arg))
}
