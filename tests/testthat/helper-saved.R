# A fit as another R process would read it.
saved <- function(fit) unserialize(serialize(fit, NULL))

# How many rows of a numeric matrix have all their values somewhere in a saved object. Rows that are
# centres are passed over: a cluster of one row has no other.
count_saved_rows <- function(object, x) {
  x <- unname(x[stats::complete.cases(x), , drop = FALSE])
  key <- function(rows) apply(signif(rows, 10), 1, paste, collapse = " ")
  keys <- rapply(unclass(saved(object)), how = "unlist", function(value) {
    if (is.numeric(value) && length(dim(value)) >= 2 && ncol(value) == ncol(x)) {
      slices <- array(value, c(dim(value)[1:2], prod(dim(value)[-(1:2)])))
      c(apply(slices, 3, key))
    }
  })
  sum(key(x) %in% setdiff(keys, key(rbind(NA_real_, unname(object$centers), object$fit$centers))))
}
