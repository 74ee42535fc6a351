library(testthat)
library(pycimcc)

test_check("pycimcc")
