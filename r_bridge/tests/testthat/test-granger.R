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

dated <- cbind(series[1:2], day = as.Date("2020-01-01") + 0:399)
panel <- cbind(series[1:2], firm = rep(c("a", "b", "c", "d"), each = 100), year = rep(1:100, 4))

test_that("dates put the rows in order, wherever they are kept", {
  expected <- granger_test(effect ~ cause, series)
  newest_first <- dated[400:1, ]
  expect_same_test(granger_test(effect ~ cause, newest_first), expected)
  expect_same_test(newest_first |> granger_test(effect ~ cause), expected)
  expect_same_test(granger_test(effect ~ cause, series[400:1, ], time = time), expected)
  expect_same_test(granger_test("cause", "effect", data = series[400:1, ], time = "time"), expected)
  named <- data.frame(newest_first[1:2], row.names = format(newest_first$day))
  expect_same_test(granger_test(effect ~ cause, named), expected)
  expect_gt(granger_test(effect ~ cause, newest_first, time = FALSE)$p.value, 0.001)
})

test_that("no lag crosses a gap in the dates", {
  holed$effect[gaps] <- NA
  expected <- granger_test(effect ~ cause, holed)
  expect_same_test(granger_test(effect ~ cause, dated[-gaps, ]), expected)
  expect_same_test(granger_test(effect ~ cause, na.omit(holed), time = time), expected)
  skip_if_not_installed("zoo")
  z <- zoo::zoo(series[-gaps, 1:2], dated$day[-gaps])
  expect_same_test(granger_test(effect ~ cause, z), expected)
  expect_same_test(granger_test(z$cause, z$effect), expected)
  expect_input_error(granger_test(z$cause[-1], z$effect[-390]), "different times")
})

test_that("repeated dates name the option groups", {
  expect_input_error(granger_test(effect ~ cause, panel, time = year), "groups")
  stacked <- transform(panel, day = as.Date("2020-01-01") + year)
  expect_warning(granger_test(effect ~ cause, stacked), "groups")
})

test_that("lags never cross units", {
  expected <- granger_test(effect ~ cause, panel, groups = firm, lags = 2)
  expect_identical(expected$nobs, 392L)
  mixed <- panel[order(-panel$year), ]
  sorted <- granger_test(effect ~ cause, mixed, groups = firm, time = year, lags = 2)
  expect_same_test(sorted, expected)
  expect_input_error(granger_test(effect ~ cause, panel, weights = year), "needs groups")
  expect_input_error(granger_test(effect ~ cause, panel, freq_weights = year), "no meaning")
})

test_that("the season is read from a ts", {
  monthly <- ts(series[1:2], frequency = 12)
  expected <- granger_test(effect ~ cause, series, season = 12)
  expect_identical(expected$diagnostics$tuning$season, 12)
  expect_same_test(granger_test(effect ~ cause, monthly), expected)
  expect_same_test(granger_test(monthly[, 1], monthly[, 2]), expected)
  expect_same_test(
    granger_test(effect ~ cause, monthly, season = FALSE), granger_test(effect ~ cause, series)
  )
})

test_that("granger_tests gives granger_test for each ordered pair", {
  table <- granger_tests(panel, groups = firm, time = year, subset = year > 10, lags = "auto")
  expect_s3_class(table, "pycimcc_tests")
  expect_identical(paste(table$x, table$y), c("cause effect", "effect cause"))
  one <- granger_test(effect ~ cause, panel, year > 10, groups = firm, lags = "auto")
  expect_equal(table$statistic[1], unname(one$statistic))
  expect_identical(table$lags[1], one$diagnostics$tuning$lags)
  expect_equal(
    granger_tests(list(link = effect ~ cause), dated[400:1, ])["link", "statistic"],
    unname(granger_test(effect ~ cause, series)$statistic)
  )
  expect_identical(nrow(granger_tests(dated)), 2L)
})
