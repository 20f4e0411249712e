# Spoil a share of the cells in a simulation's clusters
spoil_cells <- function(sim, share, fault) {
  faults <- c("spike", "code", "slip")
  fault <- if (identical(fault, faults)) faults[1] else check_one_choice(fault, faults, "fault")
  if (share == 0) {
    return(sim)
  }
  clean <- sim$x[!is.na(sim$labels), , drop = FALSE]
  cells <- arrayInd(sample.int(length(clean), round(share * length(clean))), dim(clean))
  draw <- function(values) sample(values, nrow(cells), replace = TRUE)
  spreads <- pmax(apply(clean, 2, stats::sd), 0, na.rm = TRUE)[cells[, 2]]
  sim$x[cells] <- switch(fault,
    spike = clean[cells] + draw(c(-6, 6)) * (100 / 6)^stats::runif(nrow(cells)) * spreads,
    code = -999,
    slip = clean[cells] * draw(10^(1:3))
  )
  sim$spoilt <- replace(array(FALSE, dim(sim$x)), cells, TRUE)
  sim
}
