library(testthat)
library(trueorbit)

test_check("trueorbit")
