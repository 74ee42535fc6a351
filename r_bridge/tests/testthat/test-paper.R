# The statistic of Huang (2010) in base R, from section 3.1, Theorem 3.2 and Example 1 of the
# paper. All data lie in [0, 1].

# Indicators of the m^d cells [0, 1/m], (1/m, 2/m], ... of the columns of u.
cell_indicators <- function(u, m) {
  cells <- interaction(lapply(as.data.frame(u), cut, 0:m / m, include.lowest = TRUE))
  outer(cells, levels(cells)[-1], "==") + 0
}

paper_statistic <- function(x, y, z, m_x, m_y, h, points) {
  d <- ncol(z)
  phi <- cell_indicators(x, m_x)
  psi <- cell_indicators(y, m_y)
  term <- function(point) {
    k <- apply(dnorm((point - t(z)) / h), 2, prod) / h^d
    weighted <- function(basis) sqrt(k) * sweep(basis, 2, cov.wt(basis, k)$center)
    rho <- cancor(weighted(phi), weighted(psi), xcenter = FALSE, ycenter = FALSE)$cor[1]
    mean(k) * rho^2
  }
  c_k <- integrate(function(s) dnorm(s)^2, -Inf, Inf, rel.tol = 1e-13)$value^-d
  nrow(z) * h^d * c_k * sum(apply(points, 1, term))
}

test_that("huang_test equals the paper's formulas", {
  skip_without_python()
  withr::local_seed(1)
  n <- 1500
  cases <- list(
    c(d = 1, d_x = 1, p = 2, q = 2), c(d = 2, d_x = 1, p = 3, q = 4),
    c(d = 3, d_x = 1, p = 5, q = 3), c(d = 2, d_x = 2, p = 3, q = 3)
  )
  for (case in lapply(cases, as.list)) {
    z <- matrix(runif(n * case$d), n)
    x <- pnorm(matrix(rnorm(n * case$d_x), n) + z[, 1])
    y <- pnorm(rnorm(n) + z[, 1] * x[, 1])
    points <- as.matrix(unname(expand.grid(rep(list(c(0.25, 0.7)), case$d))))
    ours <- quietly(huang_test(
      x, y, z,
      p = case$p, q = case$q, transform = "none", bandwidth = 0.15, points = unname(points)
    ))
    expected <- paper_statistic(x, y, z, case$p, case$q, 0.15, points)
    expect_lt(abs(ours$statistic - expected), 1e-8)
  }
})
