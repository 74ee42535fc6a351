skip_without_python()
d <- simulate_frame()
d$day <- as.Date("2020-01-01") + seq_len(nrow(d))

results <- suppressWarnings(list(
  mcc_test(w ~ x | z + g + day, d), mcc_test(w ~ x, d), granger_test(w ~ x, d),
  huang_test(w ~ x | z, d, null = "bootstrap", rng = 1), huang_test(g ~ x | y + z, d),
  huang_test(w ~ x | g, d), hellinger_test(w ~ x | z, d), maximal_correlation(w ~ x | day, d),
  maximal_correlation(w ~ x | z + g, d), maximal_correlation(w ~ x | z + g, d, adjust = FALSE)
))

test_that("results hold only plain data, and survive saveRDS", {
  file <- withr::local_tempfile()
  saveRDS(results, file)
  expect_identical(readRDS(file), results)
  types <- rapply(results, typeof, how = "unlist")
  expect_true(all(types %in% c("double", "integer", "logical", "character")))
})

test_that("a saved result of another format is refused", {
  newer <- modifyList(results[[1]], list(format = 2L))
  for (method in list(print, summary, plot)) expect_input_error(method(newer), "another version")
})

test_that("every result prints, summarises and plots", {
  withr::local_pdf(NULL)
  for (result in results) {
    expect_output(print(result), result$data.name, fixed = TRUE)
    expect_output(print(summary(result)), "Effect size: 0")
    expect_silent(plot(result))
    expect_identical(par("mfrow"), c(1L, 1L))
  }
})

test_that("a test is an htest with its null law and its local table", {
  result <- results[[4]]
  expect_s3_class(result, "htest")
  expect_equal(result$p.value, (1 + sum(result$null$draws >= result$statistic)) / 1000)
  expect_equal(sum(result$local$share), 1)
  expect_setequal(result$functions$point, seq_len(nrow(result$local)))
})

test_that("broom tidies tests and measures", {
  skip_if_not_installed("broom")
  expect_identical(broom::tidy(results[[1]])$p.value, results[[1]]$p.value)
  expect_identical(broom::glance(results[[1]])$nobs, 300L)
  expect_identical(broom::tidy(results[[8]])$estimate, results[[8]]$rho)
  expect_identical(broom::glance(results[[8]])$estimate, results[[8]]$effect_size)
})

test_that("points are given in the units and labels of Z", {
  local_at <- function(formula, at) quietly(maximal_correlation(formula, d, at = at))$local
  expect_equal(local_at(w ~ x | z, quantile(d$z, 1:3 / 4))$z, unname(quantile(d$z, 1:3 / 4)))
  expect_identical(local_at(w ~ x | g, "b")$g, "b")
  expect_identical(local_at(w ~ x | day, d$day[100])$where, "day = 2020-04-10")
  expected <- local_at(w ~ x | z + y, data.frame(z = 0, y = 1))
  for (at in list(list(y = 1, z = 0), c(y = 1, z = 0), cbind(y = 1, z = 0), cbind(0, 1))) {
    expect_identical(local_at(w ~ x | z + y, at), expected)
  }
})

test_that("set.seed governs resampling, and nothing else touches the stream", {
  draws <- function(...) {
    quietly(huang_test(y ~ x | z, d, null = "bootstrap", n_resamples = 50, ...))$null$draws
  }
  withr::local_seed(3)
  first <- draws()
  expect_false(identical(draws(), first))
  set.seed(3)
  expect_identical(draws(), first)
  state <- .Random.seed
  quietly(list(mcc_test(y ~ x | z, d), huang_test(y ~ x | z, d), draws(rng = 1)))
  expect_identical(.Random.seed, state)
})

test_that("parallel workers compute and return results", {
  cluster <- parallel::makePSOCKcluster(1)
  withr::defer(parallel::stopCluster(cluster))
  remote <- parallel::clusterCall(cluster, pycimcc::mcc_test, "x", "w", data = d)[[1]]
  expect_identical(remote, results[[2]])
  skip_on_os("windows")
  forked <- parallel::mclapply(1:2, function(i) mcc_test(w ~ x, d), mc.cores = 2)
  expect_identical(forked[[2]], results[[2]])
})

test_that("Python's errors and warnings are classed conditions with no traceback", {
  error <- expect_input_error(huang_test(y ~ x, d, null = "boot"), "Did you mean 'bootstrap'")
  expect_s3_class(error, "pycimcc_error")
  expect_null(conditionCall(error))
  expect_false(grepl("Traceback|InputError|\n", conditionMessage(error)))
  expect_input_error(huang_test(y ~ x, d, bandwith = 1), "Did you mean 'bandwidth'")
  expect_input_error(huang_test(y ~ x, d, p = NA), "no NA")
  expect_input_error(huang_test(y ~ x, d, p = 2.5), "whole number")
  expect_input_error(mcc_test("x", "y", "z", d), "as `data")
  quietly(expect_warning(huang_test(y ~ x | z, d[1:100, ]), class = "pycimcc_reliability_warning"))
  expect_warning(constant <- mcc_test(rep(1, 300), d$y), class = "pycimcc_degenerate_warning")
  expect_identical(constant$p.value, 1)
  expect_output(print(summary(constant)), "Nothing was left to test")
  expect_input_error(plot(constant), "nothing to plot")
})
