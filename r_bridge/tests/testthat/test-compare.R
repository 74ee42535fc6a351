skip_without_python()

d <- simulate_frame(60)
x <- d$x
y <- d$w
z <- cbind(z1 = d$z, z2 = d$y)
discrete <- data.frame(x = factor(d$x > 0), y = factor(d$w > 0), g = factor(d$g))

# For each test: the direct call, and where its statistic and p-value are.
htest <- function(result) c(result$statistic, result$p.value)
with_momentchi2 <- function(result) {
  withr::with_package("momentchi2", unlist(result[c("Sta", "p")]))
}
direct <- alist(
  mcc_test = htest(mcc_test(x, y, z)),
  huang_test = htest(huang_test(x, y, z)),
  hellinger_test = htest(hellinger_test(x, y, z)),
  "ggm::pcor.test" = unlist(ggm::pcor.test(ggm::pcor(1:4, cov(cbind(x, y, z))), 2, 60)[-2]),
  "ppcor::pcor.test" = htest(ppcor::pcor.test(x, y, z)),
  "stats::mantelhaen.test" = htest(mantelhaen.test(table(discrete))),
  "coin::independence_test" = {
    result <- coin::independence_test(y ~ x | g, discrete, teststat = "quadratic")
    c(coin::statistic(result), coin::pvalue(result))
  },
  "mgcv::gam" = {
    fit <- function(formula) mgcv::gam(formula, data = data.frame(x, y, z), method = "REML")
    table <- anova(fit(y ~ s(z1) + s(z2)), fit(y ~ s(x) + s(z1) + s(z2)), test = "F")
    c(table$F[2], table$`Pr(>F)`[2])
  },
  "energy::pdcor.test" = htest(energy::pdcor.test(x, y, z, R = 199)),
  "bnlearn::ci.test" = htest(bnlearn::ci.test("x", "w", c("z", "y"), data = d[1:4])),
  "RCIT::RCoT" = with_momentchi2(RCIT::RCoT(x, y, z, seed = draw_seed())),
  "RCIT::RCIT" = with_momentchi2(RCIT::RCIT(x, y, z, seed = draw_seed())),
  "RCIT::KCIT" = c(NA, RCIT::KCIT(x, y, z)),
  "comets::gcm" = htest(comets::gcm(Y = y, X = x, Z = z)),
  "comets::pcm" = htest(comets::pcm(Y = y, X = x, Z = z)),
  "GeneralisedCovarianceMeasure::gcm.test" = {
    unlist(GeneralisedCovarianceMeasure::gcm.test(x, y, z)[c("test.statistic", "p.value")])
  },
  "CondIndTests::KCI" = unlist(CondIndTests::KCI(y, x, z)[c("testStatistic", "pvalue")]),
  "cdcsis::cdcov.test" = htest(cdcsis::cdcov.test(x, y, z, seed = draw_seed()))
)

for (name in names(direct)) {
  test_that(paste("the row of", name, "equals a direct call"), {
    package <- if (grepl("::", name)) sub("::.*", "", name) else "pycimcc"
    skip_if_not_installed(package)
    row <- if (package %in% c("stats", "coin")) {
      compare_ci_tests(y ~ x | g, discrete, tests = name, rng = 7)
    } else {
      compare_ci_tests(x, y, z, tests = name, rng = 7)
    }
    expected <- suppressWarnings(withr::with_seed(7, eval(direct[[name]])))
    expect_identical(row$status, "ran")
    expect_equal(row$statistic, expected[[1]] + 0, tolerance = 1e-10)
    expect_equal(log(row$p.value), log(expected[[2]]), tolerance = 1e-10)
    expect_identical(package_version(row$version), packageVersion(package))
  })
}

test_that("every adapter is checked above", {
  expect_setequal(grep("::", names(direct), value = TRUE), peer_names())
})

test_that("all tests get the same rows, and categories as indicators", {
  skip_if_not_installed("ggm")
  formula <- Ozone ~ Wind | Temp + factor(Month)
  table <- compare_ci_tests(formula, airquality, tests = "ggm::pcor.test", rng = 1)
  fit <- coef(summary(lm(Ozone ~ Wind + Temp + factor(Month), airquality)))
  expect_equal(table$statistic, fit["Wind", "t value"])
  expect_identical(c(attr(table, "nobs"), attr(table, "n_dropped")), c(116L, 37L))
})

test_that("each status comes with its reason, and no row stops another", {
  extra <- list(
    broken = function(x, y, z) stop("no luck"), empty = function(x, y, z) NA,
    noisy = function(x, y, z) {
      warning("take care")
      cor.test(x, y)
    }
  )
  table <- compare_ci_tests(x, y, z, tests = "stats::mantelhaen.test", extra = extra, rng = 1)
  expect_identical(table$status, c("not applicable", "failed", "failed", "ran"))
  expect_identical(table$note[-3], c("X and Y must be discrete", "no luck", "take care"))
  expect_identical(table$p.value, c(NA, NA, NA, cor.test(x, y)$p.value))
  expect_output(print(table), "broken: no luck")
  expect_output(print(table[c("test", "null")]), "strata")
  withr::local_pdf(NULL)
  expect_silent(plot(table))
  expect_input_error(plot(table[1:2, ]), "No test ran")
})

test_that("a missing package is named with its remedy, and a slow test is left out", {
  frames <- list(x = d["x"], y = d["y"], z = d["z"])
  lookup <- list2env(list(system.file = function(package) ""), parent = environment(peer_row))
  without_packages <- `environment<-`(peer_row, lookup)
  row <- without_packages("ppcor::pcor.test", frames, 1, FALSE)
  expect_identical(row$status, "not installed")
  expect_match(row$note, "install.packages(\"ppcor\")", fixed = TRUE)
  long <- lapply(frames, function(frame) frame[rep(1:60, 20), , drop = FALSE])
  expect_match(without_packages("RCIT::KCIT", long, 1, FALSE)$note, "slow above 1,000 rows")
  expect_identical(without_packages("RCIT::KCIT", long, 1, TRUE)$status, "not installed")
})

test_that("set.seed governs the table, and a given seed leaves the session as it was", {
  random <- function(...) {
    compare_ci_tests(x, y, z, tests = "RCIT::RCoT", extra = list(u = function(...) runif(1)), ...)
  }
  withr::local_seed(1)
  first <- random()$p.value
  expect_false(identical(random()$p.value, first))
  set.seed(1)
  expect_identical(random()$p.value, first)
  before <- list(.Random.seed, search())
  random(rng = 2)
  expect_identical(list(.Random.seed, search()), before)
})

test_that("bad options are refused", {
  expect_input_error(compare_ci_tests(x, y, tests = "RCIT::RCot"), "Did you mean 'RCIT::RCoT'")
  expect_input_error(compare_ci_tests(x, y, extra = list(cor.test)), "distinct names")
  expect_input_error(compare_ci_tests(x, y, extra = cor.test), "distinct names")
  expect_input_error(compare_ci_tests(x, y, rng = -1), "rng")
  expect_input_error(compare_ci_tests(x, y, seed = 1), "The options are")
})
