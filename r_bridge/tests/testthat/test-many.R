skip_without_python()
d <- simulate_frame()

test_that("each row equals a single test, and p-values are adjusted", {
  hypotheses <- list(
    a = y ~ x | z, b = exp(w) ~ x | factor(round(z)), c = list("x", "w", c("z", "g")),
    d = list(y = "w", x = "y"), e = "w ~ z | C(g)"
  )
  table <- quietly(mcc_tests(hypotheses, d, adjust = "holm"))
  formulas <- c(hypotheses[1:2], w ~ x | z + g, w ~ y, w ~ z | g)
  single <- vapply(formulas, function(f) quietly(mcc_test(f, d))$p.value, 0, USE.NAMES = FALSE)
  expect_equal(log(table$p.value), log(single), tolerance = 1e-9)
  expect_equal(table$p.adjusted, p.adjust(table$p.value, "holm"))
  expect_identical(rownames(table), letters[1:5])
  expect_identical(table$y, c("y", "exp(w)", "w", "w", "w"))
})

test_that("pairs and given choose the hypotheses, and each drops its own rows", {
  table <- quietly(mcc_tests(airquality, pairs = names(airquality)[1:3], given = "Temp"))
  expect_identical(table$nobs, c(111L, 116L, 146L))
  expect_identical(table$z, rep("Temp", 3))
  expect_identical(quietly(mcc_tests(d[1:3]))$z, c("w", "y", "x"))
  expect_identical(quietly(mcc_tests(d[1:2], given = NULL))$z, "")
  withr::local_pdf(NULL)
  expect_silent(plot(table))
})

test_that("a bad column fails only the tests that use it", {
  d$text <- as.character(d$z)
  d$odd <- complex(nrow(d))
  hypotheses <- c(y ~ x, y ~ text, y ~ odd, y ~ nothing)
  expect_warning(table <- quietly(mcc_tests(hypotheses, d)), "3 of 4", class = "pycimcc_warning")
  expect_identical(is.na(table$p.value), c(FALSE, TRUE, TRUE, TRUE))
  reasons <- c("^$", "numbers as text", "complex", "no column 'nothing'")
  for (i in 1:4) expect_match(table$error[i], reasons[i])
})

test_that("the number of workers does not matter", {
  skip_if_not(reticulate::py_module_available("joblib"))
  expect_equal(quietly(mcc_tests(d[1:3], n_jobs = 2)), quietly(mcc_tests(d[1:3])), tolerance = 1e-9)
})
