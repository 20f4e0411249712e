#' Have the workers write their rows' labels
#'
#' Each worker labels the rows of its sources and writes one file for each, so that no label passes
#' through this session. A file holds a data frame of `cluster`, `distance` and `outlier`, in line
#' with the source's rows; and of each cluster's `name`, if it has one.
#'
#' All files are first written in full, as drafts in hidden folders beside them, so a failing
#' `write` or a full disk leaves them as they were. Only a failure while the drafts are renamed
#' leaves some files new and some old, each of them whole. A killed worker can leave a folder named
#' `.partial-*`, which is safe to delete.
#'
#' A source, or a file in a source folder, is never replaced, under any spelling or through a link.
#' But the package cannot know of files whose names `read` makes up.
#'
#' @param fit A fit of class `"kmed"`.
#' @param shards A handle from [kmed_shards()].
#' @param files Character vector with a path for each source, as the workers see it. By default
#'   `part1.csv` gets `part1-labels.rds` beside it, which needs sources that are paths.
#' @param write Function of a data frame and a path, run on the workers. Its warnings are passed on.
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
  fit <- check_fit(fit, FALSE)
  check_argument(shards, is_shards(shards), "come from `kmed_shards()`")
  check_argument(write, is.function(write), "be a function of a data frame and a path")
  overwrite <- check_flag(overwrite, "overwrite")
  threads <- check_count(threads, "threads")
  targets <- label_files(files, shards$paths)
  # A default file goes beside its source, wherever the worker has moved since.
  beside <- vapply(shards$files, function(found) c(found, NA_character_)[1], "")
  places <- if (is.null(files)) ifelse(is.na(beside), targets, label_name(beside)) else targets
  check_places <- function(places) {
    ask_workers(shards, "call", "check_label_files", places, unlist(shards$files), overwrite)
  }
  places <- unlist(check_places(places))
  prefix <- basename(tempfile(".partial-"))
  drafts <- join_path(dirname(places), paste0(prefix, "-", basename(places)))
  on.exit(try(ask_workers(hurried(shards), "call", "discard_drafts", drafts), silent = TRUE))
  fit <- portable_fit(fit)
  ask_workers(shards, "call", "draft_label_files", fit, places, drafts, write, threads)
  check_places(places)
  ask_workers(shards, "call", "publish_label_files", places, drafts)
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
  refuse <- function(fault) abort("{.file {file}} {fault}.", "Choose other {.arg files}.")
  for (file in files) {
    if (is_source(file, sources) || dir.exists(file)) refuse("is a source or a folder")
    if (file.access(dirname(file), 2) != 0) refuse("is in a folder that cannot be written to")
    if (!overwrite && is_taken(file)) {
      abort("{.file {file}} exists.", "Set {.code overwrite = TRUE}, or choose other {.arg files}.")
    }
    if (file.exists(file) && file.access(file, 2) != 0) refuse("is read-only")
  }
  files
}

# Label all rows, and write each source's into a draft folder of its own
draft_label_files <- function(store, fit, files, drafts, write, threads) {
  for (number in store$numbers) claim_draft(drafts[number], files[number])
  result <- by_source(store, function(x, weights) label_rows(fit, x, threads = threads))
  for (i in seq_along(store$numbers)) {
    number <- store$numbers[i]
    lines <- list2DF(lapply(result, function(values) unname(values[source_rows(store, i)])))
    lines <- with_cluster_names(lines, fit, identity)
    draft <- join_path(drafts[number], basename(files[number]))
    tryCatch(write_draft(lines, draft, write, store$labels[i]), error = function(error) {
      abort("{.file {files[number]}} could not be written.", "{conditionMessage(error)}")
    })
  }
}

# A folder can be made only once. So the file system itself says when two paths are the same file,
# whatever their spelling and whichever workers have them.
claim_draft <- function(draft, file) {
  is_made <- dir.create(draft, showWarnings = FALSE, mode = "0700")
  if (!dir.exists(draft)) {
    abort("{.file {file}} could not be written.", "Check the free space, and the name's length.")
  }
  if (!is_made) abort("Of {.arg files}, two lead to {.file {file}}.", "Give each source its own.")
}

# Many writers only warn of a full disk, or say nothing. So this looks for room afterwards.
write_draft <- function(lines, path, write, label) {
  stop_if_closing <- function(warning) {
    is_closing <- identical(conditionCall(warning)[[1]], quote(close.connection))
    if (is_closing) abort("{conditionMessage(warning)}")
  }
  what <- paste("Writing the labels of source", label)
  call_user(withCallingHandlers(write(lines, path), warning = stop_if_closing), what)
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

# Each worker looks for every draft, since the one that made it may have died.
discard_drafts <- function(store, drafts) unlink(drafts, recursive = TRUE, expand = FALSE)
