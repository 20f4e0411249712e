# What base graphics code puts on the page: the `points` and their `colours`, the `fills` of the
# rectangles, their corners as `boxes`, the number of `polygons`, and all `text`.
drawn <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
  of <- function(...) lapply(Filter(function(call) call[[1]]$name %in% c(...), calls), `[`, -1)
  dots <- Filter(function(call) !anyNA(call[[1]]$y), of("C_plotXY"))
  words <- of("C_text", "C_mtext", "C_title", "C_axis")
  list(
    points = if (length(dots) > 0) as.data.frame(dots[[1]][[1]][c("x", "y")]),
    colours = if (length(dots) > 0) dots[[1]][[5]],
    fills = unlist(lapply(of("C_rect"), `[[`, "col")),
    boxes = do.call(rbind, lapply(of("C_rect"), function(call) do.call(cbind, call[1:4]))),
    polygons = length(of("C_polygon")),
    text = unlist(lapply(words, Filter, f = is.character), use.names = FALSE)
  )
}

expect_contains_all <- function(found, wanted) {
  testthat::expect_identical(setdiff(as.character(wanted), found), character())
}
