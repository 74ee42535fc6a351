skip_without_python()

test_that("each variable is tested on the model's rows, beside the model's own test", {
  k <- 2
  fit <- lm(log(Ozone) ~ poly(Wind, k) + Temp + I(Temp^2) + factor(Month), airquality, Day > 3)
  table <- quietly(mcc_tests(fit))
  expect_identical(table$x, c("Wind", "Temp", "Month"))
  hypotheses <- c(
    log(Ozone) ~ Wind | Temp + factor(Month), log(Ozone) ~ Temp | Wind + factor(Month),
    log(Ozone) ~ factor(Month) | Wind + Temp
  )
  expect_close(table, mcc_tests(hypotheses, airquality, subset = Day > 3))
  expect_equal(table$model.p.value[c(1, 3)], drop1(fit, test = "F")$`Pr(>F)`[c(2, 5)])
  expect_equal(table$model.p.value[2], anova(update(fit, ~ . - Temp - I(Temp^2)), fit)$`Pr(>F)`[2])
})

test_that("options name columns that the model did not use", {
  air <- transform(airquality, week = (seq_along(Day) - 1) %/% 7)
  fit <- lm(air$Ozone ~ air$Wind)
  expect_close(mcc_tests(fit, groups = air$week), mcc_test(Ozone ~ Wind, air, groups = week))
  fit <- aov(Ozone ~ Wind, air)
  expect_close(mcc_tests(fit, groups = week), mcc_test(Ozone ~ Wind, air, groups = week))
})

test_that("a model's weights and offset are used", {
  fit <- lm(Ozone ~ Wind, airquality, weights = Day)
  expect_warning(table <- quietly(mcc_tests(fit)), "as sampling weights")
  expect_close(table, mcc_test(Ozone ~ Wind, airquality, weights = Day))
  expect_close(
    mcc_tests(fit, freq_weights = Day), mcc_test(Ozone ~ Wind, airquality, freq_weights = Day)
  )
  fit <- glm(Ozone ~ Wind + offset(log(Temp)), poisson, airquality)
  expect_close(mcc_tests(fit), mcc_test(Ozone ~ Wind | log(Temp), airquality))
})

test_that("successes and failures are the trials that they count", {
  fit <- glm(cbind(ncases, ncontrols) ~ agegp + alcgp, binomial, esoph)
  long <- rbind(transform(esoph, ill = 1, n = ncases), transform(esoph, ill = 0, n = ncontrols))
  expected <- mcc_tests(c(ill ~ agegp | alcgp, ill ~ alcgp | agegp), long, freq_weights = n)
  expect_close(mcc_tests(fit), expected)
  expect_close(mcc_tests(glm(ill ~ agegp + alcgp, binomial, long, weights = n)), expected)
  fit <- glm(am ~ wt + hp, binomial, mtcars)
  expect_equal(quietly(mcc_tests(fit))$model.p.value, unname(coef(summary(fit))[-1, 4]))
})

test_that("data that changed after the fit are not used", {
  d <- before <- simulate_frame(100)
  plain <- lm(y ~ x, d)
  curved <- lm(y ~ exp(x), d)
  d$x <- rev(d$x)
  expect_close(mcc_tests(plain), mcc_test(y ~ x, before))
  expect_input_error(mcc_tests(curved), "have changed")
  expect_close(mcc_tests(curved, before), mcc_test(y ~ x, before))
  expect_input_error(mcc_tests(lm(y ~ 1, d)), "nothing to test")
  expect_input_error(mcc_tests(loess(y ~ x, d)), "'loess'")
})
