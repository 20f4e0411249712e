library(testthat)
library(kmedhybrid)

test_check("kmedhybrid")
