# Methods for broom's generics, registered when the package generics is loaded.
# nolint start: object_name_linter.

#' @rdname pycimcc_result
#' @exportS3Method generics::tidy
tidy.pycimcc_test <- function(x, ...) {
  check_format(x)
  as_tidy(lapply(x[c("estimate", "statistic", "p.value", "method", "alternative")], unname))
}

#' @rdname pycimcc_result
#' @exportS3Method generics::glance
glance.pycimcc_test <- function(x, ...) {
  as_tidy(c(tidy.pycimcc_test(x), null.law = x$null$name, row_counts(x)))
}

#' @rdname pycimcc_result
#' @exportS3Method generics::tidy
tidy.pycimcc_measure <- function(x, ...) {
  check_format(x)
  place <- as.list(x$local[c("where", x$point_columns)])
  as_tidy(c(place, list(estimate = x$rho, conf.low = x$lower, conf.high = x$upper)))
}

#' @rdname pycimcc_result
#' @exportS3Method generics::glance
glance.pycimcc_measure <- function(x, ...) {
  check_format(x)
  as_tidy(c(list(estimate = x$effect_size, method = x$method), row_counts(x)))
}
# nolint end

row_counts <- function(result) list(nobs = result$nobs, n.dropped = result$diagnostics$n_dropped)

as_tidy <- function(columns) {
  frame <- as_frame(columns)
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(frame) else frame
}
