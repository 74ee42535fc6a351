#' Compare conditional independence tests on the same rows
#'
#' Runs this package's tests and those of other R packages, and gives one row for each. A test
#' that is not installed, does not apply or fails says so in its row, and the others go on.
#'
#' The tests are `mcc_test`, `huang_test`, `hellinger_test`, `ggm::pcor.test`,
#' `ppcor::pcor.test`, `stats::mantelhaen.test`, `coin::independence_test`, `mgcv::gam`,
#' `energy::pdcor.test`, `bnlearn::ci.test`, `RCIT::RCoT`, `RCIT::RCIT`, `RCIT::KCIT`,
#' `comets::gcm`, `comets::pcm`, `GeneralisedCovarianceMeasure::gcm.test`, `CondIndTests::KCI`
#' and `cdcsis::cdcov.test`. They do not all test the same hypothesis: read the column `null`.
#'
#' @inheritParams mcc_test
#' @param x,y,z The variables, as in [mcc_test()]. For `print` and `plot`, `x` is the table.
#' @param ... The options `tests`, `extra`, `rng` and `missing`, by name:
#'   * `tests`: the names of the tests to run. By default all, except those that are slow at
#'     this number of rows.
#'   * `extra`: a named list of your own tests, each a `function(x, y, z)`. It gets a single
#'     column of X or Y as a vector and Z as a data frame, and returns a p-value or a list with
#'     `p.value` and `statistic`, such as an `htest`.
#'   * `rng`: each test runs after `set.seed(rng)`, and R's stream is then put back. By default
#'     this seed is one draw from R's stream.
#'   * `missing`: as in [mcc_test()].
#' @return A data frame with the columns `test`, `statistic`, `p.value`, `seconds`, `package`,
#'   `version`, `status` (`"ran"`, `"not installed"`, `"not applicable"` or `"failed"`), `note`
#'   (the reason, remedy or warnings) and `null`, and the attributes `nobs`, `n_dropped` and
#'   `seed`.
#' @examplesIf pycimcc_available()
#' table <- compare_ci_tests(
#'   Ozone ~ Wind | Temp, airquality,
#'   tests = c("mcc_test", "ggm::pcor.test", "mgcv::gam"),
#'   extra = list(marginal = function(x, y, z) cor.test(x, y))
#' )
#' table
#' plot(table)
#' @export
compare_ci_tests <- function(x, ...) UseMethod("compare_ci_tests")

#' @rdname compare_ci_tests
#' @export
compare_ci_tests.default <- function(x, y, z = NULL, ..., data = NULL) {
  written <- list(x = substitute(x), y = substitute(y), z = substitute(z))
  if (is_piped(x, y, z, data)) {
    return(compare_ci_tests.formula(y, x, ...))
  }
  given <- read_options(..., .data = as_data(data), .env = parent.frame())
  sides <- read_arguments(x, y, z, given$data, written, given)
  do.call(compare_sides, c(list(sides), given$options))
}

#' @rdname compare_ci_tests
#' @export
compare_ci_tests.formula <- function(formula, data = NULL, subset = NULL, na.action = NULL, ...) {
  compare_sides(read_formula(formula, data, substitute(subset), na.action), ...)
}

compare_sides <- function(sides, ..., tests = NULL, extra = list(), rng = NULL, missing = "drop") {
  if (...length() + length(sides$design) > 0) {
    stop_input("The options are tests, extra, rng and missing. Give them, and data, by name.")
  }
  check_extra(extra)
  prepared <- call_python(
    "compare",
    sides = encode_sides(sides), tests = if (!is.null(tests)) as.list(as_utf8(tests)),
    peers = peer_names(), missing = missing, seed = rng %||% draw_seed()
  )
  frames <- decode_sample(prepared$sample)
  seed <- prepared$seed
  row <- function(name) prepared$rows[[name]] %||% peer_row(name, frames, seed, !is.null(tests))
  own <- lapply(names(extra), function(name) extra_row(name, extra[[name]], frames, seed))
  columns <- from_table(tabulate_rows(c(lapply(prepared$tests, row), own)))
  structure(
    as_frame(lapply(columns, function(values) replace(values, is.na(values), NA))),
    class = c("pycimcc_comparison", "data.frame"), format = result_format, seed = seed,
    nobs = prepared$sample$nobs, n_dropped = prepared$sample$n_dropped + (sides$n_dropped %||% 0L)
  )
}

check_extra <- function(extra) {
  names <- unique(names(extra))
  if (!all(vapply(c(extra), is.function, TRUE)) || sum(nzchar(names)) != length(extra)) {
    stop_input("`extra` must be a list of functions with distinct names: list(mine = my_test).")
  }
}

#' @rdname compare_ci_tests
#' @export
print.pycimcc_comparison <- function(x, ...) {
  if (!all(c("test", "statistic", "p.value", "seconds", "status", "note") %in% names(x))) {
    return(NextMethod())
  }
  shown <- function(values, form) ifelse(is.na(values), "", sprintf(form, values))
  table <- data.frame(
    test = x$test, statistic = shown(x$statistic, "%.4g"), p.value = shown(x$p.value, "%.3g"),
    seconds = shown(x$seconds, "%.2f"), status = x$status
  )
  say(sprintf("Tests on the same %d rows", attr(x, "nobs")))
  print(table, row.names = FALSE, right = FALSE)
  say(sprintf("%s: %s", x$test, x$note)[nzchar(x$note)])
  invisible(x)
}

#' @rdname compare_ci_tests
#' @export
plot.pycimcc_comparison <- function(x, ...) {
  ran <- x[rev(which(x$status == "ran")), ]
  if (nrow(ran) == 0) stop_input("No test ran, so there is nothing to plot.")
  saved <- graphics::par(mar = c(4, label_margin(ran$test), 2, 1))
  on.exit(graphics::par(saved))
  # Smaller p-values are drawn at this one, so that moderate ones can be told apart.
  smallest <- 1e-10
  at <- seq_len(nrow(ran))
  graphics::plot(
    pmax(ran$p.value, smallest), at,
    log = "x", xlim = c(max(smallest, min(ran$p.value, 0.001)), 1), ylim = range(at) + c(-0.5, 0.5),
    yaxt = "n", ylab = "", bty = "l", pch = ifelse(ran$p.value < smallest, 1, 16), cex = 1.3,
    xlab = if (any(ran$p.value < smallest)) "p-value (open: smaller still)" else "p-value",
    col = colours()[1 + (ran$package == "pycimcc")],
    panel.first = graphics::abline(h = at, col = "grey90")
  )
  graphics::axis(2, at, ran$test, las = 1, tick = FALSE)
  graphics::abline(v = 0.05, lty = 2, col = "grey40")
  graphics::mtext("0.05", at = 0.05, col = "grey40")
  invisible(x)
}
