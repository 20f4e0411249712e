# Set-up that the scripts in this folder share. It needs only R and a compiler.

# Puts a library that this user can write to first on the search path, here and in child processes.
use_writable_library <- function() {
  library <- .libPaths()[1]
  if (file.access(library, 2) != 0) {
    library <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
    dir.create(library, showWarnings = FALSE, recursive = TRUE)
    .libPaths(c(library, .libPaths()))
  }
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
}

use_repositories <- function() {
  repos <- getOption("repos")
  if (length(repos) == 0 || "@CRAN@" %in% repos) utils::chooseCRANmirror(ind = 1)
}

cores <- min(4, max(1, parallel::detectCores(), na.rm = TRUE))

# The packages in some fields of DESCRIPTION
# @param root String: the package's folder.
# @return Character vector of least versions, named by package.
declared <- function(root, fields) {
  entries <- trimws(unlist(strsplit(read.dcf(file.path(root, "DESCRIPTION"), fields), ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>= *|\\)", "", entries), "0.0")
  stats::setNames(versions, sub(" *\\(.*", "", entries))
}

# @param wanted Character vector from `declared()`.
lacking <- function(wanted) {
  is_present <- function(package, version) {
    nzchar(system.file(package = package)) && utils::packageVersion(package) >= version
  }
  unique(names(wanted)[!mapply(is_present, names(wanted), wanted)])
}

# @param wanted Character vector from `declared()`.
install_lacking <- function(wanted) {
  if (length(lacking(wanted)) > 0) {
    use_repositories()
    # Without this, the fs package asks for a system library.
    Sys.setenv(USE_BUNDLED_LIBUV = "1")
    utils::install.packages(lacking(wanted), Ncpus = cores)
  }
  failed <- toString(lacking(wanted))
  if (nzchar(failed)) stop("Could not install ", failed, "; see above.", call. = FALSE)
}

# Install the package and what it imports
# @param root String: the package's folder.
install_package <- function(root) {
  use_writable_library()
  install_lacking(declared(root, c("Imports", "LinkingTo")))
  # Building in a copy leaves the checkout clean, and works if it is read-only.
  copy <- tempfile("kmedhybrid")
  dir.create(copy)
  scripts <- c("configure", "configure.win")
  parts <- c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "man", "src", "inst", scripts)
  file.copy(file.path(root, parts), copy, recursive = TRUE, copy.mode = FALSE)
  Sys.chmod(file.path(copy, scripts), "755")
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = paste0("-j", cores))
  arguments <- c("CMD", "INSTALL", "--preclean", "-l", shQuote(.libPaths()[1]), shQuote(copy))
  if (system2(file.path(R.home("bin"), "R"), arguments) != 0) {
    stop("kmedhybrid did not install; see above.", call. = FALSE)
  }
}
