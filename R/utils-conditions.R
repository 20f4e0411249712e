# Signal one of the package's errors
# @param ... Strings in cli's inline markup, one a line: what is wrong, then what to do.
# @param class String or `NULL`: an extra condition class.
# @param env Environment in which the markup is evaluated.
abort <- function(..., class = NULL, env = parent.frame()) {
  stop(errorCondition(format_lines(c(...), env), class = c(class, "kmedhybrid_error")))
}

warn <- function(..., class = NULL, env = parent.frame()) {
  warning(warningCondition(format_lines(c(...), env), class = c(class, "kmedhybrid_warning")))
}

format_lines <- function(lines, env) {
  formatted <- vapply(lines, function(line) cli::format_inline(line, .envir = env), "")
  paste(cli::ansi_strip(formatted), collapse = "\n")
}

# Stop unless the suggested package that some `purpose` needs is installed
need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("{purpose} needs the {package} package.", "Run {.code install.packages(\"{package}\")}.")
  }
}
