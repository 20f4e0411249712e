# Paths as a worker sees them, in one spelling.

# The full path of a name in a folder. A link of that name is not followed.
full_path <- function(path) {
  path <- path.expand(path)
  join_path(sub("/$", "", resolved_path(dirname(path)), useBytes = TRUE), basename(path))
}

# file.path() refuses a name that is not valid in this session's encoding.
join_path <- function(folder, name) paste(folder, name, sep = "/", recycle0 = TRUE)

resolved_path <- function(path) normalizePath(path, winslash = "/", mustWork = FALSE)

# The files and folders that a source names, such as a path or `list(path, sheet)`
# @return Character vector: their full paths, followed by what those link to.
files_named_in <- function(source) {
  if (is.list(source)) {
    # A table that is passed whole is data, and names no file.
    parts <- if (!is.data.frame(source) || nrow(source) == 1) unclass(source)
    return(as.character(unlist(lapply(parts, files_named_in))))
  }
  named <- if (has_levels(source)) as.character(source) else character()
  found <- named[suppressWarnings(file.exists(named))]
  unique(c(full_path(found), resolved_path(found)))
}

# Whether anything has this name, be it a link to nothing
is_taken <- function(path) file.exists(path) || !Sys.readlink(path) %in% c("", NA)

# Whether a `full_path()` is a source, or leads to one or to a file inside one
# @param sources Character vector from `files_named_in()`.
is_source <- function(path, sources) {
  spellings <- c(path, resolved_path(path))
  is_inside <- function(spelling) any(startsWith(spelling, paste0(sources, "/")))
  any(spellings %in% sources) || (file.exists(path) && any(vapply(spellings, is_inside, TRUE)))
}
