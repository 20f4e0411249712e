#' Have the workers write their rows' labels
#'
#' Each worker labels the rows of its sources and writes one file for each, so that no label passes
#' through this session. A file holds a data frame of `cluster`, `distance` and `outlier`, in line
#' with the source's rows; and of each cluster's `name`, if it has one.
#'
#' No file is put in place until every one has been written in full, as a draft in a hidden folder
#' beside it. So a failing `write` or a full disk leaves all files as they were. The drafts are then
#' renamed: only a failure in that instant leaves some files new and some old, each of them whole. A
#' worker that is killed can leave a folder named `.partial-*`, which is safe to delete.
#'
#' A file that a source names is never replaced, under any spelling or through a link, and nor is
#' one inside a source that is a folder. The package cannot know of files whose names `read` makes
#' up.
#'
#' @param fit A fit of class `"kmed"`.
#' @param shards A handle from [kmed_shards()].
#' @param files Character vector with a path for each source, as the workers see it. By default
#'   `part1.csv` gets `part1-labels.rds` beside it, which needs sources that are paths.
#' @param write Function of a data frame and a path. It runs on the workers, and its warnings
#'   are passed on.
#' @param overwrite Flag: replace files that exist?
#' @inheritParams predict.kmed
#' @return `files`, invisibly.
#' @examples
#' sources <- file.path(tempdir(), paste0(levels(iris$Species), ".rds"))
#' invisible(Map(saveRDS, split(iris[1:4], iris$Species), sources))
#' cl <- parallel::makeCluster(2)
#' shards <- kmed_shards(cl, sources)
#' files <- write_shard_labels(kmed_hybrid(shards, 3), shards)
#' head(readRDS(files[1]))
#' parallel::stopCluster(cl)
#' unlink(c(sources, files))
#' @export
write_shard_labels <- function(fit, shards, files = NULL, write = saveRDS, overwrite = FALSE,
                               threads = getOption("kmedhybrid.threads", 2)) {
  fit <- check_is_fit(fit)
  check_is_shards(shards)
  if (!is.function(write)) {
    abort("{.arg write} must be a function of a data frame and a path, not {describe(write)}.")
  }
  overwrite <- check_flag(overwrite, "overwrite")
  threads <- check_count(threads, "threads")
  targets <- label_files(files, shards$paths)
  # A default file goes beside its source, wherever the worker has moved since.
  beside <- vapply(shards$files, function(found) c(found, NA_character_)[1], "")
  places <- if (is.null(files)) ifelse(is.na(beside), targets, label_name(beside)) else targets
  places <- unlist(ask_workers(shards, "check_files", places, unlist(shards$files), overwrite))
  prefix <- basename(tempfile(".partial-"))
  drafts <- join_path(dirname(places), paste0(prefix, "-", basename(places)))
  on.exit(try(ask_workers(hurried(shards), "discard", drafts), silent = TRUE))
  ask_workers(shards, "draft", portable_fit(fit), places, drafts, write, threads)
  ask_workers(shards, "check_files", places, unlist(shards$files), overwrite)
  ask_workers(shards, "publish", places, drafts)
  invisible(targets)
}

# @param paths Character vector: each source's path, or `NA`.
label_files <- function(files, paths) {
  if (is.null(files) && !anyNA(paths)) files <- label_name(paths)
  one_each <- is.character(files) && length(files) == length(paths) && !anyNA(files)
  if (!one_each || anyDuplicated(files) || !all(nzchar(files))) {
    abort(
      "{.arg files} must hold a different path for each of the {length(paths)} sources.",
      "It can be left out only when the sources are paths with different stems."
    )
  }
  files
}

label_name <- function(paths) {
  paste0(sub("[.][[:alnum:]]+([.](gz|bz2|xz))?$", "", paths, useBytes = TRUE), "-labels.rds")
}

# The rest runs on a worker. `files` and `drafts` have an element for each source of every worker.

# Stop unless this worker's files may be written
# @param files,sources Character vectors. The second has all that any worker has read.
# @return Their full paths.
check_label_files <- function(store, files, sources, overwrite) {
  files <- full_path(files[store$numbers])
  for (file in files) {
    fault <- label_file_fault(file, sources, overwrite)
    if (!is.null(fault)) abort("{.file {file}} {fault}.", "Choose other {.arg files}.")
    if (!overwrite && is_taken(file)) {
      abort("{.file {file}} exists.", "Set {.code overwrite = TRUE}, or choose other {.arg files}.")
    }
  }
  files
}

# @param file String: a full path.
# @return String, or `NULL` if nothing is wrong.
label_file_fault <- function(file, sources, overwrite) {
  if (is_source(file, sources) || dir.exists(file)) {
    "is a source or a folder"
  } else if (file.access(dirname(file), 2) != 0) {
    "is in a folder that cannot be written to"
  } else if (overwrite && file.exists(file) && file.access(file, 2) != 0) {
    "is read-only"
  }
}

# Label all rows, and write each source's into a draft folder of its own
draft_label_files <- function(store, fit, files, drafts, write, threads) {
  for (number in store$numbers) claim_draft(drafts[number], files[number])
  result <- by_source(store, function(x, weights) label_rows(fit, x, threads = threads))
  for (i in seq_along(store$numbers)) {
    lines <- as.data.frame(lapply(result, function(values) unname(values[source_rows(store, i)])))
    lines <- with_cluster_names(lines, fit)
    number <- store$numbers[i]
    tryCatch(
      call_user(
        write_draft(lines, join_path(drafts[number], basename(files[number])), write),
        paste("Writing the labels of source", store$labels[i])
      ),
      error = function(error) {
        abort("{.file {files[number]}} could not be written.", "{conditionMessage(error)}")
      }
    )
  }
}

# A folder can be made only once. So the file system itself says when two paths are the same file,
# whatever their spelling and whichever workers have them.
claim_draft <- function(draft, file) {
  if (dir.create(draft, showWarnings = FALSE, mode = "0700")) {
    return(invisible())
  }
  if (dir.exists(draft)) {
    abort(
      "{.arg files} must hold a different path for each source, but two lead to {.file {file}}.",
      "Choose other {.arg files}."
    )
  }
  abort("{.file {file}} could not be written.", "Check the free space, and the name's length.")
}

# Many writers only warn of a full disk, or say nothing. So this looks for room afterwards.
write_draft <- function(lines, path, write) {
  value <- withCallingHandlers(write(lines, path), warning = function(warning) {
    closing <- identical(conditionCall(warning)[[1]], quote(close.connection))
    if (closing) abort("{conditionMessage(warning)}")
  })
  if (inherits(value, "try-error")) abort("{trimws(value[1])}")
  if (!utils::file_test("-f", path)) abort("Check that {.arg write} writes to its second argument.")
  probe <- paste0(path, "~")
  suppressWarnings(try(writeBin(as.raw(seq_len(8192) %% 251), probe), silent = TRUE))
  if (!isTRUE(file.size(probe) == 8192)) abort("The disk is full.")
  unlink(probe, expand = FALSE)
}

publish_label_files <- function(store, files, drafts) {
  for (number in store$numbers) {
    file <- files[number]
    draft <- join_path(drafts[number], basename(file))
    if (file.exists(file)) Sys.chmod(draft, file.mode(file), use_umask = FALSE)
    if (!suppressWarnings(file.rename(draft, file))) {
      abort("{.file {file}} could not be put in place.", "Some of the other files may be new.")
    }
  }
}
