#' Remove the rows of data from a fit
#'
#' A fit keeps its table, or a sample of it, for plots. Its `path` can hold the rows that it started
#' from, and its results carry the table's row names. Remove them all before you share a fit of
#' private data. `butcher::axe_data()` does the same.
#'
#' The centres stay, and so do each row's `cluster`, `distance` and `outlier`. The centre of a
#' cluster of one row is that row.
#'
#' @param fit,x A fit of class `"kmed"`.
#' @param ... Ignored.
#' @return The fit. It still prints and predicts, but plots and reports need the table as `data`.
#' @examples
#' fit <- strip_rows(kmed_hybrid(USArrests, 3, scale = TRUE))
#' predict(fit, USArrests[1:3, ])
#' @export
strip_rows <- function(fit) {
  fit <- calibrated(check_fit(check_is_fit(fit)))
  fit[c("data", "preview")] <- list(NULL)
  fit["outlier_groups"] <- list(fit$outlier_groups["size"])
  fit$path <- array(matched_centers(fit), c(dim(matched_centers(fit)), 1))
  for (part in c("cluster", "distance", "outlier")) fit[part] <- list(unname(fit[[part]]))
  class(fit) <- union(class(fit), if (!is.null(fit$cluster)) "kmeans")
  fit
}

#' @rdname strip_rows
#' @exportS3Method butcher::axe_data
axe_data.kmed <- function(x, ...) strip_rows(x) # nolint: object_name_linter.
