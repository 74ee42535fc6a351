skip_without_python()

series <- withr::with_seed(1, {
  cause <- rnorm(400)
  data.frame(cause = cause, effect = c(0, cause[-400]) + rnorm(400), time = 1:400)
})
gaps <- seq(10, 390, by = 10)
holed <- series
holed$cause[gaps] <- NA

test_that("the direction is from cause to effect", {
  expect_lt(granger_test(effect ~ cause, series)$p.value, 1e-6)
  expect_gt(granger_test(cause ~ effect, series)$p.value, 0.001)
  expect_same_test(
    granger_test(effect = series$effect, cause = series$cause), granger_test(effect ~ cause, series)
  )
})

test_that("missing values never shift the lags", {
  expected <- granger_test(holed$cause, holed$effect, lags = 2)
  expect_identical(expected$nobs, 398L - 2L * length(gaps))
  for (action in list(NULL, na.omit, na.exclude)) {
    expect_same_test(granger_test(effect ~ cause, holed, na.action = action, lags = 2), expected)
  }
  expect_error(granger_test(effect ~ cause, holed, na.action = na.fail), "missing values")
})

test_that("rows outside the subset are gaps", {
  holed$effect[gaps] <- NA
  expect_same_test(
    granger_test(effect ~ cause, series, !time %in% gaps), granger_test(effect ~ cause, holed)
  )
  expect_same_test(
    granger_test(effect ~ cause, series, time > 50), granger_test(effect ~ cause, series[-1:-50, ])
  )
})

test_that("a frame from which na.omit has removed rows is refused", {
  expect_input_error(granger_test(effect ~ cause, na.omit(holed)), "na.omit")
  expect_input_error(granger_test("cause", "effect", data = na.omit(holed)), "na.omit")
  expect_input_error(granger_test(na.omit(holed$cause), series$effect[-gaps]), "na.omit")
  late <- within(series, cause[1:3] <- NA)
  expect_identical(granger_test(effect ~ cause, na.omit(late))$nobs, 396L)
})

test_that("time series must cover the same times", {
  expect_same_test(granger_test(effect ~ cause, ts(series)), granger_test(effect ~ cause, series))
  expect_input_error(granger_test(ts(series$cause), ts(series$effect, start = 5)), "ts.intersect")
})
