released <- readRDS(test_path("stored", "3ed47b9.rds"))

test_that("saved results print, summarise, tidy and plot", {
  withr::local_pdf(NULL)
  for (result in released$results) {
    expect_output(print(result))
    if (is.data.frame(result) || is.null(result$diagnostics$degenerate)) {
      expect_no_error(plot(result))
    }
    if (!is.data.frame(result)) {
      expect_output(print(summary(result)), result$method, fixed = TRUE)
    }
  }
  skip_if_not_installed("broom")
  for (test in Filter(function(result) inherits(result, "htest"), released$results)) {
    expect_identical(broom::tidy(test)$p.value, test$p.value)
    expect_identical(broom::glance(test)$nobs, test$nobs)
  }
  expect_identical(broom::tidy(released$results$measure)$estimate, released$results$measure$rho)
})

test_that("every released function keeps its arguments in their order", {
  own <- asNamespace("pycimcc")
  expect_true(all(released$exports %in% getNamespaceExports(own)))
  for (name in names(released$arguments)) {
    then <- released$arguments[[name]]
    now <- names(formals(own[[name]]))
    by_position <- seq_len(match("...", then, length(then) + 1) - 1)
    expect_identical(now[by_position], then[by_position], label = name)
    expect_true(all(then %in% now), label = name)
  }
})

test_that("new results have every released element and column", {
  skip_without_python()
  data <- released$data
  fresh <- suppressWarnings(list(
    mcc = mcc_test(y ~ x | z + g, data),
    granger = granger_test(y ~ x, data),
    huang = huang_test(y ~ x | z, data),
    hellinger = hellinger_test(y ~ x | z, data),
    measure = maximal_correlation(y ~ x | z, data),
    many = mcc_tests(data = data[c("x", "y", "z")]),
    comparison = compare_ci_tests(y ~ x | z, data, tests = "mcc_test")
  ))
  lost <- function(then, now) {
    if (!is.list(then)) {
      return(character())
    }
    c(setdiff(names(then), names(now)), unlist(Map(lost, then[names(then)], now[names(then)])))
  }
  for (kind in names(fresh)) {
    expect_length(lost(released$results[[kind]], fresh[[kind]]), 0)
    expect_identical(class(fresh[[kind]]), class(released$results[[kind]]))
  }
})
