# Writes each data set, and what the R package finds in it, into the folder given as the argument.
folder <- commandArgs(TRUE)
library(pycimcc, lib.loc = folder)
data("marks", package = "ggm")

cases <- list(
  airquality = list(airquality, Ozone ~ Wind | Temp),
  Boston = list(MASS::Boston, medv ~ nox | lstat + chas),
  iris = list(iris, Sepal.Width ~ Petal.Width | Sepal.Length + Species),
  marks = list(marks, analysis + statistics ~ mechanics + vectors | algebra)
)
calls <- list(
  mcc_test = list(), granger_test = list(lags = 2), hellinger_test = list(),
  huang_test = list(null = "bootstrap", n_resamples = 99, rng = 1), maximal_correlation = list()
)

write_exactly <- function(frame, name) {
  text <- lapply(frame, function(v) if (is.double(v)) sprintf("%.17g", v) else v)
  write.csv(text, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
}

for (name in names(cases)) {
  data <- cases[[name]][[1]]
  formula <- cases[[name]][[2]]
  write_exactly(data, name)
  for (test in names(calls)) {
    result <- suppressWarnings(do.call(test, c(list(formula, data), calls[[test]])))
    numbers <- result[intersect(c("statistic", "p.value", "rho", "nobs"), names(result))]
    write_exactly(as.data.frame(numbers), paste0(name, "-", test))
  }
}

saveRDS(mcc_test(Ozone ~ Wind | Temp, airquality), file.path(folder, "htest.rds"))
tests <- c("mcc_test", "ggm::pcor.test", "coin::independence_test", "mgcv::gam", "energy::pdcor.test")
table <- compare_ci_tests(Solar.R ~ Wind | Temp, airquality, tests = tests, rng = 5)
write_exactly(table, "comparison")
