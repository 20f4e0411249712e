# A worker reads its sources into `store`: their rows as `x`, any `weights`, and for each source its
# `number`, its `label` and the row at which it `ends`.

load_sources <- function(store, read) {
  # These are noted first, since `read` or later code may change the working directory.
  files <- lapply(unname(store$sources), files_named_in)
  store$parts <- lapply(seq_along(files), function(i) {
    source <- store$sources[[i]]
    if (is.factor(source) && length(files[[i]]) > 0) source <- as.character(source)
    naming_source(store$labels[i], read_source(source, store$labels[i], read))
  })
  store$sources <- NULL
  store$ends <- cumsum(vapply(store$parts, nrow, 1))
  first <- store$parts[[1]]
  first <- `attr<-`(first[0, , drop = FALSE], "column_units", attr(first, "column_units"))
  list(rows = max(store$ends), first = first, files = files)
}

read_source <- function(source, label, read) {
  x <- read_table(call_user(read(source), paste("Reading source", label)), "read(source)")
  if (nrow(x) == 0) abort("It has no rows.", "Leave it out of {.arg sources}.")
  x
}

# Put the sources in the columns of the very first, take the weights out, and count the levels
# @param first Matrix or data frame without rows: the very first source.
# @param is_weight Logical vector: which of its columns holds the weights, if any.
match_sources <- function(store, first, first_label, is_weight) {
  lapply(seq_along(store$parts), function(i) {
    x <- match_source(store$parts[[i]], first, store$labels[i], first_label)
    weights <- if (any(is_weight)) unname(x[, is_weight])
    store$weights <- c(store$weights, weights)
    store$parts[[i]] <- select_columns(x, which(!is_weight))
    count_levels(store$parts[[i]], weights)
  })
}

# @param template Double matrix without rows: the encoded columns.
join_sources <- function(store, template) {
  for (i in seq_along(store$parts)) {
    store$parts[[i]] <- naming_source(store$labels[i], encode_source(store$parts[[i]], template))
  }
  store$x <- if (length(store$parts) == 1) store$parts[[1]] else do.call(rbind, store$parts)
  store$parts <- NULL
  for (name in c("column_units", "coding")) {
    wanted <- attr(template, name)
    if (!identical(attr(store$x, name), wanted)) attr(store$x, name) <- wanted
  }
  gc()
}

# Run code, and blame any error on a source
naming_source <- function(label, code) {
  earlier <- process$warnings
  tryCatch(code, error = function(error) {
    # R gives the reason why a file would not open as a warning before the error.
    reasons <- c(conditionMessage(error), setdiff(process$warnings, earlier))
    process$warnings <- earlier
    abort("Source {label} could not be used.", sprintf("{reasons[%d]}", seq_along(reasons)))
  })
}

# Sources are matched as new data is, but none may have a column too many.
match_source <- function(x, first, label, first_label) {
  refuse <- function(reason) {
    abort("Source {label} has other columns than source {first_label}.", "{reason}")
  }
  if (ncol(x) != ncol(first)) {
    refuse(paste0("It has ", list_columns(x), ", against ", list_columns(first), "."))
  }
  x <- tryCatch(
    match_columns(x, colnames(first), ncol(first), "read(source)"),
    kmedhybrid_error = function(error) refuse(conditionMessage(error))
  )
  if (!identical(colnames(x), colnames(first))) colnames(x) <- colnames(first)
  x
}

encode_source <- function(x, template) {
  coding <- attr(template, "coding")
  for (j in which(lengths(coding$levels) > 0)) {
    if (!has_levels(x[, j]) && !all(is.na(x[, j]))) {
      abort(
        "Column {column_label(x, j)} holds numbers, but is text in another source.",
        "Give it one type in all, for instance with {.arg colClasses}."
      )
    }
  }
  x <- encode_table(x, coding, "read(source)")
  if (!core_all_finite(x, 1)) check_no_infinity(x, "read(source)")
  convert_units(x, attr(template, "column_units"), "read(source)")
}

list_columns <- function(x) {
  if (is.null(colnames(x))) count_of(ncol(x), "unnamed column") else toString(colnames(x), 80)
}

# @param i Whole number: which of this worker's sources.
source_rows <- function(store, i) seq(c(0, store$ends)[i] + 1, store$ends[i])

# Run `check(x, weights)`. If it fails, find the source at fault, so that rows count from its start.
by_source <- function(store, check) {
  tryCatch(check(store$x, store$weights), kmedhybrid_error = function(error) {
    for (i in seq_along(store$ends)) {
      rows <- source_rows(store, i)
      x <- structure(store$x[rows, , drop = FALSE], coding = attr(store$x, "coding"))
      naming_source(store$labels[i], check(x, store$weights[rows]))
    }
    stop(error)
  })
}
