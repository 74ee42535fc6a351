skip_without_python()

# A chain a - b - c - d whose first link has no correlation.
chain <- withr::with_seed(1, {
  a <- rnorm(500)
  b <- a^2 + rnorm(500)
  c <- b + rnorm(500)
  data.frame(a = a, b = b, c = c, d = c + rnorm(500))
})
skeleton <- abs(outer(1:4, 1:4, "-")) == 1

test_that("the plug-ins give mcc_test's numbers, with or without a conditioning set", {
  for (given in list(integer(), 2L, 2:3)) {
    expected <- quietly(mcc_test(chain[1], chain[4], chain[given]))
    expect_identical(quietly(mcc_pcalg(1, 4, given, list(data = chain))), expected$p.value)
    expect_identical(quietly(mcc_pcalg(1, 4, given, as.matrix(chain))), expected$p.value)
    names <- if (length(given) > 0) names(chain)[given]
    expect_identical(
      quietly(mcc_bnlearn("a", "d", names, chain, list())),
      c(expected$statistic[[1]], expected$p.value)
    )
  }
  expect_named(formals(mcc_bnlearn), c("x", "y", "z", "data", "args"))
  expect_input_error(mcc_pcalg(1, 2, NULL, list(C = cor(chain), n = 500)), "the data themselves")
})

test_that("pcalg::pc finds the chain", {
  skip_if_not_installed("pcalg")
  fit <- quietly(pcalg::pc(list(data = chain), mcc_pcalg, alpha = 0.001, labels = names(chain)))
  arcs <- unname(as(fit@graph, "matrix"))
  expect_identical(arcs + t(arcs) > 0, skeleton)
})

test_that("bnlearn::pc.stable finds the chain", {
  skip_if_not_installed("bnlearn", "5.0")
  fit <- quietly(bnlearn::pc.stable(chain, test = "custom-test", fun = mcc_bnlearn, alpha = 0.001))
  arcs <- unname(bnlearn::amat(fit))
  expect_identical(arcs + t(arcs) > 0, skeleton)
})
