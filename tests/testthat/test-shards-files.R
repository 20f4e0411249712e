flowers <- as.matrix(iris[1:4])
fit <- kmed_hybrid(flowers, 3)

# Every file under a folder, hidden ones too, with a digest of its bytes.
snapshot <- function(folder) {
  tools::md5sum(dir(folder, all.files = TRUE, full.names = TRUE, recursive = TRUE))
}

expect_untouched <- function(folder, code, message) {
  before <- snapshot(folder)
  expect_refusal(code, message)
  expect_identical(snapshot(folder), before)
  expect_length(dir(folder, "^[.]partial", all.files = TRUE), 0)
}

test_that("a source is never replaced, however it was given or is spelt", {
  skip_on_os("windows")
  cl <- local_cluster("PSOCK")
  sources <- write_shards(flowers, 2)
  folder <- dirname(sources[1])
  refused <- function(shards, files) {
    expect_untouched(
      folder, write_shard_labels(fit, shards, files, overwrite = TRUE), "is a source"
    )
  }
  refused(kmed_shards(cl, factor(sources)), sources)
  refused(kmed_shards(cl, lapply(sources, list, 1), function(parts) readRDS(parts[[1]])), sources)
  refused(
    kmed_shards(cl, folder, function(path) readRDS(dir(path, full.names = TRUE)[1])), sources[2]
  )
  links <- file.path(withr::local_tempdir(), c("a.rds", "b.rds", "folder"))
  file.symlink(c(sources, folder), links)
  refused(kmed_shards(cl, links[1:2]), rev(sources))
  refused(kmed_shards(cl, sources), links[1:2])
  refused(kmed_shards(cl, sources), file.path(links[3], ".", basename(sources)))
  home <- parallel::clusterCall(cl, setwd, folder)[[1]]
  withr::defer(parallel::clusterCall(cl, setwd, home))
  shards <- kmed_shards(cl, basename(sources))
  parallel::clusterCall(cl, setwd, dirname(links[1]))
  refused(shards, sources)
  write_shard_labels(fit, shards)
  expect_setequal(dir(folder), c(basename(sources), "part1-labels.rds", "part2-labels.rds"))
})

test_that("two spellings of one file are refused, on one worker or two", {
  cl <- local_cluster("PSOCK")
  sources <- write_shards(flowers, 4)
  folder <- dirname(sources[1])
  shards <- kmed_shards(cl, sources)
  for (names in list(c("m", "./m", "a", "b"), c("m", "a", "b", "./m"))) {
    files <- file.path(folder, names)
    expect_untouched(
      folder, write_shard_labels(fit, shards, files, overwrite = TRUE), "two lead to"
    )
  }
})

test_that("a failed write leaves every file as it was", {
  cl <- local_cluster("PSOCK")
  sources <- write_shards(flowers, 4)
  folder <- dirname(sources[1])
  shards <- kmed_shards(cl, sources)
  write_shard_labels(kmed_hybrid(flowers, 1), shards)
  at_last <- function(trouble) {
    write <- eval(bquote(function(lines, path) {
      saveRDS(lines, path)
      if (grepl("part4", basename(path))) .(substitute(trouble))
    }), baseenv())
    write_shard_labels(fit, shards, write = write, overwrite = TRUE)
  }
  expect_untouched(folder, at_last(stop("no room")), "no room")
  expect_untouched(folder, at_last(try(stop("no room"), silent = TRUE)), "no room")
  skip_if_not(file.exists("/dev/full"))
  expect_untouched(folder, suppressWarnings(at_last(writeLines("a", "/dev/full"))), "part4-labels")
  expect_untouched(folder, at_last(file.symlink("/dev/full", paste0(path, "~"))), "disk is full")
  expect_untouched(folder, at_last(tools::pskill(Sys.getpid(), tools::SIGKILL)), "has died")
})

test_that("a link to nothing counts as a file, and a replaced file keeps its permissions", {
  skip_on_os("windows")
  cl <- local_cluster("PSOCK")
  shards <- kmed_shards(cl, write_shards(flowers, 2))
  files <- write_shard_labels(fit, shards)
  Sys.chmod(files, "600")
  write_shard_labels(fit, shards, overwrite = TRUE)
  expect_identical(format(file.mode(files)), c("600", "600"))
  unlink(files)
  file.symlink("nowhere", files[1])
  expect_refusal(write_shard_labels(fit, shards), "exists")
})

for (engine in c("PSOCK", "mirai")) {
  test_that(paste("warnings of read and write come once, with their source, on", engine), {
    cl <- local_cluster(engine)
    sources <- file.path(withr::local_tempdir(), c("good.csv", "quote.csv"))
    lines <- c("a,b,note", paste0(1:100, ",", 100:1, ",pipe"))
    writeLines(lines, sources[1])
    writeLines(replace(lines, 21, "20,81,5\" pipe"), sources[2])
    read <- function(path) utils::read.csv(path)[1:2]
    warned <- capture_warnings(shards <- kmed_shards(cl, sources, read))
    expect_length(warned, 1)
    expect_match(warned, "Reading source .*quote.csv.*EOF within quoted string")
    write <- function(lines, path) {
      if (nrow(lines) < 100) for (i in 1:2) warning("{short}")
      saveRDS(lines, path)
    }
    warned <- capture_warnings(write_shard_labels(kmed_hybrid(shards, 1), shards, write = write))
    expect_length(warned, 1)
    expect_match(warned, "labels of source .*quote.csv.*[{]short[}]")
    expect_refusal(kmed_shards(cl, "a", function(path) try(stop("bad"), silent = TRUE)), "bad")
  })
}

test_that("a table without rows is called so, whatever types its reader guessed", {
  header <- data.frame(a = character(), b = character())
  expect_refusal(kmed_hybrid(header, 1), "has no rows")
  expect_refusal(kmed_shards(local_cluster("PSOCK"), list(header), identity), "It has no rows")
})

test_that("a source with a Latin-1 name is read, and gets its labels", {
  skip_on_os(c("windows", "mac"))
  cl <- local_cluster("PSOCK")
  source <- paste0(withr::local_tempdir(), "/caf\xe9.rds")
  saveRDS(iris[1:4], source)
  shards <- kmed_shards(cl, source)
  written <- write_shard_labels(kmed_hybrid(shards, 3), shards)
  expect_identical(nrow(readRDS(written)), 150L)
})
