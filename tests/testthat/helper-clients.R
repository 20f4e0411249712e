# Three segments, with an outcome that the third has most
clients <- function(n = 600, shares = c(3, 2, 1)) {
  segment <- sample(3, n, TRUE, shares)
  data.frame(
    id = seq_len(n), income = round(exp(rnorm(n, c(10, 11.5, 10)[segment], 0.2))),
    age = round(rnorm(n, c(30, 45, 65)[segment], 4)),
    home = ifelse(runif(n) < 0.9, c("rent", "own", "other")[segment], "rent"),
    online = runif(n) < c(0.9, 0.9, 0.1)[segment], default = runif(n) < c(0.05, 0.02, 0.4)[segment],
    status = ifelse(runif(n) < 0.3, "yes", "no"), spent = rexp(n, 0.01)
  )
}

segment_names <- c("young", "well off", "retired")

fit_clients <- function(table, ...) {
  name_clusters(kmed_auto(table, 3, ignore = c("default", "status", "spent"), ...), segment_names)
}
