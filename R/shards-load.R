# A worker reads its sources into `store`: their rows as `x`, any `weights`, and for each source its
# `number`, its `label` and the row at which it `ends`.

# Take a plan, unless this worker has one
# @param plan List of `index`, `sources`, `numbers` and `labels`; or `NULL`.
# @return Whole number: the index of the plan that it now has, or `NULL`.
take_plan <- function(store, plan) {
  if (is.null(store$index)) list2env(as.list(plan), store)
  store$index
}

# @param weights String or `NULL`: the column of weights.
load_sources <- function(store, read, weights) {
  files <- vector("list", length(store$sources))
  store$parts <- files
  for (i in seq_along(files)) {
    source <- store$sources[[i]]
    # Noted now, since `read` or later code may change the working directory.
    files[[i]] <- files_named_in(source)
    if (is.factor(source) && length(files[[i]]) > 0) source <- as.character(source)
    store$parts[[i]] <- read_source(source, store$labels[i], read)
  }
  store$sources <- NULL
  store$ends <- cumsum(vapply(store$parts, nrow, 1))
  counts <- lapply(store$parts, function(x) {
    count_levels(x, if (isTRUE(weights %in% colnames(x))) x[, weights])
  })
  first <- store$parts[[1]]
  first <- `attr<-`(first[0, , drop = FALSE], "column_units", attr(first, "column_units"))
  list(rows = max(store$ends), first = first, counts = counts, files = files)
}

# Join the sources in the columns of the very first, and take the weights out
# @param template Double matrix without rows: the encoded columns.
# @param first Matrix or data frame without rows: the very first source.
# @param weights String or `NULL`: the column of weights.
align_sources <- function(store, template, first, first_label, weights) {
  for (i in seq_along(store$parts)) {
    x <- match_source(store$parts[[i]], first, store$labels[i], first_label)
    if (!is.null(weights)) {
      store$weights <- c(store$weights, unname(x[, weights]))
      x <- select_columns(x, which(colnames(x) != weights))
    }
    store$parts[[i]] <- tryCatch(encode_source(x, template), kmedhybrid_error = function(error) {
      abort_source(store$labels[i], conditionMessage(error))
    })
  }
  x <- NULL
  store$x <- if (length(store$parts) == 1) store$parts[[1]] else do.call(rbind, store$parts)
  store$parts <- NULL
  for (name in c("column_units", "coding")) {
    wanted <- attr(template, name)
    if (!identical(attr(store$x, name), wanted)) attr(store$x, name) <- wanted
  }
  gc()
  NULL
}

read_source <- function(source, label, read) {
  # R gives the reason why a file would not open as a warning before the error.
  earlier <- process$warnings
  tryCatch(
    {
      table <- call_user(read(source), paste("Reading source", label))
      x <- read_table(table, "read(source)")
      if (nrow(x) == 0) abort("It has no rows.", "Leave it out of {.arg sources}.")
      x
    },
    error = function(error) {
      reasons <- c(conditionMessage(error), setdiff(process$warnings, earlier))
      process$warnings <- earlier
      abort_source(label, reasons)
    }
  )
}

abort_source <- function(label, reasons) {
  abort("Source {label} could not be used.", sprintf("{reasons[%d]}", seq_along(reasons)))
}

# Sources are matched as new data is, but none may have a column too many.
# @param x,first Results of `read_table()`. Of `first` only the columns count.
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

# @param x Result of `match_source()`, without the weights.
# @param template Double matrix without rows.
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
  x <- convert_units(x, attr(template, "column_units"), "read(source)")
  if (!core_all_finite(x, 1)) check_no_infinity(x, "read(source)")
  x
}

list_columns <- function(x) {
  if (is.null(colnames(x))) count_of(ncol(x), "unnamed column") else toString(colnames(x), 80)
}

# @param i Whole number: which of this worker's sources.
source_rows <- function(store, i) seq(c(0, store$ends)[i] + 1, store$ends[i])

# Run a check of rows. If it fails, find the source that fails it, so that rows count from its
# start.
# @param check Function of `x` and its weights.
by_source <- function(store, check) {
  tryCatch(check(store$x, store$weights), kmedhybrid_error = function(error) {
    for (i in seq_along(store$ends)) {
      rows <- source_rows(store, i)
      x <- structure(store$x[rows, , drop = FALSE], coding = attr(store$x, "coding"))
      tryCatch(
        check(x, store$weights[rows]),
        kmedhybrid_error = function(error) abort_source(store$labels[i], conditionMessage(error))
      )
    }
    stop(error)
  })
}
