# The default call's mislabeling beside its peers', and the other accuracy figures of the vignettes.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "scenarios.R"))
options(kmedhybrid.threads = 1)

# Each method takes a simulation and k, and labels every row.
methods <- Filter(Negate(is.null), list(
  default = function(sim, k) kmed_hybrid(sim$x, k),
  true_start = function(sim, k) kmed_hybrid(sim$x, init = sim$centers),
  kmeans = function(sim, k) stats::kmeans(sim$x, k, 50, nstart = 10),
  random_start = function(sim, k) kmed_hybrid(sim$x, k, "random"),
  # Its trimmed rows go to their nearest centre too, so that they don't count as wrong.
  tkmeans = if (has_peer("tclust")) {
    function(sim, k) {
      kmed_hybrid(sim$x, init = unname(t(tclust::tkmeans(sim$x, k)$centers)), max_iter = 0)
    }
  },
  kmedians = if (has_peer("flexclust")) {
    function(sim, k) {
      flexclust::kcca(sim$x, k, flexclust::kccaFamily("kmedians"), simple = TRUE)@cluster
    }
  },
  pam = if (has_peer("cluster")) {
    function(sim, k) cluster::pam(sim$x, k, cluster.only = TRUE, pamonce = 5)
  }
))

# The mean of a trial's results for each case, on two processes
# @param cases List or vector.
# @param trial Function of a case that returns a named numeric vector.
average <- function(cases, reps, trial) {
  means <- on_two_cores(cases, function(case) {
    set.seed(1)
    colMeans(do.call(rbind, replicate(reps, suppressWarnings(trial(case)), simplify = FALSE)))
  })
  data.frame(do.call(rbind, unname(means)), reps = reps)
}

# @param scenario Function that draws a simulation.
# @param which Character vector: names in `methods`.
compare <- function(scenario, which = names(methods)) {
  sim <- scenario()
  vapply(
    methods[which], function(method) mislabel_rate(method(sim, nrow(sim$centers)), sim$labels), 0
  )
}

paper <- paper_scenarios()
save_result(cbind(scenario = names(paper), average(paper, 50, compare)), "paper", here)

varied <- varied_scenarios()
rates <- average(
  varied, 60, function(scenario) compare(scenario, c("default", "true_start", "kmeans"))
)
save_result(cbind(scenario = names(varied), rates), "varied", here)

attacks <- expand.grid(
  share = c(0, 0.25, 0.5, 0.75, 0.95), adversary = c("point_mass", "decoy", "shift"),
  stringsAsFactors = FALSE
)
rates <- average(seq_len(nrow(attacks)), 30, function(i) {
  compare(simulated(sigma = 1, n_out = 100 * attacks$share[i], adversary = attacks$adversary[i]))
})
save_result(cbind(attacks, rates), "breakdown", here)

dimensions <- c(1, 2, 10, 50, 200)
rates <- average(dimensions, 50, function(d) {
  clean <- simulate_subg_mixture(
    sigma = c(0.5, 1, 2, 2.5), centers = matrix(c(0, 20, 50, 90), 4, d)
  )
  dirty <- simulate_subg_mixture(d = d, n_out = 60)
  c(
    clean = mean(kmed_hybrid(clean$x, 4)$outlier),
    outliers = mean(kmed_hybrid(dirty$x, 4)$outlier[is.na(dirty$labels)])
  )
})
save_result(cbind(d = dimensions, rates), "flagged", here)

rates <- average(1:2, 200, function(sigma) {
  sim <- simulate_subg_mixture(sigma = sigma, n_out = 60)
  sim$x[stats::runif(length(sim$x)) < 0.1] <- NA
  rate <- function(...) mislabel_rate(kmed_hybrid(sim$x, 4, ..., na_action = "partial"), sim$labels)
  c(default = rate(), true_centers = rate(init = sim$centers, max_iter = 0))
})
save_result(cbind(sigma = 1:2, rates), "missing", here)

models <- expand.grid(k = 2:8, sigma = 1:2)
rates <- average(seq_len(nrow(models)), 40, function(i) {
  k <- models$k[i]
  best <- choose_k(simulate_subg_mixture(k = k, sigma = models$sigma[i], n_out = 60)$x)$best
  c(right = best == k, too_few = best < k)
})
save_result(cbind(models, rates), "choice", here)

rare <- average(1, 100, function(case) {
  sim <- simulate_subg_mixture(
    c(120000, 79000, 1000),
    sigma = 1, centers = diag(8, 3, 6), n_out = 800, outlier_sd = 30
  )
  c(found = mislabel_rate(kmed_hybrid(sim$x, 3), sim$labels) < 0.001)
})
save_result(rare, "rare", here)
