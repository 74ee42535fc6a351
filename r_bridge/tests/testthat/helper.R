skip_without_python <- function() {
  if (!nzchar(Sys.getenv("PYCIMCC_REQUIRE_PYTHON"))) {
    testthat::skip_if_not(pycimcc_available(), "the Python package is not installed")
  }
}

# For tests of the plumbing, in which doubts about a p-value are beside the point.
quietly <- function(code) suppressWarnings(code, classes = "pycimcc_reliability_warning")

expect_input_error <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "pycimcc_input_error")
}

expect_same_test <- function(actual, expected) {
  parts <- c("statistic", "p.value", "nobs")
  testthat::expect_equal(quietly(actual)[parts], quietly(expected)[parts], tolerance = 1e-12)
}

# For single tests and for tables of them, none of which may have failed.
expect_close <- function(actual, expected) {
  actual <- quietly(actual)
  expected <- quietly(expected)
  testthat::expect_false(anyNA(actual$p.value))
  testthat::expect_equal(log(actual$p.value), log(expected$p.value), tolerance = 1e-4)
  testthat::expect_equal(actual$nobs, expected$nobs)
}

# x and y are independent given z, and w depends on x.
simulate_frame <- function(n = 300, seed = 1) {
  withr::local_seed(seed)
  z <- rnorm(n)
  x <- z + rnorm(n)
  g <- sample(c("a", "b", "c"), n, replace = TRUE)
  data.frame(x = x, y = z + rnorm(n), w = x + rnorm(n), z = z, g = g)
}

# Run R code in a new session with these environment variables, and return what it prints.
in_new_session <- function(code, variables) {
  script <- withr::local_tempfile(lines = deparse(substitute(code)))
  withr::local_envvar(c(variables, R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep)))
  output <- system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE, stderr = TRUE)
  paste(output, collapse = "\n")
}
