# A family is the prefix of a file's name. The README draws this order.
families <- c(
  "utils", "input", "start", "space", "rows", "shards", "search", "model", "fit", "report", "use",
  "sql", "interop", "paper", "kmedhybrid"
)

source_files <- function() {
  folders <- file.path(test_path(), "..", "..", c("R", "00_pkg_src/kmedhybrid/R"))
  files <- list.files(folders, "[.]R$", full.names = TRUE)
  testthat::skip_if(length(files) == 0, "The sources are not at hand.")
  files[basename(files) != "RcppExports.R"]
}

# A line for each top-level definition, with the names that it uses.
definitions <- function(files) {
  do.call(rbind, lapply(files, function(file) {
    calls <- Filter(function(e) is.call(e) && identical(e[[1]], quote(`<-`)), as.list(parse(file)))
    data.frame(
      name = vapply(calls, function(e) as.character(e[[2]]), ""),
      layer = rep(match(sub("[-.].*", "", basename(file)), families), length(calls)),
      uses = I(lapply(calls, function(e) codetools::findGlobals(as.function(list(e[[3]])))))
    )
  }))
}

test_that("each family of files uses only those before it", {
  skip_if_not_installed("codetools")
  all <- definitions(source_files())
  expect_false(anyNA(all$layer))
  expect_identical(all$name[duplicated(all$name)], character())
  above <- function(uses, layer) intersect(uses, all$name[all$layer > layer])
  upwards <- Map(above, all$uses, all$layer)
  expect_identical(unlist(stats::setNames(upwards, all$name)), character())
})

test_that("only the space's own files know its steps", {
  files <- source_files()
  files <- files[!grepl("^(space|fit-upgrade)", basename(files))]
  pattern <- paste0("space[$](", paste(names(space_steps()), collapse = "|"), ")")
  expect_identical(grep(pattern, unlist(lapply(files, readLines)), value = TRUE), character())
})
