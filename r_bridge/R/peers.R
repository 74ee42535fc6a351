# Adapters for R's conditional independence tests. The Python package runs this same file.
#
# An adapter takes x, y and z as data frames of complete rows, and returns what the test returns
# or a list of `statistic` and `p.value`. Callers' column names never reach a formula.

# `needs` names entries of `requirements`. Above `max_rows` a test takes many seconds, so it runs
# only when it is asked for by name.
peer <- function(run, null = "conditional independence", needs = NULL, max_rows = Inf) {
  list(run = run, null = null, needs = needs, max_rows = max_rows)
}

peers <- function() {
  partial <- "zero partial correlation"
  covariance <- "zero mean conditional covariance"
  regression <- "X does not change the mean of Y"
  list(
    "ggm::pcor.test" = peer(run_ggm, partial, c("one_x", "one_y")),
    "ppcor::pcor.test" = peer(run_ppcor, partial, c("one_x", "one_y", "some_z")),
    "stats::mantelhaen.test" = peer(
      run_mantelhaen, "no association common to the strata",
      c("some_z", "discrete_xy", "discrete_z")
    ),
    "coin::independence_test" = peer(run_coin, "no association common to the strata", "discrete_z"),
    "mgcv::gam" = peer(run_gam, regression, "one_y", 5e4),
    "energy::pdcor.test" = peer(
      run_pdcor, "zero partial distance correlation, which is not conditional independence",
      "some_z", 2000
    ),
    "bnlearn::ci.test" = peer(run_bnlearn, "independence in a Gaussian or multinomial model",
      needs = "single_xy"
    ),
    "RCIT::RCoT" = peer(fourier_test("RCoT"), max_rows = 5e5),
    "RCIT::RCIT" = peer(fourier_test("RCIT"), max_rows = 5e5),
    "RCIT::KCIT" = peer(run_kcit, needs = c("one_x", "one_y"), max_rows = 1000),
    "comets::gcm" = peer(run_gcm, covariance, c("one_y", "some_z"), 1e4),
    "comets::pcm" = peer(run_pcm, regression, c("one_y", "some_z"), 1e4),
    "GeneralisedCovarianceMeasure::gcm.test" = peer(run_gcm_test, covariance, max_rows = 2000),
    "CondIndTests::KCI" = peer(run_kci, needs = "some_z", max_rows = 250),
    "cdcsis::cdcov.test" = peer(run_cdcov, needs = c("some_z", "numeric_z"), max_rows = 200)
  )
}

# Each gives the reason why a test does not apply to the data, or NULL.
requirements <- list(
  one_x = function(x, y, z) if (!is_one_number(x)) "X must be one numeric or binary column",
  one_y = function(x, y, z) if (!is_one_number(y)) "Y must be one numeric or binary column",
  single_xy = function(x, y, z) if (ncol(x) + ncol(y) > 2) "X and Y must be single columns",
  some_z = function(x, y, z) if (ncol(z) == 0) "it needs a Z",
  numeric_z = function(x, y, z) if (any(vapply(z, is_nominal, TRUE))) "Z must hold no categories",
  discrete_xy = function(x, y, z) if (!all_discrete(c(x, y))) "X and Y must be discrete",
  discrete_z = function(x, y, z) if (!all_discrete(z)) "Z must be discrete"
)

# Numbers with at most this many distinct values count as discrete, as they do in huang_test.
discrete_values <- 10

all_discrete <- function(columns) {
  all(vapply(columns, function(v) is.factor(v) || length(unique(v)) <= discrete_values, TRUE))
}

is_nominal <- function(values) is.factor(values) && !is.ordered(values)

is_one_number <- function(frame) {
  ncol(frame) == 1 && (!is_nominal(frame[[1]]) || nlevels(frame[[1]]) <= 2)
}

# Ordered levels become their positions, and categories indicators of all levels but the first.
as_matrix <- function(frame, stem) {
  expand <- function(v) {
    if (is_nominal(v)) 1 * outer(as.integer(v), seq_len(nlevels(v))[-1], "==") else as.double(v)
  }
  numbers <- matrix(as.double(unlist(lapply(frame, expand), use.names = FALSE)), nrow(frame))
  colnames(numbers) <- sprintf("%s%d", stem, seq_len(ncol(numbers)))
  numbers
}

as_vector <- function(frame) as_matrix(frame, "v")[, 1]

matrix_or_null <- function(z) if (ncol(z) > 0) as_matrix(z, "z")

renamed <- function(frame, stem) stats::setNames(frame, sprintf("%s%d", stem, seq_along(frame)))

# One level for each combination of values that occurs.
as_strata <- function(frame) {
  codes <- lapply(frame, function(v) as.integer(factor(v)))
  factor(do.call(paste, c(list(character(nrow(frame))), unname(codes))))
}

# A stratum of one row says nothing about association, and stratified tests refuse it.
in_shared_stratum <- function(strata) tabulate(strata)[strata] > 1

run_ggm <- function(x, y, z) {
  columns <- cbind(as_matrix(x, "x"), as_matrix(y, "y"), as_matrix(z, "z"))
  r <- ggm::pcor(seq_len(ncol(columns)), stats::cor(columns))
  result <- ggm::pcor.test(r, ncol(columns) - 2, nrow(columns))
  list(statistic = result$tval, p.value = result$pvalue)
}

run_ppcor <- function(x, y, z) ppcor::pcor.test(as_vector(x), as_vector(y), as_matrix(z, "z"))

run_mantelhaen <- function(x, y, z) {
  strata <- as_strata(z)
  keep <- in_shared_stratum(strata)
  stats::mantelhaen.test(
    factor(as_strata(x)[keep]), factor(as_strata(y)[keep]), factor(strata[keep])
  )
}

run_coin <- function(x, y, z) {
  x <- renamed(x, "x")
  y <- renamed(y, "y")
  data <- data.frame(x, y, block = as_strata(z))
  formula <- paste(paste(names(y), collapse = "+"), "~", paste(names(x), collapse = "+"), "| block")
  result <- coin::independence_test(
    stats::as.formula(formula), droplevels(data[in_shared_stratum(data$block), ]),
    teststat = "quadratic"
  )
  list(statistic = coin::statistic(result), p.value = coin::pvalue(result))
}

run_gam <- function(x, y, z) {
  data <- cbind(y = as_vector(y), renamed(x, "x"), renamed(z, "z"))
  binary <- length(unique(data$y)) == 2
  if (binary) data$y <- factor(data$y)
  fit <- function(names) {
    smooth <- !vapply(names, function(name) all_discrete(data[name]), TRUE)
    terms <- c("1", sprintf("s(%s)", names[smooth]), names[!smooth])
    family <- if (binary) stats::binomial() else stats::gaussian()
    mgcv::gam(stats::reformulate(terms, "y"), family, data, method = "REML")
  }
  table <- stats::anova(
    fit(names(renamed(z, "z"))), fit(names(data)[-1]),
    test = if (binary) "Chisq" else "F"
  )
  if (table$Df[2] <= 0 || table$Deviance[2] < 0) {
    stop("the fit with X is no larger or no closer than the fit without it, so anova has no test")
  }
  list(statistic = table[2, ncol(table) - 1], p.value = table[2, ncol(table)])
}

run_pdcor <- function(x, y, z) {
  energy::pdcor.test(as_matrix(x, "x"), as_matrix(y, "y"), as_matrix(z, "z"), R = 199)
}

run_bnlearn <- function(x, y, z) {
  z <- renamed(z, "z")
  bnlearn::ci.test("x1", "y1", names(z), data = cbind(renamed(x, "x"), renamed(y, "y"), z))
}

# RCIT calls momentchi2 without importing it, so that package must be on the search path.
# Without `seed` it reseeds from the clock.
fourier_test <- function(name) {
  function(x, y, z) {
    if (!"package:momentchi2" %in% search()) {
      attachNamespace("momentchi2")
      on.exit(detach("package:momentchi2"))
    }
    test <- getExportedValue("RCIT", name)
    result <- test(as_matrix(x, "x"), as_matrix(y, "y"), matrix_or_null(z), seed = draw_seed())
    list(statistic = result$Sta, p.value = result$p)
  }
}

run_kcit <- function(x, y, z) RCIT::KCIT(as_vector(x), as_vector(y), matrix_or_null(z))

run_gcm <- function(x, y, z) comets::gcm(as_vector(y), as_matrix(x, "x"), as_matrix(z, "z"))

run_pcm <- function(x, y, z) comets::pcm(as_vector(y), as_matrix(x, "x"), as_matrix(z, "z"))

run_gcm_test <- function(x, y, z) {
  # With no Z, gcm.test takes X and Y as the residuals, so they must have mean zero.
  side <- function(frame) scale(as_matrix(frame, "v"), center = ncol(z) == 0, scale = FALSE)
  result <- GeneralisedCovarianceMeasure::gcm.test(side(x), side(y), matrix_or_null(z))
  list(statistic = result$test.statistic, p.value = result$p.value)
}

run_kci <- function(x, y, z) {
  result <- CondIndTests::KCI(Y = as_matrix(y, "y"), E = as_matrix(x, "x"), X = as_matrix(z, "z"))
  list(statistic = result$testStatistic, p.value = result$pvalue)
}

run_cdcov <- function(x, y, z) {
  cdcsis::cdcov.test(
    as_matrix(x, "x"), as_matrix(y, "y"), as_matrix(z, "z"),
    seed = draw_seed()
  )
}
