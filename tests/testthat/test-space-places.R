west_negative <- function(x) transform(x, long = (long + 180) %% 360 - 180)
fiji <- west_negative(quakes[1:2])

place_columns <- function(x) {
  fit <- kmed_auto(x, 2)
  fit$columns$column[grepl("coordinate", fit$columns$treatment)]
}

# An sf table, built by hand
as_sf <- function(table, x, y, wkt = "GEOGCRS[\"WGS 84\",ID[\"EPSG\",4326]]", type = "POINT") {
  points <- Map(function(...) structure(c(...), class = c("XY", type, "sfg")), x, y)
  crs <- structure(list(input = "a name", wkt = wkt), class = "crs")
  columns <- c(table, list(
    geometry = structure(points, class = c(paste0("sfc_", type), "sfc"), crs = crs)
  ))
  structure(list2DF(columns), class = c("sf", "data.frame"), sf_column = "geometry")
}

test_that("the range of the longitudes changes nothing but how they are written", {
  east <- kmed_auto(quakes[1:2], 2)
  west <- kmed_auto(fiji, 2)
  expect_equal(west[c("cluster", "distance", "outlier")], east[c("cluster", "distance", "outlier")])
  expect_equal(west$centers, as.matrix(west_negative(as.data.frame(east$centers))))
  expect_true(any(west$centers[, "long"] < 0) && any(east$centers[, "long"] > 180))
  expect_match(west$method[1], "`lat` and `long` were read as a place on the globe")
  expect_no_match(west$method, "logarithms|standard deviations")
  for (fit in list(east, west)) {
    for (rows in list(fiji, quakes[1:2])) {
      expect_equal(expect_silent(predict(fit, rows, "distance")), predict(east, type = "distance"))
      expect_length(attr(cluster_drift(fit, rows), "moved")$columns, 0)
      again <- suppressMessages(update(fit, rows[1:900, ]))
      expect_equal(again$centers, fit$centers, tolerance = 0.01)
    }
  }
})

test_that("drift across the date line quotes the longitudes where the rows are", {
  set.seed(2)
  near <- function(long) west_negative(data.frame(lat = rnorm(400), long = rnorm(400, long, 1)))
  x <- near(179)
  expect_output(print(cluster_drift(kmed_auto(x, 2), near(183))), "median went from 179 to -177")
})

test_that("a cluster on the date line or at Greenwich stays whole, and is described there", {
  set.seed(1)
  group <- rep(1:2, each = 100)
  offset <- c(seq(-2, 2, length.out = 100), rnorm(100, 20))
  for (long in list(offset %% 360, offset %% 360 - 180)) {
    x <- data.frame(lat = rnorm(200, 10), long, kind = c("a", "b")[group])
    fit <- kmed_auto(x, 2)
    expect_equal(mislabel_rate(fit, group), 0)
    for (profile in list(profile_clusters(fit), profile_clusters(fit, x))) {
      typical <- profile$typical[profile$column == "long" & profile$cluster == fit$cluster[1]]
      expect_gt(cospi((typical - long[50]) / 180), cospi(0.5 / 180))
    }
  }
  fit <- kmed_auto(data.frame(lat = rnorm(200), lon = runif(200, 170, 179.9)), 2)
  beyond <- data.frame(lat = 0, lon = rep(-179.9, 10))
  expect_false(any(expect_silent(predict(fit, beyond, "outlier"))))
})

test_that("a kilometre counts alike along a coast and across it", {
  set.seed(2)
  coast <- data.frame(lat = runif(300, 58, 62), lon = runif(300, 5, 5.4), depth = rnorm(300))
  fit <- kmed_auto(coast, 3)
  steps <- rbind(c(0.1, 0, 0), c(0, 0.1 / cospi(median(coast$lat) / 180), 0))
  distance <- predict(fit, rep(fit$centers[1, ], each = 2) + steps, "distance")[, 1]
  expect_equal(distance[[1]], distance[[2]])
})

test_that("pairs are known by their names and their values", {
  pairs <- list(
    c("Latitude", "LONGITUDE"), c("pickup_lat", "pickup_lng"), c("lat1", "lon1"),
    c("decimalLatitude", "decimalLongitude"), c("startlat", "startlong"), c("LAT_DD", "LONG_DD")
  )
  for (names in pairs) expect_identical(place_columns(stats::setNames(fiji, names)), names)
  for (names in list(c("wide", "long"), c("from_lat", "to_lon"), c("latency", "longest"))) {
    expect_length(place_columns(stats::setNames(fiji, names)), 0)
  }
  expect_length(place_columns(data.frame(lat = quakes$depth, long = quakes$stations)), 0)
  trips <- data.frame(from = fiji, to = fiji[1000:1, 2:1])
  expect_identical(place_columns(as.matrix(trips)), names(trips))
})

test_that("an impossible coordinate is a bad cell, and a far place is not", {
  set.seed(3)
  x <- data.frame(lat = rnorm(300, 48 + 1:2 / 5, 0.02), lon = rnorm(300, 2, 0.02), v = rnorm(300))
  x$lat[1:3] <- c(91, 40.7, -999)
  x$lon[c(2, 4)] <- c(-74, 362)
  fit <- kmed_auto(x, 2)
  expect_equal(wild_cells(fit)$row, c(1, 3, 4))
  expect_equal(wild_cells(fit)$value, c(91, -999, 362))
  expect_true(all(fit$outlier[1:4]))
  expect_equal(mislabel_rate(fit$cluster[-(1:4)], rep(1:2, 148)), 0)
})

test_that("shards give the fit of the whole table", {
  shards <- kmed_shards(local_cluster("parallel"), split(fiji, rep(1:2, each = 500)), identity)
  fit <- kmed_auto(shards, 2)
  expect_equal(fit$centers, kmed_auto(fiji, 2)$centers)
  expect_equal(predict(fit, shards), predict(fit, quakes), ignore_attr = TRUE)
})

test_that("the points of an sf table are places", {
  fiji[1, ] <- NA
  table <- as_sf(quakes["depth"], fiji$long, fiji$lat)
  fit <- kmed_auto(table, 3)
  plain <- kmed_auto(cbind(quakes["depth"], fiji[2:1]), 3)
  expect_identical(colnames(fit$centers), c("depth", "geometry.lon", "geometry.lat"))
  expect_equal(fit$centers, plain$centers, ignore_attr = TRUE)
  expect_identical(predict(fit, table), fit$cluster)
  expect_identical(colnames(kmed_auto(table, 2, ignore = "geometry")$centers), "depth")
  lines <- as_sf(quakes["depth"], fiji$long, fiji$lat, type = "LINESTRING")
  expect_identical(kmed_auto(lines, 2)$columns$used, c(TRUE, FALSE))
})

test_that("projected points share one divisor, and need the fitted reference system", {
  set.seed(4)
  utm <- function(name, code) sprintf("PROJCRS[\"%s\",BASEGEOGCRS[],ID[\"EPSG\",%d]]", name, code)
  x <- sample(4e5:9e5, 200)
  y <- sample(5e6:5.02e6, 200)
  fit <- kmed_auto(as_sf(NULL, x + 0, y + 0, utm("UTM", 32632)), 2)
  expect_identical(fit$settings$scale[["geometry.x"]], fit$settings$scale[["geometry.y"]])
  expect_identical(predict(fit, as_sf(NULL, x + 0, y + 0, utm("Zone", 32632))), fit$cluster)
  expect_refusal(
    predict(fit, as_sf(NULL, 4e5, 5e6, utm("UTM", 32633))), "another coordinate reference system"
  )
  expect_refusal(predict(fit, as_sf(NULL, 9, 45)), "The fit's is EPSG:32632")
})

test_that("the map of places has longitude across, no seam, and one scale", {
  fit <- kmed_auto(fiji, shape = "connected")
  aspect <- cospi(median(fiji$lat) / 180)
  map <- drawn(plot(fit))
  expect_equal(map$points, data.frame(x = quakes$long, y = quakes$lat))
  expect_contains_all(map$text, c("170", "180", "-170"))
  for (width in c(4, 9)) {
    withr::with_pdf(NULL, width = width, height = 5, {
      plot(fit)
      degrees_an_inch <- diff(graphics::par("usr"))[c(1, 3)] / graphics::par("pin")
    })
    expect_equal(degrees_an_inch[1] * aspect, degrees_an_inch[2])
  }
  skip_if_not_installed("ggplot2")
  picture <- ggplot2::autoplot(fit)
  expect_equal(ggplot2::layer_data(picture)[c("x", "y")], map$points)
  expect_equal(picture$coordinates$ratio, 1 / aspect)
  expect_contains_all(ggplot2::layer_scales(picture)$x$get_labels(c(170, 190)), c("170", "-170"))
})

test_that("median longitudes are taken across the date line", {
  for (fit in list(kmed_auto(fiji, shape = "connected"), kmed_auto(fiji, 3))) {
    medians <- function(kept) c(tapply(quakes$long[kept], fit$cluster[kept], median))
    found <- attr(cluster_table(fit), "values")["long (median)", ]
    expect_equal(found %% 360, c(medians(TRUE), median(quakes$long)), ignore_attr = TRUE)
    expect_true(all(abs(found) <= 180))
    expect_lt(max(abs(fit$centers[, "long"] %% 360 - medians(!fit$outlier))), 0.1)
  }
})

test_that("south and west are negative degrees, and watts are not", {
  set.seed(1)
  signed <- data.frame(lat = rnorm(100, c(-33.4, -23.6), 0.1), lon = rnorm(100, -70.5, 0.1))
  x <- data.frame(lat = sprintf("%.2f S", -signed$lat), lon = sprintf("%.2f W", -signed$lon))
  fit <- kmed_auto(x, 2)
  expect_equal(fit$centers, kmed_auto(round(signed, 2), 2)$centers)
  expect_identical(predict(fit, signed), fit$cluster)
  expect_true(all(kmed_auto(data.frame(power = x$lon), 2)$centers > 0))
  unpaired <- data.frame(flat_power = sub("W", "kW", x$lon), salon = x$lon, how_long = x$lat)
  expect_true(all(kmed_auto(unpaired, 2)$centers > 0))
  camel <- kmed_auto(stats::setNames(x, c("latDeg", "lonDeg")), 2)
  expect_equal(unname(camel$centers), unname(fit$centers))
})
