#' Results of the tests and of the measure
#'
#' Results are plain lists, so they survive [saveRDS()] and parallel workers, and their methods
#' need no Python. A test has the classes `pycimcc_test` and `htest`, and the result of
#' [maximal_correlation()] has the class `pycimcc_measure`.
#'
#' @section Elements:
#' * `statistic`, `p.value`, `hypothesis`: the test, and its null hypothesis in words.
#' * `estimate`: the effect size, the root mean square of rho(Z), between 0 and 1.
#' * `nobs`: the number of rows used.
#' * `null`: the null law: `name`, `parameters`, `mean`, `sd`, `critical_value` at 5%, `curve`,
#'   and `draws` if it was resampled. Then `monte_carlo_error` is that of the p-value.
#' * `dependence`: `where`, `kind` and `along` of the strongest sign of dependence, or `NULL`.
#' * `local`: a data frame with one row per window in Z: `where`, `density`, `n_eff`, `rho`,
#'   its band `lower` and `upper`, its `share` of the statistic, and its place. The place is in
#'   the columns that `point_columns` names, or else in `along` and `at`.
#' * `functions`: the fitted f of X and g of Y at each row (`point`) of `local`, or `NULL`.
#' * `diagnostics`: `n_dropped`, `notes`, `variables`, `tuning`, `doubts` and `degenerate`.
#' * `format`: the version of this layout, now 1.
#'
#' A measure has `rho`, `lower`, `upper`, `combined`, `effect_size` and `confidence_level` in
#' place of the elements that belong to a test.
#'
#' @param x,object A result.
#' @param ... For a test's `print`, passed to that of `htest`. Otherwise unused.
#' @return `summary()` returns an object that prints the result with its tuning, how each column
#'   was read, and the strongest windows. `tidy()` and `glance()`, for broom, return one row,
#'   except that `tidy()` of a measure has one row per point.
#' @seealso [plot.pycimcc_test()]
#' @examplesIf pycimcc_available()
#' result <- mcc_test(Ozone ~ Wind | Temp, data = airquality)
#' summary(result)
#' @name pycimcc_result
NULL

# A summary lists this many rows of `local`.
windows_shown <- 8

#' @rdname pycimcc_result
#' @export
print.pycimcc_test <- function(x, ...) {
  check_format(x)
  NextMethod()
  say(c(rows_note(x, only_dropped = TRUE), diagnostic_notes(x)))
  invisible(x)
}

#' @rdname pycimcc_result
#' @export
print.pycimcc_measure <- function(x, ...) {
  check_format(x)
  cat("\n\t", x$method, "\n\n", sep = "")
  say(c(paste("data: ", x$data.name), effect_note(x$effect_size), rows_note(x)))
  print_windows(x$local)
  say(diagnostic_notes(x))
  invisible(x)
}

#' @rdname pycimcc_result
#' @export
summary.pycimcc_test <- function(object, ...) {
  check_format(object)
  structure(list(result = object), class = "summary.pycimcc")
}

#' @rdname pycimcc_result
#' @export
summary.pycimcc_measure <- summary.pycimcc_test

#' @export
print.summary.pycimcc <- function(x, ...) {
  result <- x$result
  is_test <- inherits(result, "htest")
  cat("\n\t", result$method, "\n\n", sep = "")
  say(if (is_test) test_facts(result) else effect_note(result$effect_size))
  say(c(rows_note(result), tuning_note(result$diagnostics$tuning)))
  variables <- result$diagnostics$variables
  cat("\n")
  print(variables[c("role", "name", "read_as")], row.names = FALSE, right = FALSE)
  print_windows(result$local)
  say(c(dependence_note(result), diagnostic_notes(result)))
  invisible(x)
}

say <- function(notes) writeLines(strwrap(notes, exdent = 2))

test_facts <- function(test) {
  error <- test$monte_carlo_error
  c(
    paste("Null hypothesis:", test$hypothesis),
    paste0(
      sprintf("T = %.4g, p-value = %.3g", test$statistic, test$p.value),
      if (!is.na(error)) sprintf(" (Monte Carlo error %.2g)", error)
    ),
    sprintf("Null law: %s, mean %.3g, sd %.3g", test$null$name, test$null$mean, test$null$sd),
    effect_note(test$estimate)
  )
}

effect_note <- function(size) sprintf("Effect size: %.3f (root mean square of rho)", size)

rows_note <- function(result, only_dropped = FALSE) {
  dropped <- result$diagnostics$n_dropped
  if (dropped > 0) {
    sprintf("Rows: %d used, %d dropped for missing values", result$nobs, dropped)
  } else if (!only_dropped) {
    sprintf("Rows: %d", result$nobs)
  }
}

tuning_note <- function(tuning) {
  tuning <- tuning[lengths(tuning) > 0]
  text <- function(value) toString(format(unlist(value), digits = 3, trim = TRUE), width = 40)
  if (length(tuning) > 0) {
    paste("Tuning:", paste(names(tuning), vapply(tuning, text, ""), sep = " = ", collapse = "; "))
  }
}

dependence_note <- function(result) {
  found <- result$dependence
  if (!is.null(found)) {
    paste0(
      "Strongest sign of dependence: ", found$where, " (", found$kind, ").",
      if (result$p.value > 0.05) " At this p-value it is no more than chance would give."
    )
  }
}

diagnostic_notes <- function(result) {
  diagnostics <- result$diagnostics
  c(
    diagnostics$notes, sprintf("Warning: %s", diagnostics$doubts),
    sprintf("Nothing was left to test: %s.", diagnostics$degenerate)
  )
}

# The positions of the `count` windows with the largest share of the statistic, in their order.
strongest <- function(local, count) sort(utils::head(order(-local$share, -local$rho), count))

print_windows <- function(local) {
  if (nrow(local) == 0) {
    return(invisible())
  }
  columns <- intersect(c("where", "kind", "n_eff", "rho", "lower", "upper", "share"), names(local))
  shown <- Filter(function(v) !all(is.na(v)), local[strongest(local, windows_shown), columns])
  for (name in names(Filter(is.numeric, shown))) {
    shown[[name]] <- round(shown[[name]], if (name == "n_eff") 0 else 3)
  }
  cat("\n")
  print(shown, row.names = FALSE)
  if (nrow(local) > windows_shown) {
    say(sprintf("These are the strongest %d of the %d rows of $local.", windows_shown, nrow(local)))
  }
}
